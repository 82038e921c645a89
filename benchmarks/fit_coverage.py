"""Fit synthetic data sets whose stall force is known: how often does the 95% interval hold it, and how wide is it?"""

import argparse
import time

import numpy as np

import mtsim
from mtsim.fitting.problem import Problem
from mtsim.fitting.search import fit_steps
from mtsim.measure.sweep import Threads
from mtsim.reading import Point

NOISE = 0.1


def synthetic_points(bundle: mtsim.Bundle, reach: float, rng: np.random.Generator) -> list[Point]:
    """Ten points from no load to `reach` of stall. As in a lab, each error bar is a share of the measured value."""
    forces = np.linspace(0, reach * mtsim.theory.stall_force(bundle), 10).tolist()
    *_, curve = mtsim.force_curve(bundle, forces, precision=0.01, seed=int(rng.integers(2**32)))
    measured = [point.value * (1 + NOISE * rng.standard_normal()) for point in curve.points]
    return [
        Point(force, v, NOISE * abs(v), row=k + 1) for k, (force, v) in enumerate(zip(forces, measured, strict=True))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=40)
    parser.add_argument("--reach", type=float, default=0.9, help="the highest load, as a share of stall")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    held, widths, seconds, bad = [], [], [], 0
    for number in range(options.sets):
        rng = np.random.default_rng([options.seed, number])
        bundle = mtsim.Bundle(k_off=200 / rng.uniform(1.5, 10), eps_l=rng.uniform(0, 2))
        truth = mtsim.theory.stall_force(bundle)
        problem = Problem.checked(mtsim.Bundle(), synthetic_points(bundle, options.reach, rng), {}, {})
        started = time.perf_counter()
        *_, (_, fit) = fit_steps(problem, number, Threads())
        assert fit is not None
        low, high = fit.stall.low or 0.0, fit.stall.high or np.inf
        seconds.append(time.perf_counter() - started)
        held.append(low <= truth <= high)
        widths.append((high - low) / truth)
        bad += fit.bad_fit
        print(
            f"{number:2} k_on/k_off={200 / bundle.k_off:4.1f} eps_l={bundle.eps_l:.2f}  true {truth:5.2f} pN, fitted "
            f"{fit.stall.words('pN'):18} {'' if held[-1] else 'MISSED':6} chi2 {fit.chi2:4.1f}  {seconds[-1]:.0f} s",
            flush=True,
        )
    print(f"\n{sum(held)} of {len(held)} intervals hold the true stall force; {np.isinf(widths).sum()} are open above")
    print(f"median width {np.median(widths):.1%} of the value; {bad} fits were called bad")
    print(f"a fit takes {np.median(seconds):.0f} s in the median, and {max(seconds):.0f} s at most")


if __name__ == "__main__":
    main()
