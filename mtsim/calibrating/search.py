"""The rounds of a calibration.

Each round simulates every condition at and around a centre, fits the surrogates to all simulations so far, and moves
the centre to where they match the data best. Rough rounds find the place; fine ones measure it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..measure.sweep import Pool
from ..model.rate_law import Floats
from ..results.calibration import Calibration
from .estimation import Estimation
from .films import Setup
from .observations import Observation
from .predictions import predict, scatter_for
from .problem import Problem
from .simulator import CalibrationProgress, Effort, Simulator, Steps
from .summary import summarise
from .surrogate import Simulation, fitted, places_around, value_of

_MOST_ROUGH_ROUNDS, _FINE_ROUNDS, _MOST_FINE_ROUNDS = 10, 2, 4
_LONGEST_STEP = 0.8  # in any coordinate
# For one condition in one round: the catastrophes to simulate, and the most events to spend on them.
_FOR_SPEEDS, _ROUGH, _FINE_AT_LEAST, _FINE_AT_MOST = 40, 120, 450, 1500
_ROUGH_EVENTS, _FINE_EVENTS, _FINE_EVENTS_FOR_ALL = 6_000_000, 50_000_000, 130_000_000
_OVER_THE_LABS = 4  # times as many catastrophes as the lab saw, in each fine round


def calibration_steps(problem: Problem, seed: int, pool: Pool) -> Iterator[CalibrationProgress]:
    """Ever better calibrations. All but the last are drafts."""
    simulator = Simulator(seed, pool)
    search = _Search(problem, simulator)
    for number in range(_MOST_ROUGH_ROUNDS if problem.free else 0):
        if (yield from search.round(False, min(number, 1), simulator.progress + (0.3 - simulator.progress) / 2)):
            break
    for number in range(1, _MOST_FINE_ROUNDS + 1):
        is_settled = yield from search.round(True, 2, simulator.progress + 0.55 * (0.95 - simulator.progress))
        if is_settled and number >= _FINE_ROUNDS:
            break
    calibration, best, covariance = pool.call(partial(search.conclude, is_settled), 2)
    predictions = yield from predict(problem, best, covariance, simulator)
    yield CalibrationProgress(1.0, replace(calibration, predictions=predictions, complete=True))


class _Search:
    def __init__(self, problem: Problem, simulator: Simulator) -> None:
        self.problem, self.space, self.simulator = problem, problem.space, simulator
        self.setups = {each.point: Setup.like(each.condition) for each in problem.observations}
        self.simulations = {point: list[Simulation]() for point in self.setups}
        self.centre = self.space.place_of(problem.first_values())
        self.scatter = np.diag(np.maximum(self.space.spreads, 0.2) ** 2)  # of the simulations about the centre
        self.longest_step = _LONGEST_STEP
        self.tries_at_growing = 3 if "k_on" in problem.free else 0
        # From the last centre that was no worse than those before: what the model shows there, and the fit to that.
        self.matched = list[Observation]()
        self.estimation: Estimation | None = None

    def round(self, is_fine: bool, priority: int, until: float) -> Steps[bool]:
        """Whether the search has come to rest."""
        simulator = self.simulator
        places = places_around(self.centre, self.scatter, self.space, simulator.rng)
        wanted = [(point, place) for point in self.setups for place in places]
        efforts = {point: self._effort(point, is_fine, len(places)) for point in self.setups}
        tasks = [simulator.task(self.space.values_at(place), self.setups[k], efforts[k]) for k, place in wanted]
        results = yield from simulator.run(tasks, priority, until)
        for (point, place), found in zip(wanted, results, strict=True):
            self.simulations[point].append(Simulation(place, found))
        is_at_rest: bool = simulator.pool.call(partial(self._move, is_fine), priority)
        yield CalibrationProgress(simulator.progress, simulator.draft)
        return is_at_rest

    def _effort(self, point: int, is_fine: bool, places: int) -> Effort:
        """A speed is known well after a few growths. The rest takes many."""
        slow = [each for each in self.problem.observations if each.point == point and each.quantity != "growth"]
        catastrophes = _FOR_SPEEDS
        if any(each.quantity != "shrinkage" for each in slow):
            seen = max(each.condition.catastrophes or each.relative_error**-2 for each in slow)
            catastrophes = int(np.clip(_OVER_THE_LABS * seen, _FINE_AT_LEAST, _FINE_AT_MOST)) if is_fine else _ROUGH
        events = min(_FINE_EVENTS if is_fine else _ROUGH_EVENTS, _FINE_EVENTS_FOR_ALL // len(self.setups))
        return Effort(math.ceil(catastrophes / places), events // places)

    def _is_shown(self, observation: Observation) -> bool:
        """By the model, at the centre."""
        at_centre = [each for each in self.simulations[observation.point] if each.place is self.centre]
        return any(value_of(each.found, observation.quantity) for each in at_centre)

    def _move(self, is_fine: bool) -> bool:
        shown = [each for each in self.problem.observations if self._is_shown(each)]
        growing = {each.point for each in shown}
        if self.estimation and len(growing) < len({each.point for each in self.matched}):
            # It has stepped to where the model no longer grows.
            self.longest_step = float(np.abs(self.centre - self.estimation.centre).max()) / 2 + 1e-3
            self.centre = self.space.allowed((self.centre + self.estimation.centre) / 2)
            return False
        if not self.estimation and len(growing) < len(self.setups) and self.tries_at_growing:
            self.tries_at_growing -= 1
            self.centre = self.space.allowed(self.centre + 0.4 * (np.array(self.space.names) == "k_on"))
            return False
        if not shown:
            return True

        surrogates = [fitted(self.simulations[each.point], each.quantity, self.space, self.centre) for each in shown]
        self.matched, self.estimation = shown, Estimation(shown, surrogates, self.space)
        estimation = self.estimation
        estimation.solve(self.longest_step)
        # It is at rest if the best place lies among the simulations, or is hardly better than one that does.
        nearby = estimation.best_within(np.minimum(1.5 * np.sqrt(np.diag(self.scatter)), self.longest_step))
        is_at_rest = estimation.chi2(nearby) - estimation.chi2(estimation.best_within(_LONGEST_STEP)) < 1
        if is_at_rest:
            estimation.settle_at(nearby)
        if len(self.centre) and (is_at_rest or is_fine):
            self.scatter = scatter_for(estimation.covariance(), self.space.spreads)
        self.centre = estimation.best
        self.simulator.draft = summarise(self.problem, self.simulator.seed, self.centre, shown, estimation)
        return is_at_rest

    def conclude(self, is_settled: bool) -> tuple[Calibration, Floats, Floats | None]:
        """The calibration, its place, and the covariance of that if the search has settled."""
        problem, seed, estimation = self.problem, self.simulator.seed, self.estimation
        if estimation is None:
            return summarise(problem, seed, self.centre, [], None), self.centre, None
        if not is_settled:  # then only the centre has been simulated
            return summarise(problem, seed, estimation.centre, self.matched, estimation), estimation.centre, None
        estimation.widen_scatters()
        intervals = estimation.intervals()
        calibration = summarise(problem, seed, estimation.best, self.matched, estimation, intervals)
        return calibration, estimation.best, estimation.covariance()
