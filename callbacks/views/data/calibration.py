"""The calibration in Your data: what to fit, its job, and its result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

from dash import Input, Output, ctx, dcc, html, no_update
from dash import State as Peek

from mtsim import ParameterError
from mtsim.calibrating.problem import ALL_LABELS, STIFFNESS, Problem, labels_to_choose_from
from mtsim.formats.json_format import from_document, to_document
from mtsim.measure.sweep import Pool
from mtsim.model.parameters import PARAMETERS
from mtsim.results.base import LAYOUTS, Result, result_from
from mtsim.results.calibration import Calibration
from mtsim.results.calibration_notes import beside_the_force
from mtsim.results.calibration_parts import NEEDS, Basis
from mtsim.results.dynamics import Dynamics

from ... import link
from ...asking import insistent_callback
from ...bindings import STATE
from ...controls import dropdown
from ...job import Job, Update
from ...parts import aria, named, readout, rich, rows, scrolling, store, table, tick_box, unseen
from ...plots import MOST_CELLS
from ...state import TAB, State
from .files import code_for, typed_number
from .slots import Slots

DATA = store("calibration-data")  # see `as_stored`
JOB = Job("calibration")
SLOTS = Slots("model", 6, JOB)
_CHOICES = {  # the ids of the controls, by the name of their choice
    "concentration": "calibration-concentration",
    "stiffness": "calibration-stiffness",
    "label": "calibration-label",
    **{name: f"calibration-hold-{name}" for name in NEEDS},
}
_TICKS = {name: f"calibration-free-{name}" for name in NEEDS}
_CONTROLS = dict.fromkeys(_CHOICES.values(), "value") | dict.fromkeys(_TICKS.values(), "aria-checked")  # by id
_WORDS = [
    *(Output(f"calibration-{name}", "children") for name in ("force", "quality", "notes", "table-body", "methods")),
    *(Output(f"calibration-{column}-{name}", "children") for name in NEEDS for column in ("best", "interval")),
]
_RESULT = [
    *SLOTS.contents,
    *SLOTS.frames,
    *_WORDS,
    Output("calibration-link", "href"),
    Output("calibration", "className"),
]


class _Request(NamedTuple):
    state: State
    problem: Problem
    code: dict[str, str]


def data_of(opened: Calibration) -> Dynamics:
    """Without the phases, which a calibration does not keep."""
    return Dynamics(
        points=opened.points, source=opened.source, lab_units=opened.lab_units, parameters={}, seed=None, complete=True
    )


def as_stored(found: Dynamics, arguments: dict[str, Any], opened: Calibration | None) -> dict[str, Any]:
    """For the store DATA. The `arguments` are those with which `mtsim.analyse` would read the file."""
    numbers = replace(found, phases=(), sketches=(), notes=())
    return {
        "numbers": to_document(numbers.export()),
        "arguments": arguments,
        "opened": opened and to_document(opened.export()),
    }


def _result_in(document: object) -> Result:
    return result_from(from_document(document, LAYOUTS, MOST_CELLS))


def _numbers_in(stored: object) -> Dynamics:
    found = _result_in(named(stored).get("numbers"))
    if not isinstance(found, Dynamics):
        raise ParameterError("A calibration needs tracks, lifetimes or speeds.")
    return found


def _opened_in(stored: object) -> Calibration | None:
    document = named(stored).get("opened")
    opened = document and _result_in(document)
    return opened if isinstance(opened, Calibration) else None


def _usually_free(found: Dynamics) -> tuple[str, ...]:
    """What the data can tell. That doesn't hang on the concentration or the label, which may still have to be given."""
    try:
        return Problem.checked([found], concentration=10, label=ALL_LABELS).free
    except ParameterError:
        return ()


def _checked_request(asked: Any) -> _Request:
    found, typed = _numbers_in(asked), named(named(asked).get("typed"))
    choices: dict[str, Any] = {
        name: typed.get(box) if name == "label" else typed_number(typed.get(box), PARAMETERS[name].symbol)
        for name, box in _CHOICES.items()
    }
    if choices["concentration"] is None and any(point.concentration is None for point in found.points):
        raise ParameterError("At what concentration of tubulin was this measured? Type it into the box.")
    if choices["label"] is None and labels_to_choose_from(found.points):
        raise ParameterError("These data have several conditions that may be different tubulins. Choose one, or all.")
    free = [name for name, box in _TICKS.items() if typed.get(box) == "true" and choices[name] is None]
    state, is_usual = link.read(asked.get("link")), set(free) == set(_usually_free(found))
    choices = {"free": None if is_usual else free, **choices}
    code = code_for("calibrate", found.source, named(asked.get("arguments")) | choices | {"seed": state.seed})
    return _Request(state, Problem.checked([found], **choices), code)


