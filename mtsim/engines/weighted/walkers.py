"""The weighted engine's walkers: what they are given, how they are stored, and how one makes a move.

A walker's *contribution* is its weight times the importance of its stratum: the share of a flux that it is expected to
bring in. Splitting and Russian roulette keep a weighted walker's contribution near one *unit*. But one that is small
beside the whole flux is not worth splitting, so where the unit is tiny, a walker may carry thousands of units.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ..jit import inlined, inner
from ..tables import Heights, RateTables
from .coarse_model import CoarseModel
from .move_list import Moves, copy_shape, make_move
from .strata import Stratification

Counts = NDArray[np.int64]
OWN_CORE = -1.0  # in place of an importance, in the core that a walker came from: there the plain walker takes over
NO_MOVE = -1

# The rows of Walkers: a stack of weighted walkers that wait their turn, then the plain walker, then a spare row.
STACK_SIZE = 1024
PLAIN, _SPARE = STACK_SIZE, STACK_SIZE + 1
# The columns of Walkers.data. A row stands for COPIES equal walkers. DIRECTION is UP or DOWN. CREDITED is the anchor,
# counted on through the layers, at which the walker's weight has been tallied already; or NOT_CREDITED.
COLUMNS = 7
WEIGHT, IMPORTANCE, ROUGHNESS, KEY, COPIES, DIRECTION, CREDITED = range(COLUMNS)
NOT_CREDITED = -(2**30)
# Walkers.place: the number of the present walk; its rows that wait; whether a plain walker is out; how many are left.
WALK, WAITING, PLAIN_IS_OUT, PLAIN_LEFT = range(4)


class Scheme(NamedTuple):
    """All that guides the walkers."""

    tables: RateTables
    strata: Stratification
    model: CoarseModel
    importance: Floats  # [anchor that it left, UP | DOWN, layer + REACH, stratum]
    followed_share: Floats  # [anchor]: of the weighted walkers that reach its core, those that are followed further


class Allocation(NamedTuple):
    """How many walkers one replicate sends from each anchor."""

    plain_walkers: Counts  # [anchor]
    unit: Floats  # [anchor, UP | DOWN]: the contribution for which one weighted walker is sent
    core_importance: Floats  # [anchor, UP | DOWN]: a typical importance around its core
    negligible: float  # a contribution that is not split any further
    most_steps: int  # for each anchor
    is_pilot: bool  # the walkers then add the moves that they see to the coarse model


class Effort(NamedTuple):
    """What was sent from each anchor, summed over the replicates."""

    steps: Counts  # [anchor]
    weighted_walkers: Floats  # [anchor, UP | DOWN]
    contributions: Floats  # [anchor, UP | DOWN]: with which those set out


class Walkers(NamedTuple):
    shapes: Heights  # [row, protofilament]
    data: Floats  # [row, column]
    importance: Floats  # [move]: after each move of the present walker
    running_sums: Floats  # [move]: of what its moves are drawn in proportion to
    remainder: Floats  # [UP | DOWN]: the contributions that plain walkers have passed, less a unit for each walker sent
    place: Counts  # how far the sampling has come


def new_walkers(n: int) -> Walkers:
    return Walkers(
        shapes=np.empty((STACK_SIZE + 2, n), np.int32),
        data=np.empty((STACK_SIZE + 2, COLUMNS)),
        importance=np.empty(2 * n),
        running_sums=np.empty(2 * n),
        remainder=np.empty(2),
        place=np.zeros(4, np.int64),
    )


@inlined
def _move_walker(walkers: Walkers, moves: Moves, row: int, move: int) -> None:
    make_move(walkers.shapes, row, move)
    walkers.data[row, ROUGHNESS], walkers.data[row, KEY] = moves.roughness[move], moves.key[move]


@inner
def plain_step(walkers: Walkers, moves: Moves, row: int, uniform: float) -> int:
    """Make a move by its own chance, and return which; or NO_MOVE. Only summed flickers change the weight."""
    total = 0.0
    for move in range(len(moves.chance)):
        total += moves.chance[move] * moves.onward[move]
        walkers.running_sums[move] = total
    if not total > 0:
        return NO_MOVE
    chosen = 0
    for move in range(len(moves.chance) - 1):
        chosen += walkers.running_sums[move] <= uniform * total
    walkers.data[row, WEIGHT] *= total / moves.onward[chosen]
    _move_walker(walkers, moves, row, chosen)
    return chosen


@inner
def push_successors(
    walkers: Walkers, moves: Moves, row: int, waiting: int, direction: int, count: int, each: float, uniform: float
) -> int:
    """Stack `count` weighted walkers, each one move on from this row, and with the contribution `each`.

    The moves are drawn by systematic sampling, at even spaces along the running sums. Returns how many rows now wait.
    """
    shapes, data, last_move = walkers.shapes, walkers.data, len(moves.chance) - 1
    copy_shape(shapes, row, shapes, _SPARE)  # the first successor may take this row
    total, move, previous = walkers.running_sums[last_move], 0, NO_MOVE
    for k in range(count):
        target = min((k + uniform) / count, 1 - 1e-15) * total
        while walkers.running_sums[move] <= target and move < last_move:
            move += 1
        if move != previous:
            copy_shape(shapes, _SPARE, shapes, waiting)
            _move_walker(walkers, moves, waiting, move)
            data[waiting, WEIGHT] = each / (walkers.importance[move] * moves.onward[move])
            data[waiting, IMPORTANCE], data[waiting, COPIES] = walkers.importance[move], 0
            data[waiting, DIRECTION], data[waiting, CREDITED] = direction, NOT_CREDITED
            waiting, previous = waiting + 1, move
        data[waiting - 1, COPIES] += 1
    return waiting
