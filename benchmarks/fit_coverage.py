"""Fit synthetic data sets whose stall force is known: how often does the 95% interval hold it, and how wide is it?"""

import argparse
import time
from typing import NamedTuple

import numpy as np

import mtsim
from mtsim import Fit, text
from mtsim.fitting.problem import Problem
from mtsim.fitting.search import fit_steps
from mtsim.measure.sweep import Threads
from mtsim.reading import Point
from mtsim.results.lab_data import LabData

NOISE = 0.1


class Case(NamedTuple):
    reach: float = 0.9  # the highest load, as a share of stall
    has_errors: bool = True
    true_ns: tuple[int, ...] = (13,)  # taken in turn; the fit always assumes 13


CASES = {
    "ordinary": Case(),
    "far-below-stall": Case(reach=0.25),
    "no-errors": Case(has_errors=False),
    "past-stall": Case(reach=1.3),
    "wrong-n": Case(true_ns=(14, 10)),
}


class Outcome(NamedTuple):
    truth: float
    fit: Fit
    seconds: float

    @property
    def ends(self) -> tuple[float, float]:
        return self.fit.stall_interval[0] or 0.0, self.fit.stall_interval[1] or np.inf

    @property
    def holds(self) -> bool:
        return self.ends[0] <= self.truth <= self.ends[1]


def synthetic_points(bundle: mtsim.Bundle, reach: float, rng: np.random.Generator) -> list[Point]:
    """Ten points from no load to `reach` of stall. As in a lab, each error bar is a share of the measured value."""
    forces = np.linspace(0, reach * mtsim.theory.stall_force(bundle), 10).tolist()
    *_, curve = mtsim.force_curve(bundle, forces, precision=0.01, seed=int(rng.integers(2**32)))
    measured = [point.value * (1 + NOISE * rng.standard_normal()) for point in curve.points]
    return [
        Point(force, v, NOISE * abs(v), row=k + 1) for k, (force, v) in enumerate(zip(forces, measured, strict=True))
    ]


def fit_one(case: Case, seed: int, number: int) -> Outcome:
    rng = np.random.default_rng([seed, number])
    n = case.true_ns[number % len(case.true_ns)]
    bundle = mtsim.Bundle(n=n, k_off=200 / rng.uniform(1.5, 10), eps_l=rng.uniform(0, 2))
    points = [p if case.has_errors else p._replace(error=None) for p in synthetic_points(bundle, case.reach, rng)]
    started = time.perf_counter()
    *_, (_, fit) = fit_steps(Problem.checked(mtsim.Bundle(), LabData(points=tuple(points)), {}, {}), number, Threads())
    assert fit is not None
    outcome = Outcome(mtsim.theory.stall_force(bundle), fit, time.perf_counter() - started)
    print(
        f"{number:2} N={n} k_on/k_off={200 / bundle.k_off:4.1f} eps_l={bundle.eps_l:.2f}  true {outcome.truth:5.2f} "
        f"pN, fitted {text.interval(*fit.stall_interval, 'pN'):18} "
        f"{'' if outcome.holds else 'MISSED':6} chi2 {fit.chi2 or np.nan:4.1f} "
        f"{'BAD' if fit.bad_fit else '':3} {outcome.seconds:.0f} s",
        flush=True,
    )
    return outcome


def print_summary(name: str, outcomes: list[Outcome]) -> None:
    widths = [(o.ends[1] - o.ends[0]) / o.truth for o in outcomes]
    misses = [abs(o.fit.stall_force / o.truth - 1) for o in outcomes]
    seconds = [o.seconds for o in outcomes]
    print(
        f"{name}: {sum(o.holds for o in outcomes)} of {len(outcomes)} intervals hold the true stall force; "
        f"{np.isinf(widths).sum()} are open above; {sum(bool(o.fit.bad_fit) for o in outcomes)} fits were called bad\n"
        f"  median width {np.median(widths):.1%}; the best value is off by {np.median(misses):.1%} in the median, and "
        f"{max(misses):.1%} at most; {np.median(seconds):.0f} s in the median, and {max(seconds):.0f} s at most\n",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sets", type=int, default=12, help="for each case")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    for name in options.cases:
        print_summary(name, [fit_one(CASES[name], options.seed, number) for number in range(options.sets)])


if __name__ == "__main__":
    main()
