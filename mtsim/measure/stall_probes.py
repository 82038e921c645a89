"""When a probe may stop. A probe is a short run at one load, which only has to tell on which side of stall that is."""

from ..engines.protocol import Budget, Estimate
from .runs import Run, saw_few_layers

SHORT_PROBE, LONG_PROBE = 1_000_000, 15_000_000  # events


def resolves_at_once(direct: Run) -> bool:
    """Whether a direct engine's pilot run sees motion, and the estimate after it has a clear sign."""
    if not direct.sees_layers:
        return False
    estimate = direct.go_past_pilot()
    return estimate is not None and estimate.resolved


def rare_event_probe_is_done(patience: float, estimate: Estimate) -> bool:
    """Whether the sign is clear, or the load clearly very near stall. Both fluxes are awaited for `patience` events."""
    if ratio := estimate.log_ratio:
        return ratio.error < max(0.25, abs(ratio.value) / 5)
    return estimate.resolved and estimate.events >= patience


def direct_probe_is_done(budget: Budget, estimate: Estimate) -> bool:
    """Whether the sign is clear, or more events at this load are unlikely to be well spent."""
    if estimate.resolved:
        return True
    most_events: float
    if estimate.trusted:  # layers come and go, yet there is no sign: the root is near, and a load beside it tells more
        most_events = SHORT_PROBE
    elif saw_few_layers(estimate):
        most_events = max(SHORT_PROBE, budget.total / 60)
    else:  # a longer run may well be trusted
        most_events = max(LONG_PROBE, budget.total / 20)
    return estimate.events >= min(budget.total / 2, most_events)
