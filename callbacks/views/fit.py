"""The fit in Your data: its bounds, its job and its result."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from dash import Input, Output, ctx, dcc, html, no_update
from dash import State as Peek

from mtsim import Bundle, ParameterError
from mtsim.figures.fit import allowed_plot, data_plot
from mtsim.fitting import report
from mtsim.fitting.problem import DEFAULT_BOUNDS, FITTED, RATIO, Problem
from mtsim.formats.fits import data_document, fit_document
from mtsim.measure.sweep import Pool
from mtsim.model.parameters import Parameter
from mtsim.reading import Point, limits

from .. import link
from ..asking import insistent_callback
from ..bindings import follow_at_once
from ..controls import hydrolysis_note
from ..job import Job, Update
from ..parts import aria, named, readout, rich, scrolling, store, table, unseen
from ..plots import PlotCard, content, scale_buttons
from ..snippets import bundle_arguments, flags, keywords
from ..state import TAB, Model, State, choice

if TYPE_CHECKING:
    from mtsim.fitting.summary import Fit

SCALE = choice("data_scale", "log", "linear")
POINTS = store("data-points")
_PARAMETERS = FITTED | {"ratio": RATIO}
_BOXES = {
    f"{kind}-{name}": "" if kind == "hold" else f"{DEFAULT_BOUNDS[name][kind == 'upper']:g}"
    for name in _PARAMETERS
    for kind in ("lower", "upper", "hold")
    if name in FITTED or kind != "hold"
}  # with what they hold at first
_NUMBER = Parameter(name="a point", symbol="a point", label="", help="", default=None, low=-1e110, high=1e110)
_ROW = replace(_NUMBER, low=0, high=1e9, whole=True)

JOB = Job("fit")
DATA, ALLOWED = PlotCard("fit", JOB, lambda state: {"scale": SCALE.of(state)}), PlotCard("allowed", JOB)
_RESULT = [
    DATA.output,
    ALLOWED.output,
    Output("analysis", "className"),
    *(Output(f"fit-{name}", "children") for name in ("stall", "quality", "notes")),
    *(Output(f"{column}-{name}", "children") for name in _PARAMETERS for column in ("best", "interval")),
]
RESTORED = [Output(store("fit-at-once"), "data"), *(Output(box, "value") for box in _BOXES)]


class _Request(NamedTuple):
    state: State
    problem: Problem
    source: str
    notes: list[str]


def checked_points(rows: object) -> list[Point]:
    if not (isinstance(rows, list) and len(rows) <= limits.ROWS and all(isinstance(row, dict) for row in rows)):
        raise ParameterError(f"The data must be a list of up to {limits.ROWS:,} points.")

    def point(row: dict[str, Any]) -> Point:
        force, velocity = (_NUMBER.check(row.get(name)) for name in ("force", "velocity"))
        error, force_error = (abs(_NUMBER.check(row[n])) if row.get(n) else None for n in ("error", "force_error"))
        return Point(force, velocity, error, force_error, _ROW.check(row.get("row", 0)))

    return [point(row) for row in rows]


def _checked_request(asked: Any) -> _Request:
    if not (isinstance(asked, dict) and isinstance(asked.get("boxes"), dict) and isinstance(asked.get("notes"), list)):
        raise ParameterError("A fit needs its data and its bounds.")
    state = link.read(asked.get("link"))
    typed = {box: re.sub(r"^(\d+),(\d{1,2})$", r"\1.\2", str(asked["boxes"].get(box) or "").strip()) for box in _BOXES}
    held = {name: typed[f"hold-{name}"] for name in FITTED if typed[f"hold-{name}"]}
    bounds = {name: (typed[f"lower-{name}"], typed[f"upper-{name}"]) for name in _PARAMETERS}
    problem = Problem.checked(state.bundle, checked_points(asked.get("data")), held, bounds)
    return _Request(state, problem, str(asked.get("source"))[:200], [str(note) for note in asked["notes"]])


def restored(document: dict[str, Any]) -> list[Any]:
    """The values of RESTORED for an opened export."""
    boxes, estimates = dict(_BOXES), document.get("estimates")
    if not isinstance(estimates, dict):
        return [False, *[no_update] * len(boxes)]
    for name in _PARAMETERS:
        match estimates.get(name):
            case {"held": True, "bounds": [value, _]} if name in FITTED:
                boxes[f"hold-{name}"] = str(value)
            case {"bounds": [lower, upper]}:
                boxes |= {f"lower-{name}": str(lower), f"upper-{name}": str(upper)}
    return [True, *boxes.values()]


def _geometry(state: State) -> str | None:
    """All of the state that a fit uses."""
    unused = {name: getattr(Bundle(), name) for name in ("k_on", "k_off", "p_d", "k_off_d")}
    model: Model = state.model.without_hydrolysis().changed(unused | {"eps_l": 0, "force": 0})
    return link.write(State(model, seed=state.seed)) if TAB.of(state) == "data" else None


@insistent_callback(
    *JOB.asking_outputs(*_RESULT),
    Output("fit-at-once", "data", allow_duplicate=True),
    Input("start-fit", "n_clicks"),
    Input(POINTS, "data"),
    Input(store("fit-geometry"), "data"),
    Peek(JOB.request, "data"),
    Peek("fit-at-once", "data"),
    *(Peek(box, "value") for box in _BOXES),
    prevent_initial_call=True,
)
def start_or_clear(_: int, points: Any, geometry: Any, last: Any, at_once: Any, *typed: Any) -> list[Any] | None:
    """A result goes as soon as the data or the bundle are no longer the ones that it is for."""
    causes, last = set(ctx.triggered_prop_ids.values()), last or {"sequence": 0, "asked": None}
    if not points or (causes == {"fit-geometry"} and (not last["asked"] or geometry in (None, last["asked"]["link"]))):
        return None
    starts = "start-fit" in causes or (at_once and POINTS in causes)
    asked = named(points) | {"link": geometry, "boxes": dict(zip(_BOXES, typed, strict=True))} if starts else None
    data = checked_points(named(points).get("data"))
    plot = content(data_plot(data), data_document(data, points["source"], points["notes"]), key="data")
    return [*JOB.ask(last["sequence"] + 1, asked), plot, *[None] * (len(_RESULT) - 1), False]


@JOB.streams(*_RESULT, door=_checked_request)
def fit(request: _Request, pool: Pool) -> Iterator[Update]:
    from mtsim.fitting.search import fit_steps

    state, problem, source, notes = request
    code, drawn = _code(problem, state.seed), dict[tuple[int, bool], Any]()
    unfitted = content(data_plot(problem.points), data_document(problem.points, source, notes), key="data")

    def values(result: "Fit | None", done: bool) -> list[Any]:
        if result is None:
            return [unfitted, *[None] * (len(_RESULT) - 1)]
        if (id(result), done) not in drawn:
            document = fit_document(result, source, state.seed, notes)
            plots = data_plot(problem.points, result), allowed_plot(result)
            drawn[id(result), done] = result, [
                *(content(plot, document, code, asked=state, key="fit", done=done) for plot in plots),
                "fitted",
                ("" if done else "so far: ") + report.headline(result),
                report.quality(result) if done else "…",
                [html.Li(rich(note)) for note in result.notes if done],
                *(cell for row in report.estimate_rows(result) for cell in row[1:3]),
            ]  # fmt: skip
        return drawn[id(result), done][1]

    steps = fit_steps(problem, state.seed, pool)
    return (Update(step.progress, partial(values, step.fit, step.progress == 1)) for step in steps)


def _code(problem: Problem, seed: int) -> dict[str, str]:
    options = {k: v for k, v in bundle_arguments(problem.bundle).items() if k not in (*FITTED, "k_off_d")}
    for name, pair in problem.bounds.items():
        if name in FITTED and problem.is_held(name):
            options[name] = pair[0]
        elif pair != DEFAULT_BOUNDS[name]:
            options[f"{name}_bounds"] = pair
    command = f"mtsim fit mtsim-fit.csv {flags(options | {'seed': seed})}"
    python = (
        f'import mtsim\n\nfit = mtsim.fit("mtsim-fit.csv", {keywords(options | {"seed": seed})})\n'
        "print(fit.stall_force, fit.stall_interval)"
    )
    first = "# First export the data as CSV.\n"
    return {"python": first + python, "command": first + command}


def _parameter_row(name: str, p: Parameter) -> html.Tr:
    def box(kind: str, label: str) -> html.Td:
        if (key := f"{kind}-{name}") not in _BOXES:
            return html.Td()
        return html.Td(
            html.Label([unseen(label), dcc.Input(id=key, value=_BOXES[key], placeholder="free" * (kind == "hold"))])
        )

    cells = [html.Td(rich(p.symbol + (f" ({p.unit})" if p.unit else ""))), html.Td(id=f"best-{name}")]
    cells += [html.Td(id=f"interval-{name}"), *(box(end, f"{p.symbol}, {end} bound") for end in ("lower", "upper"))]
    return html.Tr([*cells, box("hold", f"Hold {p.symbol} at")])


def layout(beside: Any) -> list[Any]:
    JOB.wanted = _geometry
    follow_at_once([Output("fit-geometry", "data")], _geometry, lambda geometry, _: [geometry])
    title = html.H2("Fit, with N and the geometry as set in the controls")
    result = [
        readout("Stall force, with its 95% interval", "fit-stall"),
        readout("How well the model fits", "fit-quality"),
    ]
    headings = ("Parameter", "Best", "95% interval", "Lower bound", "Upper bound", "Hold at")
    parameters = table("fit-parameters", headings, [_parameter_row(name, p) for name, p in _PARAMETERS.items()])
    card = [
        html.Header([title, JOB.status_line(), html.Button("Fit", id="start-fit", className="primary")]),
        hydrolysis_note("fit", "The fit stays on the paper's model, which has no hydrolysis. It leaves k_hyd out."),
        html.Dl(result, id="fit-result", className="readout", **aria(live="polite")),
        html.Ul(id="fit-notes", className="notes note"),
        scrolling(parameters, "Parameters of the fit"),
    ]
    plots = [
        DATA.layout("Your data", scale_buttons(SCALE, "your data")),
        ALLOWED.layout("What the data allow", words=("χ²", "stall force")),
    ]
    return [html.Section(card, id="card-parameters", className="card"), html.Div([*plots, beside], className="pair")]
