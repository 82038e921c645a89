"""From the totals of the Gillespie engine's replicates to a velocity, its error, and whether that can be trusted."""

import math

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..protocol import BOUND_RATIO, LAYERS_TO_TRUST, Estimate, settling_steps, widening

GAINED, EXPECTED, MINUTES = range(3)  # the rows of the totals
_START_UP_BIAS = 0.05  # of the difference from a free protofilament's velocity; the largest seen was 0.03


def estimate_velocity(bundle: Bundle, totals: Floats, steps: int, is_settled: bool) -> Estimate:
    """Monomers gained by all N protofilaments, over time. The leading tip alone would run too fast on a rough tip.

    `totals` is [gain, expected gain or time; replicate]. The tip `is_settled` if it has stopped getting rougher.
    """
    gained, expected, minutes = totals
    replicates, n = len(gained), bundle.strand_count
    # Until the end, the velocity is in monomers for each replicate's mean time.
    to_nm_per_minute = bundle.d / n / minutes.mean()
    time = minutes / minutes.mean()
    residuals = gained - gained.mean() * time
    mean = gained.mean()
    standard_error = math.sqrt(residuals.var(ddof=1) / replicates) * widening(replicates - 1)

    moved = np.count_nonzero(np.abs(gained) >= LAYERS_TO_TRUST * n)
    trusted = bool(moved >= replicates / 2) and steps >= settling_steps(bundle)
    one_layer = n / replicates  # what one more layer, in one replicate, would add to the mean
    if trusted:
        if corrected := _with_control_variate(gained, expected, time, residuals):
            mean, standard_error = corrected
        error = math.hypot(standard_error, one_layer)  # a kind of event that never came could still come once
    else:
        # Even a run that saw no layer bounds the velocity: about one layer in all its time. Rare layers are Poisson.
        layers = np.abs(gained).sum() / n
        error = max(standard_error, math.sqrt(1 + layers) * n / replicates, abs(mean) / 3)

    value, error, standard_error = (float(x * to_nm_per_minute) for x in (mean, error, standard_error))
    if not is_settled:
        # What the wall and the neighbours do to the velocity is still changing as the tip roughens.
        free = bundle.d * (bundle.k_on - bundle.effective_k_off)
        error = math.hypot(error, _START_UP_BIAS * max(0.0, abs(value - free) - 2 * error))
    return Estimate(
        value=value,
        error=error,
        trusted=trusted,
        method="gillespie",
        events=steps * replicates,
        layers=float(np.abs(gained).mean()) / n,
        is_bound=error > BOUND_RATIO * standard_error,
        roughening=not is_settled,
    )


def _with_control_variate(
    gained: Floats, expected: Floats, time: Floats, residuals: Floats
) -> tuple[float, float] | None:
    """The mean gain and its standard error, without the noise that follows the control; or None if that is unsafe.

    The control is the gain less its expectation, whose true mean is zero. The residuals are regressed on it.
    """
    replicates = len(gained)
    control = gained - expected
    centred = control - control.mean()
    sum_of_squares = centred @ centred
    is_well_sampled = sum_of_squares > replicates  # if not, the moves that make the control vary are too rare
    # Where every state has the same drift, the control explains all: that would leave a closed form, not a simulation.
    drift_varies = np.std(expected - expected.mean() * time) > 1e-6 * residuals.std()
    if not (is_well_sampled and drift_varies):
        return None
    slope = (centred @ residuals) / sum_of_squares
    unexplained = residuals - slope * centred
    variance = unexplained @ unexplained / (replicates - 2) * (1 / replicates + control.mean() ** 2 / sum_of_squares)
    return gained.mean() - slope * control.mean(), math.sqrt(variance) * widening(replicates - 2)
