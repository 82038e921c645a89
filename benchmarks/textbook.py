"""The direct method as a researcher would write it in numba: all 2N rates are rebuilt with `exp` at each event."""

import math
import time
from typing import Any, NamedTuple

import numba
import numpy as np

import mtsim

_REFERENCE_RATE = 4e6


@numba.njit(cache=True)
def _run(x: Any, constants: tuple[float, ...], events: int, seed: int) -> tuple[int, float]:
    force, eps_l, theta_l, theta_f, k_on, k_off, d, kt = constants
    np.random.seed(seed)  # noqa: NPY002 - numba's own generator, which is its fastest
    n, gained, clock = len(x), 0, 0.0
    rates = np.empty(2 * n)
    for _ in range(events):
        top = second = -np.inf
        for tip in x:
            second, top = max(second, min(top, tip)), max(top, tip)
        total = 0.0
        for i in range(n):
            left, right = x[i - 1] - x[i], x[i + 1 if i + 1 < n else 0] - x[i]
            made = min(max(left, 0.0), d) + min(max(right, 0.0), d)
            lost = min(max(left + d, 0.0), d) + min(max(right + d, 0.0), d)
            push, drop = max(0.0, x[i] + d - top), min(top - second, d) if x[i] == top else 0.0
            rates[2 * i] = k_on * math.exp((-theta_f * force * push + (1 - theta_l) * eps_l * made) / kt)
            rates[2 * i + 1] = k_off * math.exp(((1 - theta_f) * force * drop - theta_l * eps_l * lost) / kt)
            total += rates[2 * i] + rates[2 * i + 1]
        clock -= math.log(1 - np.random.random()) / total  # noqa: NPY002
        target, move = np.random.random() * total - rates[0], 0  # noqa: NPY002
        while target >= 0 and move < 2 * n - 1:
            move += 1
            target -= rates[move]
        change = 1 - 2 * (move % 2)
        x[move // 2] += change * d
        gained += change
    return gained, clock


class Textbook(NamedTuple):
    velocity: float
    error: float
    events: int
    seconds: float
    events_a_minute: float  # of simulated time

    @property
    def rate(self) -> float:
        return self.events / self.seconds


def _start(bundle: mtsim.Bundle, force: float) -> tuple[Any, tuple[float, ...]]:
    constants = (getattr(bundle, name) for name in ("eps_l", "theta_l", "theta_f", "k_on", "k_off", "d", "kt"))
    return np.arange(bundle.n) * (bundle.h or 0.0), (float(force), *constants)


def textbook(bundle: mtsim.Bundle, force: float, events: int, batches: int = 200) -> Textbook:
    """Batch means, after one batch that is thrown away."""
    x, constants = _start(bundle, force)
    _run(x, constants, max(100_000, events // batches), 0)
    started = time.perf_counter()
    gained, clock = np.array([_run(x, constants, events // batches, k + 1) for k in range(batches)]).T
    seconds, speed = time.perf_counter() - started, gained.sum() / clock.sum()
    error = np.std(gained - speed * clock, ddof=1) / math.sqrt(batches) / clock.mean()
    return Textbook(speed * bundle.d / bundle.n, error * bundle.d / bundle.n, events, seconds, events / clock.sum())


def slowness() -> float:
    """Against the reference core, on which the textbook method does 4 million events a second at N = 13."""
    return _REFERENCE_RATE / textbook(mtsim.Bundle(), 5.0, 2_000_000).rate


def slowness_now(events: int = 40_000) -> float:
    """The same from a brief run, and by the thread's own time: that others want the core doesn't make it slower."""
    x, constants = _start(mtsim.Bundle(), 5.0)
    started = time.thread_time()
    _run(x, constants, events, 0)
    return (time.thread_time() - started) * _REFERENCE_RATE / events
