"""The start of the weighted engine's pilot run: find the strata that matter, and make a first coarse model of them.

The search starts from all the anchors at once, and always goes on from the stratum of least energy that it has found,
as Dijkstra's algorithm does. The strata reached from one anchor are its *basin*. Once basins have joined up into a path
from a stratum to itself in another layer, the barrier between layers is known. The search then takes in what lies up to
a margin above the barrier, and stops.

Each stratum is represented by one example shape. The moves of a few examples of each give the first coarse model.
In a ring, all shapes of a stratum lead to much the same strata. In other bundles they don't, so there the further
examples go on finding strata. A missed one would be taken for another, and could open a false way down.
"""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ..jit import inlined, inner, kernel
from ..rates import two_highest
from ..tables import LAYER, Heights, RateTables
from .coarse_model import UNKNOWN, CoarseModel, find, find_or_add, record_moves
from .move_list import Moves, attaching, copy_shape, detaching, make_move, new_moves
from .moves import list_moves
from .strata import Stratification, roughness_of_anchor, work_to

_MARGIN = 9.5  # kT above the barrier
_LIKELY = 1e-7  # a stratum is kept, whatever its energy, if one path from an anchor has this chance
_SHAPES_IN_ALL = 1200  # examples for the first model, but for each stratum:
_FEWEST_SHAPES, _MOST_SHAPES = 2, 10
_FEWEST_SHAPES_OF_ANY_BUNDLE = 4
_COOLING = 1.5  # shapes of high energy are proposed more often than they occur, so prefer the others this much more
_EXAMPLES_WEIGHT = 0.6  # a stratum's examples together count for this many of the shapes that walkers will bring


class _Examples(NamedTuple):
    """One shape for each stratum."""

    shapes: Heights  # [stratum, protofilament]
    key: NDArray[np.int64]
    roughness: Floats
    energy: Floats  # in kT: the roughness, plus the load times the mean gap under the wall


