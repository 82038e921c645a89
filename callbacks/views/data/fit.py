"""The fit in Your data: its bounds, its job and its result."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from dash import ClientsideFunction, Input, Output, clientside_callback, ctx, dcc, html, no_update
from dash import State as Peek

from mtsim import Bundle, ParameterError
from mtsim.figures.fit import data_plot
from mtsim.fitting.problem import DEFAULT_BOUNDS, FITTED, Problem, chosen_by_the_user
from mtsim.formats.export import Units
from mtsim.measure.sweep import Pool
from mtsim.model.parameters import Parameter
from mtsim.reading import Point, limits
from mtsim.results.fit import ESTIMATED, Fit
from mtsim.results.lab_data import LabData

from ... import link
from ...asking import again, insistent_callback
from ...bindings import follow_at_once
from ...controls import hydrolysis_note
from ...job import Job, Update
from ...parts import aria, named, readout, rich, scrolling, store, table, unseen
from ...plots import PlotCard, content, scale_buttons
from ...snippets import bundle_arguments, flags, keywords
from ...state import TAB, UNIT, Model, State, choice

SCALE = choice("data_scale", "log", "linear")
POINTS = store("data-points")
_BOXES = {
    f"{kind}-{name}": "" if kind == "hold" else f"{DEFAULT_BOUNDS[name][kind == 'upper']:g}"
    for name in ESTIMATED
    for kind in ("lower", "upper", "hold")
    if name in FITTED or kind != "hold"
}  # with what they hold at first
_NUMBER = Parameter(name="a point", symbol="a point", label="", help="", default=None, low=-1e110, high=1e110)
_ROW = replace(_NUMBER, low=0, high=1e9, whole=True)
_REPLICATES = replace(_ROW, low=2)

JOB = Job("fit")
DATA = PlotCard("fit", JOB, lambda state: {"scale": SCALE.of(state), "unit": UNIT.of(state)})
ALLOWED = PlotCard("allowed", JOB)
_RESULT = [
    DATA.output,
    ALLOWED.output,
    Output("analysis", "className"),
    *(Output(f"fit-{name}", "children") for name in ("stall", "quality", "notes")),
    *(Output(f"{column}-{name}", "children") for name in ESTIMATED for column in ("best", "interval")),
]
RESTORED = [Output(store("fit-at-once"), "data"), *(Output(box, "value") for box in _BOXES)]


class _Request(NamedTuple):
    state: State
    problem: Problem


def as_stored(data: LabData) -> dict[str, Any]:
    """For the store POINTS."""
    about = {"source": data.source, "notes": data.notes, "read_as": data.read_as, "units": data.lab_units.as_row()}
    return about | {"data": data.export_rows()}


def checked_data(stored: object) -> LabData:
    """The reverse of `as_stored`, for what a browser sends."""
    source, notes, rows = (named(stored).get(key) for key in ("source", "notes", "data"))
    if not isinstance(notes, list | tuple):
        raise ParameterError("A fit needs its data and its bounds.")
    if not (isinstance(rows, list) and len(rows) <= limits.ROWS and all(isinstance(row, dict) for row in rows)):
        raise ParameterError(f"The data must be a list of up to {limits.ROWS:,} points.")

    def point(row: dict[str, Any]) -> Point:
        force, velocity = (_NUMBER.check(row.get(name)) for name in ("force", "velocity"))
        error, force_error = (abs(_NUMBER.check(row[n])) if row.get(n) else None for n in ("error", "force_error"))
        replicates = _REPLICATES.check(row["replicates"]) if row.get("replicates") else None
        return Point(force, velocity, error, force_error, _ROW.check(row.get("row", 0)), replicates)

    return LabData(
        points=tuple(map(point, rows)),
        source=str(source)[:200],
        notes=tuple(map(str, notes)),
        read_as=str(named(stored).get("read_as", ""))[:2000],
        lab_units=Units.from_row(named(stored).get("units")),
    )


def data_in(opened: Fit | LabData) -> LabData:
    return checked_data(as_stored(opened.data if isinstance(opened, Fit) else opened))


def _checked_request(asked: Any) -> _Request:
    if not (isinstance(asked, dict) and isinstance(asked.get("boxes"), dict)):
        raise ParameterError("A fit needs its data and its bounds.")
    state = link.read(asked.get("link"))
    typed = {box: re.sub(r"^(\d+),(\d{1,2})$", r"\1.\2", str(asked["boxes"].get(box) or "").strip()) for box in _BOXES}
    held = {name: typed[f"hold-{name}"] for name in FITTED if typed[f"hold-{name}"]}
    bounds = {name: (typed[f"lower-{name}"], typed[f"upper-{name}"]) for name in ESTIMATED}
    return _Request(state, Problem.checked(state.bundle, checked_data(asked), held, bounds))


def restored(opened: Fit | LabData) -> list[Any]:
    """The values of RESTORED for an opened export."""
    if not (isinstance(opened, Fit) and opened.estimates):
        return [False, *[no_update] * len(_BOXES)]
    searched = {name: estimate["bounds"] for name, estimate in opened.estimates.items()}
    held, limited = chosen_by_the_user(searched, opened.bundle)
    boxes = _BOXES | {f"hold-{name}": str(value) for name, value in held.items()}
    for name, (lower, upper) in limited.items():
        boxes |= {f"lower-{name}": str(lower), f"upper-{name}": str(upper)}
    return [True, *boxes.values()]


def _geometry(state: State) -> str | None:
    """All of the state that a fit uses."""
    unused = {name: getattr(Bundle(), name) for name in ("k_on", "k_off", "p_d", "k_off_d")}
    model: Model = state.model.without_hydrolysis().changed(unused | {"eps_l": 0, "force": 0})
    return link.write(State(model, seed=state.seed)) if TAB.of(state) == "data" else None


def _unfitted(data: LabData) -> dict[str, Any]:
    return content(data_plot(data.points), data, key=f"{hash(data.points):x}")


@insistent_callback(
    *JOB.asking_outputs(*_RESULT),
    Output("fit-at-once", "data", allow_duplicate=True),
    Output("fit-outdated", "hidden"),
    Input("start-fit", "n_clicks"),
    Input(store("fit-boxes-changed"), "data"),
    Input(POINTS, "data"),
    Input(store("fit-geometry"), "data"),
    Peek(JOB.request, "data"),
    Peek("fit-at-once", "data"),
    *(Peek(box, "value") for box in _BOXES),
    prevent_initial_call=True,
)
def start_or_clear(_: int, __: Any, points: Any, geometry: Any, last: Any, at_once: Any, *typed: Any) -> Any:
    """A result goes when the data or the bundle change. After a change of bounds it stays, as an old one."""
    if not points:
        return None
    causes, last = set(ctx.triggered_prop_ids.values()), last or {"sequence": 0, "asked": None}
    sequence, boxes = last["sequence"] + 1, dict(zip(_BOXES, typed, strict=True))
    starts = "start-fit" in causes or (at_once and POINTS in causes)
    has_new_bundle = "fit-geometry" in causes and last["asked"] and geometry not in (None, last["asked"]["link"])
    if starts or has_new_bundle or POINTS in causes:
        asked = named(points) | {"link": geometry, "boxes": boxes} if starts else None
        return [*JOB.ask(sequence, asked), _unfitted(checked_data(points)), *[None] * (len(_RESULT) - 1), False, True]
    if last["asked"] and boxes != last["asked"]["boxes"]:
        return [*JOB.ask(sequence, None), *[no_update] * len(_RESULT), no_update, False]
    return None


@JOB.streams(*_RESULT, door=_checked_request)
def fit(request: _Request, pool: Pool) -> Iterator[Update]:
    from mtsim.fitting.search import fit_steps

    state, problem = request
    code, unfitted = _code(problem, state.seed), _unfitted(problem.data)

    drawn: tuple[Fit | None, list[Any]] = None, [unfitted, *[None] * (len(_RESULT) - 1)]

    def values(result: Fit | None) -> list[Any]:
        nonlocal drawn
        if result is not None and result is not drawn[0]:  # many steps have the same draft
            drawn = result, _shown(result, state, code)
        return drawn[1]

    return (Update(step.progress, partial(values, step.fit)) for step in fit_steps(problem, state.seed, pool))


def _shown(result: Fit, state: State, code: dict[str, str]) -> list[Any]:
    """The values of _RESULT."""
    plots = result.data_plot(), result.allowed_plot()
    return [
        *(plot and content(plot, result, code, asked=state, key="fit") for plot in plots),
        "fitted",
        ("" if result.complete else "so far: ") + result.stall_force_in_words(),
        result.quality_in_words() if result.complete else "…",
        [html.Li(rich(note)) for note in result.own_notes if result.complete],
        *(cell for row in result.estimates_in_words() for cell in (row.best, row.interval)),
    ]


def _code(problem: Problem, seed: int) -> dict[str, str]:
    options = {k: v for k, v in bundle_arguments(problem.bundle).items() if k not in (*FITTED, "k_off_d")}
    held, limited = chosen_by_the_user(problem.bounds, problem.bundle)
    options |= held | {f"{name}_bounds": pair for name, pair in limited.items()}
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
    clientside_callback(
        ClientsideFunction("mtsim", "boxesChanged"),
        again(Output("fit-boxes-changed", "data")),
        Input(JOB.request, "data"),
        *(Input(box, "value") for box in _BOXES),
        prevent_initial_call=True,
    )
    outdated = html.P("A bound or a hold has changed. Fit again.", id="fit-outdated", role="status", hidden=True)
    title = html.H2("Fit, with N and the geometry as set in the controls")
    result = [
        readout("Stall force, with its 95% interval", "fit-stall"),
        readout("How well the model fits", "fit-quality"),
    ]
    headings = ("Parameter", "Best", "95% interval", "Lower bound", "Upper bound", "Hold at")
    parameters = table("fit-parameters", headings, [_parameter_row(name, p) for name, p in ESTIMATED.items()])
    card = [
        html.Header([title, JOB.status_line(), outdated, html.Button("Fit", id="start-fit", className="primary")]),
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
