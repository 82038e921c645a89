"""The root of a noisy v(F). It bends within a fraction of kT/d, and sharply where catastrophes set in.

The bracket is narrowed until a load in it shows no clear sign. The slope is then measured right beside that load.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..engines.protocol import MOSTLY_ALLOWANCE, Estimate, Flux

Measure = Callable[[float, float, Callable[[Estimate], bool]], Estimate]  # a force, a share of the budget, when to stop
_CLEAR = 0.125  # a relative error that gives a sign, and a slope
_REACH = 12  # error bars from the root to each flank
_COARSE = 4  # times the error that was asked for, while the root is still being placed
_MOST_ROUNDS, _MOST_FINE_ROUNDS = 40, 3


class Root(NamedTuple):
    force: Flux
    is_bound: bool
    estimate: Estimate  # from a load very near it


class _Chord(NamedTuple):
    low: float
    high: float
    fall: float  # of v with F
    root: float
    doubt: float  # the relative error of `fall`

    @classmethod
    def through(cls, flanks: dict[float, Estimate]) -> "_Chord":
        high = min(force for force, e in flanks.items() if e.value < 0)
        low = max(force for force, e in flanks.items() if e.value > 0 and force < high)
        a, b = flanks[low], flanks[high]
        fall = (a.value - b.value) / (high - low)
        return cls(low, high, fall, low + a.value / fall, math.hypot(a.error, b.error) / (a.value - b.value))

    def inside(self, force: float, margin: float) -> float:
        room = margin * (self.high - self.low)
        return min(max(force, self.low + room), self.high - room)


def _until(error: float) -> Callable[[Estimate], bool]:
    return lambda estimate: estimate.meets(_CLEAR) or (estimate.trusted and estimate.error <= error)


def roots(measure: Measure, flanks: dict[float, Estimate], precision: float) -> Iterator[Root | None]:
    """Ever better roots; None after each step that only narrows the bracket. `flanks` grow and shrink."""
    best, fine_rounds = None, 0
    for _ in range(_MOST_ROUNDS):
        chord, coarseness = _Chord.through(flanks), 1 if best else _COARSE
        force = chord.inside(best.value, 0.05) if best else chord.inside(chord.root, 0.25)
        goal = coarseness * precision * force * chord.fall / MOSTLY_ALLOWANCE
        here = measure(force, coarseness**-2, _until(goal))
        if not here.trusted and not best:  # perhaps only for lack of work
            yield None
            here = measure(force, 1.0, _until(goal))
        if not here.trusted:
            return
        if here.meets(_CLEAR):
            flanks[force], best = here, None
            yield None
            continue

        for side in (-1, 1):
            reach, near = _REACH * here.error / chord.fall, force + here.value / chord.fall
            while chord.low < near + 1.5 * side * reach < chord.high and chord.low < near + side * reach < chord.high:
                beside = measure(near + side * reach, coarseness**-2, _until(here.error))
                yield None
                if beside.meets(_CLEAR):
                    flanks[near + side * reach] = beside
                    break
                reach *= 2
        chord = _Chord.through(flanks)
        correction, noise = here.value / chord.fall, here.error / chord.fall
        if not chord.low < force + correction < chord.high:
            best = None
            continue

        bend = 2 * abs(chord.root - force - correction) / (chord.high - chord.low)
        fine_rounds += best is not None
        best = Flux(force + correction, math.hypot(noise, correction * math.hypot(chord.doubt, bend)))
        is_settled = best.error <= MOSTLY_ALLOWANCE * noise
        yield Root(best, here.is_bound or not is_settled, here)
        is_out_of_work = fine_rounds and here.error > goal
        if fine_rounds == _MOST_FINE_ROUNDS or (
            is_settled and (best.error <= precision * best.value or is_out_of_work)
        ):
            return
