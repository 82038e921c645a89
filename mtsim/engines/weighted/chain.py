"""The chain from anchor to anchor, solved for the two fluxes.

One anchor, the deepest well, is the base. A tour runs from the base until the tip has that shape again. J+ and J− are
the layers that tours gain and lose, over their duration. Wall flicker within a tour counts in neither.
"""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..gth import until_absorbed
from ..jit import kernel

REACH = 2  # layers up or down that the tallies tell apart
SPAN = 2 * REACH + 1
UP, DOWN, DURATION = range(3)


class Tally(NamedTuple):
    """The outcomes of an excursion from each anchor. There may be one more axis in front, of replicates."""

    chances: Floats  # [anchor, layers gained + REACH, next anchor]
    extras: Floats  # [anchor, UP or DOWN: layers beyond the reach | DURATION]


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
            for column in range(3):
                rewards[here, column] = extras[source, column]
            for target in range(count):
                for gain in range(SPAN):
                    chance = max(chances[source, gain, target], 0.0)  # an audit can take back more than was given
                    if target == source and gain == REACH:  # no walker is sent to measure a return
                        chance = max(0.0, 1 - (chances[source].sum() - chances[source, gain, target]))
                    layer = copy + gain - 2 * REACH
                    kept = 0 if target == base else min(max(layer, -REACH), REACH)
                    rewards[here, UP if layer > 0 else DOWN] += chance * abs(layer - kept)
                    if target == base:
                        ends[here] += chance
                    else:
                        steps[here, (kept + REACH) * count + target] += chance
    return steps, ends, rewards


@kernel
def fluxes_leaving_out(sums: Tally, base: int) -> Floats:
    """[0, UP | DOWN]: J+ and J− from all replicates. Each further row leaves one out, for the jackknife."""
    replicates, count, _ = sums.extras.shape
    fluxes, chances, extras = np.empty((replicates + 1, 2)), np.empty(sums.chances.shape[1:]), np.empty((count, 3))
    for row in range(replicates + 1):
        chances[:], extras[:] = 0.0, 0.0
        for replicate in range(replicates):
            if replicate != row - 1:
                chances += sums.chances[replicate]
                extras += sums.extras[replicate]
        steps, ends, rewards = _unroll(chances / (replicates - (row > 0)), extras / (replicates - (row > 0)), base)
        totals = until_absorbed(steps, ends, rewards, REACH * count + base)[1][REACH * count + base]
        fluxes[row, UP], fluxes[row, DOWN] = totals[UP] / totals[DURATION], totals[DOWN] / totals[DURATION]
    return fluxes


def tour(tally: Tally, base: int) -> Tour:
    count = len(tally.extras)
    visits, outlook = until_absorbed(*_unroll(tally.chances, tally.extras, base), REACH * count + base)
    visits, outlook = visits.reshape(SPAN, count), outlook.reshape(SPAN, count, 3)
    totals = outlook[REACH, base].copy()
    layers = np.arange(SPAN) - REACH
    outlook[:, base] = np.transpose([np.maximum(layers, 0), np.maximum(-layers, 0), np.zeros(SPAN)])
    return Tour(totals, visits, outlook)


def deepest_well(tally: Tally, guess: int) -> int:
    """The anchor that takes the most time."""
    return int(np.argmax(np.nan_to_num(tour(tally, guess).visits.sum(axis=0) * tally.extras[:, DURATION])))


@kernel
def sensitivities(visits: Floats, outlook: Floats, scale: Floats) -> Floats:
    """Shaped as the chances: the largest relative change in a tour's totals, for each unit of one of them."""
    count = visits.shape[1]
    result = np.zeros((count, SPAN, count))
    for source, gain, target in np.ndindex(result.shape):
        for column in range(3):
            effect = 0.0
            for copy in range(SPAN):
                there = min(max(copy + gain - REACH, 0), SPAN - 1)
                effect += visits[copy, source] * abs(outlook[there, target, column] - outlook[copy, source, column])
            result[source, gain, target] = max(result[source, gain, target], effect / scale[column])
    return result
