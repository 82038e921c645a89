"""The gamma distribution that best explains how long growths lasted.

Two things would bias a plain mean. A growth that the film cuts off is censored: it only lasted at least so long. And
one that ends before it is `drop` long is never seen, so each growth counts given that it outlasted its unseen time.
scipy's own fit takes the first, but not the second, so the likelihood is written out here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engines.protocol import Flux, widening
from ..model.rate_law import Floats
from ..results.condition import FEWEST_CATASTROPHES
from ..results.scatter import widening_for_skew

_SHAPES = (0.05, 1e4)  # where to look
_MOST_LOG_ERROR = 1.0  # with a greater one, the data do not tell the mean
_LEAST_SHARE_SEEN = 0.5  # of all growths, by the fit. With less, its mean would rest on growths that nobody saw
_STEP = 1e-4  # of the logarithms, for derivatives


class Gamma(NamedTuple):
    mean: Flux
    shape: Flux
    p_exponential: float  # the chance of so great a gain over an exponential, if that is what they follow


def fit_gamma(durations: Floats, has_ended: NDArray[np.bool_], unseen_times: Floats) -> Gamma | None:
    """None if too few catastrophes were seen to tell. The errors hold even if the true distribution is no gamma."""
    from scipy import optimize, special, stats  # only now, since they are slow to import

    ended = int(has_ended.sum())
    if ended < FEWEST_CATASTROPHES or not np.ptp(durations[has_ended]):
        return None

    def log_likelihoods(logs: Floats) -> Floats:
        """Of each growth, at this ln(mean) and ln(shape)."""
        mean, shape = np.exp(logs)
        rate = shape / mean

        def log_outlasting(times: Floats) -> Floats:
            return np.log(np.maximum(special.gammaincc(shape, rate * times), 1e-300))

        log_density = shape * np.log(rate) + (shape - 1) * np.log(durations) - rate * durations - special.gammaln(shape)
        return np.where(has_ended, log_density, log_outlasting(durations)) - log_outlasting(unseen_times)

    def scores(logs: Floats) -> Floats:
        """[parameter, growth]"""
        steps = _STEP * np.eye(2)
        return np.array([log_likelihoods(logs + step) - log_likelihoods(logs - step) for step in steps]) / (2 * _STEP)

    guess = np.log([durations.sum() / ended, np.clip(durations.mean() ** 2 / durations.var(), *_SHAPES)])
    bounds = (guess[0] - 10, guess[0] + 10), tuple(np.log(_SHAPES))
    best = optimize.minimize(
        lambda logs: -log_likelihoods(logs).mean(), guess, jac=lambda logs: -scores(logs).mean(axis=1), bounds=bounds
    ).x

    # The sandwich estimate: how much the best fit would move, from how much the growths disagree about it.
    steps = 10 * _STEP * np.eye(2)
    curvature = np.array([scores(best - s).sum(axis=1) - scores(best + s).sum(axis=1) for s in steps]) / (20 * _STEP)
    if np.linalg.eigvalsh(curvature).min() <= 0:
        return None
    pulls = np.linalg.solve(curvature, scores(best))
    log_errors = np.sqrt((pulls**2).sum(axis=1) * ended / (ended - 2)) * widening(ended - 2)
    if log_errors[0] > _MOST_LOG_ERROR:
        return None
    (mean, shape), skew = np.exp(best).tolist(), widening_for_skew(durations[has_ended])
    if special.gammaincc(shape, shape / mean * unseen_times).mean() < _LEAST_SHARE_SEEN:
        return None
    best_exponential = np.log([(durations - unseen_times).sum() / ended, 1.0])
    gain = 2 * (log_likelihoods(best).sum() - log_likelihoods(best_exponential).sum())  # the likelihood-ratio test
    return Gamma(
        mean=Flux(mean, mean * float(log_errors[0]) * skew),
        shape=Flux(shape, shape * float(log_errors[1])),
        p_exponential=float(stats.chi2.sf(gain, 1)),
    )
