"""Measure the stall force, and the sign of v around it, at random slider positions and where the search is sharpest."""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import mtsim
from mtsim.engines.protocol import OutOfReachError
from mtsim.measure.cores import available_cores
from mtsim.model.bundle import bond_count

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
MOST_EXACT_PROTOFILAMENTS = 4


class Outcome(NamedTuple):
    stall: mtsim.StallForce
    miss: float  # relative to the formula
    sigmas: float
    wrong_signs: list[float]  # the shares of stall at which v was unresolved or had the wrong sign
    velocity_sigmas: list[float]  # from the exact engine's velocities, where that is quick


def random_position(rng: np.random.Generator) -> mtsim.Bundle:
    """Half of the geometries are the hard ones: flat, almost flat, and half-staggered."""
    n = int(rng.integers(1, 21))
    h = (0.0, 0.08, 4.0, rng.uniform(0, 8), rng.uniform(0, 8), None)[rng.integers(6)]
    offsets = rng.uniform(0, 8, n).tolist() if h is None else None

    def slider(top: float) -> float:
        """Users often push a slider to its end."""
        return float(np.clip(rng.uniform(-0.05, 1.05), 0, 1) * top)

    return mtsim.Bundle(n=n, h=h, offsets=offsets, eps_l=slider(5), theta_l=slider(1), theta_f=slider(1))


def sharp_position(rng: np.random.Generator) -> mtsim.Bundle:
    """Few protofilaments, strong bonds and θ_l near 0: the tip hardly leaves its packed shapes, so noise is least."""
    n = int(rng.integers(2, 9))
    h = (rng.uniform(0, 8), rng.uniform(0, 8), None)[rng.integers(3)]
    offsets = rng.uniform(0, 8, n).tolist() if h is None else None
    theta_l, theta_f = max(0, rng.uniform(-0.03, 0.15)), np.clip(rng.uniform(-0.1, 1.5), 0, 1)
    return mtsim.Bundle(n=n, h=h, offsets=offsets, eps_l=rng.uniform(3, 5), theta_l=theta_l, theta_f=theta_f)


def smallest_position(rng: np.random.Generator) -> mtsim.Bundle:
    """One to three protofilaments, with the other sliders anywhere."""
    bundle = random_position(rng)
    while bundle.n > 3:
        bundle = random_position(rng)
    return bundle


def other_rates(rng: np.random.Generator) -> mtsim.Bundle:
    """A sharp position, with k_on/k_off from 0.01 to a million. Below 1, only its bonds make it grow."""
    bundle = sharp_position(rng)
    return replace(bundle, k_on=bundle.k_off * 10 ** rng.uniform(-2, 6))


def random_graph(rng: np.random.Generator) -> mtsim.Bundle:
    """Random offsets, with the other sliders anywhere."""
    bundle = graph_at_any_h(rng)
    return replace(bundle, h=None, offsets=rng.uniform(0, 8, bundle.n).tolist())


def graph_at_any_h(rng: np.random.Generator) -> mtsim.Bundle:
    """A connected one: a random tree, and up to 2N more contacts. In every third, the shares run from 0.2 to 1.5."""
    bundle = random_position(rng)
    while bundle.n < 2:
        bundle = random_position(rng)
    order = rng.permutation(bundle.n).tolist()
    pairs = {tuple(sorted((order[k], order[rng.integers(k)]))) for k in range(1, bundle.n)}
    for _ in range(rng.integers(2 * bundle.n + 1)):
        pairs.add(tuple(sorted(rng.choice(bundle.n, 2, replace=False).tolist())))
    has_shares = rng.random() < 1 / 3
    contacts = [(*pair, round(rng.uniform(0.2, 1.5), 2) if has_shares else 1) for pair in sorted(pairs)]
    return replace(bundle, contacts=contacts)


def arrangement(rng: np.random.Generator) -> mtsim.Bundle:
    """What the page's controls give: a sheet, a hexagonal bundle or separate strands, with the sliders anywhere."""
    return replace(random_position(rng), contacts=str(rng.choice(["sheet", "hexagonal", "hexagonal", "none"])))


Region = Callable[[np.random.Generator], mtsim.Bundle]
REGIONS: dict[str, Region] = {
    "sliders": random_position,
    "sharp": sharp_position,
    "smallest": smallest_position,
    "rates": other_rates,
    "graphs": random_graph,
    "graphs-at-any-h": graph_at_any_h,
    "arrangements": arrangement,
}


def sigmas_from_exact(v: mtsim.Velocity) -> float | None:
    """None where the exact engine is slow, or refuses."""
    if v.bundle.n > MOST_EXACT_PROTOFILAMENTS:
        return None
    try:
        exact = mtsim.velocity(v.bundle, v.force, method="exact")
    except OutOfReachError:
        return None
    return (v.value - exact.value) / math.hypot(v.error, exact.error)


