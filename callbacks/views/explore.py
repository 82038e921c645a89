"""The first screen: the tip, and three plots for the bundle on the sliders and for its pins."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, html

from mtsim import Bundle, text
from mtsim.measure import curves
from mtsim.measure.panels import Panel
from mtsim.measure.settings import Settings
from mtsim.measure.stall import StallTask
from mtsim.measure.sweep import Pool, Series, Snapshot, Task
from mtsim.measure.velocity import VelocityTask
from mtsim.model.presets import PRESETS, Measured
from mtsim.results.base import Result
from mtsim.results.status import Status
from mtsim.results.velocity import Velocity
from mtsim.theory.closed_forms import STRANDS_LEFT_BEHIND, formula_stall_force, leaves_strands_behind

from .. import pins
from ..bindings import button, follow, segments, shows, toggle
from ..job import Job, Update
from ..lessons import LESSON, STEP, is_predicting, step_of
from ..names import at_load, name_of, nearest_preset
from ..opening import resolved_points
from ..parts import readout, rich, store
from ..plots import PlotCard, scale_buttons
from ..snippets import panel_code
from ..state import SPEED_UNITS, UNIT, Model, State, choice, switch
from ..streaming import StreamedPanel, stream
from . import formulas, tip

LABEL, WITH_CONTROLS = "Explore", True
SCALE, H_SCALE = choice("scale", "log", "linear"), choice("h_scale", "linear", "log")
AGAINST = choice("against", "eps_l", "n")
LAYERS = {
    switch("one_cycle"): "One cycle: one fixed order of adding",
    switch("sharing"): "One ratchet with an equal share of the load",
    switch("fluxes"): "Layers gained and lost, J_+ and J_− (log scale)",
}
_FINE = 0.01
_STALL_EVENTS = 100_000_000
_COUNTED_EVENTS = 300_000  # over the precision. With hydrolysis there is no weighing, and a blind point spends it all


def _settings(state: State, for_stall: bool = False, bundle: Bundle | None = None) -> Settings:
    precision = float(f"{state.precision / 5:.6g}") if for_stall else state.precision
    budget = _STALL_EVENTS if for_stall else None
    if (bundle or state.bundle).hydrolyses_or_ages:
        budget = round(_COUNTED_EVENTS / max(state.precision, _COUNTED_EVENTS / _STALL_EVENTS))
    return Settings.checked(state.seed, precision, state.method, budget)


def _with_pins(kind: str, state: State, make: Callable[[Model], Series], label: Callable[[Model], str]) -> Panel:
    """A pin keeps its colour, and is left out where it adds nothing."""
    found, styles = {"simulated": make(state.model)}, [0]
    for number, (pin, colour) in enumerate(zip(state.pins, state.pin_colours, strict=True), start=1):
        series = make(pin)
        if all(series.tasks != other.tasks for other in found.values()):
            found[f"pin {number}" if label(pin) in found else label(pin)] = series
            styles.append(colour)
    return Panel(kind, found, styles=tuple(styles), listed_elsewhere=True)


def _force_panel(state: State) -> Panel:
    def series(model: Model) -> Series:
        return curves.force_series(model.bundle, _settings(state, bundle=model.bundle))

    panel = _with_pins("force", state, series, name_of)
    return replace(panel, marker=StallTask(state.bundle, _settings(state, for_stall=True)), overlays=True)


def _h_panel(state: State) -> Panel:
    def series(model: Model) -> Series:
        return curves.h_series(model.bundle, model.force, _settings(state, bundle=model.bundle))

    return _with_pins("h", state, series, lambda pin: f"{name_of(pin)} {at_load(pin)}")


def _stall_panel(state: State) -> Panel:
    against = AGAINST.of(state)
    pitch = state.model.helix if against == "n" else None
    model = state.model.with_all_bonds() if against == "n" else state.model  # another N has other bonds to cut
    series = curves.stall_series(model.bundle, against, _settings(state, for_stall=True), pitch=pitch)
    return Panel.of("stall", series, own=state.bundle)


def _answers(state: State) -> dict[str, bool]:
    """The layers that wait until a student has made a prediction."""
    return dict.fromkeys(("exact", "marker"), not is_predicting(state))


def _force_view(state: State) -> dict[str, Any]:
    layers = {layer.name: layer.of(state) for layer in LAYERS} | _answers(state)
    return {
        "scale": SCALE.of(state),
        "layers": layers,
        "cursor": state.model.force,
        "cursorLabel": "your load",
        "isLegendFull": True,
        "unit": UNIT.of(state),
        "ghost": True,
    }


def _h_view(state: State) -> dict[str, Any]:
    h, d = state.bundle.h, state.bundle.d
    cursor = h if h is None or 0 <= h <= d else h % d
    return {
        "scale": H_SCALE.of(state),
        "cursor": cursor,
        "cursorLabel": "your offset",
        "ghost": True,
        "unit": UNIT.of(state),
    }


def _saved_forces(result: Result) -> list[tuple[Any, Any]]:
    return [(point.force, point.value) for point in resolved_points(result, "force_curve", "velocity")]


def _saved_offsets(result: Result) -> list[tuple[Any, Any]]:
    return [(point.bundle.h, point.value) for point in resolved_points(result, "h_curve")]


def _saved_stall_forces(result: Result) -> list[tuple[Any, Any]]:
    against = getattr(result, "against", "eps_l")
    return [(getattr(p.bundle, against), p.value) for p in resolved_points(result, "stall_curve", "stall")]


def _in_each_unit(velocity: Velocity) -> dict[str, str]:
    """The browser picks one, so that a change of unit needs no new job."""
    shrinks = ": shrinking" if velocity.resolved and velocity.value < 0 else ""
    headlines = {}
    for unit, factor in SPEED_UNITS.items():
        converted = replace(velocity, value=velocity.value * factor, error=velocity.error * factor)
        headlines[unit] = converted.headline(text.with_error).replace("nm/min", unit) + shrinks
    return headlines


JOB = Job("explore", also_fills=["velocity"])
FORCE = PlotCard("force", JOB, _force_view, _saved_forces)
OFFSET = PlotCard("h", JOB, _h_view, _saved_offsets)
STALL = PlotCard("stall", JOB, lambda state: {"ghost": True, "layers": _answers(state)}, _saved_stall_forces)
PANELS = {FORCE: _force_panel, OFFSET: _h_panel, STALL: _stall_panel}
_VELOCITY = store("velocity-by-unit")
_READOUTS = [Output("simulated-stall", "children"), Output(_VELOCITY, "data"), Output("explore-remark", "children")]


def _cards_on_show(state: State) -> list[PlotCard]:
    """In a lesson's step, only those are simulated."""
    step = step_of(state)
    return [card for card in PANELS if not step or card.name in (*step.panels, *step.reveals)]