def fill_model(
    tables: RateTables, strata: Stratification, model: CoarseModel, rng: np.random.Generator
) -> tuple[bool, int]:
    """Fill an empty model. Returns whether it had room for all the strata, and how many shapes were looked at."""
    room = len(model.core)
    examples = _Examples(
        shapes=np.empty((room, strata.anchors.shape[1]), np.int32),
        key=np.empty(room, np.int64),
        roughness=np.empty(room),
        energy=np.empty(room),
    )
    visited, limit = _search(tables, strata, model, examples)
    if limit == math.inf or model.size[0] == room:
        return False, len(visited)
    model.table[:], model.size[0] = UNKNOWN, 0  # keep only the visited strata, and number them in that order
    for column in examples:
        column[: len(visited)] = column[visited]
    passes = min(max(_SHAPES_IN_ALL // len(visited), _FEWEST_SHAPES), _MOST_SHAPES)
    if tables.is_ring:
        limit = -math.inf  # so no stratum is added
    else:
        passes = max(passes, _FEWEST_SHAPES_OF_ANY_BUNDLE)
    _record_examples(tables, strata, model, examples, len(visited), passes, limit, rng)
    return bool(model.size[0] < room), len(visited) + passes * int(model.size[0])


@kernel
def _search(
    tables: RateTables, strata: Stratification, model: CoarseModel, examples: _Examples
) -> tuple[NDArray[np.int64], float]:
    """The strata in the order of their visits; and the limit on their energy, which is infinite if none was found."""
    anchor_count, n = strata.anchors.shape
    moves, energies, room = new_moves(n), np.empty(2 * n), len(model.core)
    is_visited = np.zeros(room, np.bool_)
    path_chance = np.ones(room)  # of the likeliest path to it that was seen
    basin, layer_in_basin = np.empty(room, np.int64), np.zeros(room, np.int64)
    parent, layers_above_parent = np.arange(anchor_count), np.zeros(anchor_count, np.int64)  # see _join_basins
    highest = -math.inf  # the greatest energy so far; the barrier lies no lower than any anchor
    for anchor in range(anchor_count):
        find_or_add(model, strata, anchor)
        _take_anchor(strata, examples, anchor)
        basin[anchor], highest = anchor, max(highest, examples.energy[anchor])

    queue: list[tuple[float, Any]] = [(-math.inf, anchor) for anchor in range(anchor_count)]
    visited = []
    limit = math.inf  # on the energy, once the barrier is known
    while queue and model.size[0] < room:
        here = heapq.heappop(queue)[1]
        if is_visited[here] or (examples.energy[here] > limit and path_chance[here] < _LIKELY):
            continue
        is_visited[here], highest = True, max(highest, examples.energy[here])
        visited.append(here)
        list_moves(tables, strata, examples.shapes, here, examples.roughness[here], examples.key[here], moves)
        _energies_after(strata, examples.shapes, here, moves, energies)
        for move in range(2 * n):
            key, energy = np.int64(moves.key[move]), energies[move]
            chance = path_chance[here] * moves.chance[move] * moves.onward[move]
            is_new = find(model, key) == UNKNOWN
            if moves.chance[move] == 0 or (is_new and energy > limit and chance < _LIKELY):
                continue
            there = np.int64(find_or_add(model, strata, key))
            if there == UNKNOWN:
                continue
            layer = layer_in_basin[here] + moves.layers[move]
            has_become_likely = not is_new and path_chance[there] < _LIKELY <= chance
            if is_new or chance > path_chance[there]:
                path_chance[there] = chance
            if is_visited[there]:
                if _join_basins(parent, layers_above_parent, basin[here], basin[there], layer - layer_in_basin[there]):
                    limit = min(limit, highest + _MARGIN)
            elif there >= anchor_count and (is_new or has_become_likely or energy < examples.energy[there]):
                _take_example(examples, here, there, moves, move, energy)
                basin[there], layer_in_basin[there] = basin[here], layer
                heapq.heappush(queue, (energy, there))
    return np.array(visited), limit


@kernel
def _record_examples(
    tables: RateTables,
    strata: Stratification,
    model: CoarseModel,
    examples: _Examples,
    found: int,
    passes: int,
    limit: float,
    rng: np.random.Generator,
) -> None:
    """Each pass records every example's moves. A move's shape may become the next example of its own stratum.

    So many examples have been `found`. A new stratum joins them if its energy is below the limit.
    """
    anchor_count, n = strata.anchors.shape
    moves, energies = new_moves(n), np.empty(2 * n)
    for key in examples.key[:found]:
        find_or_add(model, strata, key)
    for _ in range(passes):
        for here in range(len(model.core)):
            if here == model.size[0]:
                break
            list_moves(tables, strata, examples.shapes, here, examples.roughness[here], examples.key[here], moves)
            _energies_after(strata, examples.shapes, here, moves, energies)
            for move in range(2 * n):
                key = np.int64(moves.key[move])
                if energies[move] < limit and moves.chance[move] > 0 and find(model, key) == UNKNOWN:
                    there = np.int64(find_or_add(model, strata, key))
                    if there != UNKNOWN:
                        _take_example(examples, here, there, moves, move, energies[move])
            record_moves(model, strata, examples.key[here], moves)
            for move in range(2 * n):
                there = np.int64(find(model, moves.key[move]))
                if there >= anchor_count and there != here and moves.chance[move] > 0:
                    rise = _COOLING * (energies[move] - examples.energy[there])
                    if rise < 4 and rng.random() * (1 + math.exp(rise)) < 1:  # Glauber's rule
                        _take_example(examples, here, there, moves, move, energies[move])
    for here in range(model.size[0]):
        for k in range(model.link_count[here]):
            model.flows[here, k] *= _EXAMPLES_WEIGHT / passes


@inner
def _energies_after(strata: Stratification, shapes: Heights, row: int, moves: Moves, energies: Floats) -> None:
    """Fill in the energy of the shape after each move."""
    n, mean_work = shapes.shape[1], 0.0
    one_monomer = strata.work[-1] / n  # what it adds to the mean
    top, second = two_highest(shapes, row)
    for i in range(n):
        mean_work += work_to(strata, shapes[row, i]) / n
    for i in range(n):
        attach, detach = attaching(i), detaching(i)
        wall_after_on = max(top, shapes[row, i] + LAYER)
        wall_after_off = max(second, top - LAYER) if shapes[row, i] == top else top
        energies[attach] = moves.roughness[attach] + work_to(strata, wall_after_on) - mean_work - one_monomer
        energies[detach] = moves.roughness[detach] + work_to(strata, wall_after_off) - mean_work + one_monomer


@inlined
def _take_anchor(strata: Stratification, examples: _Examples, anchor: int) -> None:
    shape = strata.anchors[anchor]
    copy_shape(strata.anchors, anchor, examples.shapes, anchor)
    wall_work, mean_gap_work = work_to(strata, shape.max()), 0.0
    for height in shape:
        mean_gap_work += (wall_work - work_to(strata, height)) / len(shape)
    examples.key[anchor] = anchor
    examples.roughness[anchor] = roughness_of_anchor(strata, anchor)
    examples.energy[anchor] = examples.roughness[anchor] + mean_gap_work


@inner
def _take_example(examples: _Examples, here: int, there: int, moves: Moves, move: int, energy: float) -> None:
    """Let the shape after this move from `here` stand for its stratum, `there`. It is shifted back into layer 0."""
    for i in range(examples.shapes.shape[1]):
        examples.shapes[there, i] = examples.shapes[here, i] - LAYER * moves.layers[move]
    make_move(examples.shapes, there, move)
    examples.key[there] = moves.key[move]
    examples.roughness[there] = moves.roughness[move]
    examples.energy[there] = energy


@inner
def _join_basins(
    parent: NDArray[np.int64], layers_above_parent: NDArray[np.int64], one: int, other: int, layers: int
) -> bool:
    """Join two basins, the other `layers` above the one. True if they were joined already, but in another layer.

    Joined basins form a tree, as in the union–find algorithm. Its root is its own parent.
    """
    while parent[one] != one:
        layers += layers_above_parent[one]
        one = parent[one]
    while parent[other] != other:
        layers -= layers_above_parent[other]
        other = parent[other]
    if one == other:
        return layers != 0
    parent[other], layers_above_parent[other] = one, layers
    return False
