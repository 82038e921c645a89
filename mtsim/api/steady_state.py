"""One number of the steady state: a velocity, the stall force, or the diffusion constant."""

from typing import Any

from .. import progress
from ..measure.diffusion import DiffusionTask
from ..measure.settings import Settings
from ..measure.stall import StallTask
from ..measure.sweep import run_alone
from ..measure.velocity import VelocityTask
from ..model.bundle import Bundle, check_bundle
from ..results.diffusion import Diffusion
from ..results.stall_force import StallForce
from ..results.velocity import Velocity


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
