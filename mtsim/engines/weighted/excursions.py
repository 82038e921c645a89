"""The weighted ensemble itself: sample the excursions from each anchor. `plain.excursion` is its readable twin.

A plain walker makes one excursion as Gillespie's method would, and measures its duration. At each step inside its
anchor's core it may send out weighted walkers, some to go up and some to go down. They measure the chance of going on
from there to another anchor without a return to that core.

A weighted walker draws its move in proportion to the move's chance times the importance that it leads to. Its new
weight is such that the expected weight after each move is right, whatever the importances are.

One that reaches another core is tallied at that core's anchor at once, since the anchor itself may be a long walk away.
A random few are followed further, with more weight, and correct the tally if they end elsewhere.
"""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined, inner, kernel
from .chain import DOWN, DURATION, REACH, UP, Tally, within_reach
from .coarse_model import NO_CORE, UNKNOWN, CoarseModel, find, record_moves
from .keys import cluster_of, family_key, has_flickered
from .move_list import Moves, copy_shape, new_moves
from .moves import list_moves
from .strata import roughness_of_anchor
from .walkers import (
    COLUMNS,
    COPIES,
    CREDITED,
    DIRECTION,
    IMPORTANCE,
    KEY,
    NO_MOVE,
    NOT_CREDITED,
    OWN_CORE,
    PLAIN,
    PLAIN_IS_OUT,
    PLAIN_LEFT,
    ROUGHNESS,
    STACK_SIZE,
    WAITING,
    WALK,
    WEIGHT,
    Allocation,
    Effort,
    Scheme,
    Walkers,
    new_walkers,
    plain_step,
    push_successors,
)

# A walker that contributes fewer units than _ROULETTE_BELOW is dropped, or raised to _SURVIVOR_UNITS, with chances that
# keep its mean weight. One that contributes more than _SPLIT_ABOVE is split into copies of about one unit.
_ROULETTE_BELOW, _SURVIVOR_UNITS, _SPLIT_ABOVE = 0.15, 0.4, 2.0
_MOST_COPIES = 64
_STEPS_IN_A_CALL = 30_000  # some 20 ms
_STEEPEST_FALL = 1e-2  # of a walker's importance in one move, in case the coarse model has missed a way on


class _Source(NamedTuple):
    """The anchor that the excursions start from, and its part of one replicate's tally and of the effort."""

    anchor: int
    chances: Floats  # [layers gained + REACH, next anchor]
    layers_and_time: Floats  # [UP | DOWN | DURATION]
    weighted_walkers: Floats  # [UP | DOWN]
    contributions: Floats  # [UP | DOWN]


def sample_excursions(
    scheme: Scheme, allocation: Allocation, rng: np.random.Generator, tally: Tally, effort: Effort
) -> None:
    """Fill each replicate in the tally. Adds to the effort, and stops where an anchor's steps reach the most.

    One excursion can take seconds, so the kernel comes back now and then. A server can then pause the run, or end it.
    """
    walkers = new_walkers(len(scheme.tables.rank))
    while not _is_finished(walkers, tally):
        _sample_for_a_while(scheme, allocation, rng, tally, effort, walkers)


def _is_finished(walkers: Walkers, tally: Tally) -> bool:
    replicates, anchors, _ = tally.layers_and_time.shape
    return bool(walkers.place[WALK] == anchors * replicates)


@kernel
def _sample_for_a_while(
    scheme: Scheme, allocation: Allocation, rng: np.random.Generator, tally: Tally, effort: Effort, walkers: Walkers
) -> None:
    """Go on from `walkers.place`. A *walk* is all that one replicate sends from one anchor."""
    moves, place, steps = new_moves(len(scheme.tables.rank)), walkers.place, effort.steps
    replicates, steps_left = len(tally.layers_and_time), _STEPS_IN_A_CALL
    while steps_left and place[WALK] < len(steps) * replicates:
        anchor, replicate = divmod(place[WALK], replicates)
        if not (place[WAITING] or place[PLAIN_IS_OUT] or place[PLAIN_LEFT]):
            place[PLAIN_LEFT] = allocation.plain_walkers[anchor]
            walkers.remainder[UP], walkers.remainder[DOWN] = rng.random(), rng.random()
        source = _Source(
            anchor,
            tally.chances[replicate, anchor],
            tally.layers_and_time[replicate, anchor],
            effort.weighted_walkers[anchor],
            effort.contributions[anchor],
        )
        most_steps = min(steps_left, allocation.most_steps - steps[anchor])
        taken = _walk(scheme, allocation, source, most_steps, rng, walkers, moves)
        steps[anchor] += taken
        steps_left -= taken
        if steps[anchor] >= allocation.most_steps:
            place[WAITING] = place[PLAIN_IS_OUT] = place[PLAIN_LEFT] = 0
        if not (place[WAITING] or place[PLAIN_IS_OUT] or place[PLAIN_LEFT]):
            place[WALK] += 1