def examine(number: int, seed: int, precision: float = 0.001, region: Region = random_position) -> Outcome:
    bundle = region(np.random.default_rng([seed, number]))
    truth, own_seed = mtsim.theory.stall_force(bundle), 1000 * seed + number
    stall = mtsim.stall_force(bundle, precision=precision, seed=own_seed, threads=1)
    wrong, velocity_sigmas = [], []
    for share in SHARES_OF_STALL:
        v = mtsim.velocity(bundle, share * truth, precision=0.25, seed=own_seed, threads=1)
        if not v.resolved or (v.value > 0) != (share < 1):
            wrong.append(share)
        sigmas = sigmas_from_exact(v)
        if sigmas is not None:
            velocity_sigmas.append(sigmas)
    miss = abs(stall.value / truth - 1) if stall.resolved else math.inf
    stall_sigmas = (stall.value - truth) / stall.error if stall.resolved else math.inf
    return Outcome(stall, miss, stall_sigmas, wrong, velocity_sigmas)


def describe_bundle(b: mtsim.Bundle) -> str:
    h = "random" if b.h is None else round(b.h, 2)
    shares = f"theta_l={b.theta_l:.2f} theta_f={b.theta_f:.2f}"
    return f"N={b.n:<2} h={h:<6} eps_l={b.eps_l:.2f} {shares} k_on={b.k_on:.3g} bonds={bond_count(b):.3g}"


def describe(outcome: Outcome) -> str:
    s, signs = outcome.stall, f"  no sign at {outcome.wrong_signs}" if outcome.wrong_signs else ""
    miss = f"off by {outcome.miss:.3%} = {outcome.sigmas:+.1f} error bars" if s.resolved else "unresolved"
    return f"{describe_bundle(s.bundle)}  {s.method:9} {miss}, {s.seconds:.1f} s{signs}"


def summarise(outcomes: list[Outcome], scale: float) -> None:
    misses, sigmas, seconds = np.array([(o.miss, abs(o.sigmas), o.stall.seconds / scale) for o in outcomes]).T
    print(f"\n{sum(o.stall.resolved for o in outcomes)} of {len(outcomes)} stall forces resolved")
    print(
        f"off by {np.median(misses):.3%} in the median, {misses.max():.3%} at worst; {np.sum(misses > 0.005)} over 0.5%"
    )
    print(f"{np.mean(sigmas <= 2):.1%} within two error bars; the furthest is {sigmas.max():.1f}")
    print(f"{np.mean([o.stall.error_is_bound for o in outcomes]):.1%} of the errors are bounds")
    print(
        f"{sum(len(o.wrong_signs) for o in outcomes)} of {4 * len(outcomes)} velocities unresolved or of the wrong sign"
    )
    from_exact = np.abs([each for outcome in outcomes for each in outcome.velocity_sigmas])
    if from_exact.size:
        print(
            f"{np.mean(from_exact <= 2):.1%} of {from_exact.size} velocities within two error bars of the exact one;",
            f"the furthest is {from_exact.max():.1f}",
        )
    print(f"This core is {scale:.2f} times as slow as the reference; the times below are divided by that.")
    print(f"a search takes {np.median(seconds):.2f} s on one core in the median, {seconds.max():.1f} s at worst")


def time_the_slowest(outcomes: list[Outcome], seed: int, scale: float) -> None:
    by_time = sorted(outcomes, key=lambda outcome: outcome.stall.seconds)
    hardest = [outcome.stall.bundle for outcome in by_time[-5:]] + list(CORNERS)
    for bundle in hardest:
        again = mtsim.stall_force(bundle, precision=0.003, seed=seed, threads=2)
        print(
            f"to 0.3% on two cores: {describe_bundle(bundle)}  {again.seconds / scale:.1f} s,",
            f"off by {again.value / mtsim.theory.stall_force(bundle) - 1:+.2%}. {again.note}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--region", choices=REGIONS, nargs="+", default=list(REGIONS), help="default: all")
    parser.add_argument("--positions", type=int, default=200, help="in each region")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--precision", type=float, default=0.001, help="default: the library's, %(default)s")
    parser.add_argument("--threads", type=int, default=available_cores(), help="positions at a time")
    parser.add_argument("--skip", type=int, nargs="+", default=[], help="positions, by number, that take too long")
    options, scale = parser.parse_args(), slowness()
    numbers = [number for number in range(options.positions) if number not in options.skip]
    for name in options.region:
        print(f"\nRegion: {name}")
        examine_one = partial(examine, seed=options.seed, precision=options.precision, region=REGIONS[name])
        outcomes = list[Outcome]()
        with ThreadPoolExecutor(options.threads) as executor:
            for number, outcome in zip(numbers, executor.map(examine_one, numbers), strict=True):
                print(f"{number:3}", describe(outcome), flush=True)
                outcomes.append(outcome)
        summarise(outcomes, scale)
        if name == "sliders":
            time_the_slowest(outcomes, options.seed, scale)


if __name__ == "__main__":
    main()
