"""What many runs of the experiment say: its numbers, and its plots."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from dash import Output, html

from mtsim import text
from mtsim.figures.experiment import contact_plot, peak_plot
from mtsim.figures.parts import Plot
from mtsim.measure.sweep import Pool
from mtsim.model import published
from mtsim.model.presets import PRESETS
from mtsim.results.base import Result
from mtsim.results.catastrophe_curve import CatastropheCurve, CopiesCurve
from mtsim.results.catastrophes import Catastrophes
from mtsim.results.dynamics import Dynamics
from mtsim.theory.closed_forms import formula_stall_force

from ...bindings import shows
from ...job import Job, Update
from ...lessons import LESSON, STEP, is_predicting
from ...names import nearest_preset
from ...parts import readout
from ...plots import PlotCard, content
from ...state import State
from . import comparison, numbers, together
from .code import code_of_runs
from .setup import (
    DROP,
    LAB_UNIT,
    NAME,
    RUNS,
    SETUP,
    TIMING,
    bundle_of,
    drop_of,
    filament_of,
    is_timed_from_start,
    is_washed,
    load_of,
    relevant,
)
from .shown import shown
from .study import Findings, ManyRuns, findings
from .sweeps import SWEEPS

_SAVED_STEPS = 20  # of an opened survival curve


def _saved_survival(result: Result) -> list[tuple[Any, Any]]:
    is_one_set_up = isinstance(result, Catastrophes) or (isinstance(result, Dynamics) and len(result.points) == 1)
    steps = result.survival()[1:] if is_one_set_up else []  # type: ignore[attr-defined]
    return [(time, share) for time, share, _ in steps[:: len(steps) // _SAVED_STEPS + 1]]


def _saved_against(x: str, y: str) -> Callable[[Result], list[tuple[Any, Any]]]:
    def points(result: Result) -> list[tuple[Any, Any]]:
        rows = result.export_rows() if isinstance(result, CatastropheCurve | Dynamics) else []
        return [(row.get(x), row.get(y)) for row in rows] if len({row.get(x) for row in rows}) > 1 else []

    return points


JOB = Job("runs")
_CARDS = {
    card.name: card
    for card in (
        PlotCard("survival", JOB, saved=_saved_survival),
        PlotCard("peak", JOB, lambda state: {"marks": not is_predicting(state)}),
        PlotCard("contacts", JOB),
        PlotCard("concentrations", JOB, saved=_saved_against("concentration", "lifetime")),
        PlotCard("loads", JOB, lambda state: {"unit": LAB_UNIT.of(state)}, _saved_against("force", "growth")),
        PlotCard("traps", JOB, saved=_saved_against("stiffness", "peak_force")),
        PlotCard("together", JOB, saved=_saved_against("copies", "peak_force")),
    )
}
_SIMULATED_NUMBERS = [name for name in numbers.LABELS if name != "formula"]
_READOUTS = [Output(name, "children") for name in (*_SIMULATED_NUMBERS, "runs-note")]


def _content(state: State, plot: Plot, result: Result, made_of: list[ManyRuns]) -> Any:
    key = f"{hash(repr(result.export_parameters()) + str(result.seed)):x}"
    return content(plot, result, code_of_runs(state, made_of), asked=state, key=key, points=len(made_of))


def _chosen_plots(state: State, chosen: ManyRuns | None, trapped: ManyRuns | None) -> dict[str, Any]:
    wanted, plots = shown(state), dict[str, Any]()
    if chosen and "survival" in wanted:
        plots["survival"] = _content(state, chosen.survival_plot(), chosen, [chosen])
    if trapped and "peak" in wanted:
        measured = PRESETS[filament_of(state).preset or nearest_preset(state.model)].measured.force
        bundle = bundle_of(state)
        plot = peak_plot(trapped.peak_forces(), formula_stall_force(bundle), measured if bundle.copies == 1 else None)
        plots["peak"] = _content(state, plot, trapped, [trapped])
    if isinstance(chosen, Dynamics) and "contacts" in wanted:
        plot = contact_plot(chosen.contact_times(), published.TIME_AT_A_BARRIER if filament_of(state).preset else None)
        plots["contacts"] = _content(state, plot, chosen, [chosen])
    return plots


def _sweep_plot(state: State, name: str, known: Findings) -> Any:
    found = known.sweeps[name]
    joined = Dynamics.joined(list(found.values()), SWEEPS[name].varies, name in known.finished_sweeps)
    return _content(state, SWEEPS[name].plot(state, found), joined, [*found.values()])


def _together_plot(state: State, found: together.ByNumber) -> Any:
    joined = CopiesCurve.joined([*found.values()], complete=list(found) == together.numbers(state))
    return _content(state, together.plot(state, found), joined, [*found.values()])


def _note(state: State, known: Findings) -> str:
    drop, notes = drop_of(state, load_of(state, SETUP.of(state))), []
    if drop != DROP.of(state):
        notes.append(f"With so little room, a fall of {text.number(drop)} nm counts as a catastrophe.")
    if known.chosen and known.chosen.complete:
        notes.append(known.chosen.shortfall if isinstance(known.chosen, Catastrophes) else known.chosen.points[0].note)
    if is_washed(state) and shown(state) & SWEEPS.keys():
        notes.append("The plots against a setting are without the washout.")
    if bundle_of(state).copies > 1:
        notes.append("A catastrophe here is a fall of them all.")
    if "together" in shown(state) and filament_of(state).preset:
        notes.append("Our force rises more slowly with their number than Laan and others (2008) measured.")
    return text.sentences(*notes)


def _values(state: State, known: Findings, chosen_plots: Callable[[], dict[str, Any]]) -> list[Any]:
    words = numbers.in_words(known.chosen, LAB_UNIT.of(state)) if known.chosen else {}
    words["peak-force"] = numbers.in_words(known.trapped, LAB_UNIT.of(state))["peak-force"] if known.trapped else ""
    plots = chosen_plots() | {name: _sweep_plot(state, name, known) for name in known.sweeps}
    plots["together"] = _together_plot(state, known.by_number) if known.by_number else None
    return [
        *(plots.get(name) for name in _CARDS),
        *(words.get(name) for name in _SIMULATED_NUMBERS),
        _note(state, known),
        comparison.rows(known.table),
    ]


@JOB.streams(*(card.output for card in _CARDS.values()), *_READOUTS, comparison.OUTPUT)
def many_runs(state: State, pool: Pool) -> Iterator[Update]:
    before = None
    for known in findings(state, pool):
        if before is None or known.chosen is not before.chosen or known.trapped is not before.trapped:
            chosen_plots = cache(partial(_chosen_plots, state, known.chosen, known.trapped))  # they are slow to make
        before = known
        yield Update(known.progress, partial(_values, state, known, chosen_plots))


def _hide_unless_shown(component: str, name: str) -> None:
    shows(component, "hidden", lambda state: name not in shown(state))


def headline() -> list[Any]:
    JOB.follows(NAME, lambda state: relevant(state, RUNS, DROP, TIMING, LAB_UNIT, LESSON, STEP), *_READOUTS)
    shows("formula", "children", lambda state: f"{text.number(formula_stall_force(bundle_of(state)))} pN")
    shows("lifetime-label", "children", lambda s: "Time to a catastrophe" if is_timed_from_start(s) else "Lifetime")
    shows("growth-label", "children", lambda s: "Mean speed up to its record" if is_timed_from_start(s) else "Growth")
    shows("cap-meaning", "hidden", lambda state: not bundle_of(state).k_hyd)
    for name in numbers.LABELS:
        _hide_unless_shown(f"{name}-readout", name)
    readouts = [readout(label, name, hidden=True) for name, label in numbers.LABELS.items()]
    meaning = (
        "Monomers join as GTP, and soon turn to GDP, which falls off fast. When the GTP cap at the tip runs out, the "
        "filament collapses: a catastrophe. A load brings that on well below the stall force."
    )
    strip = [
        html.Dl(readouts, className="readout"),
        html.P(meaning, id="cap-meaning", className="lead meaning"),
        JOB.status_line(),
    ]
    notes = [html.Span(id="watch-note"), html.Span(id="runs-note")]
    return [html.Div(strip, className="strip"), html.P(notes, id="experiment-note", className="note", role="status")]


def cards() -> list[html.Section]:
    for name in (*_CARDS, "tubulin"):
        _hide_unless_shown(f"card-{name}", name)
    return [
        _CARDS["survival"].layout("How long they last", words=("catastrophe", "lifetime", "censored")),
        _CARDS["peak"].layout("Peak force in the trap"),
        _CARDS["contacts"].layout("Time at the barrier", hidden=True),
        _CARDS["concentrations"].layout("Against concentration", hidden=True),
        _CARDS["loads"].layout("Against a constant load", hidden=True),
        _CARDS["traps"].layout("A stiffer trap gives more"),
        _CARDS["together"].layout("Peak force against their number", hidden=True),
    ]
