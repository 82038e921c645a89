"""The simulations behind the tab's numbers and plots, in the order in which the eye wants them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from mtsim.measure import tubulin
from mtsim.measure.catastrophes import Study, conduct
from mtsim.measure.dynamics import MAX_MINUTES, Filming
from mtsim.measure.sweep import Pool
from mtsim.results.catastrophes import Catastrophes
from mtsim.results.dynamics import Dynamics

from ...state import State
from . import together
from .setup import RUN_EVENTS, RUNS, SETUP, WASH_AT, drop_of, experiment_of, filament_of, is_timed_from_start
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


def _many_runs(state: State, pool: Pool) -> Iterator[tuple[float, ManyRuns]]:
    if not is_timed_from_start(state):
        experiment = experiment_of(state, _FILM_EVENTS)
        precision = _PRECISION_IN_CONTACT if experiment.load.stiffness else _PRECISION
        yield from Filming.checked(experiment, drop_of(state, experiment.load), precision=precision).rounds(pool)
        return
    experiment = experiment_of(state, RUN_EVENTS)
    yield from conduct(Study.checked(experiment, RUNS.of(state), drop_of(state, experiment.load), MAX_MINUTES), pool)


def findings(state: State, pool: Pool) -> Iterator[Findings]:
    wanted, is_trap, known = shown(state), SETUP.of(state) == "trap", Findings()
    for progress, chosen in _many_runs(state, pool):
        known = Findings(_CHOSEN_SHARE * progress, chosen, chosen if is_trap else None)
        yield known
    if wanted & {"peak", "peak-force"} and not is_trap:
        *_, (_, trapped) = _many_runs(SETUP.set(WASH_AT.set(state, WASH_AT.default), "trap"), pool)
        known = replace(known, trapped=trapped)

    sweeps = {name: sweep for name, sweep in SWEEPS.items() if name in wanted}
    preset = filament_of(state).preset if "tubulin" in wanted else None
    steps = sum(len(sweep.experiments(state)) for sweep in sweeps.values()) + (tubulin.ROWS if preset else 0)
    steps += len(together.numbers(state)) if "together" in wanted else 0
    step = (1 - _CHOSEN_SHARE) / max(steps, 1)
    for number, runs in together.results(state, pool) if "together" in wanted else ():
        known = replace(known, progress=known.progress + step, by_number=known.by_number | {number: runs})
        yield known
    for name, sweep in sweeps.items():
        for setting, result in sweep.results(state, pool):
            found = known.sweeps.get(name, {}) | {setting: result}
            known = replace(known, progress=known.progress + step, sweeps=known.sweeps | {name: found})
            yield known
        known = replace(known, finished_sweeps=known.finished_sweeps | {name})
    for row in tubulin.comparisons(preset, state.seed, pool) if preset else ():
        known = replace(known, progress=known.progress + step, table=(*known.table, row))
        yield known
    yield replace(known, progress=1.0)
