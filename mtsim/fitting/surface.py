"""The simulated model between the places where it was simulated.

What is interpolated is ln(v / (1 − exp((F − F_stall)·d/kT))), which stays smooth where v changes sign. At each force,
a weighted least-squares polynomial goes through the simulations; how far they lie from it is the surface's own error.
Where simulations are unresolved, the model is known only to lie in a range, whose top is the bound that they measured.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from ..model.rate_law import Floats
from ..results.velocity import Velocity
from .problem import Box, Problem
from .sheet import Sheet, basis_at

_MOST_FORCES = 12
_LEAST_GAP = 1e-3  # of the forces' range: a spline through closer ones would magnify the simulations' noise


class Node(NamedTuple):
    log_stall: float
    eps_l: float
    results: list[Velocity]  # one for each simulated force


class Prediction(NamedTuple):
    """Velocities by [place, force], at the simulated k_on. All three are equal where every simulation is resolved."""

    value: Floats
    slowest: Floats
    fastest: Floats

    def times(self, scale: Floats) -> "Prediction":
        """With one factor for each place."""
        return Prediction(*(velocities * scale[:, None] for velocities in self))

    def nearest(self, measured: Floats) -> Floats:
        return np.clip(measured, np.minimum(self.slowest, self.fastest), np.maximum(self.slowest, self.fastest))


def simulated_forces(problem: Problem) -> Floats:
    """The data's own forces if they are few; otherwise a grid, dense at low load where v bends most."""
    forces = np.unique([point.force for point in problem.fitted])
    if len(forces) <= _MOST_FORCES:
        return forces[np.diff(forces, prepend=-np.inf) > _LEAST_GAP * np.ptp(forces)]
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
        places, driving = self._unit(log_stall, eps_l), self._driving(log_stall, self._forces)
        inside = np.flatnonzero(np.abs(places).max(axis=1) <= 1 + 1e-6)
        self._sheets = [
            Sheet(places[inside], driving[inside, j], [nodes[k].results[j] for k in inside])
            for j in range(len(self._forces))
        ]
        self.is_complete = all(sheet.is_complete for sheet in self._sheets)

    def errors(self, forces: Floats) -> Floats:
        """The relative error of `predict`."""
        return np.interp(forces, self._forces, [sheet.error for sheet in self._sheets])

    def predict(self, log_stall: Floats, eps_l: Floats, forces: Floats) -> Prediction:
        places, driving = self._unit(log_stall, eps_l), self._driving(log_stall, forces)
        basis = basis_at(places)
        smooth = basis @ (self._spline_weights(forces) @ [sheet.coefficients for sheet in self._sheets]).T

        def velocities(shift: Floats | float) -> Floats:
            with np.errstate(over="ignore"):
                return np.clip(np.exp(np.clip(smooth + shift, -650, 60)) * driving, -1e40, 1e40)

        if self.is_complete:
            return Prediction(*[velocities(0.0)] * 3)
        leeway = np.zeros((2, len(places), len(self._sheets)))
        for j, sheet in enumerate(self._sheets):
            if not sheet.is_complete:
                leeway[:, :, j] = sheet.leeway(places, basis)
        least, most = leeway @ self._linear_weights(forces).T
        return Prediction(velocities(np.minimum(most, 0.0)), velocities(least), velocities(most))

    def _linear_weights(self, forces: Floats) -> Floats:
        """[force, simulated force]"""
        return np.transpose([np.interp(forces, self._forces, unit) for unit in np.eye(len(self._forces))])

    def _spline_weights(self, forces: Floats) -> Floats:
        """A spline ends at a sheet that is mostly bounds, or it would carry them into the forces around."""
        weights, count = self._linear_weights(forces), len(self._forces)
        edges = np.concatenate([[-np.inf], self._forces[1:-1], [np.inf]])
        for is_sparse, group in groupby(range(count), lambda j: self._sheets[j].is_sparse):
            if not is_sparse and len(run := list(group)) > 1:
                within = (edges[run[0]] <= forces) & (forces <= edges[run[-1]])
                spline = make_interp_spline(self._forces[run], np.eye(count)[run], k=min(3, len(run) - 1))
                weights[within] = spline(forces[within])
        return weights

    def _unit(self, log_stall: Floats, eps_l: Floats) -> Floats:
        """[place, axis], from −1 to 1 across the box."""
        axes = zip((log_stall, eps_l), self._box, strict=True)
        return np.transpose([(2 * x - low - high) / max(high - low, 1e-2) for x, (low, high) in axes])

    def _driving(self, log_stall: Floats, forces: Floats) -> Floats:
        bundle = self._problem.bundle
        return -np.expm1(np.minimum((forces - np.exp(log_stall)[:, None]) * bundle.d / bundle.kt, 600))
