"""The public functions. Each checks its arguments, and then hands over to `measure`, `fitting` or `scanning`.

Nothing here imports numba or scipy until it simulates, so that `import mtsim` and `mtsim --help` answer at once.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from os import PathLike
from typing import Any

from . import progress, scanning, theory
from ._version import __version__
from .fitting import asking
from .measure import curves
from .measure.catastrophes import RUN_EVENTS, Study, conduct
from .measure.diffusion import DiffusionTask
from .measure.dynamics import DYNAMICS_EVENTS, Filming
from .measure.panels import Panel
from .measure.settings import Settings
from .measure.stall import StallTask
from .measure.sweep import Threads, run_alone, thread_count
from .measure.trace import TRACE_EVENTS, Tracing
from .measure.velocity import VelocityTask
from .model.bundle import Bundle, check_bundle
from .model.experiment import Experiment
from .model.load import Load
from .model.parameters import ParameterError
from .model.presets import preset
from .reading.sources import content_of
from .results import catastrophe_curve  # noqa: F401  # only the page makes one, but `read_result` must know its kind
from .results.base import Result, read_file
from .results.catastrophes import Catastrophes
from .results.curve import Curve
from .results.diffusion import Diffusion
from .results.dynamics import Dynamics
from .results.fit import Fit
from .results.scan import Scan
from .results.stall_force import StallForce
from .results.trace import Trace
from .results.velocity import Velocity
from .snapshots import Snapshots

__all__ = [
    "Bundle",
    "Catastrophes",
    "Curve",
    "Diffusion",
    "Dynamics",
    "Fit",
    "Load",
    "ParameterError",
    "Scan",
    "StallForce",
    "Trace",
    "Velocity",
    "__version__",
    "catastrophes",
    "diffusion",
    "dynamics",
    "fit",
    "force_curve",
    "h_curve",
    "preset",
    "read_result",
    "scan",
    "stall_curve",
    "stall_force",
    "theory",
    "trace",
    "velocity",
]  # fmt: skip


def _run(title: str, task: Any, threads: object, budget: int | None) -> Any:
    """One task on all threads, with a progress bar where somebody watches."""
    with progress.counting_events(title, budget) as on_work:
        return run_alone(task, threads, on_work)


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
    """Simulate the growth velocity, in nm/min, under a load of `force` pN.

    The run ends when the relative standard error reaches `precision`, or when `max_events` are spent. The default
    budget is 1e8; unless the method is "gillespie", a velocity that it leaves unresolved is tried again within 1.5e9.

    >>> v = mtsim.velocity(mtsim.Bundle(eps_l=0), force=0, seed=1)
    >>> round(v.value, -2), v.error < 0.01 * v.value
    (1200.0, True)
    """
    settings = Settings.checked(seed, precision, method, max_events)
    task = VelocityTask(bundle, check_bundle(bundle).check_force(force), settings)
    return _run("velocity", task, threads, settings.max_events)


def stall_force(
    bundle: Bundle,
    *,
    precision: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> StallForce:
    """Find the stall force, in pN, from simulations alone. For the formula, see `mtsim.theory.stall_force`.

    `precision` (0.001) is relative to the force, and `max_events` (3e8) is the budget for each velocity on the way.
    As for `velocity`, a search that the default budget leaves unresolved is tried again with a larger one.

    >>> round(mtsim.stall_force(mtsim.Bundle(n=13, eps_l=3), seed=1).value)
    48
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    return _run("stall force", StallTask(check_bundle(bundle), settings), threads, None)


