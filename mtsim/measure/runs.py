"""An engine at work on one point, which can be advanced one estimate at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..engines import Engine, EngineChoice
from ..engines.protocol import Budget, Estimate, VelocityRequest, Workers
from ..model.bundle import Bundle
from .settings import Settings

LEAST_FLUX_SHARE = 1e-7  # far from stall the smaller flux adds nothing to v
_QUICK_RUN_EVENTS = 1_000_000  # a smooth tip's first weighted estimate fits in this
_DIRECT_TRIAL_EVENTS = 1_500_000  # a direct engine gets this many, to show that layers come and go
_FEW_LAYERS = 1.2  # if a typical bundle moves less in that trial, the rare-event engine does better
_SPEED_WITHOUT_NUCLEOTIDES = 4  # over that of the lattice engine
_PILOT_SIGMAS = 2.2  # a pilot run has seen motion if its velocity lies this many error bars from zero


class Draft(NamedTuple):
    """When to break off a measurement, to show it early. Until then it is the very same run as the whole one.

    A *sketch* is not: it is a smaller run, for a first look where only a direct engine can work. Near stall that needs
    so many events that a curve of ordinary drafts would take seconds.
    """

    precision: float  # stop at this, once the work is no longer small
    small_work: int
    most_work: int
    is_sketch: bool = False

    def is_due(self, relative_error: float, work: int) -> bool:
        return work > (self.small_work if relative_error <= self.precision else self.most_work)


def sketch_if_direct(sketch: Draft, engines: EngineChoice) -> Draft | None:
    """With a budget that takes about as long on either direct engine. None if another kind of engine can help."""
    if engines.rare_event:
        return None
    speed = 1 if engines.direct.knows_nucleotides else _SPEED_WITHOUT_NUCLEOTIDES
    return sketch._replace(most_work=speed * sketch.most_work)


@dataclass(frozen=True)
class Point:
    """One bundle under one load, with all that an engine needs to work on it."""

    bundle: Bundle
    force: float
    settings: Settings
    budget: Budget
    workers: Workers
    purpose: str = "velocity"  # enters the random numbers, so that runs for different purposes are independent
    least_share: float = 0.0  # see VelocityRequest
    is_sketch: bool = False

    @property
    def engines(self) -> EngineChoice:
        return self.settings.engines(self.bundle)


class Run:
    """One engine's estimates of one point. `latest` is the best so far."""

    def __init__(self, point: Point, engine: Engine, first_within: int | None = None) -> None:
        """Get the first estimate; `latest` stays None if the engine has none, or none within `first_within` work."""
        self.engine = engine
        budget, total = point.budget, point.budget.total
        seed = point.settings.stream(point.bundle, point.force, f"{point.purpose} {engine.name}")
        request = VelocityRequest(
            bundle=point.bundle,
            force=point.force,
            seed=seed,
            precision=point.settings.precision,
            budget=budget,
            workers=point.workers,
            least_share=point.least_share,
            is_sketch=point.is_sketch,
        )
        self._estimates = engine.estimates(request)
        if first_within is not None:
            budget.total = min(total, budget.spent + first_within)
        self.latest: Estimate | None = next(self._estimates, None)
        budget.total = total

    def until(self, enough: Callable[[Estimate], bool]) -> Estimate | None:
        """Go on until an estimate is enough, or the budget ends."""
        while self.latest and not enough(self.latest):
            estimate = next(self._estimates, None)
            if estimate is None:
                break
            self.latest = estimate
        return self.latest

    @property
    def sees_layers(self) -> bool:
        return self.latest is not None and abs(self.latest.value) > _PILOT_SIGMAS * self.latest.error

    def go_past_pilot(self) -> Estimate | None:
        """A direct engine's first estimate is from a short pilot run. Unless that is trusted, get the next."""
        pilot = self.latest
        return self.until(lambda estimate: estimate is not pilot or estimate.trusted)

    @property
    def cost(self) -> float:
        """The work for a relative error of 1, were the error to fall as 1/√work."""
        if self.latest is None or not self.latest.resolved:
            return math.inf
        return self.latest.relative_error**2 * self.latest.events * self.engine.cost


def rare_event_run_if_needed(
    point: Point, direct: Callable[[], Run], engine: Engine, quick: Run | None = None
) -> Run | None:
    """The rare-event engine at work; or None if it fails, or is slow where the direct one sees layers come and go.

    `direct` gives the direct engine's run, which is started only if it is needed. `quick` is an earlier `quick_run`.
    """
    run = quick or quick_run(point, engine)
    if run.latest is None and point.budget.left > _DIRECT_TRIAL_EVENTS:
        trial = direct().until(lambda e: e.events >= _DIRECT_TRIAL_EVENTS or e.meets(point.settings.precision))
        if trial and saw_few_layers(trial):
            run = Run(point, engine)
    return run if run.latest else None


def quick_run(point: Point, engine: Engine) -> Run:
    """A run that gives up unless its first estimate is cheap."""
    return Run(point, engine, first_within=_QUICK_RUN_EVENTS)


def saw_few_layers(direct: Estimate) -> bool:
    return not direct.trusted and direct.layers < _FEW_LAYERS


def gdp_share(bundle: Bundle, estimate: Estimate | None) -> dict[str, Any]:
    """A result's two fields. Without k_hyd, the share is the input p_d."""
    if not bundle.k_hyd:
        return {"gdp_share": bundle.p_d, "gdp_share_error": 0.0}
    if estimate and estimate.trusted and estimate.gdp_share:
        return {"gdp_share": estimate.gdp_share.value, "gdp_share_error": estimate.gdp_share.error}
    return {"gdp_share": None, "gdp_share_error": None}
