"""Excursions from one anchor to the next. `plain.excursion` is the twin, which follows every path.

A scout walks as Gillespie's method would, and measures the time. Wherever it could leave its anchor's core, it sends
out climbers: weighted walkers, which prefer the moves that lead on to another anchor, up or down.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ..jit import inlined, inner, kernel
from ..tables import LAYER, Heights, RateTables
from .chain import DOWN, DURATION, REACH, UP, Tally
from .moves import Moves, has_flickered, list_moves, new_moves
from .sketch import Sketch, find, record
from .strata import Landscape, cluster_of, family_of, roughness_of

# A climber's worth, in units: below the first it plays roulette for the second, and above the third it splits.
_LIGHT, _SURVIVOR, _HEAVY = 0.15, 0.4, 2.0
_STEEPEST_FALL = 1e-2  # of its importance in one move, lest the sketch has missed a way on
_MOST_COPIES = 64
_ROOM = 1024
_SCOUT, _HAND = _ROOM, _ROOM + 1
_FACTS = 7
_WEIGHT, _IMPORTANCE, _ROUGHNESS, _CELL, _COPIES, _WAY, _CREDITED = range(_FACTS)
_NOBODY = -(2**30)
HOME = -1.0  # in place of an importance, in the core that a climber came from: there the scout takes over
Counts = NDArray[np.int64]


class Terrain(NamedTuple):
    tables: RateTables
    land: Landscape
    sketch: Sketch
    importance: Floats  # [anchor, UP | DOWN, layer + REACH, stratum]
    audited: Floats  # [anchor]: the share of the climbers that reach its core who are followed any further


class Effort(NamedTuple):
    scouts: Counts  # [anchor]
    unit: Floats  # [anchor, UP | DOWN]: the weight times importance that is worth one climber
    usual: Floats  # [anchor, UP | DOWN]: the importance of a scout's surroundings
    negligible: float  # a weight times importance that is not worth splitting
    most_steps: int  # for each anchor
    learns: bool  # adds what it sees to the sketch


class _Walkers(NamedTuple):
    """The climbers that wait their turn, as a stack; then the scout; then a spare row."""

    shapes: Heights
    facts: Floats
    importance: Floats  # [move], of the walker in hand
    worth: Floats  # [move], summed up to it
    tickets: Floats  # [UP | DOWN]: the worth that the scouts have passed, less a unit for each climber sent


class _Trip(NamedTuple):
    """Where one replicate's excursions from one anchor are tallied."""

    source: int
    chances: Floats  # [layers gained + REACH, anchor]
    extras: Floats  # [UP | DOWN | DURATION]


@kernel
def excursions(terrain: Terrain, effort: Effort, rng: np.random.Generator, tally: Tally, steps: Counts) -> None:
    """Fill each replicate in the tally. Adds to steps[anchor], and stops where that reaches the most."""
    n = len(terrain.tables.rank)
    shapes, facts = np.empty((_ROOM + 2, n), np.int32), np.empty((_ROOM + 2, _FACTS))
    walkers, moves = _Walkers(shapes, facts, np.empty(2 * n), np.empty(2 * n), np.empty(2)), new_moves(n)
    for source, replicate in np.ndindex(len(steps), len(tally.extras)):
        trip = _Trip(source, tally.chances[replicate, source], tally.extras[replicate, source])
        steps[source] += _walk(terrain, effort, trip, effort.most_steps - steps[source], rng, walkers, moves)


@inner
def _walk(
    terrain: Terrain, effort: Effort, trip: _Trip, most_steps: int, rng: np.random.Generator, walkers: _Walkers,
    moves: Moves,
) -> int:  # fmt: skip
    """Send the scouts, one after another. Each waits until its climbers are done. Returns the steps taken."""
    (tables, land, sketch, _, _), shapes, facts = terrain, walkers.shapes, walkers.facts
    scouts, waiting, is_out, steps = effort.scouts[trip.source], 0, False, 0
    walkers.tickets[UP], walkers.tickets[DOWN] = rng.random(), rng.random()
    while (waiting or is_out or scouts) and steps < most_steps:
        if not (waiting or is_out):
            scouts, is_out = scouts - 1, True
            for i in range(shapes.shape[1]):
                shapes[_SCOUT, i] = land.anchors[trip.source, i]
            facts[_SCOUT, _WEIGHT], facts[_SCOUT, _CELL] = 1 / effort.scouts[trip.source], trip.source
            facts[_SCOUT, _ROUGHNESS] = roughness_of(land, trip.source)
        row = waiting - 1 if waiting else _SCOUT
        cell, steps = int(facts[row, _CELL]), steps + 1
        time, layer = list_moves(tables, land, shapes, row, facts[row, _ROUGHNESS], cell, moves)
        if effort.learns:
            record(sketch, land, cell, moves)
        if row == _SCOUT:
            trip.extras[DURATION] += facts[row, _WEIGHT] * time
            if layer == 0:
                waiting = _send_climbers(terrain, effort, trip, cell, rng, walkers, moves)
            is_out = _plain_step(walkers, moves, row, rng.random()) >= 0 and facts[row, _CELL] >= len(land.anchors)
        elif facts[row, _CREDITED] != _NOBODY:
            waiting -= _audit(sketch, trip, row, layer, rng.random(), walkers, moves)
        else:
            waiting = _climb(terrain, effort, trip, waiting, layer, rng, walkers, moves)
    return steps


