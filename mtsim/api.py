"""The public functions. Each checks its arguments, and then hands over to `measure`."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from typing import Any

from . import progress, scanning
from .fitting import asking
from .fitting.result import Fit
from .formats import files
from .formats.fits import fit_document
from .formats.restoring import restored
from .measure import curves
from .measure.catastrophes import RUN_EVENTS, Study, conduct
from .measure.diffusion import DiffusionTask
from .measure.experiment import Experiment
from .measure.lifetimes import Catastrophes
from .measure.results import Diffusion, StallForce, Velocity
from .measure.settings import Settings
from .measure.shown import Shown
from .measure.stall import StallTask
from .measure.sweep import Threads, run_alone, thread_count
from .measure.tables import Scan
from .measure.trace import TRACE_EVENTS, Trace, Tracing
from .measure.velocity import VelocityTask
from .model.bundle import Bundle, changed, check_bundle
from .model.load import Load
from .model.parameters import ParameterError, quote
from .reading.sources import content_of
from .snapshots import Snapshots

DIFFUSION_PRECISION = 0.02
_GEOMETRY = ("n", "h", "offsets", "theta_l", "theta_f", "d", "kt")


def _alone(title: str, task: Any, threads: object) -> Any:
    with progress.watched(title, **progress.EVENTS) as on_work:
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
    """Simulate the growth velocity under a load of `force` pN.

    The run ends when the relative standard error reaches `precision`, or when `max_events` are spent. The default
    budget is 1e8; unless the method is "gillespie", a velocity that it leaves unresolved is tried again within 1.5e9.
    """
    settings = Settings.checked(seed, precision, method, max_events)
    task = VelocityTask(bundle, check_bundle(bundle).check_force(force), settings)
    return replace(_alone("velocity", task, threads), asked=settings.as_parameters())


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
    return replace(
        _alone("stall force", StallTask(check_bundle(bundle), settings), threads), asked=settings.as_parameters()
    )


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
    """Ever better snapshots of v(F), by default from no load to past stall. `.result()` gives the last."""
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots("force", curves.force_series(check_bundle(bundle), settings, forces), threads, settings)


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
    """Ever better snapshots of v(h), by default from 0 to d through every peak. The bundle's own geometry is unused."""
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots("h", curves.h_series(check_bundle(bundle), force, settings, h_values), threads, settings)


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
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    series = curves.stall_series(check_bundle(bundle), against, settings, values, pitch)
    return Snapshots("stall", series, threads, settings)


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
    progress.last_of("trace", (tracing := Tracing(experiment, minutes, points)).steps())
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
    last = progress.last_of("catastrophes", conduct([study], Threads(threads)))
    assert last is not None
    return study.result(last.batches[0])


def diffusion(
    bundle: Bundle,
    force: float = 0.0,
    *,
    precision: float = DIFFUSION_PRECISION,
    seed: int | None = None,
    max_events: int | None = None,
    threads: int | None = None,
) -> Diffusion:
    """Simulate D in nm²/min: in the long run, the variance of the mean tip grows as 2·D·t."""
    settings = Settings.checked(seed, precision, "lattice", max_events)
    return _alone("diffusion", DiffusionTask(bundle, check_bundle(bundle).check_force(force), settings), threads)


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
    `bundle` is a preset's name. As N changes, h keeps its value in nm, unless there is a pitch, or the
    preset has one. A point that fails is
    recorded. With a .json `file`, points are saved as they finish, and a later call does only those that are missing.
    """
    plan = scanning.Plan.checked(measure, bundle, grid, keywords, seed)
    steps = scanning.steps(plan, executor, threads, file, seed is not None)
    try:
        last = progress.last_of("scan", steps)
    finally:
        steps.close()
    assert last is not None
    return last.result()


def fit(
    data: Any, bundle: Bundle | None = None, *, seed: int | None = None, threads: int | None = None, **choices: Any
) -> Fit:
    """Fit k_on, k_off and ε_l to velocities against force, from a file or a table. The bundle gives the geometry.

    A table's plain `force`, `velocity` and `error` are in pN and nm/min. The `choices` are the flags of `mtsim fit`:
    `eps_l=2` holds a parameter, `k_on_bounds=(1, 1e4)` limits it, and `velocity_column="v"` or `force_unit="nN"` answer
    the reader's questions.
    """
    from .fitting.search import fit_steps

    known = (*asking.FITTING, *asking.READING, *_GEOMETRY)
    if unknown := [name for name in choices if name not in known]:
        raise ParameterError(f"A fit's choices are {', '.join(known)}; got {quote(unknown[0])}.")
    if bundle is not None and not isinstance(bundle, Bundle):
        raise ParameterError(f"The second argument must be a Bundle, such as mtsim.Bundle(n=13); got {quote(bundle)}.")
    geometry = {name: choices[name] for name in _GEOMETRY if name in choices}
    bundle = changed(bundle, geometry) if bundle else Bundle(**geometry)
    content, source, choices = content_of(data, choices)
    reading = asking.reading_of(content, choices, lambda name, value: f"{name}={value!r}" if value else f"{name}=")
    problem, seed = asking.problem_of(bundle, reading, choices), Settings.checked(seed, None, "auto", None).seed
    last = progress.last_of("fit", fit_steps(problem, seed, Threads(threads)))
    assert last is not None and last.fit is not None
    result: Fit = restored(fit_document(last.fit, source, seed, reading.notes + reading.left_out))
    object.__setattr__(result, "_detail", last.fit)
    return result


def read_result(path: str | PathLike[str]) -> Shown:
    """Open a JSON or a CSV that any release exported, from the library, the command line or the page."""
    result: Shown = restored(files.read(path))
    return result
