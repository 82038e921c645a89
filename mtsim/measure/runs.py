"""An engine at work on one point, which can be taken further step by step."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..engines.protocol import Budget, Crew, Engine, Estimate, Order
from ..model.bundle import Bundle
from .settings import Settings

LEAST_FLUX_SHARE = 1e-7  # far from stall the smaller flux costs the most, and adds nothing to v
QUICK_WEIGHTED = 2_000_000  # a smooth tip's weighted run fits in this


@dataclass(frozen=True)
class Point:
    bundle: Bundle
    force: float
    settings: Settings
    budget: Budget
    crew: Crew
    purpose: str = "velocity"
    least_share: float = 0.0  # see Order


class Run:
    def __init__(self, point: Point, engine: Engine, first_within: int | None = None) -> None:
        """Get the first estimate; `latest` stays None if the engine has none, or none within `first_within` work."""
        self.engine, budget, total = engine, point.budget, point.budget.total
        seed = point.settings.stream(point.bundle, point.force, f"{point.purpose} {engine.name}")
        self._estimates = engine.estimates(
            Order(point.bundle, point.force, seed, point.settings.precision, budget, point.crew, point.least_share)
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
    def cost(self) -> float:
        """The work for a relative error of 1, were the error to fall as 1/√work."""
        if self.latest is None or not self.latest.resolved:
            return math.inf
        return self.latest.relative_error**2 * self.latest.events * self.engine.cost
