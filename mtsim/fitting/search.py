"""The rounds of a fit."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..measure.settings import Settings
from ..measure.sweep import Pool
from ..measure.velocity import VelocityTask
from ..model.rate_law import Floats
from ..results.fit import Fit
from ..results.velocity import Velocity
from . import notes
from .likelihood import Landscape, Likelihood, Noise, zoomed
from .problem import SIMULATED_K_ON, Box, Problem
from .summary import summarise
from .surface import Node, Surface, places_to_simulate, simulated_forces

_SCOUTING = (0.1, 1_500_000)  # precision and budget: the first rounds only have to find the valley
_MOST_ROUNDS = 6
_MOST_FINE_ROUNDS = 3
_KEEP = 5.0  # times the 95% rise in χ²: what the next box must hold
_LEAST_SHARE = 0.25  # of a box's width that the next one keeps, since a coarse surface can misplace the valley
_CURVE_POINTS = 32


class FitProgress(NamedTuple):
    progress: float
    fit: Fit | None  # the best so far


def fit_steps(problem: Problem, seed: int, pool: Pool) -> Iterator[FitProgress]:
    """Ever better fits. All but the last are drafts."""
    search = _Search(problem, seed, pool)
    box = search.first_box()
    for number in range(_MOST_ROUNDS):
        yield from search.survey(box, _SCOUTING, min(number, 1), (0.6 - search.progress) / 2.5)
        box, before = pool.call(partial(search.close_in, box), 1), box
        if 0.35 * _area(before) < _area(box) <= _area(before):
            break
    shares = search.noise.errors / np.maximum(np.abs(search.noise.velocities), search.noise.errors)
    precision = float(np.clip(np.median(shares) / 4, 0.007, 0.03))
    for _ in range(_MOST_FINE_ROUNDS):
        yield from search.survey(box, (precision, int(2000 / precision**2)), 2, 0.8 * (0.95 - search.progress))
        fit, wider = pool.call(partial(search.conclude, box), 2)
        if wider == box:
            break
        box = wider
    else:
        fit = replace(fit, notes=(*fit.notes, notes.OUT_OF_ROUNDS))
    yield FitProgress(search.progress, fit)

    end = min(max(1.05 * fit.stall_force, *search.noise.forces), fit.bundle.max_force)
    if fit.stall_interval[1] is None:  # the best stall force means little, so stay near the data
        end = min(end, 1.3 * search.noise.forces.max())
    settings = Settings(seed, 0.01, "auto", 20_000_000)
    tasks = [
        VelocityTask(fit.bundle, float(force), settings) for force in end * np.linspace(0, 1, _CURVE_POINTS) ** 1.4
    ]
    curve = yield from search.simulate(tasks, 2, 0.04)
    yield FitProgress(1.0, replace(fit, curve=tuple(curve), notes=(*fit.notes, *notes.on_curve(curve)), complete=True))


def _area(box: Box) -> float:
    return float(np.prod([high - low + 1e-9 for low, high in box]))


class _Search:
    def __init__(self, problem: Problem, seed: int, pool: Pool) -> None:
        self.problem, self.seed, self.pool, self.noise = problem, seed, pool, Noise(problem)
        self.nodes: list[Node] = []
        self.slopes: Floats = np.zeros(len(self.noise.forces))
        self.progress = 0.0
        self.latest: Fit | None = None

    def first_box(self) -> Box:
        """A bundle that clearly grows under some load doesn't stall far below it."""
        (low, high), eps_l = self.problem.whole_box
        grows = self.noise.forces[self.noise.velocities > 3 * self.noise.errors].max(initial=0.0)
        return Box((max(low, min(math.log(grows / 2), high - 1)) if grows else low, high), eps_l)

    def simulate(
        self, tasks: list[VelocityTask], priority: int, share: float
    ) -> Generator[FitProgress, None, list[Velocity]]:
        results = {}
        for index, result in self.pool.run(tasks, priority):
            results[index] = result
            self.progress += share / len(tasks)
            yield FitProgress(self.progress, self.latest)
        return [results[index] for index in range(len(tasks))]

    def survey(self, box: Box, effort: tuple[float, int], priority: int, share: float) -> Iterator[FitProgress]:
        places, forces = places_to_simulate(self.problem, box), simulated_forces(self.problem).tolist()
        settings = Settings(self.seed, effort[0], "auto", effort[1])
        tasks = [VelocityTask(self.problem.bundle_at(*place), force, settings) for place in places for force in forces]
        results = yield from self.simulate(tasks, priority, share)
        self.nodes += [Node(*place, results[k * len(forces) : (k + 1) * len(forces)]) for k, place in enumerate(places)]

    def _likelihood(self, box: Box, cautious: bool) -> Likelihood:
        return Likelihood(self.problem, Surface(self.problem, box, self.nodes), self.noise, self.slopes, cautious)

    def close_in(self, box: Box) -> Box:
        likelihood = self._likelihood(box, cautious=True)
        land = likelihood.over(box)
        # An error in the force counts through the slope of the best curve so far.
        (stall, eps_l), step = [np.array([x[land.best]]) for x in land[:2]], 1e-4 * np.ptp(self.noise.forces)
        here, beside = (likelihood.surface.predict(stall, eps_l, self.noise.forces + x).slowest[0] for x in (0, step))
        self.slopes = (beside - here) / step * np.exp(land.log_k_on[land.best]) / SIMULATED_K_ON
        self.latest = summarise(likelihood, box, self.seed)
        rise = _KEEP * max(3.84, likelihood.allowance(land))
        return self._widened(zoomed(box, land, rise, 0.15, _LEAST_SHARE), box, land, rise)

    def conclude(self, box: Box) -> tuple[Fit, Box]:
        """The fit; and a wider box, if this one cuts off what the data allow."""
        likelihood = self._likelihood(box, cautious=False)
        land, self.latest = likelihood.over(box), summarise(likelihood, box, self.seed)
        return self.latest, self._widened(box, box, land, 1.5 * likelihood.allowance(land))

    def _widened(self, wanted: Box, box: Box, land: Landscape, rise: float) -> Box:
        """Where a good fit reaches an edge of the box, go past that edge, as far as the bounds allow."""
        near, ranges = land.chi2 <= land.chi2.min() + rise, []
        for values, (start, end), (low, high), (least, most) in zip(
            land[:2], wanted, box, self.problem.whole_box, strict=True
        ):
            step = (high - low) / 2
            start = max(least, low - step) if values[near].min() <= low + 1e-9 else start
            end = min(most, high + step) if values[near].max() >= high - 1e-9 else end
            ranges.append((start, end))
        return Box(*ranges)
