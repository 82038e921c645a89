"""The weighted engine's last step: from the replicates' tallies to a velocity, two fluxes, and their errors."""

import math

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..protocol import Estimate, Flux, widening
from .chain import DOWN, UP, Tally, jackknife_fluxes
from .sampler import Sampler, UnseenNoise

_ROUNDING = 1e-12
_MISLED_ABOVE = 1e6  # the coarse model's flux over the measured one
_SEEN_BELOW = 0.3  # a flux counts as seen if its relative error is below this


def estimate_velocity(
    bundle: Bundle, sampler: Sampler, tally: Tally, unseen_noise: UnseenNoise, events: int
) -> Estimate | None:
    """None if the chain has no finite flux."""
    fluxes = jackknife_fluxes(tally, sampler.base)
    if not (np.isfinite(fluxes).all() and fluxes[0].max() > 0):
        return None
    up, down = fluxes.T
    both = _jackknife(up), _jackknife(down)
    velocity = _jackknife(bundle.d * (up - down))
    larger = both.index(max(both))
    larger_speed = bundle.d * both[larger].value
    least_in_ratio = max(unseen_noise.in_log_ratio, _ROUNDING)
    least_in_velocity = max(unseen_noise.in_velocity, _ROUNDING) * larger_speed

    # A flux that few walkers have carried may be as large as the coarse model has it.
    is_seen = [flux.error < _SEEN_BELOW * flux.value for flux in both]
    if not sampler.scheme.tables.is_ring:
        # Strata can't tell all shapes of other bundles apart. Walkers may then crowd down a way that the model takes
        # for easy, and miss the true ones, with no sign of it in their scatter.
        is_seen = [is_seen[k] and sampler.model_fluxes[k] < _MISLED_ABOVE * both[k].value for k in (UP, DOWN)]
    unseen_speed = bundle.d * max((float(sampler.model_fluxes[k]) for k in (UP, DOWN) if not is_seen[k]), default=0.0)
    trusted = is_seen[larger] and unseen_speed < larger_speed
    least_error = least_in_velocity if trusted else max(larger_speed, unseen_speed)

    is_known = [is_seen[k] and both[k].value > sampler.least_share * both[larger].value for k in (UP, DOWN)]
    return Estimate(
        value=velocity.value,
        error=max(velocity.error, least_error),
        trusted=trusted,
        method="weighted",
        events=events,
        is_bound=least_in_velocity > velocity.error,
        j_plus=both[UP] if is_known[UP] or larger == UP else None,
        j_minus=both[DOWN] if is_known[DOWN] or larger == DOWN else None,
        log_ratio=_jackknife(np.log(up) - np.log(down), least_in_ratio) if all(is_known) else None,
    )


def _jackknife(values: Floats, least_error: float = 0.0) -> Flux:
    """values[0] is from all replicates; each of the rest leaves one out."""
    replicates = len(values) - 1
    scale = np.abs(values).max() or 1.0  # squares of tiny fluxes would underflow
    error = float(scale * np.std(values[1:] / scale)) * math.sqrt(replicates - 1) * widening(replicates - 1)
    return Flux(float(values[0]), max(error, least_error))
