"""What many runs of the experiment say: its numbers, and its plots."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import is_not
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
from .sweeps import SWEEPS, BySetting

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


def _content(state: State, plot: Plot, result: Result, made_of: list[ManyRuns], wanted: int = 1) -> Any:
    key = f"{hash(repr(result.export_parameters()) + str(result.seed)):x}"
    code = code_of_runs(state, made_of)
    return content(plot, result, code, asked=state, key=key, points=len(made_of), wanted=wanted)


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


def _sweep_plot(state: State, name: str, found: BySetting, is_finished: bool) -> Any:
    sweep = SWEEPS[name]
    joined = Dynamics.joined(list(found.values()), sweep.varies, is_finished)
    wanted = len(found if sweep.is_whole(state, found) else sweep.experiments(state))
    return _content(state, sweep.plot(state, found), joined, [*found.values()], wanted)


def _together_plot(state: State, found: together.ByNumber) -> Any:
    joined = CopiesCurve.joined([*found.values()], complete=list(found) == together.numbers(state))
    return _content(state, together.plot(state, found), joined, [*found.values()], len(together.numbers(state)))


def _note(state: State, known: Findings) -> str:
    drop, notes = drop_of(state, load_of(state, SETUP.of(state))), []
    if drop != DROP.of(state):
        notes.append(f"With so little room, a fall of {text.number(drop)} nm counts as a catastrophe.")
    if known.chosen and known.chosen.complete:
        notes.append(known.chosen.shortfall if isinstance(known.chosen, Catastrophes) else known.chosen.points[0].note)
    if is_washed(state) and shown(state) & SWEEPS.keys():
        notes.append("The plots against a setting are without the washout.")
    if bundle_of(state).copies > 1:
        notes.append("It counts as a catastrophe when all of them collapse together.")
    if "together" in shown(state) and filament_of(state).preset:
        notes.append("Our force rises more slowly with their number than Laan and others (2008) measured.")
    return text.sentences(*notes)


class _Drawing:
    """A job's values. Plots are slow to make, so each is made again only when what it shows has changed."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._last: dict[str, tuple[tuple[Any, ...], Any]] = {}  # by name: what it was made of, and what was made

    def _made(self, name: str, make: Callable[..., Any], *parts: Any) -> Any:
        if name not in self._last or any(map(is_not, parts, self._last[name][0])):
            self._last[name] = parts, make(*parts)
        return self._last[name][1]

    def values(self, known: Findings) -> list[Any]:
        state, unit = self._state, LAB_UNIT.of(self._state)
        words = numbers.in_words(known.chosen, unit) if known.chosen else {}
        words["peak-force"] = numbers.in_words(known.trapped, unit)["peak-force"] if known.trapped else ""
        plots = dict(self._made("chosen", _chosen_plots, state, known.chosen, known.trapped))
        for name, found in known.sweeps.items():
            plots[name] = self._made(name, _sweep_plot, state, name, found, name in known.finished_sweeps)
        if known.by_number:
            plots["together"] = self._made("together", _together_plot, state, known.by_number)
        return [
            *(plots.get(name) for name in _CARDS),
            *(words.get(name) for name in _SIMULATED_NUMBERS),
            _note(state, known),
            self._made("table", comparison.rows, known.table),
        ]


@JOB.streams(*(card.output for card in _CARDS.values()), *_READOUTS, comparison.OUTPUT)
def many_runs(state: State, pool: Pool) -> Iterator[Update]:
    drawing = _Drawing(state)
    return (Update(known.progress, partial(drawing.values, known)) for known in findings(state, pool))


def _hide_unless_shown(component: str, name: str) -> None:
    shows(component, "hidden", lambda state: name not in shown(state))


def headline() -> list[Any]:
    JOB.follows(NAME, lambda state: relevant(state, RUNS, DROP, TIMING, LAB_UNIT, LESSON, STEP), *_READOUTS)
    shows("formula", "children", lambda state: f"{text.number(formula_stall_force(bundle_of(state)))} pN")
    shows("lifetime-label", "children", lambda s: "Time to a catastrophe" if is_timed_from_start(s) else "Lifetime")
    shows("growth-label", "children", lambda s: "Mean speed to its peak" if is_timed_from_start(s) else "Growth")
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
