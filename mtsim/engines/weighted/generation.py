"""One generation of walkers: expand every move exactly, thin the children at random, and settle those that remain.

Thinning keeps every child's expected weight. So the tallies are unbiased whatever the strata and the importances are:
those only decide the noise.
"""

import math

import numpy as np

from ...model import ATTACH, DETACH, Floats
from ..jit import inlined, inner
from ..rates import fill_rates, two_highest, zone
from ..tables import FAR_BELOW, LAYER, LAYER_BITS, RANK_MASK, Heights, RateTables
from . import records as r
from .records import REACH, SPAN, Anchors, Children, Effort, HashTable, Landscape, Tally, Walkers

_EARLY_LOTTERY = 1 / 64  # of `negligible`: lighter children are drawn at once, to spare labelling them
_LIGHTEST_WALKER = 1 / 4  # of its stratum's standard weight
_FLICKER_OF_TRAP = 40.0
_RETURNS_TO_TRAP = 8.0
_REIGN_OF_TRAP = 400  # generations as the heaviest walker
_MIX = np.uint64(0x9E3779B97F4A7C15)
GENERATION, SUM, STAKE, PEAK, STANDARD, LIGHT, SHARE, TICKET = range(8)  # the values of a stratum


@inlined
def _row(table: HashTable, key: np.uint64) -> int:
    """The row of `key`. A new key gets zeroed values; if the table is half full, it gets −1."""
    keys, rows, values, used = table
    mask = len(keys) - 1
    slot = int(np.int64((key * _MIX) >> np.uint64(40)) & mask)
    while keys[slot] != key and keys[slot] != 0:
        slot = (slot + 1) & mask
    if keys[slot] == 0:
        if 2 * used[0] >= mask:
            return -1
        keys[slot], rows[slot], used[used[0] + 1] = key, used[0], slot
        used[0] += 1
        for column in range(values.shape[1]):
            values[rows[slot], column] = 0.0
    return int(rows[slot])


@inner
def clear(table: HashTable) -> None:
    for k in range(table.used[0]):
        table.keys[table.used[k + 1]] = 0
    table.used[0] = 0


@inlined
def _arrive(tally: Tally, source: int, anchor: int, layer: int, weight: float) -> None:
    near = min(max(layer, -REACH), REACH)
    tally.chances[source, anchor, near + REACH] += weight
    tally.extras[source, r.LAYERS_ABOVE if layer > 0 else r.LAYERS_BELOW] += weight * abs(layer - near)


@inlined
def _count_below(states: Heights, row: int, height: int) -> int:
    count = 0
    for i in range(states.shape[1]):
        count += states[row, i] < height
    return count


@inlined
def _place(height: int, n: int) -> int:
    return min(max(((height >> LAYER_BITS) + REACH) * n + (height & RANK_MASK), 0), SPAN * n - 1)


