"""Means and ratios, with error bars from the scatter between independent runs or phases."""

import math

import numpy as np

from ..engines.protocol import Flux, widening
from ..model.rate_law import Floats

_SCATTER_OF_A_TAIL = 0.15  # a standard deviation over the mean


def ratio_of_sums(amounts: Floats, per: Floats) -> Flux:
    """With its standard error, from the scatter between the runs."""
    count = len(amounts)
    if not per.sum():
        return Flux(0.0, 0.0)
    ratio = amounts.sum() / per.sum()
    rest = per.sum() - per
    if not rest.all():  # one run has it all, so nothing shows how well it is known
        return Flux(float(ratio), math.nan)
    leaving_one_out = (amounts.sum() - amounts) / rest  # the jackknife
    return Flux(float(ratio), float(leaving_one_out.std()) * math.sqrt(count - 1) * widening(count - 1))


def mean_of(values: Floats) -> Flux:
    return (
        ratio_of_sums(values, np.ones(len(values)))
        if np.ptp(values)
        else Flux(float(values[0]), 0.0 if len(values) > 1 else math.nan)
    )


def widening_for_skew(times: Floats) -> float:
    """Lifetimes have a long tail. A few runs often miss it, and then have both a low mean and a small scatter.

    Student's t does not allow for that. To first order in 1/n, two error bars hold 95% again if they are widened by
    (7·γ²/6 − κ/12)/n, for a skewness γ and an excess kurtosis κ (Edgeworth's series). Few runs cannot tell those, so we
    take the exponential's, 2 and 6. Only times that hardly scatter, as after a washout, have no such tail.
    """
    scatter = times.std(ddof=1) / (times.mean() or 1)
    return 1 + (7 * 2**2 / 6 - 6 / 12) / len(times) * min(1.0, float(scatter / _SCATTER_OF_A_TAIL) ** 2)