@inner
def _send_climbers(
    terrain: Terrain, effort: Effort, trip: _Trip, cell: int, rng: np.random.Generator, walkers: _Walkers, moves: Moves
) -> int:
    """From where the scout stands, if that is in its core. Returns how many wait."""
    land, sketch, source, waiting = terrain.land, terrain.sketch, trip.source, 0
    here, weight = find(sketch, cell), walkers.facts[_SCOUT, _WEIGHT]
    if here < 0:
        return 0
    if terrain.importance.shape[3] == 0:  # the very first scouts go alone, to find the cores
        if cluster_of(land, cell) == source and not has_flickered(cell, len(land.anchors)):
            sketch.visits[here] += 1
            sketch.core[here] = source + 1
    elif sketch.core[here] == source + 1:
        for way in range(2):
            unit = effort.unit[source, way]
            walkers.tickets[way] += (
                weight * _weigh(terrain, trip, way, 0, weight, effort.usual[source, way], walkers, moves) / unit
            )
            units = np.floor(walkers.tickets[way])
            walkers.tickets[way] -= units
            if units >= 1:
                draws = int(min(units, max(8, units * unit / effort.negligible), _MOST_COPIES))
                waiting = _draw(walkers, moves, _SCOUT, waiting, way, draws, units / draws * unit, rng.random())
    return waiting


@inner
def _climb(
    terrain: Terrain, effort: Effort, trip: _Trip, waiting: int, layer: int, rng: np.random.Generator,
    walkers: _Walkers, moves: Moves,
) -> int:  # fmt: skip
    """Replace the last climber by none, one or more, a move further on. Returns how many then wait."""
    shapes, facts, row = walkers.shapes, walkers.facts, waiting - 1
    way, weight, here = int(facts[row, _WAY]), facts[row, _WEIGHT], find(terrain.sketch, int(facts[row, _CELL]))
    facts[row, _COPIES] -= 1
    waiting -= facts[row, _COPIES] == 0
    well = terrain.sketch.core[here] - 1 if here >= 0 else -1
    if well >= 0:  # it is as good as at that core's anchor, which may be a long walk away. So only a few walk it
        # Whatever becomes of a path that reaches a core above, it is the upward climbers' to count. The sketch sends
        # no others there, so they would miss those that come back down.
        _arrive(trip, way, layer, well, weight)
        if way != _way_to(trip, layer * len(terrain.audited) + well) or rng.random() >= terrain.audited[well]:
            return waiting
        for i in range(shapes.shape[1]):
            shapes[waiting, i] = shapes[row, i]
        for column in range(_FACTS):
            facts[waiting, column] = facts[row, column]
        facts[waiting, _WEIGHT] = weight / terrain.audited[well]
        facts[waiting, _CREDITED] = layer * len(terrain.audited) + well
        return waiting + 1

    unit = effort.unit[trip.source, way]
    value = weight * _weigh(terrain, trip, way, layer, weight, facts[row, _IMPORTANCE], walkers, moves) / unit
    if not value >= _LIGHT:
        if not rng.random() * _SURVIVOR < value:
            return waiting
        value = _SURVIVOR
    has_room = waiting < _ROOM - len(moves.chance) - 2
    copies = min(value, value * unit / effort.negligible, _MOST_COPIES)
    draws = int(copies) if copies > _HEAVY and has_room else 1
    return _draw(walkers, moves, row, waiting, way, draws, value / draws * unit, rng.random())