@inner
def expand(
    tables: RateTables, order: Heights, landscape: Landscape, anchors: Anchors, source: int, importance: Floats,
    effort: Effort, walkers: Walkers, alive: int, ticket: float, rates: Floats, children: Children,
    strata: HashTable, tally: Tally,
) -> int:  # fmt: skip
    """List and label the walkers' children, and tally those that are packed anchors. Returns how many are listed.

    A hole is room for a monomer under the wall. importance[place] bounds how much a walker matters whose wall is at
    that place, counted in ranks from REACH layers down; its last entry is how much each hole matters by its time.
    """
    states, n, born = walkers.states, len(order), 0
    family, facts = children
    lottery = effort.negligible * _EARLY_LOTTERY
    for parent in range(alive):
        top, second = two_highest(states, parent)
        total = fill_rates(tables.bond, tables.push, tables.release, states, parent, top, second, rates)
        per_rate = walkers.facts[parent, r.WEIGHT] / total
        tally.extras[source, r.TIME] += per_rate
        holes, overtaken, turn = _count_below(states, parent, top - LAYER), 0, top & RANK_MASK
        lowest = next_lowest = -FAR_BELOW
        filling = 0.0
        for i in range(n):
            filling += rates[ATTACH, i] * (states[parent, i] + LAYER < top)
            next_lowest = min(next_lowest, max(lowest, states[parent, i]))
            lowest = min(lowest, states[parent, i])
        flicker = total / filling
        counted_for, below_low, below_edge = FAR_BELOW, 0, 0
        for _ in range(n):  # upwards from the lowest tip that can push the wall
            turn = turn + 1 if turn + 1 < n else 0
            i = order[turn]
            height, before = states[parent, i], i - 1 if i else n - 1
            right = zone(states[parent, i + 1 if i + 1 < n else 0] - height)
            left = zone(height - states[parent, before])
            for move in range(2):
                change, new_top = LAYER if move == ATTACH else -LAYER, top
                if move == ATTACH and height + LAYER > top:
                    new_top, new_holes = height + LAYER, holes + overtaken
                    overtaken += 1
                elif move == ATTACH:
                    new_holes = holes - (height + 2 * LAYER > top)
                elif height == top:
                    new_top = max(second, top - LAYER)
                    new_holes = _count_below(states, parent, new_top - LAYER)
                else:
                    new_holes = holes + (height + LAYER > top)
                weight, leader, layer = per_rate * rates[move, i], new_top & RANK_MASK, new_top >> LAYER_BITS
                if new_holes == 0 and anchors.in_use[leader]:
                    _arrive(tally, source, leader, layer, weight)
                    continue

                # The child's prospects lie between those of the packed states just above and just below it.
                bottom = min(next_lowest if height == lowest else lowest, height + change)
                above, below = _place(new_top, n), max(_place(bottom + LAYER, n) - 1, 0)
                matters = max(importance[above], importance[below]) + (new_holes + 1) * importance[SPAN * n]
                if weight * matters < lottery:
                    ticket -= weight * matters / lottery
                    if ticket >= 0:
                        continue
                    ticket, weight = ticket + 1, lottery / matters

                contact = tables.contact[i, 0, move, right] + tables.contact[before, 1, move, left]
                roughness = walkers.facts[parent, r.ROUGHNESS] + (contact - 1 if move == DETACH else 1 - contact)
                monomers = int(walkers.facts[parent, r.MONOMERS]) + (1 if move == ATTACH else -1)
                size = min(max(monomers + (REACH + 1) * n - 1, 0), above)
                low, high = layer * LAYER + landscape.shelves[leader, 0], layer * LAYER + landscape.shelves[leader, 1]
                off_shelf, behind, edge = 0, new_holes, high - LAYER + 1
                if low < high:
                    if high != counted_for:
                        below_low, below_edge = _count_below(states, parent, low), _count_below(states, parent, edge)
                        counted_for = high
                    off_shelf = below_low - (height < low) + (height + change < low)
                    behind = below_edge - (height < edge) + (height + change < edge)
                depth = landscape.depth_grade[leader, min(max(new_top - LAYER - bottom, 0), LAYER)]
                grade = (
                    min(roughness, landscape.roughness[leader] + n // 2) * landscape.grade_per_roughness
                    + landscape.grade_of_wall[leader]
                )
                shelf = min(max(high + (REACH + 1) * LAYER, 0), (SPAN + 2) * LAYER)
                label = ((((shelf * 128 + off_shelf) * 128 + behind) * 512 + size) * 16 + depth) * 2**16
                label += int(grade + 2**15 + 0.5)
                for j in landscape.watched:
                    label = label * 3 + min((high - states[parent, j] - (j == i) * change) >> LAYER_BITS, 2)
                stratum = _row(strata, np.uint64(label))
                if stratum < 0:
                    tally.extras[source, r.LOST] += weight * matters
                    continue
                family[born, r.PARENT], family[born, r.PROTOFILAMENT], family[born, r.CHANGE] = parent, i, change
                family[born, r.LAYER_OF], family[born, r.STRATUM] = layer, stratum
                facts[born, r.WEIGHT], facts[born, r.ROUGHNESS], facts[born, r.MONOMERS] = weight, roughness, monomers
                facts[born, r.IMPORTANCE], facts[born, r.FLICKER] = matters, flicker
                born += 1
    return born


@inlined
def thin(
    children: Children, born: int, strata: Floats, generation: int, effort: Effort, rng: np.random.Generator
) -> int:
    """Keep heavy children as they are. In each stratum, draw the light ones systematically; losers get weight 0.

    A stratum keeps its exact weight until it fades, which spares it the noise of a branching process.
    """
    family, facts = children
    for child in range(born):
        s = family[child, r.STRATUM]
        if strata[s, GENERATION] != generation:
            strata[s, GENERATION] = generation
            strata[s, SUM] = strata[s, STAKE] = strata[s, LIGHT] = strata[s, STANDARD] = strata[s, SHARE] = 0.0
        strata[s, SUM] += facts[child, r.WEIGHT]
        strata[s, STAKE] += facts[child, r.WEIGHT] * facts[child, r.IMPORTANCE]
    for child in range(born):
        s = family[child, r.STRATUM]
        if strata[s, STANDARD] == 0:
            strata[s, PEAK] = max(strata[s, PEAK], strata[s, SUM])
            by_importance = effort.negligible * (strata[s, SUM] / strata[s, STAKE])
            strata[s, STANDARD] = max(strata[s, PEAK] / effort.walkers, by_importance)
        if facts[child, r.WEIGHT] < strata[s, STANDARD] / 2:
            strata[s, LIGHT] += facts[child, r.WEIGHT]
    kept = 0
    for child in range(born):
        s = family[child, r.STRATUM]
        if facts[child, r.WEIGHT] < strata[s, STANDARD] / 2:
            if strata[s, SHARE] == 0:
                draws = max(1, math.floor(strata[s, LIGHT] / strata[s, STANDARD]))
                strata[s, SHARE] = max(strata[s, LIGHT] / draws, _LIGHTEST_WALKER * strata[s, STANDARD])
                strata[s, TICKET] = rng.random()
            strata[s, TICKET] -= facts[child, r.WEIGHT] / strata[s, SHARE]
            wins = math.ceil(-strata[s, TICKET]) if strata[s, TICKET] < 0 else 0
            strata[s, TICKET] += wins
            facts[child, r.WEIGHT] = wins * strata[s, SHARE]
        kept += facts[child, r.WEIGHT] > 0
    return kept


@inlined
def _trap_number(anchors: Anchors, n: int, shape: np.uint64) -> int:
    """The number of the trap with this hash; if there is none, the number that a new one would get."""
    anchor = n
    while anchor < anchors.known[0] and anchors.hashes[anchor] != shape:
        anchor += 1
    return anchor


@inner
def settle(
    landscape: Landscape, anchors: Anchors, source: int, walkers: Walkers, children: Children, born: int,
    rows: HashTable, successors: Walkers, tally: Tally,
) -> int:  # fmt: skip
    """End children on traps, and merge the others with their like into `successors`. Returns how many those are."""
    n, alive = len(landscape.keys), 0
    clear(rows)
    for child in range(born):
        weight = children.facts[child, r.WEIGHT]
        if not weight > 0:
            continue
        parent, i = children.family[child, r.PARENT], children.family[child, r.PROTOFILAMENT]
        change, layer = children.family[child, r.CHANGE], children.family[child, r.LAYER_OF]
        signature = walkers.hashes[parent] + landscape.keys[i] * np.uint64(change)
        shape = signature - landscape.layer_hash[0] * np.uint64(layer)
        anchor = _trap_number(anchors, n, shape)
        if anchor < anchors.known[0]:
            _arrive(tally, source, anchor, layer, weight)
            continue

        row = _row(rows, signature)
        if rows.values[row, 0] > 0:
            successors.facts[int(rows.values[row, 0]) - 1, r.WEIGHT] += weight
            continue
        rows.values[row, 0], successors.hashes[alive] = alive + 1, signature
        for j in range(n):
            successors.states[alive, j] = walkers.states[parent, j]
        successors.states[alive, i] += change
        for column in range(children.facts.shape[1]):
            successors.facts[alive, column] = children.facts[child, column]
        successors.facts[alive, r.FLICKER] = min(
            children.facts[child, r.FLICKER], walkers.facts[parent, r.LAST_FLICKER]
        )
        successors.facts[alive, r.LAST_FLICKER] = children.facts[child, r.FLICKER]
        alive += 1
    return alive


@inner
def find_traps(landscape: Landscape, anchors: Anchors, walkers: Walkers, alive: int, visits: HashTable) -> None:
    """Make anchors of states to which walkers keep returning: the chain of anchors skips such flicker at no cost."""
    n, heaviest = len(landscape.keys), 0
    for walker in range(alive):
        if walkers.facts[walker, r.WEIGHT] > walkers.facts[heaviest, r.WEIGHT]:
            heaviest = walker
    for walker in range(alive):
        flickers, weight = walkers.facts[walker, r.FLICKER] > _FLICKER_OF_TRAP, walkers.facts[walker, r.WEIGHT]
        row = _row(visits, walkers.hashes[walker]) if flickers or walker == heaviest else -1
        if row < 0:
            continue
        visits.values[row, 0] += weight * flickers
        visits.values[row, 1] = max(visits.values[row, 1], weight)
        visits.values[row, 2] += walker == heaviest
        if visits.values[row, 0] > _RETURNS_TO_TRAP * visits.values[row, 1] or visits.values[row, 2] > _REIGN_OF_TRAP:
            layer = two_highest(walkers.states, walker)[0] >> LAYER_BITS
            shape = walkers.hashes[walker] - landscape.layer_hash[0] * np.uint64(layer)
            anchor = _trap_number(anchors, n, shape)
            if anchor == anchors.known[0] < len(anchors.hashes):
                for i in range(n):
                    anchors.states[anchor, i] = walkers.states[walker, i] - layer * LAYER
                anchors.hashes[anchor], anchors.in_use[anchor] = shape, True
                anchors.known[0] += 1
