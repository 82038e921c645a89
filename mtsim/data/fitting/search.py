"""The rounds of a fit."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...measure.settings import Settings
from ...measure.sweep import Pool
from ...measure.velocity import VelocityTask
from ...model import Floats
from ...results import Velocity
from .likelihood import Likelihood, Noise, zoomed
from .problem import SIMULATED_K_ON, Box, Problem
from .summary import Fit, summarise
from .surface import Node, Surface, places_to_simulate, simulated_forces

# Precision and budget. The first rounds only have to find the valley; the last measures it.
_SCOUTING = ((0.1, 1_500_000), (0.05, 2_000_000), (0.04, 2_000_000))
_MEASURING = (0.015, 5_000_000)
_KEEP = 5.0  # times the 95% rise in χ²: what the next box must hold
_CURVE_POINTS = 32


class Step(NamedTuple):
    progress: float
    fit: Fit | None  # the best so far


def fit_steps(problem: Problem, seed: int, pool: Pool) -> Iterator[Step]:
    """Ever better fits. The last has progress 1."""
    search = _Search(problem, seed, pool)
    box = problem.whole_box
    for polish, effort in enumerate(_SCOUTING):
        yield from search.survey(box, effort, min(polish, 1), 0.15)
        box, before = pool.call(partial(search.close_in, box), 1), box
        if _area(box) > 0.6 * _area(before):
            break
    yield from search.survey(box, _MEASURING, 2, 0.95 - search.progress)
    fit: Fit = pool.call(partial(search.conclude, box), 2)
    yield Step(search.progress, fit)

    end = min(max(1.05 * fit.stall.best, *search.noise.forces), fit.bundle.max_force)
    if fit.stall.high is None:  # the best stall force means little, so stay near the data
        end = min(end, 1.3 * search.noise.forces.max())
    settings = Settings(seed, 0.01, "auto", 20_000_000)
    tasks = [
        VelocityTask(fit.bundle, float(force), settings) for force in end * np.linspace(0, 1, _CURVE_POINTS) ** 1.4
    ]
    curve = yield from search.simulate(tasks, 2, 0.04)
    yield Step(1.0, replace(fit, curve=tuple(curve)))


def _area(box: Box) -> float:
    return float(np.prod([high - low + 1e-9 for low, high in box]))


class _Search:
    def __init__(self, problem: Problem, seed: int, pool: Pool) -> None:
        self.problem, self.seed, self.pool, self.noise = problem, seed, pool, Noise(problem)
        self.nodes: list[Node] = []
        self.slopes: Floats = np.zeros(len(self.noise.forces))
        self.progress = 0.0
        self.latest: Fit | None = None

    def simulate(self, tasks: list[VelocityTask], polish: int, share: float) -> Generator[Step, None, list[Velocity]]:
        results = {}
        for index, result in self.pool.run(tasks, polish):
            results[index] = result
            self.progress += share / len(tasks)
            yield Step(self.progress, self.latest)
        return [results[index] for index in range(len(tasks))]

    def survey(self, box: Box, effort: tuple[float, int], polish: int, share: float) -> Iterator[Step]:
        places, forces = places_to_simulate(self.problem, box), simulated_forces(self.problem).tolist()
        settings = Settings(self.seed, effort[0], "auto", effort[1])
        tasks = [VelocityTask(self.problem.bundle_at(*place), force, settings) for place in places for force in forces]
        results = yield from self.simulate(tasks, polish, share)
        self.nodes += [Node(*place, results[k * len(forces) : (k + 1) * len(forces)]) for k, place in enumerate(places)]

    def _likelihood(self, box: Box, cautious: bool) -> Likelihood:
        return Likelihood(self.problem, Surface(self.problem, box, self.nodes), self.noise, self.slopes, cautious)

    def close_in(self, box: Box) -> Box:
        likelihood = self._likelihood(box, cautious=True)
        land = likelihood.over(box)
        # An error in the force counts through the slope of the best curve so far.
        place, step = [np.array([x[land.best]]) for x in land[:2]], 1e-4 * np.ptp(self.noise.forces)
        here, beside = (likelihood.surface.velocities(*place, self.noise.forces + shift)[0] for shift in (0, step))  # type: ignore[call-arg]
        self.slopes = (beside - here) / step * np.exp(land.log_k_on[land.best]) / SIMULATED_K_ON
        self.latest = summarise(likelihood, box)
        return zoomed(box, land, _KEEP * max(3.84, likelihood.allowance(land.chi2.min())), 0.15)

    def conclude(self, box: Box) -> Fit:
        self.latest = summarise(self._likelihood(box, cautious=False), box)
        return self.latest
