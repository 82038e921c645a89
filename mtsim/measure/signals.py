"""What the stall search reads from a run to tell which side of stall it is on, and when it has read enough."""

from collections.abc import Callable

from ..engines.protocol import Budget, Estimate, Flux
from .runs import is_nearly_blind

SHORT_PROBE, LONG_PROBE = 1_000_000, 15_000_000  # events, for a run that only has to tell a sign

Signal = Callable[[Estimate], Flux | None]


def log_ratio_of(estimate: Estimate) -> Flux | None:
    """Nearly straight in F even where the velocity is flat."""
    return estimate.log_ratio


def velocity_of(estimate: Estimate) -> Flux | None:
    return Flux(estimate.value, estimate.error) if estimate.trusted else None


def tells_the_side(patience: float, estimate: Estimate) -> bool:
    """Whether the sign is clear, or the load clearly very near stall. Both fluxes are awaited for `patience` events."""
    if ratio := estimate.log_ratio:
        return ratio.error < max(0.25, abs(ratio.value) / 5)
    return estimate.resolved and estimate.events >= patience


def has_counted_enough(budget: Budget, estimate: Estimate) -> bool:
    """For a sign. Where layers come and go and yet there is none, the root is near, and a load beside it tells more."""
    most = max(LONG_PROBE, budget.total / 20) if not estimate.trusted and not is_nearly_blind(estimate) else SHORT_PROBE
    return estimate.resolved or estimate.events >= min(
        budget.total / 2, max(most, budget.total / 60 * is_nearly_blind(estimate))
    )
