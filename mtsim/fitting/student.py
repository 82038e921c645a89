"""The likelihood of points whose error bars were estimated from a few replicates.

Such an error bar is itself uncertain, so the residual t, in error bars, follows Student's distribution with ν = n − 1
degrees of freedom. Its −2 ln L is (ν + 1)·ln(1 + t²/ν), which takes the place of t² in χ².

With that alone, 95% intervals from triplicates would hold the truth only 80% of the time: a point whose replicates
agree by chance gets a large weight, though it is no closer to the truth. Two things mend that.

- The error bars learn from each other, as in the moderated t of Smyth (Stat. Appl. Genet. Mol. Biol. 3, 3, 2004). Each
  is drawn towards their common trend with the speed, as far as their scatter around it looks like chance. That also
  raises its ν.
- Each term is divided by 1 + 2.4/ν, a Bartlett correction. We found the 2.4 by simulating fits of straight lines and
  parabolas to 6 to 30 points, with n from 2 to 10.
"""

import numpy as np
from scipy import optimize, special

from ..model.rate_law import Floats

_BARTLETT = 2.4
_FEWEST_FOR_A_TREND = 5  # points
# The trend is itself estimated. So we assume a true scatter around it of at least this, over the number of points,
# times that by chance. In simulated fits of triplicates, this value kept 93 to 96% of the intervals right.
_DOUBT_OF_THE_TREND = 6


def moderated(errors: Floats, freedom: Floats, speeds: Floats) -> tuple[Floats, Floats]:
    """Better errors, with their degrees of freedom. The trend is a power of the speed."""
    count = len(errors)
    if count < _FEWEST_FOR_A_TREND:
        return errors, freedom
    # The logarithm of an estimated variance has a known bias, and a known scatter by chance.
    log_variances = 2 * np.log(errors) - _bias_of_log_variance(freedom)
    by_chance = float(special.polygamma(1, freedom / 2).mean())
    powers = np.vander(np.log(np.maximum(speeds, errors)), 2)
    trend = powers @ np.linalg.lstsq(powers, log_variances)[0]
    scatter = float(((log_variances - trend) ** 2).sum()) / (count - 2)
    true_scatter = max(scatter - by_chance, 0) + by_chance * _DOUBT_OF_THE_TREND / count
    # The trend is worth as many degrees of freedom as an estimate that scatters so much would have.
    worth = 2 * optimize.brentq(lambda half: special.polygamma(1, half) - true_scatter, 1e-6, 1e30, maxiter=500)
    trend_variances = np.exp(trend + _bias_of_log_variance(np.array(worth)))
    return np.sqrt((worth * trend_variances + freedom * errors**2) / (worth + freedom)), worth + freedom


def _bias_of_log_variance(freedom: Floats) -> Floats:
    return special.digamma(freedom / 2) - np.log(freedom / 2)


def _scale(freedom: Floats) -> Floats:
    return (freedom + 1) / (1 + _BARTLETT / freedom)


def chi2_terms(residuals: Floats, freedom: Floats) -> Floats:
    """With many degrees of freedom, these are the squares of the residuals."""
    return _scale(freedom) * np.log1p(residuals**2 / freedom)


def weights(residuals: Floats, freedom: Floats) -> Floats:
    """Least squares with these, over and over, finds the least sum of the terms. They let a far point pull less."""
    return _scale(freedom) / (freedom + residuals**2)


def normal_deviates(residuals: Floats, freedom: Floats) -> Floats:
    """For each residual, the size of the normal deviate that is as unlikely. Their squares sum to a true χ²."""
    return -special.ndtri(np.maximum(special.stdtr(freedom, -np.abs(residuals)), 1e-300))
