"""The stall search's second part, for a direct engine: the root of a noisy, curved v(F).

The curve bends within a fraction of kT/d, and sharply where catastrophes set in, so a line across the whole bracket
would miss the root. The bracket is therefore narrowed, by the method of false position, until a load inside it shows no
clear sign. The slope is measured between two loads right beside that one, and corrects it to the root. This is done
coarsely first, and then to the precision that was asked for.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..engines.protocol import BOUND_RATIO, Estimate, Flux

Measure = Callable[[float, float, Callable[[Estimate], bool]], Estimate]  # a force, a share of the budget, when to stop
_CLEAR = 0.125  # a relative error that gives a sign, and a slope
_SLOPE_SIGMAS = 12  # error bars from the root to each of the two loads that give the slope
_COARSE = 4  # times the error that was asked for, while the root is still being placed
_MOST_ROUNDS, _MOST_FINE_ROUNDS = 40, 3


class Root(NamedTuple):
    force: Flux
    is_bound: bool
    estimate: Estimate  # from a load very near it


class _Chord(NamedTuple):
    """The straight line through the velocities at the two ends of the bracket."""

    low: float
    high: float
    fall: float  # −dv/dF
    root: float
    fall_error: float  # relative

    @classmethod
    def through(cls, signed: dict[float, Estimate]) -> "_Chord":
        high = min(force for force, e in signed.items() if e.value < 0)
        low = max(force for force, e in signed.items() if e.value > 0 and force < high)
        a, b = signed[low], signed[high]
        fall = (a.value - b.value) / (high - low)
        return cls(low, high, fall, low + a.value / fall, math.hypot(a.error, b.error) / (a.value - b.value))

    def spans(self, force: float) -> bool:
        return self.low < force < self.high

    def clip(self, force: float, margin: float) -> float:
        """The nearest load that is at least this share of the bracket away from both ends."""
        room = margin * (self.high - self.low)
        return min(max(force, self.low + room), self.high - room)


def _clear_or_within(error: float) -> Callable[[Estimate], bool]:
    return lambda estimate: estimate.meets(_CLEAR) or (estimate.trusted and estimate.error <= error)


def velocity_roots(measure: Measure, signed: dict[float, Estimate], precision: float) -> Iterator[Root | None]:
    """Ever better roots; and None after each run that gives no new one, so that the caller may stop there.

    `signed` has the loads whose velocity has a clear sign, and gains more.
    """
    best: Flux | None = None
    fine_rounds = 0
    for _ in range(_MOST_ROUNDS):
        chord = _Chord.through(signed)
        if best:
            force, coarseness = chord.clip(best.value, 0.05), 1
        else:
            force, coarseness = chord.clip(chord.root, 0.25), _COARSE
        budget_share = coarseness**-2
        wanted_error = coarseness * precision * force * chord.fall / BOUND_RATIO  # of the velocity
        here = measure(force, budget_share, _clear_or_within(wanted_error))
        if not here.trusted and not best:  # perhaps only for lack of work
            yield None
            here = measure(force, 1.0, _clear_or_within(wanted_error))
        if not here.trusted:
            return
        if here.meets(_CLEAR):  # so this load is not the root, but it narrows the bracket
            signed[force], best = here, None
            yield None
            continue

        yield from _close_in(measure, signed, chord, force, here, budget_share)
        chord = _Chord.through(signed)
        correction, noise = here.value / chord.fall, here.error / chord.fall
        if not chord.spans(force + correction):
            best = None
            continue

        if best:
            fine_rounds += 1
        # The further the chord's own root is from this one, the more curved v is, and the less sure the slope.
        curvature = 2 * abs(chord.root - force - correction) / (chord.high - chord.low)
        best = Flux(force + correction, math.hypot(noise, correction * math.hypot(chord.fall_error, curvature)))
        is_mostly_noise = best.error <= BOUND_RATIO * noise
        yield Root(best, here.is_bound or not is_mostly_noise, here)
        is_precise = best.error <= precision * best.value
        is_out_of_work = fine_rounds > 0 and here.error > wanted_error
        if fine_rounds == _MOST_FINE_ROUNDS or (is_mostly_noise and (is_precise or is_out_of_work)):
            return


def _close_in(
    measure: Measure, signed: dict[float, Estimate], chord: _Chord, force: float, here: Estimate, budget_share: float
) -> Iterator[None]:
    """On each side of the root near `force`, add to `signed` the closest load that shows a clear sign."""
    root = force + here.value / chord.fall
    for side in (-1, 1):
        distance = _SLOPE_SIGMAS * here.error / chord.fall
        # A load near the bracket's own end would tell nothing new.
        while chord.spans(root + 1.5 * side * distance) and chord.spans(root + side * distance):
            beside = measure(root + side * distance, budget_share, _clear_or_within(here.error))
            yield None
            if beside.meets(_CLEAR):
                signed[root + side * distance] = beside
                break
            distance *= 2
