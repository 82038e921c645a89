"""How well each place in a box fits the data, with the overall scale of the rates fitted at each.

A point whose error is known adds the square of its residual to χ². If the error comes from a few replicates, it adds
the term in `student.py` instead.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from ..model.rate_law import Floats
from . import student
from .problem import SIMULATED_K_ON, Box, Problem
from .surface import Prediction, Surface

BAD_FIT = 0.01  # a χ² less likely than this
_MOST_CELLS = 1_200_000  # places times points
_AS_GOOD_AS_NORMAL = 1e6  # degrees of freedom


class Noise:
    """The data and their errors. Without errors, all points get the same relative one, found from the fit."""

    def __init__(self, problem: Problem) -> None:
        columns = [(p.force, p.velocity, p.error or np.nan, p.force_error or 0.0) for p in problem.fitted]
        self.forces, self.velocities, errors, self.force_errors = np.array(columns).T
        self.freedom = np.array([p.replicates - 1.0 if p.error and p.replicates else np.inf for p in problem.fitted])
        speed, given = np.abs(self.velocities), np.isfinite(errors)
        estimated = np.isfinite(self.freedom)
        errors[estimated], self.freedom[estimated] = student.moderated(
            errors[estimated], self.freedom[estimated], speed[estimated]
        )
        self.known = bool(given.any())
        self.filled_in = int((~given).sum()) if self.known else 0
        # Near zero a relative error means nothing: the points at or below zero show how near that is.
        self.floor = max(
            2 * speed[self.velocities <= 0].max(initial=0), speed[speed > 0].min() * (1e-3 if speed.all() else 1)
        )
        if self.filled_in:
            typical = np.median(errors[given] / np.maximum(speed[given], errors[given]))
            errors = np.where(given, errors, typical * np.maximum(speed, self.floor))
        self.errors = errors if self.known else 0.1 * np.hypot(speed, self.floor)
        self.spare = len(speed) - problem.free_count


class Landscape(NamedTuple):
    """Arrays by [stall force, ε_l]."""

    log_stall: Floats
    eps_l: Floats
    chi2: Floats
    log_k_on: Floats  # the best at each place
    stiffness: Floats  # χ² rises by about this times the square of a change in ln k_on
    least: Floats  # the bounds on ln k_on
    most: Floats
    vague: Floats  # how many points have a model that is known only roughly, for want of resolved simulations
    misfit: float  # at the best place: a sum of squares that has the χ² distribution if the model is right

    @property
    def best(self) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(np.argmin(self.chi2), self.chi2.shape)))


class Likelihood:
    def __init__(self, problem: Problem, surface: Surface, noise: Noise, slopes: Floats, cautious: bool) -> None:
        """`slopes` are dv/dF, for errors in the force. `cautious` allows generously for the surface's error."""
        self.problem, self.surface, self.noise = problem, surface, noise
        own = surface.errors(noise.forces) * (2.5 if cautious else 1.0) * np.abs(noise.velocities)
        self.sigma = np.hypot(np.hypot(noise.errors, slopes * noise.force_errors), own * (noise.known or cautious))
        # The force's and the surface's errors are not estimated from replicates (Welch and Satterthwaite's rule).
        self._is_student = bool(np.isfinite(noise.freedom).any())
        with np.errstate(over="ignore"):
            self._freedom = np.minimum(noise.freedom * (self.sigma / noise.errors) ** 4, _AS_GOOD_AS_NORMAL)
        # With error bars, residuals are plain. Otherwise, and while the model may be decades off, they are logarithmic.
        self._knee = (
            None if noise.known and not cautious else noise.errors if noise.known else np.full_like(own, noise.floor)
        )

    def residuals(self, prediction: Prediction) -> tuple[Floats, Floats]:
        """(data − model) in error bars, and how fast the model's part rises with the logarithm of its scale.

        Where the model is known only to lie in a range, a point counts by how far it lies outside it.
        """
        data, knee = self.noise.velocities, self._knee
        model = prediction.value if self.surface.is_complete else prediction.nearest(data)
        pull = model if self.surface.is_complete else np.where(self.is_vague(prediction) & (model == data), 0.0, model)
        if knee is None:
            return (data - model) / self.sigma, pull / self.sigma
        sigma = self.sigma / np.hypot(data, knee)
        return (np.arcsinh(data / knee) - np.arcsinh(model / knee)) / sigma, pull / np.hypot(model, knee) / sigma

    def _chi2(self, misses: Floats) -> Floats:
        terms = student.chi2_terms(misses, self._freedom) if self._is_student else misses**2
        return np.fmin(terms.sum(axis=1), 1e300)

    def _weights(self, misses: Floats) -> Floats | float:
        return student.weights(misses, self._freedom) if self._is_student else 1.0

    def _misfit(self, misses: Floats) -> float:
        if self._is_student:
            misses = student.normal_deviates(misses, self._freedom)
        return float(np.fmin((misses**2).sum(), 1e300))

    def is_vague(self, prediction: Prediction) -> Floats:
        """Whether the model's range is wider than a point's error bar, or than its share of the model's value."""
        width, data = np.abs(prediction.fastest - prediction.slowest), np.abs(self.noise.velocities)
        return width > self.sigma * np.maximum(1.0, np.abs(prediction.value) / np.hypot(data, self.sigma))

    def over(self, box: Box) -> Landscape:
        side = int(np.clip(np.sqrt(_MOST_CELLS / len(self.sigma)), 25, 121))
        return self.at(*self.problem.grid(box, np.linspace(0, 1, side), np.linspace(0, 1, side)))

    def at(self, log_stall: Floats, eps_l: Floats) -> Landscape:
        problem, data = self.problem, self.noise.velocities
        shape = self.surface.predict(log_stall.ravel(), eps_l.ravel(), self.noise.forces)
        log_ratio = problem.log_ratio(log_stall, eps_l).ravel()
        (on_low, on_high), (off_low, off_high) = np.log([problem.bounds["k_on"], problem.bounds["k_off"]])
        least, most = np.maximum(on_low, off_low + log_ratio), np.minimum(on_high, off_high + log_ratio)

        def model() -> Prediction:
            return shape.times(np.exp(log_k_on) / SIMULATED_K_ON)

        with np.errstate(all="ignore"):
            firm = np.abs(shape.slowest) >= 0.5 * np.abs(shape.fastest)  # a bound says little about the scale
            sigma = self._pooled_sigma() if self._is_student else self.sigma
            weighed = shape.value / SIMULATED_K_ON / sigma * (firm | ~firm.any(axis=1, keepdims=True))
            guess = np.log(np.maximum(weighed @ (data / sigma) / (weighed**2).sum(axis=1), 1e-300))
            log_k_on = np.clip(np.nan_to_num(guess), least, most)
            is_the_answer = self._knee is None and self.surface.is_complete and not self._is_student
            for _ in range(0 if is_the_answer else 12 if self._is_student else 6):  # Gauss–Newton
                misses, rise = self.residuals(model())
                pull = self._weights(misses) * rise
                step = np.nan_to_num((misses * pull).sum(axis=1) / (rise * pull).sum(axis=1))
                log_k_on = np.clip(log_k_on + np.clip(step, -4, 4), least, most)
            misses, rise = self.residuals(model())
            chi2, stiffness = self._chi2(misses), np.fmin((self._weights(misses) * rise**2).sum(axis=1), 1e300)
            vague, misfit = self.is_vague(model()).sum(axis=1), self._misfit(misses[np.argmin(chi2)])
        by_place = [column.reshape(eps_l.shape) for column in (chi2, log_k_on, stiffness, least, most, vague)]
        return Landscape._make([log_stall, eps_l, *by_place, misfit])

    def _pooled_sigma(self) -> Floats:
        """For a first guess, which one error bar that is tiny by chance must not decide."""
        speed = np.maximum(np.abs(self.noise.velocities), self.sigma)
        return np.maximum(self.sigma, np.median(self.sigma / speed) * speed)

    def range_of_log_k_on(self, land: Landscape, limit: float) -> list[Floats]:
        """At each place, the least and the most ln k_on for which χ² stays under the limit."""
        room, ends = np.maximum(limit - land.chi2, 0), []
        for sign in (-1, 1):
            reach = np.sqrt(room / np.maximum(land.stiffness, 1e-12))  # if χ² is a parabola
            if self._is_student:  # then it rises more slowly than one
                inside = room > 0
                shape = self.surface.predict(land.log_stall[inside], land.eps_l[inside], self.noise.forces)
                for _ in range(8):
                    log_k_on = np.clip(land.log_k_on + sign * reach, land.least, land.most)[inside]
                    with np.errstate(all="ignore"):
                        chi2 = self._chi2(self.residuals(shape.times(np.exp(log_k_on) / SIMULATED_K_ON))[0])
                        shortfall = np.sqrt(room[inside] / np.maximum(chi2 - land.chi2[inside], 1e-12))
                    reach[inside] *= np.clip(shortfall, 0.5, 2)
            ends.append(np.clip(land.log_k_on + sign * reach, land.least, land.most))
        return ends

    def spare(self, land: Landscape) -> int:
        """The degrees of freedom at the best place. A point that is only held against a bound gives none."""
        return max(1, self.noise.spare - int(land.vague[land.best]))

    def p_value(self, land: Landscape) -> float | None:
        return float(stats.chi2.sf(land.misfit, self.spare(land))) if self.noise.known else None

    def allowance(self, land: Landscape) -> float:
        """How far above its minimum χ² may rise within a 95% interval. If the errors don't fit, the scatter sets it."""
        if (p := self.p_value(land)) is not None and p >= BAD_FIT:
            return float(stats.chi2.ppf(0.95, 1))
        floor = (self.surface.errors(self.noise.forces).mean() / 0.1) ** 2  # no sharper than the simulations
        spare = self.spare(land)
        return float(stats.f.ppf(0.95, 1, spare) * max(land.misfit / spare, floor, 1e-12))


def zoomed(box: Box, land: Landscape, rise: float, margin: float, least_share: float = 0.0) -> Box:
    """The part of the box in which χ² is within `rise` of its minimum, with a margin."""
    near = land.chi2 <= land.chi2.min() + rise
    ranges = []
    for values, (low, high) in zip(land[:2], box, strict=True):
        start, end = values[near].min(), values[near].max()
        room = margin * (end - start) + 2 * (high - low) / len(values)
        room = max(room, (least_share * (high - low) - (end - start)) / 2)
        ranges.append((float(max(low, start - room)), float(min(high, end + room))))
    return Box(*ranges)
