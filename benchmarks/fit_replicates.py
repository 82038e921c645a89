"""Fits of means ± SD/√n of a few replicates: how often is the right model called bad, and is the truth in the interval?

Hundreds of fits with the simulator would take hours. So by default the one-cycle approximation stands in for it, both
in making the data and in fitting them. That tests the fit's statistics, and not its simulations.
`--simulate` uses those.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import mtsim
from mtsim import Bundle, Fit, Velocity
from mtsim.fitting import likelihood
from mtsim.fitting.problem import Problem
from mtsim.fitting.search import fit_steps
from mtsim.measure.sweep import Threads
from mtsim.reading import Point
from mtsim.results.lab_data import LabData

SCATTER = 0.15  # of one replicate, as a share of the true velocity


class OneCycle:
    """A pool that answers each task from the approximation, with a little noise."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def recall(self, task: Any) -> None:
        return None

    def keep(self, task: Any, result: Any) -> None:
        pass

    def call(self, work: Callable[[], Any], priority: int) -> Any:
        return work()

    def run(self, tasks: Sequence[Any], priority: int) -> Iterator[tuple[int, Velocity]]:
        for k, task in enumerate(tasks):
            exact, error = mtsim.theory.one_cycle_velocity(task.bundle, task.force), task.settings.precision
            yield k, Velocity(
                value=exact * self._rng.normal(1, error), error=abs(exact) * error, resolved=bool(exact), events=0,
                seconds=0.0, method="one cycle", bundle=task.bundle, force=task.force, seed=0,
            )  # fmt: skip


class Outcome(NamedTuple):
    truth: Bundle
    fit: Fit

    def holds(self, name: str) -> bool:
        if name == "stall_force":
            (low, high), true = self.fit.stall_interval, mtsim.theory.stall_force(self.truth)
        else:
            (low, high), true = self.fit.estimates[name]["interval"], getattr(self.truth, name)
        return bool((low or 0) <= true <= (high or np.inf))


def fit_one(replicates: int, number: int, simulate: bool = False, knows_n: bool = True) -> Outcome:
    """A three-start helix with N = 13, at ten loads up to 0.9 of the stall force."""
    rng = np.random.default_rng([replicates, number])
    truth = Bundle(k_off=200 / rng.uniform(1.5, 10), eps_l=rng.uniform(0, 2))
    forces = np.linspace(0, 0.9 * mtsim.theory.stall_force(truth), 10).tolist()
    if simulate:
        velocities = [p.value for p in mtsim.force_curve(truth, forces, precision=0.005, seed=number).result().points]
    else:
        velocities = [mtsim.theory.one_cycle_velocity(truth, force) for force in forces]
    points = []
    for force, velocity in zip(forces, velocities, strict=True):
        measured = velocity * rng.normal(1, SCATTER, replicates)
        error = float(measured.std(ddof=1)) / replicates**0.5
        points.append(Point(force, float(measured.mean()), error, replicates=replicates if knows_n else None))
    problem = Problem.checked(Bundle(), LabData(points=tuple(points)), {}, {})
    *_, (_, fit) = fit_steps(problem, number, Threads() if simulate else OneCycle(rng))
    assert fit is not None
    return Outcome(truth, fit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, nargs="+", default=[3, 5, 10])
    parser.add_argument("--sets", type=int, default=200, help="for each number of replicates")
    parser.add_argument("--simulate", action="store_true", help="use the simulator, and not its stand-in")
    parser.add_argument("--without-n", action="store_true", help="fit as if each error were exactly known")
    options = parser.parse_args()
    if not options.simulate:
        likelihood._MOST_CELLS = 36_000  # a grid of 60 × 60 places is four times as quick as the usual one
    for n in options.replicates:
        outcomes = [fit_one(n, number, options.simulate, not options.without_n) for number in range(options.sets)]
        held = ", ".join(f"{name} {sum(o.holds(name) for o in outcomes)}" for name in ("stall_force", "k_on", "eps_l"))
        ends = [(o.fit.stall_interval[0] or 0, o.fit.stall_interval[1] or np.inf, o.fit.stall_force) for o in outcomes]
        width = np.median([(high - low) / best for low, high, best in ends])
        bad = sum(bool(o.fit.bad_fit) for o in outcomes)
        print(
            f"n = {n}, {len(outcomes)} sets: intervals hold {held}; median width {width:.1%}; {bad} called bad",
            flush=True,
        )


if __name__ == "__main__":
    main()
