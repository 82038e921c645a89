"""The simulated model between the places where it was simulated.

What is interpolated is ln(v / (1 − exp((F − F_stall)·d/kT))), which stays smooth where v changes sign. At each force,
a weighted least-squares polynomial goes through the simulations; how far they lie from it is the surface's own error.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d
from scipy.interpolate import make_interp_spline

from ..measure.results import Velocity
from ..model.rate_law import Floats
from .problem import Box, Problem

_MOST_FORCES = 12
_DEGREES = (6, 4)
_LEAST_ERROR = 0.01  # so that no one simulation pins the polynomial
_UNKNOWN = 1.0  # the error in ln v where there are too few simulations to tell


class Node(NamedTuple):
    log_stall: float
    eps_l: float
    results: list[Velocity]  # one for each simulated force


def simulated_forces(problem: Problem) -> Floats:
    """The data's own forces if they are few; otherwise a grid, dense at low load where v bends most."""
    forces = np.unique([point.force for point in problem.fitted])
    if len(forces) <= _MOST_FORCES:
        return forces
    return forces[0] + (forces[-1] - forces[0]) * np.linspace(0, 1, _MOST_FORCES + 2) ** 1.5


def places_to_simulate(problem: Problem, box: Box) -> list[tuple[float, float]]:
    def chebyshev(count: int) -> Floats:
        return (1 - np.cos(np.linspace(0, np.pi, count))) / 2

    is_line = problem.is_held("eps_l") or problem.log_ratios[1] - problem.log_ratios[0] < 1e-9
    log_stall, eps_l = problem.grid(box, chebyshev(16 if is_line else 9), chebyshev(6))
    return list(dict.fromkeys(zip(log_stall.round(9).ravel().tolist(), eps_l.round(9).ravel().tolist(), strict=True)))


class Surface:
    def __init__(self, problem: Problem, box: Box, nodes: list[Node]) -> None:
        self._problem, self._forces = problem, simulated_forces(problem)
        eps_l = problem.grid(box, np.linspace(0, 1, 9), np.array([0.0, 1.0]))[1]
        self._box = Box(box.log_stall, (eps_l.min(), eps_l.max()))
        log_stall, eps_l = np.array([node[:2] for node in nodes]).T
        inside = np.maximum(*map(np.abs, self._unit(log_stall, eps_l))) <= 1 + 1e-6
        basis, driving = self._basis(log_stall, eps_l), self._driving(log_stall, eps_l, self._forces)
        # A slight pull on the high orders keeps the polynomial tame where simulations are missing.
        ridge = 0.02 * np.diag(np.add.outer(*(np.arange(degree + 1.0) ** 2 for degree in _DEGREES)).ravel())
        coefficients, errors = [], []
        for j in range(len(self._forces)):
            value, error, resolved = np.array(
                [(r.value, r.error, r.resolved) for r in (node.results[j] for node in nodes)]
            ).T
            use = inside & (resolved > 0) & (value * driving[:, j] > 0)
            target, noise = np.log(value[use] / driving[use, j]), error[use] / np.abs(value[use])
            weight = 1 / np.hypot(noise, _LEAST_ERROR)
            solver = np.linalg.pinv(np.vstack([basis[use] * weight[:, None], ridge]))[:, : len(target)] * weight
            coefficients.append(solver @ target)
            spare = len(target) - np.trace(basis[use] @ solver)
            misfit = weight * (basis[use] @ coefficients[-1] - target)
            typical = np.sqrt(misfit @ misfit / spare / np.mean(weight**2)) if spare > 2 else _UNKNOWN
            errors.append(typical if len(nodes) > 1 or not use.any() else noise[0])
        self._coefficients, self._errors = np.transpose(coefficients), np.array(errors)

    def errors(self, forces: Floats) -> Floats:
        """The relative error of `velocities`."""
        return np.interp(forces, self._forces, self._errors)

    def velocities(self, log_stall: Floats, eps_l: Floats, forces: Floats) -> Floats:
        """[place, force], at the simulated k_on."""
        spline = make_interp_spline(self._forces, self._coefficients.T, k=min(3, len(self._forces) - 1))
        smooth = self._basis(log_stall, eps_l) @ spline(forces).T
        return np.clip(np.exp(np.clip(smooth, -650, 60)) * self._driving(log_stall, eps_l, forces), -1e40, 1e40)

    def _unit(self, log_stall: Floats, eps_l: Floats) -> tuple[Floats, Floats]:
        a, b = (
            (2 * x - low - high) / max(high - low, 1e-2)
            for x, (low, high) in zip((log_stall, eps_l), self._box, strict=True)
        )
        return a, b

    def _basis(self, log_stall: Floats, eps_l: Floats) -> Floats:
        across, along = np.clip(self._unit(log_stall, eps_l), -1.05, 1.05)
        return chebvander2d(across, along, _DEGREES)

    def _driving(self, log_stall: Floats, eps_l: Floats, forces: Floats) -> Floats:
        bundle = self._problem.bundle
        return -np.expm1(np.minimum((forces - np.exp(log_stall)[:, None]) * bundle.d / bundle.kt, 600))
