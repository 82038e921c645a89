"""The lattice engine beside the textbook method with every step of hydrolysis as an event, on runs to a catastrophe."""

import math
import statistics
import time
from typing import Any

import numba
import numpy as np

import mtsim

TUBULIN, AGEING = mtsim.preset("tubulin"), mtsim.preset("ageing-tubulin")
TRAP = mtsim.Load(stiffness=0.02, gap=1000)
CASES = {  # with a number of runs that takes a second or two
    "ageing tubulin, free": (AGEING, mtsim.Load(), 192),
    "ageing tubulin, in a trap": (AGEING, TRAP, 960),
    "tubulin, under 2 pN": (TUBULIN, mtsim.Load(force=2), 48),
    "tubulin, in a trap": (TUBULIN, TRAP, 480),
    "tubulin, at a barrier": (TUBULIN, mtsim.Load(stiffness=math.inf, gap=1000), 480),
}
_DROP, _MOST_LAYERS, _ROUNDS = 500.0, 1 << 16, 5


@numba.njit(inline="always")
def _work(low: float, high: float, force: float, stiffness: float) -> float:
    """To push the wall between these distances past the gap."""
    before, after = max(low, 0.0), max(high, 0.0)
    return force * (high - low) + (stiffness / 2 * (after**2 - before**2) if after > before else 0.0)


@numba.njit(cache=True)
def _life(offsets: Any, constants: tuple[float, ...], seed: int) -> float:
    """Minutes from a seed to a catastrophe, by the rule `below`. All rates are rebuilt as in textbook.py."""
    force, stiffness, gap, eps_l, theta_l, theta_f, k_on, k_off, k_off_d, k_hyd, d, kt = constants[:12]
    hyd_steps, k_exchange, k_age, age_steps = constants[12:]
    np.random.seed(seed)  # noqa: NPY002 - numba's own generator, which is its fastest
    n, x, start = len(offsets), offsets.copy(), offsets.max() + gap
    counts, steps, rates = np.zeros(n, np.int64), np.zeros((n, _MOST_LAYERS), np.int8), np.empty(4 * n + 1)
    covered = np.zeros(n, np.int64)  # GTP monomers that can hydrolyse
    clock, gained, record, defects = 0.0, 0, 0, 0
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
            bare = 0.0 if counts[i] == 0 else k_off_d if steps[i, counts[i] - 1] == hyd_steps else k_off
            free = k_on if defects < age_steps else 0.0
            rates[4 * i] = free * math.exp((-theta_f * push + (1 - theta_l) * eps_l * made) / kt)
            rates[4 * i + 1] = bare * math.exp(((1 - theta_f) * drop - theta_l * eps_l * lost) / kt)
            rates[4 * i + 2] = hyd_steps * k_hyd * covered[i]
            rates[4 * i + 3] = k_exchange if steps[i, counts[i]] == hyd_steps else 0.0
            total += rates[4 * i] + rates[4 * i + 1] + rates[4 * i + 2] + rates[4 * i + 3]
        rates[4 * n] = k_age
        total += k_age
        clock -= math.log(1 - np.random.random()) / total  # noqa: NPY002
        target, move = np.random.random() * total - rates[0], 0  # noqa: NPY002
        while target >= 0 and move < 4 * n:
            move += 1
            target -= rates[move]
        i, kind = move // 4, move % 4
        if i == n:
            defects += 1
        elif kind == 0:
            covered[i] += counts[i] > 0 and steps[i, counts[i]] < hyd_steps
            counts[i], x[i], gained = counts[i] + 1, x[i] + d, gained + 1
            steps[i, counts[i]], record = 0, max(record, gained)
        elif kind == 1:
            counts[i], x[i], gained = counts[i] - 1, x[i] - d, gained - 1
            covered[i] -= counts[i] > 0 and steps[i, counts[i]] < hyd_steps
        elif kind == 2:
            level, skipped = counts[i], np.random.randint(covered[i]) + 1  # noqa: NPY002
            while skipped:
                level -= 1
                skipped -= steps[i, level] < hyd_steps
            steps[i, level] += 1
            covered[i] -= steps[i, level] == hyd_steps
        else:
            steps[i, counts[i]] = 0
        if i < n and kind < 2 and gained <= 3 * n:
            defects = 0
    return clock


def textbook_lives(load: mtsim.Load, seeds: range, bundle: mtsim.Bundle = TUBULIN) -> list[float]:
    names = "eps_l theta_l theta_f k_on k_off k_off_d k_hyd d kt hyd_steps k_exchange k_age age_steps"
    own = (getattr(bundle, name) for name in names.split())
    offsets = np.arange(bundle.n) * (bundle.h or 0.0) % bundle.d
    constants = tuple(map(float, (load.force, load.stiffness, load.gap, *own)))
    return [_life(offsets, constants, seed) for seed in seeds]


def _ours(bundle: mtsim.Bundle, load: mtsim.Load, runs: int, seed: int, threads: int) -> tuple[list[float], float]:
    started = time.perf_counter()
    lives = list(mtsim.catastrophes(bundle, load, runs, _DROP, seed=seed, threads=threads, max_events=10**9).times)
    return lives, sum(lives) / (time.perf_counter() - started)


def _theirs(bundle: mtsim.Bundle, load: mtsim.Load, runs: int, seed: int) -> tuple[list[float], float]:
    started = time.perf_counter()
    lives = textbook_lives(load, range(seed * runs, (seed + 1) * runs), bundle)
    return lives, sum(lives) / (time.perf_counter() - started)


def main() -> None:
    print("Simulated minutes a second, in turn and several times over, since a shared machine's speed wanders.\n")
    print("| Case | mtsim | textbook | ÷ textbook | two threads ÷ one |\n" + "|---" * 5 + "|")
    _ours(TUBULIN, TRAP, 2, 0, 1), _theirs(TUBULIN, TRAP, 1, 0)
    for name, (bundle, load, runs) in CASES.items():
        rounds = [
            (_ours(bundle, load, runs, k, 1), _theirs(bundle, load, runs // 12, k), _ours(bundle, load, runs, k, 2))
            for k in range(_ROUNDS)
        ]
        ours, theirs = (np.concatenate([each[k][0] for each in rounds]) for k in (0, 1))
        if abs(ours.mean() - theirs.mean()) > 4 * ours.std() * math.sqrt(1 / len(ours) + 1 / len(theirs)):
            raise SystemExit(f"In {name} the lifetimes differ: {ours.mean():.3g} and {theirs.mean():.3g} min.")
        rates = [(one, plain, one / plain, two / one) for (_, one), (_, plain), (_, two) in rounds]
        print(f"| {name} | " + " | ".join(f"{statistics.median(c):.3g}" for c in zip(*rates, strict=True)) + " |")


if __name__ == "__main__":
    main()
