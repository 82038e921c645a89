"""The share that outlives each time, where some were not watched to their end."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

_WITHIN_ONE_SIGMA = math.erf(1 / math.sqrt(2))


def kaplan_meier(times: ArrayLike, is_censored: ArrayLike) -> list[tuple[float, float, float]]:
    """Kaplan and Meier's steps: a time, the share that outlives it, and Greenwood's error of that."""
    from scipy import stats  # only now, since it is slow to import

    if not np.size(times):
        return [(0.0, 1.0, 0.0)]
    curve = stats.ecdf(stats.CensoredData.right_censored(times, is_censored)).sf
    with warnings.catch_warnings(action="ignore"):  # once none is left there is no error, and scipy warns of that
        low, high = (end.probabilities for end in curve.confidence_interval(_WITHIN_ONE_SIGMA))
    shares = curve.probabilities
    errors = np.nan_to_num(np.maximum(high - shares, shares - low))  # one end may have been cut off, at 0 or 1
    return [(0.0, 1.0, 0.0), *zip(curve.quantiles.tolist(), shares.tolist(), errors.tolist(), strict=True)]
