"""The surface at one force: a polynomial through the simulations, and what is known where they gave only a bound."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from ..model.rate_law import Floats
from ..results.velocity import Velocity

_DEGREES = (6, 4)
_LEAST_ERROR = 0.01  # so that no one simulation pins the polynomial
_MOST_DOUBT = 100.0  # in ln v: as good as unknown
# A slight pull on the high orders keeps the polynomial tame where simulations are missing.
_RIDGE = np.diag(1e-6 + 0.02 * np.add.outer(*(np.arange(degree + 1.0) ** 2 for degree in _DEGREES)).ravel())


def basis_at(places: Floats) -> Floats:
    """[place, term], for places in the square from −1 to 1."""
    across, along = np.clip(places, -1.05, 1.05).T
    return chebvander2d(across, along, _DEGREES)


def _solver(basis: Floats, weight: Floats) -> Floats:
    """Turns weighted targets, followed by the ridge's zeros, into coefficients."""
    return np.linalg.pinv(np.vstack([basis * weight[:, None], _RIDGE]))


class Sheet:
    """ln(v / driving) over the box. `error` is how far the resolved simulations lie from it."""

    def __init__(self, places: Floats, driving: Floats, results: Sequence[Velocity]) -> None:
        value, error, bound, resolved = np.array([(r.value, r.error, r.upper_bound, r.resolved) for r in results]).T
        known = (resolved > 0) & (np.sign(value) * driving > 0)
        self.is_complete = bool(known.all())
        basis, self._places = basis_at(places), places
        target = np.log(np.maximum(np.where(known, np.abs(value), bound), 1e-300) / np.maximum(np.abs(driving), 1e-9))
        noise = error[known] / np.abs(value[known])
        weight = np.minimum(np.abs(driving), 1.0)  # near stall, a bound on v says little about v / driving
        weight[known] = 1 / np.hypot(noise, _LEAST_ERROR)

        # A bound may lie decades above the truth, so bounds shape the polynomial only if there is nothing else.
        used = known if known.any() else ~known
        solver = _solver(basis[used], weight[used])[:, : used.sum()] * weight[used]
        self.coefficients = solver @ target[used]
        above = target - basis @ self.coefficients
        spare = known.sum() - np.trace(basis[used] @ solver)
        self.is_sparse = spare <= 2 and not self.is_complete
        if spare > 2:
            self.error = float(np.sqrt(np.sum((weight * above)[known] ** 2) / spare / np.mean(weight[known] ** 2)))
        else:  # the polynomial meets every simulation, so only their own errors are there to go by
            self.error = float(max(noise, default=_LEAST_ERROR))

        typical = np.median(weight[known]) if known.any() else 1 / _LEAST_ERROR
        self._as_it_is = _solver(basis[known], weight[known])
        self._if_complete = _solver(basis, np.where(known, weight, typical))
        self._headroom = np.where(known, 0.0, np.minimum(above, self._doubt(basis)))

    def leeway(self, places: Floats, basis: Floats) -> tuple[Floats, Floats]:
        """The least and the most to add to the polynomial. The most keeps it under each measured bound."""
        nearness = 1 / (((places[:, None] - self._places) ** 2).sum(axis=2) + 1e-12) ** 2
        doubt = self._doubt(basis)
        most = np.minimum(nearness @ self._headroom / nearness.sum(axis=1), doubt)
        return np.minimum(most, 0.0) - doubt, most

    def _doubt(self, basis: Floats) -> Floats:
        """Twice the error that the polynomial owes to the unresolved simulations."""
        actual, ideal = (((basis @ solver) ** 2).sum(axis=1) for solver in (self._as_it_is, self._if_complete))
        return np.minimum(2 * np.sqrt(np.maximum(actual - ideal, 0.0)), _MOST_DOUBT)