@inner
def _walk(
    scheme: Scheme, allocation: Allocation, source: _Source, most_steps: int, rng: np.random.Generator,
    walkers: Walkers, moves: Moves,
) -> int:  # fmt: skip
    """Send the plain walkers one after another. Each waits for its weighted ones to end. Returns the steps taken."""
    strata, shapes, data, place = scheme.strata, walkers.shapes, walkers.data, walkers.place
    waiting, plain_is_out, plain_left = place[WAITING], place[PLAIN_IS_OUT] != 0, place[PLAIN_LEFT]
    steps = 0
    while (waiting or plain_is_out or plain_left) and steps < most_steps:
        if not (waiting or plain_is_out):
            plain_left, plain_is_out = plain_left - 1, True
            copy_shape(strata.anchors, source.anchor, shapes, PLAIN)
            data[PLAIN, WEIGHT], data[PLAIN, KEY] = 1 / allocation.plain_walkers[source.anchor], source.anchor
            data[PLAIN, ROUGHNESS] = roughness_of_anchor(strata, source.anchor)
        steps += 1
        row = waiting - 1 if waiting else PLAIN
        key = int(data[row, KEY])
        time, layer = list_moves(scheme.tables, strata, shapes, row, data[row, ROUGHNESS], key, moves)
        if allocation.is_pilot:
            record_moves(scheme.model, strata, key, moves)
        if row == PLAIN:
            source.layers_and_time[DURATION] += data[row, WEIGHT] * time
            if layer == 0:
                waiting = _send_weighted(scheme, allocation, source, key, rng, walkers, moves)
            has_moved = plain_step(walkers, moves, row, rng.random()) != NO_MOVE
            plain_is_out = has_moved and data[row, KEY] >= len(strata.anchors)
        elif data[row, CREDITED] == NOT_CREDITED:
            waiting = _weighted_step(scheme, allocation, source, waiting, layer, rng, walkers, moves)
        elif _follow_up_step(scheme.model, source, row, layer, rng.random(), walkers, moves):
            waiting -= 1
    place[WAITING], place[PLAIN_IS_OUT], place[PLAIN_LEFT] = waiting, plain_is_out, plain_left
    return steps


@inner
def _send_weighted(
    scheme: Scheme, allocation: Allocation, source: _Source, key: int, rng: np.random.Generator, walkers: Walkers,
    moves: Moves,
) -> int:  # fmt: skip
    """From where the plain walker stands, if that is in its core. Returns how many rows then wait."""
    strata, model, anchor = scheme.strata, scheme.model, source.anchor
    here, weight, waiting = find(model, key), walkers.data[PLAIN, WEIGHT], 0
    if here == UNKNOWN:
        return 0
    if scheme.importance.shape[3] == 0:  # the very first plain walkers go alone, to find the cores
        if cluster_of(strata, key) == anchor and not has_flickered(key, len(strata.anchors)):
            model.visits[here] += 1
            model.core[here] = anchor
    elif model.core[here] == anchor:
        for direction in range(2):
            unit, importance = allocation.unit[anchor, direction], allocation.core_importance[anchor, direction]
            ahead = _importance_ahead(scheme, source, direction, 0, weight, importance, walkers, moves)
            walkers.remainder[direction] += weight * ahead / unit
            units = np.floor(walkers.remainder[direction])
            walkers.remainder[direction] -= units
            if units >= 1:
                count = int(min(units, max(8, units * unit / allocation.negligible), _MOST_COPIES))
                each = units / count * unit
                source.weighted_walkers[direction] += count
                source.contributions[direction] += units * unit
                waiting = push_successors(walkers, moves, PLAIN, waiting, direction, count, each, rng.random())
    return waiting


