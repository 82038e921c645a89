"""The simulations behind the tab's numbers and plots, in the order in which the eye wants them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Self

from mtsim.measure import tubulin
from mtsim.measure.catastrophes import Study, conduct
from mtsim.measure.dynamics import MAX_MINUTES, Filming
from mtsim.measure.sweep import Pool
from mtsim.results.catastrophes import Catastrophes
from mtsim.results.dynamics import Dynamics

from ...lessons import step_of
from ...state import TAB, State
from . import together
from .setup import NAME, RUN_EVENTS, RUNS, SETUP, WASH_AT, drop_of, experiment_of, filament_of, is_timed_from_start
from .shown import shown
from .sweeps import SWEEPS, BySetting

# Of the lifetime. Runs that meet a bead or a barrier are short, and their time in contact scatters more.
_PRECISION, _PRECISION_IN_CONTACT = 0.04, 0.025
_FILM_EVENTS = 40_000_000  # for all tracks
_CHOSEN_SHARE = 0.3  # of the progress bar

ManyRuns = Dynamics | Catastrophes


@dataclass(frozen=True)
class Findings:
    """All that is known so far."""

    progress: float = 0.0
    chosen: ManyRuns | None = None  # of the set-up that is chosen
    trapped: ManyRuns | None = None  # the same, unless a lesson shows the trap beside another set-up
    sweeps: dict[str, BySetting] = field(default_factory=dict)
    finished_sweeps: frozenset[str] = frozenset()
    by_number: dict[int, Catastrophes] = field(default_factory=dict)  # of microtubules in the trap
    table: tuple[tubulin.Comparison, ...] = ()

    def with_sweep(self, name: str, found: BySetting, is_finished: bool = False, more_progress: float = 0.0) -> Self:
        finished = self.finished_sweeps | ({name} if is_finished else set())
        progress = self.progress + more_progress
        return replace(self, progress=progress, sweeps=self.sweeps | {name: found}, finished_sweeps=finished)


def _many_runs(state: State, pool: Pool) -> Iterator[tuple[float, ManyRuns]]:
    if not is_timed_from_start(state):
        experiment = experiment_of(state, _FILM_EVENTS)
        precision = _PRECISION_IN_CONTACT if experiment.load.stiffness else _PRECISION
        return Filming.checked(experiment, drop_of(state, experiment.load), precision=precision).rounds(pool, 0)
    experiment = experiment_of(state, RUN_EVENTS)
    return conduct(Study.checked(experiment, RUNS.of(state), drop_of(state, experiment.load), MAX_MINUTES), pool, 0)


def findings(state: State, pool: Pool) -> Iterator[Findings]:
    """First what the cache has, and the chosen set-up. The plots against a setting come last, roughly and then well.

    A lesson's step shows only what it is about, so there a rough version of everything comes first.
    """
    wanted, is_trap, is_a_step = shown(state), SETUP.of(state) == "trap", step_of(TAB.set(state, NAME)) is not None
    sweeps = {name: sweep for name, sweep in SWEEPS.items() if name in wanted}
    preset = filament_of(state).preset if "tubulin" in wanted else None
    known = Findings(table=tubulin.recalled(preset, state.seed, pool) if preset else ())
    for name, sweep in sweeps.items():
        found = sweep.recalled(state, pool)
        known = known.with_sweep(name, found, sweep.is_whole(state, found)) if found else known
    unfinished = {name: sweep for name, sweep in sweeps.items() if name not in known.finished_sweeps}
    numbers = together.numbers(state) if "together" in wanted else []
    steps = 2 * sum(len(sweep.experiments(state)) for sweep in unfinished.values()) + len(numbers)
    step = (1 - _CHOSEN_SHARE) / max(steps + (tubulin.ROWS if preset and not known.table else 0), 1)

    def chosen_set_up(rounds: Iterator[tuple[float, ManyRuns]]) -> Iterator[Findings]:
        nonlocal known
        for progress, chosen in rounds:
            progress = max(known.progress, _CHOSEN_SHARE * progress)
            known = replace(known, progress=progress, chosen=chosen, trapped=chosen if is_trap else known.trapped)
            yield known

    def rough_plots(priority: int) -> Iterator[Findings]:
        nonlocal known
        for number, runs in together.results(state, pool, priority) if numbers else ():
            known = replace(known, progress=known.progress + step, by_number=known.by_number | {number: runs})
            yield known
        for name, sweep in unfinished.items():
            for setting, draft in sweep.drafts(state, pool, priority):
                known = known.with_sweep(name, known.sweeps.get(name, {}) | {setting: draft}, more_progress=step)
                yield known

    rounds = _many_runs(state, pool)
    yield from chosen_set_up(islice(rounds, 2))  # those that give a rough result
    yield from rough_plots(1) if is_a_step else ()
    yield from chosen_set_up(rounds)
    if wanted & {"peak", "peak-force"} and not is_trap:
        *_, (_, trapped) = _many_runs(SETUP.set(WASH_AT.set(state, WASH_AT.default), "trap"), pool)
        known = replace(known, trapped=trapped)
    yield from () if is_a_step else rough_plots(2)

    for name, sweep in unfinished.items():
        final: BySetting = {}
        for setting, result in sweep.results(state, pool):
            final[setting] = result
            known = known.with_sweep(name, known.sweeps[name] | final, more_progress=step)
            yield known
        known = known.with_sweep(name, final, is_finished=True)
    for row in tubulin.comparisons(preset, state.seed, pool) if preset and not known.table else ():
        known = replace(known, progress=known.progress + step, table=(*known.table, row))
        yield known
    yield replace(known, progress=1.0)
