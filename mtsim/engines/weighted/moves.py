"""All 2N moves out of one shape: the chance of each, and the stratum that it leads to."""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as at  # an index that numba knows is not negative, and so needn't wrap round

from ...model.rate_law import ATTACH, DETACH, Floats
from ..jit import inlined, inner
from ..rates import fill_rates, zone
from ..tables import FAR_BELOW, LAYER, RANK_MASK, Heights, RateTables
from .strata import GRADES, LEADS, Landscape, first_cell, grade_of, shelf_of

_QUICK_RETURN = 0.2  # of the total rate: a new leader that leaves faster than this flickers
_RARE_FLICKER = 1e-5  # one that is rarer than this is not worth summing
_NEGLIGIBLE = 1e-9


class Moves(NamedTuple):
    """Each array has a place for each move: 2·protofilament, plus 1 to detach."""

    chance: Floats
    onward: Floats  # after a flicker, about the chance that the new leader stays for another move; else 1
    roughness: Floats
    cell: Heights
    layers: Heights  # that the wall's shelf is then in, from the present one's layer
    rates: Floats  # [move, protofilament]. This and the rest are room to work in
    depth: Heights  # [protofilament]: how many shelves its tip lies under the wall's
    deeper: Heights  # [k]: how many tips lie k or more shelves under it


@inlined
def new_moves(n: int) -> Moves:
    return Moves(
        np.empty(2 * n), np.empty(2 * n), np.empty(2 * n), np.empty(2 * n, np.int32), np.empty(2 * n, np.int32),
        np.empty((2, n)), np.empty(n, np.int32), np.empty(3 * n + 2, np.int32),
    )  # fmt: skip


@inlined
def has_flickered(cell: int, anchors: int) -> bool:
    """Whether a walker here must go on: its way straight back has been counted already."""
    return cell >= anchors and (cell - anchors) & 1 == 1


@inner
def list_moves(
    tables: RateTables, land: Landscape, shapes: Heights, row: int, roughness: float, cell: int, moves: Moves
) -> tuple[float, int]:
    """Fill in `moves`. Returns the mean time until one is made, and the layer of the wall's shelf."""
    shape, shelves, deeper = shapes[at(row)], len(land.cluster), moves.deeper
    count, n = land.anchors.shape
    top = second = third = FAR_BELOW
    for i in range(n):
        third = max(third, min(second, shape[i]))
        second, top = max(second, min(top, shape[i])), max(top, shape[i])
    wall, leader = shelf_of(land, top), at(top & RANK_MASK)
    layer = wall // shelves
    own = wall - layer * shelves
    for k in range(3 * shelves + 2):
        deeper[k] = 0
    for i in range(n):
        moves.depth[i] = min(wall - shelf_of(land, shape[i]), 3 * shelves)
        deeper[at(moves.depth[i])] += 1
    for k in range(3 * shelves):
        deeper[at(3 * shelves - 1 - k)] += deeper[at(3 * shelves - k)]

    # Most moves leave the wall on its shelf, and change a count or two by one.
    edge, holes, smoothest = land.place[at(own)] + 1, deeper[shelves], land.anchor_roughness[at(own)]
    smoothest -= land.pit * deeper[2 * shelves]
    here, anchor = first_cell(land, own, _at_wall(land, moves, edge), 0, holes), land.anchor[at(own)]
    to_second, to_third = wall - shelf_of(land, second), min(wall - shelf_of(land, third), shelves)
    lead, next_lead = min(to_second, shelves, LEADS - 1), min(to_third, LEADS - 1)
    left, total, popping = zone(shape[0] - shape[at(n - 1)]), 0.0, 0
    for i in range(n):
        height, depth = shape[i], moves.depth[i]
        right = zone(shape[at(i + 1 if i + 1 < n else 0)] - height)
        local = land.local[i, at(left), at(right)]
        on, off, left = local[0], local[1], right
        after_on, after_off = roughness + local[2], roughness + local[3]
        on *= tables.push[i, leader] if height + LAYER > top else 1.0
        popping = i if height == top else popping
        moves.chance[2 * i], moves.chance[2 * i + 1] = on, off
        moves.roughness[2 * i], moves.roughness[2 * i + 1] = after_on, after_off
        moves.onward[2 * i] = moves.onward[2 * i + 1] = 1.0
        moves.layers[2 * i] = moves.layers[2 * i + 1] = 0
        change = (next_lead if height >= second else lead) - LEADS * land.weight[i] * (depth < edge)
        change = 2 * GRADES * (n * change + (depth < shelves))
        moves.cell[2 * i + 1] = (
            here + change + 2 * grade_of(land, after_off - smoothest + land.pit * (shelves <= depth < 2 * shelves))
        )
        if depth < shelves:
            _move_wall(land, moves, 2 * i, own, shelves - depth, depth, depth - shelves, shelves - depth)
        else:
            change = min(lead, depth - shelves) + LEADS * land.weight[i] * (depth < edge + shelves)
            change = 2 * GRADES * (n * change - (depth < 2 * shelves))
            is_anchor = (holes == 1) & (depth < 2 * shelves) & (anchor >= 0)
            moves.cell[2 * i] = (
                anchor
                if is_anchor
                else here
                + change
                + 2 * grade_of(land, after_on - smoothest - land.pit * (2 * shelves <= depth < 3 * shelves))
            )
    pop = 2 * popping + 1
    moves.chance[pop] *= tables.release[leader, at(min(top - second, LAYER))]
    if to_second > 0:
        drop = min(to_second, shelves)
        _move_wall(land, moves, pop, own, -drop, 0, shelves, min(max(to_second, to_third) - drop, shelves))

    attaching = 0.0
    for i in range(n):
        total += moves.chance[2 * i + 1]
        attaching += moves.chance[2 * i]
    total += attaching
    per_rate, pushing = 1 / total, 0.0
    for k in range(2 * n):
        moves.chance[k] *= per_rate
    for i in range(n):
        pushing += moves.chance[2 * i] * (moves.depth[i] < shelves)
    returning, tries, flickering = 0.0, 1.0, 0.0
    if pushing > _RARE_FLICKER:
        returning, tries, flickering = _sum_flickers(tables, land, shapes, row, top, total, moves)
    if has_flickered(cell, count):  # its first wait, and its leaving right after that, were counted with the flicker
        moves.chance[pop] *= returning
        per_rate *= returning
    return (per_rate + flickering) * tries, layer


