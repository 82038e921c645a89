"""The Markov chain from anchor to anchor, solved for the two fluxes. The weighted engine's walkers measure its chances.

One anchor, the one that takes the most time, is the *base*. A *tour* runs from the base until the tip has that shape
again, in any layer. J+ and J− are the layers that tours gain and lose, over their duration. A wall that rises and falls
again within a tour counts in neither.
"""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..gth import until_absorbed
from ..jit import inlined, kernel

REACH = 2  # layers up or down that the tallies tell apart
SPAN = 2 * REACH + 1
UP, DOWN, DURATION = range(3)


class Tally(NamedTuple):
    """The outcomes of an excursion from each anchor. There may be one more axis in front, of replicates."""

    chances: Floats  # [anchor, layers gained + REACH, next anchor]
    layers_and_time: Floats  # [anchor, UP | DOWN | DURATION]: layers gained and lost beyond REACH, and minutes


class Tour(NamedTuple):
    """The means over a tour."""

    totals: Floats  # [UP | DOWN | DURATION]: layers gained, layers lost, and minutes
    visits: Floats  # [layer + REACH, anchor]
    to_come: Floats  # [layer + REACH, anchor, UP | DOWN | DURATION]: the totals yet to come, from there on


@inlined
def within_reach(layer: int) -> int:
    return min(max(layer, -REACH), REACH)


@kernel
def _unroll(chances: Floats, layers_and_time: Floats, base: int) -> tuple[Floats, Floats, Floats]:
    """A tour as a chain that ends, in the form that `until_absorbed` takes. Its states are the anchors in SPAN layers.

    Layers gained or lost beyond those are credited at once, so J+ − J− is exact.
    """
    anchor_count = len(layers_and_time)
    states = SPAN * anchor_count
    steps, ends, rewards = np.zeros((states, states)), np.zeros(states), np.zeros((states, 3))
    for place in range(SPAN):
        for source in range(anchor_count):
            here = place * anchor_count + source
            for column in range(3):
                rewards[here, column] = layers_and_time[source, column]
            for target in range(anchor_count):
                for gain in range(SPAN):
                    chance = max(chances[source, gain, target], 0.0)  # a follow-up can take back more than was given
                    if target == source and gain == REACH:  # no walker is sent to measure a return
                        chance = max(0.0, 1 - (chances[source].sum() - chances[source, gain, target]))
                    layer = place + gain - 2 * REACH
                    kept = 0 if target == base else within_reach(layer)
                    rewards[here, UP if layer > 0 else DOWN] += chance * abs(layer - kept)
                    if target == base:
                        ends[here] += chance
                    else:
                        steps[here, (kept + REACH) * anchor_count + target] += chance
    return steps, ends, rewards


@kernel
def jackknife_fluxes(tally: Tally, base: int) -> Floats:
    """[0, UP | DOWN]: J+ and J− from all replicates. Each further row leaves one out, for the jackknife."""
    replicates, anchor_count, _ = tally.layers_and_time.shape
    fluxes, start = np.empty((replicates + 1, 2)), REACH * anchor_count + base
    chances, layers_and_time = np.empty(tally.chances.shape[1:]), np.empty((anchor_count, 3))
    for row in range(replicates + 1):
        chances[:], layers_and_time[:] = 0.0, 0.0
        for replicate in range(replicates):
            if replicate != row - 1:
                chances += tally.chances[replicate]
                layers_and_time += tally.layers_and_time[replicate]
        included = replicates - 1 if row else replicates
        steps, ends, rewards = _unroll(chances / included, layers_and_time / included, base)
        totals = until_absorbed(steps, ends, rewards, start)[1][start]
        fluxes[row, UP], fluxes[row, DOWN] = totals[UP] / totals[DURATION], totals[DOWN] / totals[DURATION]
    return fluxes


def solve_tour(tally: Tally, base: int) -> Tour:
    anchor_count = len(tally.layers_and_time)
    visits, to_come = until_absorbed(*_unroll(tally.chances, tally.layers_and_time, base), REACH * anchor_count + base)
    visits, to_come = visits.reshape(SPAN, anchor_count), to_come.reshape(SPAN, anchor_count, 3)
    totals = to_come[REACH, base].copy()
    layers = np.arange(SPAN) - REACH  # on arriving at the base, only the layer that it is in remains to be counted
    to_come[:, base] = np.transpose([np.maximum(layers, 0), np.maximum(-layers, 0), np.zeros(SPAN)])
    return Tour(totals, visits, to_come)


def deepest_well(tally: Tally, guess: int) -> int:
    """The anchor that takes the most time."""
    return int(
        np.argmax(np.nan_to_num(solve_tour(tally, guess).visits.sum(axis=0) * tally.layers_and_time[:, DURATION]))
    )


@kernel
def sensitivities(visits: Floats, to_come: Floats, scale: Floats) -> Floats:
    """Shaped as the chances: the largest relative change in a tour's totals, for each unit of one of them."""
    anchor_count = visits.shape[1]
    result = np.zeros((anchor_count, SPAN, anchor_count))
    for source, gain, target in np.ndindex(result.shape):
        for column in range(3):
            effect = 0.0
            for place in range(SPAN):
                there = min(max(place + gain - REACH, 0), SPAN - 1)
                effect += visits[place, source] * abs(to_come[there, target, column] - to_come[place, source, column])
            result[source, gain, target] = max(result[source, gain, target], effect / scale[column])
    return result
