"""Measure the stall force, and the sign of v around it, at random slider positions."""

import argparse
import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

import mtsim
from mtsim.measure.cores import available_cores

from .textbook import slowness

CORNERS = (  # the slowest positions that are known
    mtsim.Bundle(n=19, h=4, eps_l=0),
    mtsim.Bundle(n=19, h=4, eps_l=0, theta_f=0.58),
    mtsim.Bundle(n=20, h=0, eps_l=0, theta_l=0.7, theta_f=0.01),
    mtsim.Bundle(n=20, h=8 / 3, eps_l=0, theta_f=0),
    mtsim.Bundle(n=20, h=0.12, eps_l=0.3),
    mtsim.Bundle(n=20, h=0.02, eps_l=3.3),
)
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


def examine(number: int, seed: int, precision: float = 0.001) -> Outcome:
    bundle = random_position(np.random.default_rng([seed, number]))
    truth, own_seed = mtsim.theory.stall_force(bundle), 1000 * seed + number
    stall = mtsim.stall_force(bundle, precision=precision, seed=own_seed, threads=1)
    wrong = []
    for share in SHARES_OF_STALL:
        v = mtsim.velocity(bundle, share * truth, precision=0.25, seed=own_seed, threads=1)
        if not v.resolved or (v.value > 0) != (share < 1):
            wrong.append(share)
    miss = abs(stall.value / truth - 1) if stall.resolved else math.inf
    return Outcome(stall, miss, (stall.value - truth) / stall.error if stall.resolved else math.inf, wrong)


def describe_bundle(b: mtsim.Bundle) -> str:
    h = "random" if b.h is None else round(b.h, 2)
    return f"N={b.n:<2} h={h:<6} eps_l={b.eps_l:.2f} theta_l={b.theta_l:.2f} theta_f={b.theta_f:.2f}"


def describe(outcome: Outcome) -> str:
    s, signs = outcome.stall, f"  no sign at {outcome.wrong_signs}" if outcome.wrong_signs else ""
    miss = f"off by {outcome.miss:.3%} = {outcome.sigmas:+.1f} error bars" if s.resolved else "unresolved"
    return f"{describe_bundle(s.bundle)}  {s.method:9} {miss}, {s.seconds:.1f} s{signs}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--precision", type=float, default=0.001, help="default: the library's, %(default)s")
    options, scale, outcomes = parser.parse_args(), slowness(), list[Outcome]()
    with ThreadPoolExecutor(available_cores()) as executor:
        for outcome in executor.map(lambda k: examine(k, options.seed, options.precision), range(options.positions)):
            print(f"{len(outcomes):3}", describe(outcome), flush=True)
            outcomes.append(outcome)
    misses, sigmas, seconds = np.array([(o.miss, abs(o.sigmas), o.stall.seconds / scale) for o in outcomes]).T
    print(f"\n{sum(o.stall.resolved for o in outcomes)} of {len(outcomes)} stall forces resolved")
    print(
        f"off by {np.median(misses):.3%} in the median, {misses.max():.3%} at worst; {np.sum(misses > 0.005)} over 0.5%"
    )
    print(f"{np.mean(sigmas <= 2):.1%} within two error bars; the furthest is {sigmas.max():.1f}")
    print(
        f"{sum(len(o.wrong_signs) for o in outcomes)} of {4 * len(outcomes)} velocities unresolved or of the wrong sign"
    )
    print(f"This core is {scale:.2f} times as slow as the reference; the times below are divided by that.")
    print(f"a search takes {np.median(seconds):.2f} s on one core in the median, {seconds.max():.1f} s at worst")
    hardest = [outcomes[k].stall.bundle for k in np.argsort(seconds)[-5:]] + list(CORNERS)
    for bundle in hardest:
        again = mtsim.stall_force(bundle, precision=0.003, seed=options.seed, threads=2)
        print(
            f"to 0.3% on two cores: {describe_bundle(bundle)}  {again.seconds / scale:.1f} s,",
            f"off by {again.value / mtsim.theory.stall_force(bundle) - 1:+.2%}. {again.note}",
            flush=True,
        )


if __name__ == "__main__":
    main()