@inner
def _audit(sketch: Sketch, trip: _Trip, row: int, layer: int, uniform: float, walkers: _Walkers, moves: Moves) -> bool:
    """A step of a climber that was credited to an anchor. If it ends at another, the credit moves. Has it ended?"""
    facts, count = walkers.facts, trip.chances.shape[1]
    here, ends_at = find(sketch, int(facts[row, _CELL])), trip.source
    # Back in the core that it came from, it is worth nothing: paths from there on are the scouts' to count.
    if layer != 0 or here < 0 or sketch.core[here] != trip.source + 1:
        k = _plain_step(walkers, moves, row, uniform)
        if k < 0 or moves.cell[k] >= count:
            return k < 0
        ends_at = (layer + moves.layers[k]) * count + moves.cell[k]
    way, credited = int(facts[row, _WAY]), int(facts[row, _CREDITED])
    if ends_at != credited:
        _arrive(trip, way, credited // count, credited % count, -facts[row, _WEIGHT])
        _arrive(trip, _way_to(trip, ends_at), ends_at // count, ends_at % count, facts[row, _WEIGHT])
    return True


@inlined
def _way_to(trip: _Trip, anchor: int) -> int:
    """Here anchors are counted on through the layers."""
    return UP if anchor > trip.source else DOWN


@inlined
def _arrive(trip: _Trip, way: int, layer: int, anchor: int, weight: float) -> None:
    """A climber counts only at the anchors that lie its own way."""
    ahead = layer * trip.chances.shape[1] + anchor - trip.source
    if ahead > 0 if way == UP else ahead < 0:
        near = min(max(layer, -REACH), REACH)
        trip.chances[near + REACH, anchor] += weight
        trip.extras[way] += weight * abs(layer - near)


@inner
def _weigh(
    terrain: Terrain, trip: _Trip, way: int, layer: int, weight: float, own: float, walkers: _Walkers, moves: Moves
) -> float:
    """What all moves are worth: their chances times their importances. One that meets an anchor is tallied instead."""
    importance, worth = terrain.importance[trip.source, way], 0.0
    for k in range(len(moves.chance)):
        there, matters = layer + moves.layers[k], 0.0
        if moves.cell[k] < len(terrain.audited):
            _arrive(trip, way, there, moves.cell[k], weight * moves.chance[k])
        else:
            stratum = np.uint32(find(terrain.sketch, moves.cell[k]))
            is_known = stratum < importance.shape[1]
            if not is_known:
                stratum = np.uint32(find(terrain.sketch, family_of(terrain.land, moves.cell[k])))
            near = np.uint32(min(max(there, -REACH), REACH) + REACH)
            matters = importance[near, stratum] if stratum < importance.shape[1] else own
            matters = max(matters, _STEEPEST_FALL * own) if matters != HOME else own * (not is_known)
        walkers.importance[k] = matters
        worth += moves.chance[k] * moves.onward[k] * matters
        walkers.worth[k] = worth
    return worth


@inlined
def _move(walkers: _Walkers, moves: Moves, row: int, k: int) -> None:
    walkers.shapes[row, k >> 1] += -LAYER if k & 1 else LAYER
    walkers.facts[row, _ROUGHNESS], walkers.facts[row, _CELL] = moves.roughness[k], moves.cell[k]


@inner
def _plain_step(walkers: _Walkers, moves: Moves, row: int, uniform: float) -> int:
    """Make a move by its own chance, and return which; or −1 if there is none."""
    total, k = 0.0, 0
    for j in range(len(moves.chance)):
        total += moves.chance[j] * moves.onward[j]
        walkers.worth[j] = total
    if not total > 0:
        return -1
    for j in range(len(moves.chance) - 1):
        k += walkers.worth[j] <= uniform * total
    walkers.facts[row, _WEIGHT] *= total / moves.onward[k]
    _move(walkers, moves, row, k)
    return k


@inner
def _draw(
    walkers: _Walkers, moves: Moves, row: int, waiting: int, way: int, draws: int, worth: float, offset: float
) -> int:
    """Stack `draws` climbers of this worth, on moves that are evenly spaced by theirs. Returns how many now wait."""
    shapes, facts, last_move = walkers.shapes, walkers.facts, len(moves.chance) - 1
    for i in range(shapes.shape[1]):
        shapes[_HAND, i] = shapes[row, i]
    total, k, last = walkers.worth[last_move], 0, -1
    for draw in range(draws):
        target = min((draw + offset) / draws, 1 - 1e-15) * total
        while walkers.worth[k] <= target and k < last_move:
            k += 1
        if k != last:
            for i in range(shapes.shape[1]):
                shapes[waiting, i] = shapes[_HAND, i]
            _move(walkers, moves, waiting, k)
            facts[waiting, _WEIGHT] = worth / (walkers.importance[k] * moves.onward[k])
            facts[waiting, _IMPORTANCE], facts[waiting, _COPIES] = walkers.importance[k], 0
            facts[waiting, _WAY], facts[waiting, _CREDITED] = way, _NOBODY
            waiting, last = waiting + 1, k
        facts[waiting - 1, _COPIES] += 1
    return waiting