def _nothing() -> list[Any]:
    return [*SLOTS.empty(), *[None] * len(_WORDS), None, ""]


def _shown(found: Calibration, code: dict[str, str], asked: State | None) -> list[Any]:
    """The values of _RESULT."""
    figures = (found.comparison_figures() if len(found.points) > 1 else {}) | found.prediction_figures()
    figures = dict(list(figures.items())[:4]) | found.prediction_figures()  # which must not fall off the end
    force = f"{found.force_in_trap.in_words()}, {found.setting_in_words()}" if found.force_in_trap else "…"
    if found.complete and found.peak_force is not None:
        force += beside_the_force(list(found.estimates.values()), found.bad_fit)
    estimates = {symbol: words for symbol, *words in found.estimates_in_words()}
    return [
        *SLOTS.values(figures, found, code, asked),
        force,
        found.quality_in_words() if found.complete else "…",
        [html.Li(rich(note)) for note in found.notes if found.complete],
        rows(found.comparisons_in_words()),
        found.methods() if found.complete else "",
        *(cell for name in NEEDS for cell in estimates[found.estimates[name].symbol]),
        found.link(),
        "is-calibrated" + " is-complete" * found.complete,
    ]


def _first_controls(found: Dynamics, opened: Calibration | None) -> dict[str, Any]:
    """By id. An opened calibration brings back its own choices."""
    values: dict[str, Any] = dict.fromkeys(_CHOICES.values(), "") | {_CHOICES["label"]: None}
    free = _usually_free(found)
    if opened:
        free = tuple(name for name, each in opened.estimates.items() if not each.held)
        given = {name: each.value for name, each in opened.estimates.items() if each.basis is Basis.GIVEN}
        given |= {"concentration": opened.concentration, "stiffness": opened.trap.stiffness}
        values |= {_CHOICES[name]: f"{value:.12g}" for name, value in given.items() if name in _CHOICES}
        values[_CHOICES["label"]] = ALL_LABELS if labels_to_choose_from(found.points) else None
    return values | {box: str(name in free).lower() for name, box in _TICKS.items()}


def _link_of(state: State) -> str | None:
    """All of the state that a calibration uses."""
    return link.write(State(seed=state.seed)) if TAB.of(state) == "data" else None


@insistent_callback(
    *JOB.asking_outputs(*_RESULT),
    Output("calibration-outdated", "hidden"),
    Output(store("calibrated-numbers"), "data"),  # the data, and the choices that the result on show is for
    Output("calibration-concentration", "placeholder"),
    Output("calibration-label", "options"),
    Output("pick-calibration-label", "className"),
    *(Output(*control) for control in _CONTROLS.items()),
    Input("start-calibration", "n_clicks"),
    Input(DATA, "data"),
    *(Input(*control) for control in _CONTROLS.items()),
    Peek(JOB.request, "data"),
    Peek("calibrated-numbers", "data"),
    Peek(STATE, "data"),
    prevent_initial_call=True,
)
def start_or_clear(_: int, stored: Any, *arguments: Any) -> list[Any] | None:
    """A result goes when the data change. After a change of its choices it stays, as an old one."""
    *values, last, before, address = arguments
    last, typed = last or {"sequence": 0, "asked": None}, dict(zip(_CONTROLS, values, strict=True))
    sequence, same_controls = last["sequence"] + 1, [no_update] * (3 + len(_CONTROLS))
    if not stored:
        return [*JOB.ask(sequence, None), *_nothing(), True, None, *same_controls] if before else None
    data = {key: stored[key] for key in ("numbers", "opened")}
    if data != named(before).get("data"):
        found, opened = _numbers_in(stored), _opened_in(stored)
        labels, first = labels_to_choose_from(found.points), _first_controls(found, opened)
        JOB.count_as_answered(sequence)
        if not opened and named(before).get("source") == found.source:  # the same file, say with another drop
            first |= {box: typed[box] for box in _CHOICES.values()}
        return [
            *JOB.ask(sequence, None),
            *(_shown(opened, {}, None) if opened else _nothing()),
            True,
            {"data": data, "source": found.source, "typed": first if opened else None},
            "needed" if any(point.concentration is None for point in found.points) else "the middle one",
            [{"label": "all, as one tubulin", "value": ALL_LABELS}, *({"label": x, "value": x} for x in labels)],
            "pick" if labels else "pick unused",
            *(first[control] for control in _CONTROLS),
        ]
    if "start-calibration" in ctx.triggered_prop_ids.values():
        asked = {"numbers": stored["numbers"], "arguments": stored["arguments"], "typed": typed}
        return [
            *JOB.ask(sequence, asked | {"link": _link_of(link.read(address))}),
            *_nothing(),
            True,
            before | {"typed": typed},
            *same_controls,
        ]
    if before["typed"] not in (None, typed):
        return [*JOB.ask(sequence, None), *[no_update] * len(_RESULT), False, before | {"typed": None}, *same_controls]
    return None


