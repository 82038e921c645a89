"""What many runs of the experiment say, and how the tubulin preset stands beside measurements."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Output, html

from mtsim import Load, text
from mtsim.measure import tubulin
from mtsim.measure.catastrophes import Progress, Study, conduct
from mtsim.measure.sweep import Pool
from mtsim.model.presets import PRESETS
from mtsim.results.base import Result
from mtsim.results.catastrophe_curve import CatastropheCurve, plot_against_load
from mtsim.results.catastrophes import Catastrophes
from mtsim.theory.closed_forms import force_scale, formula_stall_force

from ...bindings import shows
from ...job import Job, Update
from ...lessons import is_predicting
from ...names import nearest_preset
from ...parts import enlarger, readout, rich, rows, scrolling, table
from ...plots import PlotCard, content
from ...state import SPEED_UNITS, State
from .setup import (
    DROP,
    FILAMENT,
    LAB_UNIT,
    NAME,
    RUNS,
    bundle_of,
    code,
    experiment_of,
    is_plain_tubulin,
    is_tubulin,
    load_of,
    relevant,
)

_EVENTS, _MINUTES = 500_000, 60.0  # for each run
_LOADS, _RUNS_AT_A_LOAD = 9, 32
_TUBULIN_GIVES_WAY = 8.4  # pN under the formula: past this it hardly leaves its seed


def _saved_growth(result: Result) -> list[tuple[Any, Any]]:
    return [(row["force"], row["growth"]) for row in result.rows] if isinstance(result, CatastropheCurve) else []


JOB = Job("runs")
SURVIVAL, PEAK = PlotCard("survival", JOB), PlotCard("peak", JOB, lambda state: {"marks": not is_predicting(state)})
LOADS = PlotCard("loads", JOB, lambda state: {"unit": LAB_UNIT.of(state)}, _saved_growth)
_READOUTS = [Output(name, "children") for name in ("peak-force", "lifetime", "growth", "runs-note")]


def _greatest_load(state: State) -> float:
    """For the plot against load. Tubulin stops growing far below the formula's stall force."""
    scale = force_scale(bundle_of(state))
    if is_plain_tubulin(state):
        return max(scale / 4, scale - _TUBULIN_GIVES_WAY)
    return scale / 4 if is_tubulin(state) else 0.8 * scale


def _studies(state: State) -> list[Study]:
    """The experiment itself, the same filament in the trap, and then under each constant force."""
    own = experiment_of(state, _EVENTS)
    unwashed, most = replace(own, wash_at=None), _greatest_load(state)
    forces = [float(f"{min(most, own.bundle.max_force) * k / (_LOADS - 1):.2g}") for k in range(_LOADS)]
    many = [(own, RUNS.of(state)), (replace(unwashed, load=load_of(state, "trap")), RUNS.of(state))]
    few = [(replace(unwashed, load=Load(force=force)), _RUNS_AT_A_LOAD) for force in forces]
    return [Study.checked(experiment, runs, DROP.of(state), _MINUTES) for experiment, runs in many + few]


def _content(state: State, plot: Any, result: Result, studies: list[Study], points: int = 1) -> Any:
    arguments = {"runs": studies[0].runs, "drop": studies[0].drop, "max_minutes": _MINUTES}
    shown = "result.value, result.error, result.censored, result.growth, result.peak_force"
    snippets = code(state, "catastrophes", [study.experiment for study in studies], shown, **arguments)
    key = f"{hash(tuple(studies)):x}"
    return content(plot, result, snippets, asked=state, key=key, points=points)


def _lifetime(found: Catastrophes) -> str:
    """After an early washout the filament is gone, and a lower bound would read as if it had lasted."""
    if found.too_short == len(found.lives):
        return f"none: it never reaches {text.number(found.drop)} nm"
    return found.headline(text.with_error)


def _values(state: State, studies: list[Study], results: list[Catastrophes | None]) -> list[Any]:
    own, trapped, *clamped = results
    at_loads, unit = [found for found in clamped if found], LAB_UNIT.of(state)
    measured = PRESETS[FILAMENT.of(state) if is_tubulin(state) else nearest_preset(state.model)].measured
    is_whole, per = all(found and found.complete for found in clamped), SPEED_UNITS[unit]
    loads = plot_against_load(at_loads, studies[-1].experiment.load.force)
    return [
        own and _content(state, own.survival_plot(), own, studies[:1]),
        _content(state, loads, CatastropheCurve.of(at_loads, is_whole), studies[2:], len(at_loads))
        if at_loads
        else None,
        trapped and _content(state, trapped.peak_plot(measured.force), trapped, studies[1:2]),
        trapped and trapped.peak_force_in_words(),
        own and _lifetime(own),
        own and own.growth_in_words(per, unit),
        own.shortfall if own and own.complete else "",
    ]


@JOB.streams(SURVIVAL.output, LOADS.output, PEAK.output, *_READOUTS, Output("tubulin-table-body", "children"))
def many_runs(state: State, pool: Pool) -> Iterator[Update]:
    studies = _studies(state)
    checks = tubulin.studies(state.seed) if is_plain_tubulin(state) else []

    def values(progress: Progress) -> list[Any]:
        results = progress.results()
        checked = [found for found in results[len(studies) :] if found and found.complete]
        compared = rows(tubulin.comparisons(checked)) if checks and len(checked) == len(checks) else []
        return [*_values(state, studies, results[: len(studies)]), compared]

    return (Update(each.progress, partial(values, each)) for each in conduct(studies + checks, pool))


def headline() -> list[Any]:
    JOB.follows(NAME, lambda state: relevant(state, RUNS, DROP, LAB_UNIT), *_READOUTS)
    shows("formula", "children", lambda state: f"{text.number(formula_stall_force(bundle_of(state)))} pN")
    numbers = [
        readout("Greatest force in the trap", "peak-force"),
        readout("Formula, without hydrolysis", "formula"),
        readout("Time to a catastrophe", "lifetime"),
        readout("Growth until then", "growth"),
    ]
    meaning = (
        "Monomers join as GTP, and soon turn to GDP, which falls off fast. A load slows growth, so the GTP cap runs "
        "out, and the filament collapses: a catastrophe. That happens well below the stall force."
    )
    strip = [html.Dl(numbers, className="readout"), html.P(meaning, className="lead meaning"), JOB.status_line()]
    notes = [html.Span(id="watch-note"), html.Span(id="runs-note")]
    return [html.Div(strip, className="strip"), html.P(notes, id="experiment-note", className="note", role="status")]


def cards() -> list[html.Section]:
    return [
        SURVIVAL.layout("Survival of many runs", words=("catastrophe", "censored")),
        LOADS.layout("Growth between catastrophes"),
        PEAK.layout("Greatest force in the trap"),
    ]


def comparison() -> html.Section:
    shows("card-tubulin", "hidden", lambda state: not is_plain_tubulin(state))
    title = "This tubulin at 20 µM, beside real microtubules"
    headings = ("Quantity", "Simulated", "Measured", "Ours is", "Measured by")
    failing = " That is a known failing of lattices with one hydrolysis step and no curling of protofilaments."
    parts = [
        html.Header([html.H2(title), enlarger("the table")]),
        scrolling(table("tubulin-table", headings), title),
        html.P(rich(PRESETS["tubulin"].source + failing)),
    ]
    return html.Section(parts, id="card-tubulin", className="card")
