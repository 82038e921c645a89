"""What the calibrated model does under load and in a trap, simulated at and around its parameters."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.load import Load
from ..model.rate_law import Floats
from ..results.calibration_parts import Prediction
from ..results.condition import Condition
from .films import COARSE_FRAME, DROP, Setup
from .problem import Problem
from .simulator import Effort, Simulator, Steps
from .surrogate import Simulation, fitted, places_around, value_of

LOADS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0)  # pN
_K_HYD_FACTORS = (0.5, 2.0)
_FOR_A_FIRST_LOOK, _FOR_A_SPEED, _FOR_A_FORCE = Effort(12, 500_000), Effort(4, 250_000), Effort(60, 1_500_000)
_SHORTEST_GROWTH = 2 * DROP  # nm, on average. Where most growths fail, those that are seen run fast
_WIDEST = 0.7  # in any coordinate: how far from the best place the simulations scatter


def predict(
    problem: Problem, best: Floats, covariance: Floats | None, simulator: Simulator
) -> Steps[tuple[Prediction, ...]]:
    """Without the covariance of the coordinates, there are no intervals."""
    space, values = problem.space, problem.space.values_at(best)
    trap = Setup(concentration=problem.concentration, load=problem.trap)
    loaded = [Setup(concentration=problem.concentration, load=Load(force=force), frame=COARSE_FRAME) for force in LOADS]
    factors = () if "k_hyd" in problem.free else _K_HYD_FACTORS
    tasks = [simulator.task(values | {"k_hyd": factor * values["k_hyd"]}, trap, _FOR_A_FORCE) for factor in factors]
    tasks += [simulator.task(values, setup, _FOR_A_FIRST_LOOK) for setup in loaded]
    found = yield from simulator.run(tasks, 2, simulator.progress + (1 - simulator.progress) / 3)
    others, first_looks = found[: len(factors)], found[len(factors) :]
    growing = next((k for k, each in enumerate(first_looks) if not _grows(each)), len(LOADS))

    places = [best] * 8
    if covariance is not None and len(best):
        places = places_around(best, scatter_for(covariance, space.spreads / 2), space, simulator.rng)
    wanted = [(trap, _FOR_A_FORCE), *((setup, _FOR_A_SPEED) for setup in loaded[:growing])]
    tasks = [simulator.task(space.values_at(place), setup, effort) for setup, effort in wanted for place in places]
    found = yield from simulator.run(tasks, 2, 0.99)
    in_trap, *under_loads = (
        list(map(Simulation, places, found[start : start + len(places)])) for start in range(0, len(found), len(places))
    )

    def prediction(simulations: Sequence[Simulation], quantity: str, force: float | None) -> Prediction:
        if not any(value_of(each.found, quantity) for each in simulations if each.place is best):
            return Prediction(quantity=quantity, force=force, value=None)
        surrogate = fitted(simulations, quantity, space, best)
        value = math.exp(surrogate.log_value(best))
        if covariance is None:
            return Prediction(quantity=quantity, force=force, value=value)
        variance = surrogate.variance(best) + surrogate.slopes @ covariance @ surrogate.slopes
        factor = math.exp(1.96 * math.sqrt(variance))
        return Prediction(quantity=quantity, force=force, value=value, low=value / factor, high=value * factor)

    predictions = [prediction(in_trap, "peak_force", None)]
    for factor, other in zip(factors, others, strict=True):
        predictions.append(Prediction(quantity="peak_force", value=other.peak_force, k_hyd_factor=factor))
    for force, own, first_look in zip(LOADS, under_loads, first_looks, strict=False):
        predictions.append(prediction([*own, Simulation(best, first_look)], "growth", force))
    predictions += [Prediction(quantity="growth", force=force, value=None) for force in LOADS[growing:]]
    return tuple(predictions)


def _grows(found: Condition) -> bool:
    return found.growth is not None and found.growth > _SHORTEST_GROWTH * (found.catastrophe_rate or 0.0)


def scatter_for(covariance: Floats, least: Floats) -> Floats:
    """How simulations should scatter, to cover what the data allow: one and a half errors, and at least `least`."""
    variances, directions = np.linalg.eigh(1.5**2 * covariance)
    return directions * np.clip(variances, 0.0, _WIDEST**2) @ directions.T + np.diag(least**2)
