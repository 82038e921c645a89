"""The chain from anchor to anchor, solved for the two fluxes.

One anchor, the deepest well, is the base. A tour runs from the base until the tip has that shape again. J+ and J− are
the layers that tours gain and lose, over their duration. Wall flicker within a tour counts in neither.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ..gth import until_absorbed
from ..jit import kernel
from .records import LAYERS_ABOVE, LAYERS_BELOW, REACH, SPAN, TIME, Tally

UP, DOWN, DURATION = range(3)


class Tour(NamedTuple):
    totals: Floats  # [UP | DOWN | DURATION]
    visits: Floats  # [layer + REACH, anchor]
    outlook: Floats  # [layer + REACH, anchor, UP | DOWN | DURATION]: what the tour ends with, on arriving there

    @property
    def fluxes(self) -> Floats:
        return self.totals[:DURATION] / self.totals[DURATION]


@kernel
def _unroll(chances: Floats, extras: Floats, base: int) -> tuple[Floats, Floats, Floats]:
    """Lay SPAN copies of the anchors end to end. Layers beyond the ends are credited at once, so J+ − J− is exact."""
    count = len(extras)
    steps, ends, rewards = np.zeros((SPAN * count, SPAN * count)), np.zeros(SPAN * count), np.zeros((SPAN * count, 3))
    for copy in range(SPAN):
        for source in range(count):
            here = copy * count + source
            rewards[here, UP], rewards[here, DOWN] = extras[source, LAYERS_ABOVE], extras[source, LAYERS_BELOW]
            rewards[here, DURATION] = extras[source, TIME]
            for target in range(count):
                for gain in range(SPAN):
                    chance = chances[source, target, gain]
                    layer = copy + gain - 2 * REACH
                    kept = 0 if target == base else min(max(layer, -REACH), REACH)
                    rewards[here, UP if layer > 0 else DOWN] += chance * abs(layer - kept)
                    if target == base:
                        ends[here] += chance
                    else:
                        steps[here, (kept + REACH) * count + target] += chance
    return steps, ends, rewards


def tour(tally: Tally, base: int) -> Tour:
    count = len(tally.extras)
    visits, outlook = until_absorbed(*_unroll(tally.chances, tally.extras, base), REACH * count + base)
    visits, outlook = visits.reshape(SPAN, count), outlook.reshape(SPAN, count, 3)
    totals = outlook[REACH, base].copy()
    layers = np.arange(SPAN) - REACH
    outlook[:, base] = np.transpose([np.maximum(layers, 0), np.maximum(-layers, 0), np.zeros(SPAN)])
    return Tour(totals, visits, outlook)


def deepest_well(tally: Tally, guess: int, candidates: NDArray[np.bool_]) -> int:
    """The anchor that takes the most time."""
    time = np.nan_to_num(tour(tally, guess).visits.sum(axis=0) * tally.extras[:, TIME])
    return int(np.argmax(np.where(candidates, time, -1.0)))


def steps_to_escape(tally: Tally, base: int) -> Floats:
    """For each anchor, how many excursions start from it before the chain is back at the base."""
    onward = tally.chances.sum(axis=2)
    ends, onward[:, base] = onward[:, base].copy(), 0.0
    return np.diagonal(until_absorbed(onward, ends, np.eye(len(ends)), base)[1])


@kernel
def sensitivities(visits: Floats, outlook: Floats, scale: Floats, places: NDArray[np.int64], n: int) -> Floats:
    """[source, place]: the largest relative change in the tour's totals, for each unit of chance sent to that place.

    places[anchor] is the rank of the packed state with as many monomers; for a trap it can be negative.
    """
    count = len(places)
    result = np.zeros((count, SPAN * n))
    for source in range(count):
        for target in range(count):
            for gain in range(SPAN):
                effect = 0.0
                for copy in range(SPAN):
                    there = min(max(copy + gain - REACH, 0), SPAN - 1)
                    for column in range(3):
                        change = abs(outlook[there, target, column] - outlook[copy, source, column])
                        effect += visits[copy, source] * (change / scale[column])
                place = max(gain * n + places[target], 0)
                result[source, place] = max(result[source, place], effect)
    return result