@inner
def _weighted_step(
    scheme: Scheme, allocation: Allocation, source: _Source, waiting: int, layer: int, rng: np.random.Generator,
    walkers: Walkers, moves: Moves,
) -> int:  # fmt: skip
    """Replace the last weighted walker by none, one or more, a move further on. Returns how many rows then wait."""
    data, row = walkers.data, waiting - 1
    direction, weight = int(data[row, DIRECTION]), data[row, WEIGHT]
    data[row, COPIES] -= 1
    if data[row, COPIES] == 0:
        waiting -= 1

    here = find(scheme.model, int(data[row, KEY]))
    core = NO_CORE if here == UNKNOWN else scheme.model.core[here]
    if core != NO_CORE:
        _tally_arrival(source, direction, layer, core, weight)
        # Whatever becomes of a path that reaches a core above, it is for the upward walkers to count. The importance
        # function sends no others there, so they would miss those that come back down.
        credited = layer * len(scheme.followed_share) + core
        if direction != _direction_to(source, credited) or rng.random() >= scheme.followed_share[core]:
            return waiting
        copy_shape(walkers.shapes, row, walkers.shapes, waiting)
        for column in range(COLUMNS):
            data[waiting, column] = data[row, column]
        data[waiting, WEIGHT], data[waiting, CREDITED] = weight / scheme.followed_share[core], credited
        return waiting + 1

    unit = allocation.unit[source.anchor, direction]
    ahead = _importance_ahead(scheme, source, direction, layer, weight, data[row, IMPORTANCE], walkers, moves)
    units = weight * ahead / unit
    if not units >= _ROULETTE_BELOW:  # written so that a NaN is dropped too
        if not rng.random() * _SURVIVOR_UNITS < units:
            return waiting
        units = _SURVIVOR_UNITS
    has_room = waiting < STACK_SIZE - len(moves.chance) - 2
    copies = min(units, units * unit / allocation.negligible, _MOST_COPIES)
    count = int(copies) if copies > _SPLIT_ABOVE and has_room else 1
    return push_successors(walkers, moves, row, waiting, direction, count, units / count * unit, rng.random())


@inner
def _follow_up_step(
    model: CoarseModel, source: _Source, row: int, layer: int, uniform: float, walkers: Walkers, moves: Moves
) -> bool:
    """A plain step of a walker that was credited to an anchor. If it ends at another, the credit moves there.

    Returns whether it has ended.
    """
    data, anchor_count = walkers.data, source.chances.shape[1]
    here = find(model, int(data[row, KEY]))
    # Back in the core that it came from, it counts for nothing: paths from there on are the plain walker's to count.
    ends_at = source.anchor
    if layer != 0 or here == UNKNOWN or model.core[here] != source.anchor:
        move = plain_step(walkers, moves, row, uniform)
        if move == NO_MOVE:
            return True
        if moves.key[move] >= anchor_count:
            return False
        ends_at = (layer + moves.layers[move]) * anchor_count + moves.key[move]
    direction, credited, weight = int(data[row, DIRECTION]), int(data[row, CREDITED]), data[row, WEIGHT]
    if ends_at != credited:
        _tally_arrival(source, direction, credited // anchor_count, credited % anchor_count, -weight)
        _tally_arrival(source, _direction_to(source, ends_at), ends_at // anchor_count, ends_at % anchor_count, weight)
    return True


@inlined
def _direction_to(source: _Source, anchor: int) -> int:
    """Here anchors are counted on through the layers."""
    return UP if anchor > source.anchor else DOWN


@inlined
def _tally_arrival(source: _Source, direction: int, layer: int, anchor: int, weight: float) -> None:
    """A walker counts only at the anchors that lie in its own direction."""
    above_source = layer * source.chances.shape[1] + anchor - source.anchor
    counts = above_source > 0 if direction == UP else above_source < 0
    if counts:
        near = within_reach(layer)
        source.chances[near + REACH, anchor] += weight
        source.layers_and_time[direction] += weight * abs(layer - near)


@inner
def _importance_ahead(
    scheme: Scheme, source: _Source, direction: int, layer: int, weight: float, present: float, walkers: Walkers,
    moves: Moves,
) -> float:  # fmt: skip
    """The sum over all moves of the chance times the importance after it. The walker's own importance is `present`.

    A move that meets an anchor is tallied at once instead. Also fills in what `push_successors` draws from.
    """
    table, total = scheme.importance[source.anchor, direction], 0.0
    anchor_count, size = len(scheme.followed_share), table.shape[1]
    for move in range(len(moves.chance)):
        key, layer_after, importance = moves.key[move], layer + moves.layers[move], 0.0
        if key < anchor_count:
            _tally_arrival(source, direction, layer_after, key, weight * moves.chance[move])
        else:
            # Unsigned, UNKNOWN is a huge number. So one test finds it, and also a stratum newer than the table.
            stratum = np.uint32(find(scheme.model, key))
            is_known = stratum < size
            if not is_known:
                stratum = np.uint32(find(scheme.model, family_key(scheme.strata, key)))
            importance = table[np.uint32(within_reach(layer_after) + REACH), stratum] if stratum < size else present
            if importance != OWN_CORE:
                importance = max(importance, _STEEPEST_FALL * present)
            else:  # a stratum that is only like one in the core is not in the core
                importance = 0.0 if is_known else present
        walkers.importance[move] = importance
        total += moves.chance[move] * moves.onward[move] * importance
        walkers.running_sums[move] = total
    return total
