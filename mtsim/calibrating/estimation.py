"""The parameters at which the surrogates match the data best, and their intervals.

It minimises χ². Each difference is weighed by the lab's error, the simulation's, and the least error of the model.
Where one quantity strays further than those allow, it is given the scatter that would explain that, as in a
meta-analysis (Paule and Mandel, 1982). So it neither drags the others along, nor gives a narrow interval.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..engines.protocol import widening
from ..model.rate_law import Floats
from ..results.calibration_parts import LEAST_ERROR
from .observations import COUNTED, Observation
from .surrogate import Surrogate, terms
from .unknowns import UNKNOWNS, Space

_RISE_AT_95 = 3.84
_WEAK_PULL = 5.0  # to the centre, as an error in each coordinate. It only keeps one that nothing tells from drifting
_FURTHEST = math.log(10)  # an interval that goes on past this, from the best value, has an open end
_LAST_STEP = 0.05  # in any coordinate, once the simulation's noise is weighed anew
_STRAYS = 0.01  # a quantity whose χ² is less likely than this gets more scatter

Interval = tuple[float | None, float | None]


class Estimation:
    def __init__(self, observations: Sequence[Observation], surrogates: Sequence[Surrogate], space: Space) -> None:
        """All surrogates have the same centre."""
        self.space, self.surrogates, self.centre = space, surrogates, surrogates[0].centre
        self.quantities = np.array([each.quantity for each in observations])
        self._coefficients = np.array([each.coefficients for each in surrogates])
        self._biases = np.array([each.bias for each in observations])
        self._is_counted = np.isin(self.quantities, list(COUNTED))
        self._values = np.array([each.value for each in observations])
        self._exposures = np.array([each.exposure for each in observations])
        self._lab_errors = np.array([each.relative_error for each in observations])
        self._simulation_variances = self.simulation_variances(self.centre)
        self.scatters = np.zeros(len(observations))  # as shares, past all errors
        self._widenings = np.ones(len(observations))  # of those, for the intervals
        self.best = self.centre

    def log_models(self, place: Floats) -> Floats:
        return np.clip(self._coefficients @ terms(place - self.centre) + self._biases, -50.0, 50.0)

    def simulation_variances(self, place: Floats) -> Floats:
        return np.array([each.variance(place) for each in self.surrogates])

    def _differences(self, place: Floats) -> Floats:
        """Measured less model, as shares. For a count, it is the Poisson deviance that is put on that scale."""
        logs = np.log(np.maximum(self._values, 1e-300)) - self.log_models(place)
        seen, expected = self._values * self._exposures, np.exp(self.log_models(place)) * self._exposures
        halves = np.where(seen > 0, seen * (np.expm1(-np.maximum(logs, -100.0)) + logs), expected)  # exact near 0 too
        deviances = np.sign(logs) * np.sqrt(np.maximum(2 * halves, 0.0))
        return np.where(self._is_counted, deviances * self._lab_errors, logs)

    def _variances(self, scatters: Floats | float) -> Floats:
        return self._lab_errors**2 + self._simulation_variances + LEAST_ERROR**2 + scatters**2

    def residuals(self, place: Floats) -> Floats:
        """In error bars, without the added scatter."""
        return self._differences(place) / np.sqrt(self._variances(0.0))

    def _weighed(self, place: Floats) -> Floats:
        pulls = (place - self.centre) / _WEAK_PULL
        return np.concatenate([self._differences(place) / np.sqrt(self._variances(self.scatters)), pulls])

    def chi2(self, place: Floats) -> float:
        return float((self._weighed(place) ** 2).sum())

    def _jacobian(self, place: Floats) -> Floats:
        steps = 1e-4 * np.eye(len(place))
        columns = [(self._weighed(place + step) - self._weighed(place - step)) / 2e-4 for step in steps]
        return np.array(columns).reshape(len(place), len(self._values) + len(place)).T

    def covariance(self) -> Floats:
        """Of the coordinates, about the best place."""
        jacobian = self._jacobian(self.best)
        return np.linalg.inv(jacobian.T @ jacobian).astype(float)

    def _least(self, start: Floats, box: Floats, fixed: Sequence[int | None] = ()) -> Floats:
        from scipy.optimize import least_squares  # only now, since it is slow to import

        moving = [k for k in range(len(start)) if k not in fixed]

        def whole(part: Floats) -> Floats:
            place = start.copy()
            place[moving] = part
            return place

        if not moving:
            return start
        low, high = box[:, moving]
        first = np.clip(start[moving], low, high)
        return whole(
            least_squares(lambda part: self._weighed(whole(part)), first, bounds=(low, high), method="dogbox").x
        )

    def _box(self, around: Floats, reach: Floats | float) -> Floats:
        return np.clip([around - reach, around + reach], *self.space.bounds)

    def _with_steps(self, place: Floats, steps: int, box: Floats) -> Floats:
        start = place.copy()
        start[self.space.steps] = math.log(steps)
        return self._least(start, box, [self.space.steps])

    def best_within(self, reach: Floats | float) -> Floats:
        """Of the centre, in each coordinate."""
        box = self._box(self.centre, reach)
        place = self._least(self.centre, box)
        if self.space.steps is None:
            return place
        steps = round(math.exp(place[self.space.steps]), 6)
        return min((self._with_steps(place, n, box) for n in {math.floor(steps), math.ceil(steps)}), key=self.chi2)

    def solve(self, reach: Floats | float) -> None:
        """Find `best` and `scatters`, each in turn."""
        self.best = self.best_within(reach)
        for _ in range(3):
            scatters = self._scatters_needed()
            if np.allclose(scatters, self.scatters, rtol=0.05):
                break
            self.scatters = scatters
            self.best = self.best_within(reach)

    def settle_at(self, place: Floats) -> None:
        """Take it for the best place, with the simulation's noise as it is there."""
        self.best, self._simulation_variances = place, self.simulation_variances(place)
        self.best = self._least(place, self._box(place, _LAST_STEP), [self.space.steps])

    def _scatters_needed(self) -> Floats:
        from scipy.special import chdtrc

        is_inside = (self.best > self.space.bounds[0] + 1e-6) & (self.best < self.space.bounds[1] - 1e-6)
        jacobian = self._jacobian(self.best)[:, is_inside]
        leverages = (jacobian * np.linalg.solve(jacobian.T @ jacobian, jacobian.T).T).sum(axis=1)[: len(self._values)]
        squares, variances = self._differences(self.best) ** 2, self._variances(0.0)
        scatters = np.zeros(len(squares))
        for quantity in set(self.quantities):
            own = self.quantities == quantity
            freedom = float((1 - leverages[own]).sum())
            if freedom > 0.5 and chdtrc(freedom, (squares / variances)[own].sum()) < _STRAYS:
                scatters[own] = _scatter(squares[own], variances[own], freedom)
                self._widenings[own] = widening(max(round(freedom), 2))
        return scatters

    def widen_scatters(self) -> None:
        """Each rests on few differences, so for the intervals it is widened as by Student's t."""
        self.scatters = self.scatters * self._widenings

    def intervals(self) -> dict[str, Interval]:
        """By profile likelihood. Each is the union over the numbers of steps that the data allow."""
        box, space, starts = self._box(self.best, _FURTHEST), self.space, [self.best]
        if space.steps is not None:
            most = int(UNKNOWNS["age_steps"].high)
            starts = [self._with_steps(self.best, steps, box) for steps in range(1, most + 1)]
            allowed = [self._rise(start) < _RISE_AT_95 for start in starts]
            first = last = round(math.exp(self.best[space.steps])) - 1
            while first > 0 and allowed[first - 1]:
                first -= 1
            while last < most - 1 and allowed[last + 1]:
                last += 1
            starts = starts[first : last + 1]
        intervals: dict[str, Interval] = {}
        for k, name in enumerate(space.names):
            if name == "age_steps":
                intervals[name] = first + 1, None if last + 1 == most else last + 1
                continue
            lows, highs = ([self._end(start, k, box, side) for start in starts] for side in (0, 1))
            intervals[name] = _outermost(lows, min), _outermost(highs, max)
        if "k_age" in intervals and intervals.get("age_steps", (1, 1))[1] is None:  # more steps take a higher rate
            intervals["k_age"] = intervals["k_age"][0], None
        return intervals

    def _rise(self, place: Floats) -> float:
        """In χ², from the best place.

        Far from the simulations, the surfaces are less sure than at the best place. So the rise is scaled down by
        how much the variances grow there, weighted by how much each difference has changed (as in Fieller's interval).
        """
        change = (self._differences(place) - self._differences(self.best)) ** 2 + 1e-300
        here = self._variances(self.scatters)
        there = np.maximum(here, here + self.simulation_variances(place) - self._simulation_variances)
        return (self.chi2(place) - self.chi2(self.best)) * float((change / there).sum() / (change / here).sum())

    def _end(self, start: Floats, k: int, box: Floats, side: int) -> float | None:
        """The parameter's value at the lower (0) or the upper (1) end of its interval."""
        from scipy.optimize import brentq

        def place_at(coordinate: float) -> Floats:
            place = start.copy()
            place[k] = coordinate
            return self._least(place, box, [k, self.space.steps])

        def excess(coordinate: float) -> float:
            return math.sqrt(max(self._rise(place_at(coordinate)), 0.0)) - math.sqrt(_RISE_AT_95)

        name, step = self.space.names[k], (2.5 if side else -2.5) * math.sqrt(self.covariance()[k, k])
        inner = outer = float(start[k])
        while abs(outer - box[side, k]) > 1e-9:
            inner, outer, step = outer, float(np.clip(outer + np.clip(step, -0.5, 0.5), *box[:, k])), 1.5 * step
            if excess(outer) > 0:
                place = start.copy()
                with suppress(ValueError):  # the start itself lies at the limit
                    place[k] = brentq(excess, inner, outer, xtol=0.01 * abs(outer - inner))
                return self.space.values_at(place)[name]
        return outer if name == "theta_f" else None  # only its bounds are the model's own


def _scatter(squares: Floats, variances: Floats, freedom: float) -> float:
    """That which brings χ² down to its degrees of freedom."""
    from scipy.optimize import brentq

    most = math.sqrt(squares.sum() / freedom)
    if (squares / variances).sum() <= freedom:
        return 0.0
    return float(brentq(lambda scatter: (squares / (variances + scatter**2)).sum() - freedom, 0.0, most))


def _outermost(ends: Sequence[float | None], choose: Callable[[Any], float]) -> float | None:
    return None if None in ends else choose(ends)
