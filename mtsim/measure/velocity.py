"""One velocity, to a precision or a budget, by the engine that suits it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

from ..engines.protocol import Budget, Estimate, Kind, Workers
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle
from ..results import caveats, status
from ..results.status import Verdict
from ..results.velocity import Velocity
from ..text import sentences
from .runs import (
    LEAST_FLUX_SHARE,
    Draft,
    Point,
    Run,
    gdp_share,
    quick_run,
    rare_event_run_if_needed,
    saw_few_layers,
    sketch_if_direct,
)
from .settings import RETRY_EVENTS, Settings

_ROUGH, _FAIR = Draft(0.25, 400_000, 6_000_000), Draft(0.05, 400_000, 8_000_000)
_SKETCH = Draft(0.25, 0, 60_000, is_sketch=True)
_CHEAP = 400_000  # events: with less to go, a second engine's pilot isn't worth its cost
_GOOD_COST = 1000  # see Run.cost: a weighted pilot that does this well needs no rival
_NO_ESTIMATE = "The {} engine cannot follow so rough a tip within this budget. Use the method auto."
_UNRESOLVED = "It missed its precision: within the budget, the velocity could not be told from zero."
_AT_STALL = "It missed its precision: gain and loss balance within their errors, as they do at the stall force."


@dataclass(frozen=True)
class VelocityTask:
    bundle: Bundle
    force: float
    settings: Settings
    draft: Draft | None = None
    result_type: ClassVar = Velocity

    def __post_init__(self) -> None:
        self.settings.engines(self.bundle)  # refuses what can't be combined

    def drafts(self) -> tuple["VelocityTask", "VelocityTask"]:
        """A rough version and a fair one, to show first. Unless it is a sketch, either may turn out to be the whole."""
        rough = sketch_if_direct(_SKETCH, self.settings.engines(self.bundle)) or _ROUGH
        return replace(self, draft=rough), replace(self, draft=_FAIR)

    def _conclusive(self, estimate: Estimate) -> bool:
        """Resolved, or as good as zero beside its own fluxes: then the load is the stall force."""
        flux = estimate.j_plus.value if estimate.trusted and estimate.j_plus else 0.0
        return estimate.resolved or estimate.error < 0.003 * self.bundle.d * flux

    def run(self, workers: Workers) -> Velocity:
        warm_up(engines := self.settings.engines(self.bundle))
        started = time.perf_counter()
        point = Point(self.bundle, self.force, self.settings, Budget(self.settings.max_events), workers)
        if self.draft and self.draft.is_sketch:
            point = replace(point, budget=Budget(min(point.budget.total, self.draft.most_work)), is_sketch=True)

        def is_early(estimate: Estimate) -> bool:
            error = estimate.relative_error if estimate.resolved else math.inf
            is_due = self.draft is not None and self.draft.is_due(error, point.budget.spent)
            return is_due and not estimate.meets(self.settings.precision)

        estimate, why_unresolved = _measure(point, lambda e: e.meets(self.settings.precision) or is_early(e))
        needs_retry = self.settings.may_retry and engines.rare_event and not self._conclusive(estimate)
        is_draft = point.is_sketch or is_early(estimate) or (self.draft and needs_retry)
        if needs_retry and not is_draft:
            point.budget.total = RETRY_EVENTS
            estimate, why_unresolved = _measure(replace(point, purpose="retry"), self._conclusive)
        verdict = status.DRAFT if is_draft else self._verdict(estimate, why_unresolved)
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
            status=verdict.status,
            note=sentences(verdict.note, caveats.on_drift(estimate.drift)),
            asked=self.settings.as_parameters(),
            error_is_bound=estimate.resolved and estimate.is_bound,
            **gdp_share(self.bundle, estimate),
        )

    def _verdict(self, estimate: Estimate, why_unresolved: str) -> Verdict:
        if estimate.resolved:
            return status.judge_precision(estimate.value, estimate.error, self.settings.precision)
        usual = _AT_STALL if self._conclusive(estimate) else _UNRESOLVED
        return status.unresolved(why_unresolved or estimate.caveat or usual)


def _measure(point: Point, enough: Callable[[Estimate], bool]) -> tuple[Estimate, str]:
    """An estimate; and, if the engine had none and this is only a bound, a note that says so."""
    chosen, larger_flux_only = point.engines.chosen, replace(point, least_share=LEAST_FLUX_SHARE)
    run = Run(point, chosen) if chosen else _choose(larger_flux_only)
    if run.latest is None:  # the budget may still do for the larger flux alone
        run = Run(larger_flux_only, run.engine)
    if estimate := run.until(enough):
        return estimate, ""
    return bound_only(point), _NO_ESTIMATE.format(run.engine.name)


def bound_only(point: Point) -> Estimate:
    """An upper bound from a short Gillespie run, for a point that the chosen engine cannot do."""
    short_run = Run(point, point.engines.direct).go_past_pilot()
    assert short_run is not None
    return replace(short_run, trusted=False, error=max(short_run.error, abs(short_run.value) / 3))


def _choose(point: Point) -> Run:
    """Pilot runs, the cheapest first, until one engine is clearly good enough; failing that, the better one."""
    precision, budget = point.settings.precision, point.budget
    rare_event = point.engines.rare_event
    assert rare_event is not None

    def work_needed(run: Run) -> float:
        return run.cost / precision**2 if precision > 1e-9 else math.inf

    direct, quick = Run(point, point.engines.direct), None
    if not direct.sees_layers and budget.left > 0:
        quick = quick_run(point, rare_event)
        if quick.cost < _GOOD_COST:
            return quick
    direct.go_past_pilot()
    too_rough_to_weigh = direct.latest and direct.latest.resolved and direct.latest.roughening
    if too_rough_to_weigh or work_needed(direct) <= _CHEAP or budget.left <= 0:
        return direct
    rare = rare_event_run_if_needed(point, lambda: direct, rare_event, quick)
    return rare if rare and _noise(rare) <= _noise(direct) else direct


def _noise(run: Run) -> float:
    """The error times the root of the work, which is about the same however long it runs."""
    assert run.latest is not None
    saw_too_little = run.engine.kind is Kind.DIRECT and saw_few_layers(run.latest)
    return math.inf if saw_too_little else run.latest.error * math.sqrt(run.latest.events * run.engine.cost)
