"""An engine at work on one point, which can be taken further step by step."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..engines import EngineChoice
from ..engines.protocol import Budget, Engine, Estimate, Order, Workers
from ..model.bundle import Bundle
from .settings import Settings

LEAST_FLUX_SHARE = 1e-7  # far from stall the smaller flux adds nothing to v
_QUICK_WEIGHTED = 1_000_000  # a smooth tip's first weighted estimate fits in this
_LONG_LOOK = 1_500_000  # events
_FEW_LAYERS = 1.2  # if a typical bundle moves less in a long look, weighing beats counting
_GLIMPSE = 2.2  # error bars, in a first glance


class Draft(NamedTuple):
    """When to break off a measurement, to show it early. Until then it is the very same run as the whole one."""

    precision: float  # stop at this, once the work is no longer small
    small_work: int
    most_work: int

    def is_due(self, relative_error: float, work: int) -> bool:
        return work > (self.small_work if relative_error <= self.precision else self.most_work)


@dataclass(frozen=True)
class Point:
    bundle: Bundle
    force: float
    settings: Settings
    budget: Budget
    workers: Workers
    purpose: str = "velocity"
    least_share: float = 0.0  # see Order

    @property
    def engines(self) -> EngineChoice:
        return self.settings.engines(self.bundle)


class Run:
    def __init__(self, point: Point, engine: Engine, first_within: int | None = None) -> None:
        """Get the first estimate; `latest` stays None if the engine has none, or none within `first_within` work."""
        self.engine, budget, total = engine, point.budget, point.budget.total
        seed = point.settings.stream(point.bundle, point.force, f"{point.purpose} {engine.name}")
        self._estimates = engine.estimates(
            Order(point.bundle, point.force, seed, point.settings.precision, budget, point.workers, point.least_share)
        )
        if first_within is not None:
            budget.total = min(total, budget.spent + first_within)
        self.latest: Estimate | None = next(self._estimates, None)
        budget.total = total

    def until(self, enough: Callable[[Estimate], bool]) -> Estimate | None:
        """Go on until an estimate is enough, or the budget ends."""
        while self.latest and not enough(self.latest) and (estimate := next(self._estimates, None)):
            self.latest = estimate
        return self.latest

    @property
    def sees_layers(self) -> bool:
        return self.latest is not None and abs(self.latest.value) > _GLIMPSE * self.latest.error

    def settle(self) -> Estimate | None:
        """Go past a counting engine's first glance."""
        glance = self.latest
        return self.until(lambda estimate: estimate is not glance or estimate.trusted)

    @property
    def cost(self) -> float:
        """The work for a relative error of 1, were the error to fall as 1/√work."""
        if self.latest is None or not self.latest.resolved:
            return math.inf
        return self.latest.relative_error**2 * self.latest.events * self.engine.cost


def weighed_if_better(point: Point, direct: Callable[[], Run], weigher: Engine, quick: Run | None = None) -> Run | None:
    """The weighted engine at work; or None if it fails, or is slow where Gillespie sees layers come and go."""
    rare = quick or weighed_quickly(point, weigher)
    if rare.latest is None and point.budget.left > _LONG_LOOK:
        seen = direct().until(
            lambda estimate: estimate.events >= _LONG_LOOK or estimate.meets(point.settings.precision)
        )
        if seen and is_nearly_blind(seen):
            rare = Run(point, weigher)
    return rare if rare.latest else None


def weighed_quickly(point: Point, weigher: Engine) -> Run:
    return Run(point, weigher, first_within=_QUICK_WEIGHTED)


def is_nearly_blind(counted: Estimate) -> bool:
    return not counted.trusted and counted.layers < _FEW_LAYERS


def gdp_share(bundle: Bundle, estimate: Estimate | None) -> dict[str, Any]:
    """A result's two fields. Without k_hyd, the share is the input p_d."""
    if not bundle.k_hyd:
        return {"gdp_share": bundle.p_d, "gdp_share_error": 0.0}
    share, error = (estimate and estimate.trusted and estimate.gdp_share) or (None, None)
    return {"gdp_share": share, "gdp_share_error": error}