@inlined
def _at_wall(land: Landscape, moves: Moves, edge: int) -> int:
    """How many tips lie less than `edge` shelves under the wall, each counted by its weight."""
    count = len(moves.depth) - moves.deeper[at(edge)]
    for k in range(len(land.firm)):
        count += (land.weight[at(land.firm[k])] - 1) * (moves.depth[at(land.firm[k])] < edge)
    return count


@inlined
def _move_wall(land: Landscape, moves: Moves, k: int, own: int, rise: int, depth: int, after: int, lead: int) -> None:
    """Move k takes a tip from `depth` to `after`, and the wall `rise` shelves up from its `own`."""
    shelves = len(land.cluster)
    layers = (own + rise >= shelves) - (own + rise < 0)
    shelf = at(own + rise - layers * shelves)
    edge, floor = max(land.place[shelf] - rise + 1, 0), shelves - rise
    at_wall = _at_wall(land, moves, edge) + land.weight[at(k >> 1)] * ((after < edge) - (depth < edge))
    pits = moves.deeper[at(floor + shelves)] - (depth >= floor + shelves) + (after >= floor + shelves)
    holes = moves.deeper[at(floor)] - (depth >= floor) + (after >= floor)
    cell = first_cell(land, shelf, at_wall, min(lead, LEADS - 1), holes) + 2 * grade_of(
        land, moves.roughness[k] - land.anchor_roughness[shelf] + land.pit * pits
    )
    moves.cell[k], moves.layers[k] = land.anchor[shelf] if (holes == 0) & (land.anchor[shelf] >= 0) else cell, layers


@inner
def _sum_flickers(
    tables: RateTables, land: Landscape, shapes: Heights, row: int, top: int, total: float, moves: Moves
) -> tuple[float, float, float]:
    """A monomer that lifts the wall may be thrown off at once, again and again: sum that geometric series.

    Afterwards each chance counts all the tries. Returns the chance of such a return, the mean number of tries, and
    the mean time that one try spends with the wall lifted.
    """
    shape, shelves, (count, n) = shapes[at(row)], len(land.cluster), land.anchors.shape
    detaching = leaving = returning = time = 0.0
    for i in range(n):
        detaching += moves.chance[2 * i + 1]
    for i in range(n):
        height, chance = shape[i] + LAYER, moves.chance[2 * i]
        if chance * n > _RARE_FLICKER and moves.depth[i] < shelves and moves.cell[2 * i] >= count:
            left, right = (
                zone(height - shape[at(i - 1 if i else n - 1)]),
                zone(shape[at(i + 1 if i + 1 < n else 0)] - height),
            )
            back = land.local[i, at(left), at(right), 1] * tables.release[at(height & RANK_MASK), at(height - top)]
            if back > _QUICK_RETURN * total:
                others = total  # will do as a guess, where not even the greatest possible rate would change the sum
                if moves.deeper[shelves] == 0 or chance * land.fastest > _NEGLIGIBLE * detaching * back:
                    others = _other_rates(tables, shapes, row, i, top, moves.rates)
                moves.onward[2 * i] = others / (others + back)
                moves.cell[2 * i] += 1
                time += chance / (others + back)
                returning += chance * (back / (others + back))
        leaving += chance * moves.onward[2 * i]
    tries = 1 / (leaving + detaching)
    for k in range(2 * n):
        moves.chance[k] *= tries
    return returning, tries, time


@inlined
def _other_rates(tables: RateTables, shapes: Heights, row: int, i: int, top: int, rates: Floats) -> float:
    """The total rate, but for its own leaving, once a monomer has made protofilament i the leader."""
    shapes[row, i] += LAYER
    fill_rates(tables.bond, tables.push, tables.release, shapes, row, shapes[row, i], top, rates)
    shapes[row, i] -= LAYER
    rates[DETACH, i] = total = 0.0
    for j in range(shapes.shape[1]):
        total += rates[ATTACH, j] + rates[DETACH, j]
    return total