@JOB.streams(*(card.output for card in PANELS), *_READOUTS)
def explore(state: State, pool: Pool) -> Iterator[Update]:
    here = VelocityTask(state.bundle, state.model.force, _settings(state))
    marker = StallTask(state.bundle, _settings(state, for_stall=True))

    def readouts(snapshot: Snapshot) -> list[Any]:
        velocity, stall = snapshot.results.get(here), snapshot.results.get(marker)
        owned_up = {"The stall force": formula_stall_force(state.bundle) > 0 and stall, "The velocity": velocity}
        notes = [f"{what}. {r.note}" for what, r in owned_up.items() if r and r.note and r.status is not Status.DRAFT]
        return [
            stall.headline(text.with_error) if stall else None,
            _in_each_unit(velocity) if velocity else None,
            " ".join(notes),
        ]

    panels = {card: PANELS[card](state) for card in _cards_on_show(state)}
    streamed = [StreamedPanel(panel, state, panel.curve, panel_code(panel)) for panel in panels.values()]

    def values(update: Update) -> list[Any]:
        made = update.values()
        contents = dict(zip(panels, made, strict=False))
        return [*map(contents.get, PANELS), *made[len(panels) :]]

    step = step_of(state)
    for_numbers: dict[str, Task] = {"velocity": here, "simulated-stall": marker}
    extra = tuple(task for name, task in for_numbers.items() if not step or name in step.numbers)
    return (update._replace(values=partial(values, update)) for update in stream(streamed, pool, extra, readouts))


