"""One velocity, to a precision or a budget, by the engine that suits it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..engines.protocol import Budget, Crew, Estimate, settling_steps
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle
from .notes import missed
from .results import Velocity
from .runs import LEAST_FLUX_SHARE, QUICK_WEIGHTED, Point, Run
from .settings import RETRY_EVENTS, Settings

_CHEAP = 1_000_000  # events: with less to go, a second engine's pilot isn't worth its cost
_LONG_PILOT = 3_000_000
_NO_ESTIMATE = "The {} engine cannot follow so rough a tip within this budget. Use the method auto."
_UNRESOLVED = "It missed its precision: within the budget, the velocity could not be told from zero."
_AT_STALL = "It missed its precision: gain and loss balance within their errors, as they do at the stall force."


@dataclass(frozen=True)
class VelocityTask:
    bundle: Bundle
    force: float
    settings: Settings

    def drafts(self) -> tuple["VelocityTask | None", "VelocityTask | None"]:
        """Two cheaper versions, to show first. None where it would be no cheaper."""
        if self.settings.team.solver:
            return None, None
        least = 32 * settling_steps(self.bundle.n)
        return self._draft(0.2, least + 1_200_000), self._draft(0.04, least + 20_000_000)

    def _draft(self, precision: float, events: int) -> "VelocityTask | None":
        if events >= self.settings.max_events:
            return None
        precision = max(precision, self.settings.precision)
        return replace(self, settings=replace(self.settings, precision=precision, max_events=events, may_retry=False))

    def _conclusive(self, estimate: Estimate) -> bool:
        """Resolved, or as good as zero beside its own fluxes: then the load is the stall force."""
        flux = estimate.j_plus.value if estimate.trusted and estimate.j_plus else 0.0
        return estimate.resolved or estimate.error < 0.003 * self.bundle.d * flux

    def run(self, crew: Crew) -> Velocity:
        warm_up(self.settings.method)
        started = time.perf_counter()
        point = Point(self.bundle, self.force, self.settings, Budget(self.settings.max_events), crew)
        estimate, note = _measure(point, lambda estimate: estimate.meets(self.settings.precision))
        if self.settings.may_retry and not self._conclusive(estimate):
            point.budget.total = RETRY_EVENTS
            estimate, note = _measure(replace(point, purpose="retry"), self._conclusive)
        return Velocity(
            value=estimate.value,
            error=estimate.error,
            resolved=estimate.resolved,
            method=estimate.method,
            events=max(point.budget.spent, estimate.events),
            seconds=time.perf_counter() - started,
            bundle=self.bundle,
            force=self.force,
            seed=self.settings.seed,
            j_plus=estimate.j_plus,
            j_minus=estimate.j_minus,
            note=note or self._shortfall(estimate),
        )

    def _shortfall(self, estimate: Estimate) -> str:
        if estimate.resolved:
            return missed(estimate.value, estimate.error, self.settings.precision)
        return _AT_STALL if self._conclusive(estimate) else _UNRESOLVED


def _measure(point: Point, enough: Callable[[Estimate], bool]) -> tuple[Estimate, str]:
    chosen, thrifty = point.settings.team.chosen, replace(point, least_share=LEAST_FLUX_SHARE)
    run = Run(point, chosen) if chosen else _choose(thrifty)
    if run.latest is None:  # the budget may still do for the larger flux alone
        run = Run(thrifty, run.engine)
    if estimate := run.until(enough):
        return estimate, ""
    return bound_only(point), _NO_ESTIMATE.format(run.engine.name)


def bound_only(point: Point) -> Estimate:
    """An upper bound from a short Gillespie run, for a point that the chosen engine cannot do."""
    glance = Run(point, point.settings.team.counter).latest
    assert glance is not None
    return replace(glance, trusted=False, error=max(glance.error, abs(glance.value) / 3))


def _choose(point: Point) -> Run:
    """Pilot runs, the cheapest first, until one engine is clearly good enough; failing that, the better one."""
    precision, budget = point.settings.precision, point.budget
    _, counter, weigher, _ = point.settings.team
    assert weigher is not None

    def work_needed(run: Run) -> float:
        return run.cost / precision**2 if precision > 1e-9 else math.inf

    direct = Run(point, counter)
    too_rough_to_weigh = direct.latest and direct.latest.resolved and direct.latest.roughening
    if too_rough_to_weigh or work_needed(direct) <= _CHEAP or budget.left <= 0:
        return direct
    rare = Run(point, weigher, first_within=int(min(QUICK_WEIGHTED, work_needed(direct) / 4)))
    if rare.latest is None:
        if budget.left <= _LONG_PILOT:
            return direct
        direct.until(lambda estimate: estimate.events >= _LONG_PILOT or estimate.meets(precision))
        # Where Gillespie sees layers come and go, the tip is too rough for the weighted engine to do better.
        if direct.latest and (direct.latest.trusted or work_needed(direct) <= budget.left):
            return direct
        rare = Run(point, weigher)
    return rare if rare.latest and rare.cost <= direct.cost else direct
