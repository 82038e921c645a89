"""Measure the stall force, and the sign of v around it, at random slider positions."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

import mtsim
from mtsim.measure.cores import available_cores

SHARES_OF_STALL = (0.5, 0.9, 0.99, 1.01)


class Outcome(NamedTuple):
    stall: mtsim.StallForce
    miss: float  # relative to the formula
    sigmas: float
    wrong_signs: list[float]  # the shares of stall at which v was unresolved or had the wrong sign


def random_position(rng: np.random.Generator) -> mtsim.Bundle:
    """Half of the geometries are the hard ones: flat, almost flat, and half-staggered."""
    n = int(rng.integers(1, 21))
    h = (0.0, 0.08, 4.0, rng.uniform(0, 8), rng.uniform(0, 8), None)[rng.integers(6)]
    offsets = rng.uniform(0, 8, n).tolist() if h is None else None

    def slider(top: float) -> float:
        """Users often push a slider to its end."""
        return float(np.clip(rng.uniform(-0.05, 1.05), 0, 1) * top)

    return mtsim.Bundle(n=n, h=h, offsets=offsets, eps_l=slider(5), theta_l=slider(1), theta_f=slider(1))


def examine(number: int, seed: int) -> Outcome:
    bundle = random_position(np.random.default_rng([seed, number]))
    truth = mtsim.theory.stall_force(bundle)
    stall = mtsim.stall_force(bundle, seed=number, threads=1)
    wrong = []
    for share in SHARES_OF_STALL:
        v = mtsim.velocity(bundle, share * truth, precision=0.2, seed=number, threads=1)
        if not v.resolved or (v.value > 0) != (share < 1):
            wrong.append(share)
    return Outcome(stall, abs(stall.value / truth - 1), (stall.value - truth) / stall.error, wrong)


def describe(outcome: Outcome) -> str:
    b, s = outcome.stall.bundle, outcome.stall
    return (
        f"N={b.n:<2} h={'random' if b.h is None else round(b.h, 2):<6} eps_l={b.eps_l:.2f} theta_l={b.theta_l:.2f} "
        f"theta_f={b.theta_f:.2f}  {s.method:9} off by {outcome.miss:.3%} = {outcome.sigmas:+.1f} error bars, "
        f"{s.seconds:.1f} s" + (f"  no sign at {outcome.wrong_signs}" if outcome.wrong_signs else "")
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    started, outcomes = time.perf_counter(), list[Outcome]()
    with ThreadPoolExecutor(available_cores()) as executor:
        for outcome in executor.map(lambda number: examine(number, options.seed), range(options.positions)):
            print(f"{len(outcomes):3}", describe(outcome), flush=True)
            outcomes.append(outcome)
    misses, sigmas = np.array([(o.miss, abs(o.sigmas)) for o in outcomes]).T
    seconds = [o.stall.seconds for o in outcomes]
    print(f"\n{sum(o.stall.resolved for o in outcomes)} of {len(outcomes)} stall forces resolved")
    print(
        f"off by {np.median(misses):.4%} in the median, {misses.max():.3%} at worst; {np.sum(misses > 0.005)} over 0.5%"
    )
    print(f"{np.mean(sigmas <= 2):.1%} within two error bars; the furthest is {sigmas.max():.1f}")
    print(
        f"{sum(len(o.wrong_signs) for o in outcomes)} of {4 * len(outcomes)} velocities unresolved or of the wrong sign"
    )
    print(f"a search takes {np.median(seconds):.2f} s on one core in the median, {max(seconds):.0f} s at worst")
    print(f"{time.perf_counter() - started:.0f} s in all")


if __name__ == "__main__":
    main()
