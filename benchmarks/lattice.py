"""The lattice engine beside the textbook method with every hydrolysis as an event, on runs to a catastrophe."""

import math
import statistics
import time
from typing import Any

import numba
import numpy as np

import mtsim

TUBULIN = mtsim.preset("tubulin")
CASES = {  # with a number of runs that takes a few seconds
    "2 pN": (mtsim.Load(force=2), 256),
    "a trap": (mtsim.Load(stiffness=0.02, gap=1000), 960),
    "a barrier": (mtsim.Load(stiffness=math.inf, gap=1000), 960),
}
_DROP, _MOST_LAYERS, _ROUNDS = 500.0, 1 << 18, 7


@numba.njit(inline="always")
def _work(low: float, high: float, force: float, stiffness: float) -> float:
    """To push the wall between these distances past the gap."""
    before, after = max(low, 0.0), max(high, 0.0)
    return force * (high - low) + (stiffness / 2 * (after**2 - before**2) if after > before else 0.0)


@numba.njit(cache=True)
def _life(offsets: Any, constants: tuple[float, ...], seed: int) -> float:
    """Minutes from a seed to a catastrophe, by the rule `below`. All rates are rebuilt as in textbook.py."""
    force, stiffness, gap, eps_l, theta_l, theta_f, k_on, k_off, k_off_d, k_hyd, d, kt = constants
    np.random.seed(seed)  # noqa: NPY002 - numba's own generator, which is its fastest
    n, x, start = len(offsets), offsets.copy(), offsets.max() + gap
    counts, is_gdp, rates = np.zeros(n, np.int64), np.zeros((n, _MOST_LAYERS), np.bool_), np.empty(3 * n)
    covered = np.zeros(n, np.int64)  # GTP monomers that can hydrolyse
    clock, gained, record = 0.0, 0, 0
    while (record - gained) * d < _DROP * n:
        top, second, total = -np.inf, -np.inf, 0.0
        for tip in x:
            second, top = max(second, min(top, tip)), max(top, tip)
        for i in range(n):
            left, right = x[i - 1] - x[i], x[i + 1 if i + 1 < n else 0] - x[i]
            lost = min(max(left + d, 0.0), d) + min(max(right + d, 0.0), d)
            made = min(max(left, 0.0), d) + min(max(right, 0.0), d)
            push = _work(top - start, max(top, x[i] + d) - start, force, stiffness)
            is_eased = x[i] == top and stiffness < np.inf
            drop = _work(max(second, top - d) - start, top - start, force, stiffness) if is_eased else 0.0
            bare = 0.0 if counts[i] == 0 else k_off_d if is_gdp[i, counts[i] - 1] else k_off
            rates[3 * i] = k_on * math.exp((-theta_f * push + (1 - theta_l) * eps_l * made) / kt)
            rates[3 * i + 1] = bare * math.exp(((1 - theta_f) * drop - theta_l * eps_l * lost) / kt)
            rates[3 * i + 2] = k_hyd * covered[i]
            total += rates[3 * i] + rates[3 * i + 1] + rates[3 * i + 2]
        clock -= math.log(1 - np.random.random()) / total  # noqa: NPY002
        target, move = np.random.random() * total - rates[0], 0  # noqa: NPY002
        while target >= 0 and move < 3 * n - 1:
            move += 1
            target -= rates[move]
        i = move // 3
        if move % 3 == 0:
            covered[i] += counts[i] > 0 and not is_gdp[i, counts[i]]
            counts[i], x[i], gained = counts[i] + 1, x[i] + d, gained + 1
            is_gdp[i, counts[i]], record = False, max(record, gained)
        elif move % 3 == 1:
            counts[i], x[i], gained = counts[i] - 1, x[i] - d, gained - 1
            covered[i] -= counts[i] > 0 and not is_gdp[i, counts[i]]
        else:
            level, skipped = counts[i], np.random.randint(covered[i]) + 1  # noqa: NPY002
            while skipped:
                level -= 1
                skipped -= not is_gdp[i, level]
            is_gdp[i, level], covered[i] = True, covered[i] - 1
    return clock


def textbook_lives(load: mtsim.Load, seeds: range) -> list[float]:
    own = (
        getattr(TUBULIN, name)
        for name in ("eps_l", "theta_l", "theta_f", "k_on", "k_off", "k_off_d", "k_hyd", "d", "kt")
    )
    offsets = np.arange(TUBULIN.n) * (TUBULIN.h or 0.0) % TUBULIN.d
    constants = tuple(map(float, (load.force, load.stiffness, load.gap, *own)))
    return [_life(offsets, constants, seed) for seed in seeds]


def _ours(load: mtsim.Load, runs: int, seed: int, threads: int) -> tuple[list[float], float]:
    started = time.perf_counter()
    lives = list(mtsim.catastrophes(TUBULIN, load, runs, _DROP, seed=seed, threads=threads, max_events=10**9).times)
    return lives, sum(lives) / (time.perf_counter() - started)


def _theirs(load: mtsim.Load, runs: int, seed: int) -> tuple[list[float], float]:
    started = time.perf_counter()
    lives = textbook_lives(load, range(seed * runs, (seed + 1) * runs))
    return lives, sum(lives) / (time.perf_counter() - started)


def main() -> None:
    print("Simulated minutes a second, in turn and several times over, since a shared machine's speed wanders.\n")
    print("| Load | mtsim | textbook | ÷ textbook | two threads ÷ one |\n" + "|---" * 5 + "|")
    _ours(CASES["a trap"][0], 2, 0, 1), _theirs(CASES["a trap"][0], 1, 0)
    for name, (load, runs) in CASES.items():
        rounds = [
            (_ours(load, runs, k, 1), _theirs(load, runs // 24, k), _ours(load, runs, k, 2)) for k in range(_ROUNDS)
        ]
        ours, theirs = (np.concatenate([each[k][0] for each in rounds]) for k in (0, 1))
        if abs(ours.mean() - theirs.mean()) > 4 * ours.std() * math.sqrt(1 / len(ours) + 1 / len(theirs)):
            raise SystemExit(f"In {name} the lifetimes differ: {ours.mean():.3g} and {theirs.mean():.3g} min.")
        rates = [(one, plain, one / plain, two / one) for (_, one), (_, plain), (_, two) in rounds]
        print(f"| {name} | " + " | ".join(f"{statistics.median(c):.3g}" for c in zip(*rates, strict=True)) + " |")


if __name__ == "__main__":
    main()