def force_curve(
    bundle: Bundle,
    forces: Sequence[float] | None = None,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Snapshots:
    """Ever better snapshots of v(F), by default from no load to past stall. `.result()` gives the last.

    >>> curve = mtsim.force_curve(mtsim.Bundle(), [0, 10, 50], precision=0.05, seed=1).result()
    >>> [point.value > 0 for point in curve.points]
    [True, True, False]
    """
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots(Panel.of("force", curves.force_series(check_bundle(bundle), settings, forces)), threads)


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
) -> Snapshots:
    """Ever better snapshots of v(h), by default from 0 to d through every peak. The bundle's own geometry is unused.

    >>> flat, helix = mtsim.h_curve(mtsim.Bundle(n=4), force=5, h_values=[0, 2], seed=1).result().points
    >>> flat.value < helix.value
    True
    """
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots(Panel.of("h", curves.h_series(check_bundle(bundle), force, settings, h_values)), threads)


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
) -> Snapshots:
    """Ever better snapshots of the simulated stall force against "eps_l" or "n".

    As N changes, h keeps its value in nm; or, given a `pitch`, it follows as pitch·d/N.

    >>> curve = mtsim.stall_curve(mtsim.Bundle(), "n", [3, 6], pitch=1.5, seed=1).result()
    >>> [round(point.value) for point in curve.points]
    [11, 22]
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    series = curves.stall_series(check_bundle(bundle), against, settings, values, pitch)
    return Snapshots(Panel.of("stall", series), threads)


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
    stages = (stage for stage in conduct([study], Threads(threads)) if stage.batches[0])
    return study.result(progress.last_of("catastrophes", stages).batches[0])


def dynamics(
    bundle: Bundle,
    load: Load | None = None,
    *,
    drop: float = 200.0,
    precision: float = 0.05,
    frame: float = 0.002,
    max_minutes: float = 60.0,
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
    filming = Filming.checked(experiment, drop, frame, max_minutes, precision)
    return progress.last_of("dynamics", filming.rounds(Threads(threads))).result


def diffusion(
    bundle: Bundle,
    force: float = 0.0,
    *,
    precision: float = 0.02,
    seed: int | None = None,
    max_events: int | None = None,
    threads: int | None = None,
) -> Diffusion:
    """Simulate D in nm²/min: in the long run, the variance of the mean tip grows as 2·D·t.

    One strand without a load has D = d²·(k_on + k_off)/2:

    >>> round(mtsim.diffusion(mtsim.Bundle(n=1), seed=1).value, -3)
    8000.0
    """
    settings = Settings.checked(seed, precision, "lattice", max_events)
    task = DiffusionTask(bundle, check_bundle(bundle).check_force(force), settings)
    return _run("diffusion", task, threads, settings.max_events)


def scan(
    measure: Callable[..., Any],
    bundle: Bundle | str,
    grid: Mapping[str, Any],
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    file: str | PathLike[str] | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> Scan:
    """Call `measure(bundle, ...)` at every combination of the grid's values, with the other `keywords` fixed.

    The grid may name the bundle's parameters, `pitch`, a load's, or the measurement's own; and `concentration`, if
    `bundle` is a preset's name. As N changes, h keeps its value in nm, unless there is a pitch, or the preset has one.
    A point that fails is recorded. With a .json `file`, points are saved as they finish, and a later call does only
    those that are missing.

    >>> found = mtsim.scan(mtsim.stall_force, mtsim.Bundle(), dict(n=[3, 6], eps_l=[1, 2]), pitch=1.5, seed=1)
    >>> [round(row["stall_force"]) for row in found.rows]
    [5, 8, 10, 16]
    """
    plan = scanning.Plan.checked(measure, bundle, grid, keywords, seed)
    with closing(scanning.steps(plan, executor, threads, file, seed is not None)) as steps:
        return progress.last_of("scan", steps).result()


def fit(
    data: Any, bundle: Bundle | None = None, *, seed: int | None = None, threads: int | None = None, **choices: Any
) -> Fit:
    """Fit k_on, k_off and ε_l to velocities against force, from a file or a table. The bundle gives the geometry.

    A table's plain `force`, `velocity` and `error` are in pN and nm/min. The `choices` are the flags of `mtsim fit`:
    `eps_l=2` holds a parameter, `k_on_bounds=(1, 1e4)` limits it, and `velocity_column="v"` or `force_unit="nN"` answer
    the reader's questions.

    >>> table = dict(force=[0, 0.2, 0.4, 0.6], velocity=[1200, 680, 330, 100], error=[20] * 4)  # made up
    >>> round(mtsim.fit(table, mtsim.Bundle(n=1), seed=1).stall_force, 1)
    0.7
    """
    geometry = asking.geometry_of(bundle, choices)
    content, source, choices = content_of(data, choices)
    reading = asking.reading_of(content, choices, lambda name, value: f"{name}={value!r}" if value else f"{name}=")
    return asking.fitted(geometry, asking.data_of(reading, source), choices, seed, threads)


def read_result(path: str | PathLike[str]) -> Result:
    """Open a JSON or a CSV that any release exported, from the library, the command line or the page.

    >>> v = mtsim.velocity(mtsim.Bundle(), force=5, seed=1)
    >>> v.save("velocity.json")
    >>> mtsim.read_result("velocity.json") == v
    True
    """
    return read_file(path)