def _note(state: State) -> str:
    notes, stall = [], formula_stall_force(state.bundle)
    if stall <= 0 and not (state.bundle.hydrolyses_or_ages or leaves_strands_behind(state.bundle)):
        notes.append(
            f"The formula gives a stall force of {text.number(stall)} pN: monomers leave faster than the bonds can "
            "hold them, so this bundle does not grow even without a load. There is no stall, and so no marker. "
        )
    if state.bundle.hydrolyses_or_ages:
        notes.append(
            "With hydrolysis, velocities are long-run means, and the formula fails. Experiment shows catastrophes. "
        )
    elif leaves_strands_behind(state.bundle):
        notes.append(f"{STRANDS_LEFT_BEHIND} ")
    if state.bundle.p_d > 0:
        notes.append(
            f"With hydrolysis, the effective off-rate is {text.number(state.bundle.effective_k_off, 4)} /min. "
            "This is an approximation for small p_D, and it has no catastrophes. "
        )
    return "".join(notes)


def _h_title(state: State) -> str:
    mixed = any(pin.force != state.model.force for pin in state.pins)
    return f"Velocity against offset, {at_load(state.model)}" + ("; pins at their own loads" if mixed else "")


def _refine_button() -> html.Button:
    shows("refine", "hidden", lambda state: state.precision <= _FINE)
    hint = f"Simulate again, to error bars of {_FINE:.0%}"
    return button("Refine", "refine", lambda state: replace(state, precision=_FINE), title=hint, className="refine")


def _beside(real: Measured, hydrolyses: bool) -> list[str]:
    why, exact = (
        ("With hydrolysis, it depends on the geometry too.", "Exact, without hydrolysis")
        if hydrolyses
        else (real.why_lower, "Exact")
    )
    return [f"Measured in {real.subject}", f"about {real.force:g} pN", why, exact]


def _headline() -> list[Any]:
    shows("exact-stall", "children", lambda state: f"{text.number(formula_stall_force(state.bundle), 5)} pN")
    follow(
        [
            Output(name, "children")
            for name in ("measured-stall-label", "measured-stall", "why-lower", "exact-stall-label")
        ],
        lambda state: (PRESETS[nearest_preset(state.model)].measured, bool(state.bundle.hydrolyses_or_ages)),
        lambda subject: _beside(*subject),
    )
    shows(store("speed-unit"), "data", UNIT.of)
    inputs = Input(_VELOCITY, "data"), Input("speed-unit", "data")
    clientside_callback(ClientsideFunction("mtsim", "showVelocity"), *inputs, prevent_initial_call=True)
    shows("explore-warning", "children", _note, rich)
    numbers = [
        readout("Stall force, simulated", "simulated-stall"),
        readout("Exact", "exact-stall"),
        readout("Measured", "measured-stall"),
        readout("Velocity at this load", "velocity"),
    ]
    meaning: list[Any] = [
        "The ",
        html.B("stall force"),
        " is the load that stops growth; past it, the bundle shrinks. ",
    ]
    explained = html.P([*meaning, html.Span(id="why-lower")], id="meaning", className="lead")
    return [
        html.Div(
            [html.Dl(numbers, className="readout"), explained, JOB.status_line(_refine_button()), pins.pin_button()],
            className="strip",
        ),
        pins.pin_list(),
        html.P(
            [html.Span(id="explore-warning"), html.Span(id="explore-remark")],
            id="explore-note",
            className="note",
            role="status",
        ),
    ]


def layout() -> list[Any]:
    JOB.follows("explore", lambda state: state.keeping(AGAINST, LESSON, STEP), *_READOUTS)
    shows("title-h", "children", _h_title)
    switches = [toggle(rich(label), layer, "checked", role="checkbox") for layer, label in LAYERS.items()]
    overlays = html.Details([html.Summary("Overlays"), html.Div(switches)], id="overlays", className="menu")
    against = segments(AGAINST, "Plot the stall force against", {"eps_l": "by ε_l", "n": "by N"})
    words = "stall force", "hollow points", "upper bound", "error bar", "pN"
    cards = [
        tip.layout(),
        FORCE.layout("Velocity against load", scale_buttons(SCALE, "velocity against load"), overlays, words=words),
        OFFSET.layout(
            "Velocity against offset", scale_buttons(H_SCALE, "velocity against offset"), words=("offset", "seam")
        ),
        STALL.layout("Stall force", against, words=("stall force", "Δ/σ", "error bar")),
    ]
    return [*formulas.layout(), *_headline(), html.Div(cards, className="quarters")]
