"""Bundles that grow from a seed, followed in time."""

from .. import progress
from ..measure.catastrophes import RUN_EVENTS, Study, conduct
from ..measure.dynamics import DYNAMICS_EVENTS, FRAME, MAX_MINUTES, Filming
from ..measure.sweep import Threads, thread_count
from ..measure.trace import TRACE_EVENTS, Tracing
from ..model.bundle import Bundle
from ..model.experiment import Experiment
from ..model.load import Load
from ..results.catastrophes import Catastrophes
from ..results.dynamics import Dynamics
from ..results.trace import Trace


def trace(
    bundle: Bundle,
    load: Load | None = None,
    minutes: float = 10.0,
    *,
    wash_at: float | None = None,
    points: int = 1001,
    seed: int | None = None,
    max_events: int | None = None,
    threads: int | None = None,
) -> Trace:
    """Follow one bundle from a seed: its length, its load and its GTP cap, at so many `points` in time.

    From the minute `wash_at` on, nothing attaches. If `max_events` (1e9) run out first, the trace ends early, and its
    note says so. One run uses one thread.

    >>> run = mtsim.trace(mtsim.preset("tubulin"), minutes=2, wash_at=1, points=3, seed=1)
    >>> run.time, run.length[1] > 1000, run.length[2] < 10
    ((0.0, 1.0, 2.0), True, True)
    """
    thread_count(threads)
    experiment = Experiment.checked(bundle, load, wash_at, seed, TRACE_EVENTS if max_events is None else max_events)
    return progress.last_of("trace", Tracing(experiment, minutes, points).steps()).result()


def catastrophes(
    bundle: Bundle,
    load: Load | None = None,
    runs: int = 300,
    drop: float = 500.0,
    *,
    wash_at: float | None = None,
    max_minutes: float | None = None,
    seed: int | None = None,
    max_events: int | None = None,
    threads: int | None = None,
) -> Catastrophes:
    """Grow bundles from a seed, each until its mean tip is `drop` nm under its record.

    A run that reaches `max_minutes`, or its budget of `max_events` (1e7 for each run), is censored.

    >>> trap = mtsim.Load(stiffness=0.02, gap=1000)
    >>> found = mtsim.catastrophes(mtsim.preset("tubulin"), trap, runs=32, seed=1)
    >>> found.censored, 4 < found.peak_force < 8
    (0, True)
    """
    experiment = Experiment.checked(bundle, load, wash_at, seed, RUN_EVENTS if max_events is None else max_events)
    study = Study.checked(experiment, runs, drop, max_minutes)
    return progress.last_of("catastrophes", conduct(study, Threads(threads))).result


def dynamics(
    bundle: Bundle,
    load: Load | None = None,
    *,
    drop: float = 200.0,
    precision: float = 0.05,
    frame: float = FRAME,
    max_minutes: float = MAX_MINUTES,
    seed: int | None = None,
    max_events: int | None = None,
    threads: int | None = None,
) -> Dynamics:
    """Film bundles that grow from a seed, and measure them as a lab does: speeds, rates, lifetime, contact and force.

    Each track has a frame every `frame` minutes, until it is back at its seed or `max_minutes` are over. It is cut into
    growths and shrinkages of at least `drop` nm. Tracks are added until the lifetime's relative error is `precision`,
    or `max_events` (1e8, for all of them) are spent.

    >>> found = mtsim.dynamics(mtsim.preset("ageing-tubulin", concentration=12), seed=1)
    >>> 5 < found.lifetime < 8, found.peak_force
    (True, None)
    """
    experiment = Experiment.checked(bundle, load, None, seed, DYNAMICS_EVENTS if max_events is None else max_events)
    filming = Filming.checked(experiment, drop, frame, max_minutes, precision=precision)
    return progress.last_of("dynamics", filming.rounds(Threads(threads))).result
