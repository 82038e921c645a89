"""From many bundles' batches to a long-run velocity, and whether it can be trusted."""

import math

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import Floats
from ..protocol import BOUND_RATIO, LAYERS_TO_TRUST, Estimate, Flux, settling_steps, widening

# A steady bundle fails each of the next three tests by chance about once in 5,000 runs, or less.
_MOST_VARIANCE_RATIO = 2.4  # the variance between bundles, over what independent batches would give
_MOST_SIGMAS = 4.2  # between the two starts
_FEWEST_BATCHES = 12  # that carry the scatter
_FAIR_SIGMAS = 2.5  # between the two starts: what is beyond this counts as error
_FEW_SWITCHES = "It saw too few switches between growing and shrinking to have a long-run mean."
_TWO_PHASES = " Bundles that began with a GTP cap moved at {:,.0f} nm/min, and those without at {:,.0f}."
_FORGOTTEN_LAYERS = "It shrank into layers that it no longer remembered, which may not all have been GDP."


def _ratio(amounts: Floats, times: Floats) -> Flux:
    """The ratio of two sums over replicates, with its standard error."""
    mean = amounts.sum() / times.sum()
    scatter = (amounts - mean * times) / times.mean()
    return Flux(float(mean), float(scatter.std(ddof=1)) / math.sqrt(len(times)) * widening(len(times) - 1))


def _is_mixed(residuals: Floats) -> bool:
    """Whether [bundle, batch] looks like the sum of many short episodes, and not of a few long ones."""
    squares = (residuals / (np.abs(residuals).max() or 1.0)) ** 2
    between, within = residuals.mean(axis=1).var(ddof=1), residuals.var(axis=1, ddof=1).mean() / residuals.shape[1]
    are_independent = between <= _MOST_VARIANCE_RATIO * within
    share_the_scatter = squares.sum() ** 2 >= _FEWEST_BATCHES * (squares**2).sum()
    return bool(are_independent and share_the_scatter)


def long_run(
    bundle: Bundle, batches: Floats, dropped: int, steps: int, may_trust: bool, is_settled: bool, doubt: float
) -> Estimate:
    """`batches` is [gain, time or time in GDP; bundle; batch], and the first `dropped` are burn-in.

    The odd bundles began with a cap. `doubt` counts forgotten monomers that may have been wrongly taken for GDP.
    """
    n, d = bundle.strand_count, bundle.d
    gains, times, in_gdp = batches[..., dropped:]
    gain, time, count = gains.sum(axis=1), times.sum(axis=1), len(gains)
    value, measured = _ratio(gain, time)
    bare, capped = (_ratio(gain[k::2], time[k::2]) for k in (0, 1))
    apart, noise = abs(capped.value - bare.value), math.hypot(capped.error, bare.error)

    # The extra gain that the cap gave at the start: an episode of that size could still come about once in a run.
    early_gain, early_time = batches[:2, :, :dropped].sum(axis=2)
    early = early_gain - value * early_time
    episode = abs(early[1::2].mean() - early[::2].mean())
    error = math.hypot(measured, (episode + n) / time.sum(), _beyond(apart, _FAIR_SIGMAS * noise) / 2)
    if not is_settled:  # a start-up that fades as 1/√t leaves half of the change that was seen
        start = _ratio(early_gain, early_time)
        error = math.hypot(error, _beyond(abs(start.value - value), math.hypot(start.error, measured)) / 2)

    unit, caveat = d / n, ""
    has_moved = np.count_nonzero(np.abs(gain) >= LAYERS_TO_TRUST * n) >= count / 2
    has_run = may_trust and steps >= settling_steps(bundle)
    if has_run and has_moved and apart > _MOST_SIGMAS * noise:
        caveat = _FEW_SWITCHES + _TWO_PHASES.format(capped.value * unit, bare.value * unit).replace(" -", " −")
        value, error = bare.value, max(error, abs(capped.value) / 3)
    elif has_run and has_moved and not _is_mixed(gains - value * times):
        caveat = _FEW_SWITCHES
    elif doubt >= 1:
        caveat = _FORGOTTEN_LAYERS
    trusted = bool(has_run and has_moved and not caveat)
    if not trusted:
        error = max(error, math.sqrt(1 + np.abs(gain).sum() / n) * n / time.sum(), abs(value) / 3)
    return Estimate(
        value=value * unit, error=float(error * unit), trusted=trusted, method="lattice", events=steps * count,
        layers=float(np.abs(gain).mean()) / n, is_bound=bool(error > BOUND_RATIO * measured),
        roughening=not is_settled, gdp_share=_ratio(in_gdp.sum(axis=1) / n, time), caveat=caveat,
    )  # fmt: skip


def _beyond(seen: float, noise: float) -> float:
    """The part of a difference that its noise does not account for."""
    return math.sqrt(seen**2 - noise**2) if seen > noise else 0.0
