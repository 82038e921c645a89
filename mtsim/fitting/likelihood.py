"""How well each place in a box fits the data, with the overall scale of the rates fitted at each."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from ..model.rate_law import Floats
from .problem import SIMULATED_K_ON, Box, Problem
from .surface import Surface

BAD_FIT = 0.01  # a χ² less likely than this
_MOST_CELLS = 1_200_000  # places times points


class Noise:
    """The data and their errors. Without errors, all points get the same relative one, found from the fit."""

    def __init__(self, problem: Problem) -> None:
        columns = [(p.force, p.velocity, p.error or np.nan, p.force_error or 0.0) for p in problem.fitted]
        self.forces, self.velocities, errors, self.force_errors = np.array(columns).T
        speed, given = np.abs(self.velocities), np.isfinite(errors)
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
    stiffness: Floats  # χ² rises by this times the square of a change in ln k_on
    least: Floats  # the bounds on ln k_on
    most: Floats

    @property
    def best(self) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(np.argmin(self.chi2), self.chi2.shape)))


class Likelihood:
    def __init__(self, problem: Problem, surface: Surface, noise: Noise, slopes: Floats, cautious: bool) -> None:
        """`slopes` are dv/dF, for errors in the force. `cautious` allows generously for the surface's error."""
        self.problem, self.surface, self.noise = problem, surface, noise
        own = surface.errors(noise.forces) * (2.5 if cautious else 1.0) * np.abs(noise.velocities)
        self.sigma = np.sqrt(
            noise.errors**2 + (slopes * noise.force_errors) ** 2 + (own**2 if noise.known or cautious else 0)
        )
        # With error bars, residuals are plain. Otherwise, and while the model may be decades off, they are logarithmic.
        self._knee = (
            None if noise.known and not cautious else noise.errors if noise.known else np.full_like(own, noise.floor)
        )

    def residuals(self, model: Floats) -> tuple[Floats, Floats]:
        """(data − model) in error bars, and how fast the model's part rises with the logarithm of its scale."""
        data, knee = self.noise.velocities, self._knee
        if knee is None:
            return (data - model) / self.sigma, model / self.sigma
        sigma = self.sigma / np.hypot(data, knee)
        return (np.arcsinh(data / knee) - np.arcsinh(model / knee)) / sigma, model / np.hypot(model, knee) / sigma

    def over(self, box: Box) -> Landscape:
        side = int(np.clip(np.sqrt(_MOST_CELLS / len(self.sigma)), 25, 121))
        return self.at(*self.problem.grid(box, np.linspace(0, 1, side), np.linspace(0, 1, side)))

    def at(self, log_stall: Floats, eps_l: Floats) -> Landscape:
        problem, data = self.problem, self.noise.velocities
        shape = self.surface.velocities(log_stall.ravel(), eps_l.ravel(), self.noise.forces) / SIMULATED_K_ON
        log_ratio = problem.log_ratio(log_stall, eps_l).ravel()
        (on_low, on_high), (off_low, off_high) = np.log([problem.bounds["k_on"], problem.bounds["k_off"]])
        least, most = np.maximum(on_low, off_low + log_ratio), np.minimum(on_high, off_high + log_ratio)

        with np.errstate(all="ignore"):
            weighed = shape / self.sigma
            guess = np.log(np.maximum(weighed @ (data / self.sigma) / (weighed**2).sum(axis=1), 1e-300))
            log_k_on = np.clip(np.nan_to_num(guess), least, most)  # the answer, if residuals are plain
            for _ in range(0 if self._knee is None else 6):  # Gauss–Newton
                misses, rise = self.residuals(shape * np.exp(log_k_on)[:, None])
                step = np.nan_to_num((misses * rise).sum(axis=1) / (rise**2).sum(axis=1))
                log_k_on = np.clip(log_k_on + np.clip(step, -4, 4), least, most)
            misses, rise = self.residuals(shape * np.exp(log_k_on)[:, None])
            chi2, stiffness = (np.nan_to_num((x**2).sum(axis=1), nan=1e300, posinf=1e300) for x in (misses, rise))
        return Landscape(log_stall, eps_l, *(x.reshape(eps_l.shape) for x in (chi2, log_k_on, stiffness, least, most)))

    def p_value(self, chi2: float) -> float | None:
        return float(stats.chi2.sf(chi2, self.noise.spare)) if self.noise.known else None

    def allowance(self, chi2: float) -> float:
        """How far above its minimum χ² may rise within a 95% interval. If the errors don't fit, the scatter sets it."""
        if (p := self.p_value(chi2)) is not None and p >= BAD_FIT:
            return float(stats.chi2.ppf(0.95, 1))
        floor = (self.surface.errors(self.noise.forces).mean() / 0.1) ** 2  # no sharper than the simulations
        return float(stats.f.ppf(0.95, 1, self.noise.spare) * max(chi2 / self.noise.spare, floor))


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