@JOB.streams(*_RESULT, door=_checked_request)
def calibrate(request: _Request, pool: Pool) -> Iterator[Update]:
    from mtsim.calibrating.search import calibration_steps  # only now, since it loads scipy

    state, problem, code = request
    draft, values = None, _nothing
    for progress, found in calibration_steps(problem, state.seed, pool):
        if found is not None and found is not draft:  # many steps have the same draft
            draft, values = found, cache(partial(_shown, found, code, state))
        yield Update(progress, values)


def _parameter_row(name: str) -> html.Tr:
    parameter = PARAMETERS[name]
    tick = tick_box(unseen(f"Fit {parameter.symbol}"), _TICKS[name])
    hold = [
        unseen(f"Value of {parameter.symbol}, if it is held"),
        dcc.Input(id=_CHOICES[name], value="", debounce=True),
    ]
    found = [html.Td(id=f"calibration-{column}-{name}") for column in ("best", "interval")]
    return html.Tr(
        [html.Td(rich(parameter.symbol)), html.Td(NEEDS[name]), html.Td(tick), html.Td(html.Label(hold)), *found]
    )


def _box(name: str, label: str, placeholder: str) -> html.Div:
    field = dcc.Input(id=_CHOICES[name], value="", debounce=True, placeholder=placeholder)
    return html.Div([html.Label(label, htmlFor=_CHOICES[name]), field], className="pick")


def layout() -> html.Div:
    JOB.wanted = _link_of
    header = [
        html.H2("How hard will it push?"),
        JOB.status_line(),
        html.P("A choice has changed. Calibrate again.", id="calibration-outdated", role="status", hidden=True),
        html.Button("Calibrate", id="start-calibration", className="primary"),
    ]
    about = (
        "This fits the model of ageing tubulin to these numbers, and predicts its force in an optical trap. It takes "
        "up to a minute. The parameters that your data can tell are ticked."
    )
    settings = [
        _box("concentration", "Tubulin (µM)", ""),
        _box("stiffness", "Trap (pN/nm)", f"{STIFFNESS:g}"),
        dropdown(_CHOICES["label"], "Condition", [], placeholder="choose…"),
    ]
    result = [
        readout("Peak force that the model predicts, with its 95% interval", "calibration-force"),
        readout("How well the model fits", "calibration-quality"),
    ]
    headings = ("Parameter", "What tells it", "Fit", "Or hold at", "Value", "95% interval")
    comparison = table("calibration-table", ("Quantity", "At", "Measured", "Model", "Off by, in error bars"))
    parts = [
        html.Header(header),
        html.P(about, className="lead"),
        html.Div(settings, className="picks"),
        html.Dl(result, id="calibration-result", className="readout", **aria(live="polite")),
        html.A("Watch it push, in Experiment", id="calibration-link", className="button"),
        html.Ul(id="calibration-notes", className="notes note"),
        scrolling(table("calibration-parameters", headings, [*map(_parameter_row, NEEDS)]), "Its parameters"),
        html.Details([html.Summary("Each number beside the model's"), scrolling(comparison, "The comparison")]),
        html.Details([html.Summary("Methods, for a paper"), html.P(id="calibration-methods")], className="methods"),
    ]
    return html.Div([html.Section(parts, id="card-calibration", className="card"), SLOTS.layout()], id="calibration")
