"""A smooth stand-in for the simulations: one quantity at one condition, against the free parameters.

The quantity's logarithm is a quadratic in the coordinates, fitted to every simulation so far by Bayesian regression.
Those far from the centre count for less, by as much as a cubic term might matter there. The fit gives its own variance,
which is how the simulation's noise gets into the intervals.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..model.rate_law import Floats
from ..results.condition import Condition
from .observations import COUNTED, SHAPE_BIAS
from .unknowns import Space

# How large the terms are expected to be. Of the last two, the simulations choose the most likely.
_LEVEL, _DIRECT_SLOPE = 5.0, 1.5
_INDIRECT_EFFECTS = (0.03, 0.15, 0.8)  # over the direct ones
_CURVATURES = (0.03, 0.12, 0.5, 2.0, 10.0)
_LONE_ERROR = 0.3  # of a value from a single phase


class Simulation(NamedTuple):
    place: Floats
    found: Condition


class Surrogate(NamedTuple):
    centre: Floats
    coefficients: Floats
    covariance: Floats

    def log_value(self, place: Floats) -> float:
        return float(terms(place - self.centre) @ self.coefficients)

    def variance(self, place: Floats) -> float:
        """Of that logarithm."""
        own = terms(place - self.centre)
        return float(own @ self.covariance @ own)

    @property
    def slopes(self) -> Floats:
        """At the centre."""
        return self.coefficients[1 : len(self.centre) + 1]


def terms(offsets: Floats) -> Floats:
    """1, each offset, and each product of two; along the last axis."""
    count = offsets.shape[-1]
    products = [offsets[..., k : k + 1] * offsets[..., k:] for k in range(count)]
    return np.concatenate([np.ones((*offsets.shape[:-1], 1)), offsets, *products], axis=-1)


def value_of(found: Condition, quantity: str) -> tuple[float, float] | None:
    """With its relative error; or, for a rate, with the minutes that were watched."""
    value, error = getattr(found, quantity), getattr(found, f"{quantity}_error")
    if quantity == "lifetime" and value is None and found.catastrophe_rate:  # too few for a gamma distribution
        return 1 / found.catastrophe_rate, 1 / math.sqrt(found.catastrophes)
    if value is None:
        return None
    if quantity in COUNTED:
        return value, getattr(found, COUNTED[quantity]) / value if value else 1 / error
    if value <= 0:
        return None
    bias = SHAPE_BIAS / found.catastrophes if quantity == "shape" else 0.0
    return value * math.exp(-bias), error / value if error else _LONE_ERROR


def fitted(simulations: Sequence[Simulation], quantity: str, space: Space, centre: Floats) -> Surrogate:
    """At least one of the simulations must have a value."""
    known = [(each, value) for each in simulations if (value := value_of(each.found, quantity))]
    offsets = np.array([each.place - centre for each, _ in known])
    values, errors_or_minutes = np.array([value for _, value in known]).T
    is_direct = space.acts_on(quantity)
    if quantity not in COUNTED:
        counts = np.array([max(each.found.catastrophes, 1) for each, _ in known])
        variances = np.maximum(
            errors_or_minutes**2, np.median(errors_or_minutes**2 * counts) / counts
        )  # few phases can agree by chance
        return Surrogate(centre, *_most_likely(offsets, np.log(values), variances, is_direct))

    # A count can be 0, which has no logarithm. So this is Poisson regression, by reweighted least squares.
    minutes = errors_or_minutes
    logs = np.log((values * minutes + 0.5) / minutes)
    for _ in range(6):
        expected = np.exp(logs)
        working = logs + np.minimum(values / expected - 1, 10.0)
        coefficients, covariance = _most_likely(offsets, working, 1 / (expected * minutes), is_direct)
        logs = np.clip(terms(offsets) @ coefficients, -20.0, 20.0)
    return Surrogate(centre, coefficients, covariance)


def _most_likely(offsets: Floats, logs: Floats, variances: Floats, is_direct: np.ndarray) -> tuple[Floats, Floats]:
    """The coefficients and their covariance, for whichever sizes of the terms explain the simulations best."""
    level, design, count = float(np.median(logs)), terms(offsets), offsets.shape[1]
    candidates = []
    for indirect, curvature in product(_INDIRECT_EFFECTS, _CURVATURES):
        effects = np.where(is_direct, 1.0, indirect)
        reach = np.sqrt(effects)  # an indirect effect bends as much, for its size, as a direct one
        sizes = np.concatenate([[_LEVEL], _DIRECT_SLOPE * effects, curvature * terms(reach)[count + 1 :]])
        noise = np.sqrt(variances + (curvature / 3 * np.linalg.norm(offsets * reach, axis=1) ** 3) ** 2)
        scaled, targets = design * sizes / noise[:, None], (logs - level) / noise
        precision = scaled.T @ scaled + np.eye(len(sizes))
        best = np.linalg.solve(precision, scaled.T @ targets)
        misfit = float(((targets - scaled @ best) ** 2).sum() + best @ best)
        surprise = misfit + np.linalg.slogdet(precision)[1] + 2 * np.log(noise).sum()  # −2 ln(evidence)
        candidates.append((surprise, best * sizes, precision, sizes, misfit))
    _, coefficients, precision, sizes, misfit = min(candidates, key=lambda each: each[0])
    coefficients[0] += level
    return coefficients, np.linalg.inv(precision) * np.outer(sizes, sizes) * max(1.0, misfit / len(logs))


def places_around(centre: Floats, covariance: Floats, space: Space, rng: np.random.Generator) -> list[Floats]:
    """Opposite pairs, which scatter about the centre with this covariance; and the centre itself, four times."""
    count, places = len(centre), [centre] * 4
    while count and len(places) < 12:
        directions = np.linalg.qr(rng.normal(size=(count, count)))[0] @ np.linalg.cholesky(covariance).T
        places += [space.allowed(centre + sign * math.sqrt(count) * each) for each in directions for sign in (1, -1)]
    return places
