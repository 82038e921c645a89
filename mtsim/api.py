"""The public functions. Each checks its arguments, and then hands over to `measure`."""

from collections import deque
from collections.abc import Iterator, Sequence

from .measure import curves
from .measure.catastrophes import RUN_EVENTS, Study, conduct
from .measure.experiment import Experiment
from .measure.lifetimes import Catastrophes
from .measure.results import Curve, StallForce, Velocity
from .measure.settings import Settings
from .measure.stall import StallTask
from .measure.sweep import Series, Threads, run_alone, sweep, thread_count
from .measure.trace import TRACE_EVENTS, Trace, Tracing
from .measure.velocity import VelocityTask
from .model.bundle import Bundle, check_bundle
from .model.load import Load


def velocity(
    bundle: Bundle,
    force: float = 0.0,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Velocity:
    """Simulate the growth velocity under a load of `force` pN.

    The run ends when the relative standard error reaches `precision`, or when `max_events` are spent. The default
    budget is 1e8; unless the method is "gillespie", a velocity that it leaves unresolved is tried again within 1.5e9.
    """
    settings = Settings.checked(seed, precision, method, max_events)
    return run_alone(VelocityTask(bundle, check_bundle(bundle).check_force(force), settings), threads)


def stall_force(
    bundle: Bundle,
    *,
    precision: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> StallForce:
    """Find the stall force from simulations alone. For the formula, see `mtsim.theory.stall_force`.

    `precision` (0.001) is relative to the force, and `max_events` (3e8) is the budget for each velocity on the way.
    As for `velocity`, a search that the default budget leaves unresolved is tried again with a larger one.
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    return run_alone(StallTask(check_bundle(bundle), settings), threads)


def force_curve(
    bundle: Bundle,
    forces: Sequence[float] | None = None,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Iterator[Curve]:
    """Ever better snapshots of v(F), by default from no load to past stall. `*_, curve = ...` keeps the last."""
    settings = Settings.checked(seed, precision, method, max_events)
    return _snapshots(curves.force_series(check_bundle(bundle), settings, forces), Threads(threads), settings)


def h_curve(
    bundle: Bundle,
    force: float = 0.0,
    h_values: Sequence[float] | None = None,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Iterator[Curve]:
    """Ever better snapshots of v(h), by default from 0 to d through every peak. The bundle's own geometry is unused."""
    settings = Settings.checked(seed, precision, method, max_events)
    return _snapshots(curves.h_series(check_bundle(bundle), force, settings, h_values), Threads(threads), settings)


def stall_curve(
    bundle: Bundle,
    against: str = "eps_l",
    values: Sequence[float] | None = None,
    *,
    pitch: float | None = None,
    precision: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Iterator[Curve]:
    """Ever better snapshots of the simulated stall force against "eps_l" or "n".

    As N changes, h keeps its value in nm; or, given a `pitch`, it follows as pitch·d/N.
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    series = curves.stall_series(check_bundle(bundle), against, settings, values, pitch)
    return _snapshots(series, Threads(threads), settings)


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
    """
    thread_count(threads)
    experiment = Experiment.checked(bundle, load, wash_at, seed, TRACE_EVENTS if max_events is None else max_events)
    *_, tracing = Tracing(experiment, minutes, points).steps()
    return tracing.result()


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
    """
    experiment = Experiment.checked(bundle, load, wash_at, seed, RUN_EVENTS if max_events is None else max_events)
    study = Study.checked(experiment, runs, drop, max_minutes)
    return study.result(deque(conduct([study], Threads(threads)), maxlen=1)[0].batches[0])


def _snapshots(series: Series, pool: Threads, settings: Settings) -> Iterator[Curve]:
    for snapshot in sweep([series.tasks], pool):
        if points := series.points(snapshot):
            yield Curve(points, snapshot.progress, settings.seed)
