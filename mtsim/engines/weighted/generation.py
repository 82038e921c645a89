"""From children to the next walkers: thin them at random, and settle those that remain.

Thinning keeps every child's expected weight. So the tallies are unbiased whatever the strata and the importances are:
those only decide the noise.
"""

import math

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined, inner
from ..rates import two_highest
from ..tables import LAYER, LAYER_BITS
from . import records as r
from .expansion import arrive
from .hashing import clear, row_of
from .records import Anchors, Children, Effort, HashTable, Landscape, Terrain, Trip, Walkers

_LIGHTEST_WALKER = 1 / 4  # of its stratum's standard weight
_FLICKER_OF_TRAP = 40.0
_RETURNS_TO_TRAP = 8.0
_REIGN_OF_TRAP = 400  # generations as the heaviest walker

# A stratum's values. Of this GENERATION: the SUM of its weights; their STAKE, which is weight times importance; the
# STANDARD weight of a walker; the weight that is LIGHT enough to be drawn for; a winner's SHARE; and the lottery's
# running TICKET. PEAK is the greatest sum that it has had.
GENERATION, SUM, STAKE, PEAK, STANDARD, LIGHT, SHARE, TICKET = range(8)
_FLICKERING, _HEAVIEST_VISIT, _REIGN = range(3)  # a state's values, while traps are sought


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
    terrain: Terrain, trip: Trip, walkers: Walkers, children: Children, born: int, rows: HashTable, successors: Walkers
) -> int:
    """End children on traps, and merge the others with their like into `successors`. Returns how many those are."""
    _, _, landscape, anchors = terrain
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
            arrive(trip, anchor, layer, weight)
            continue

        row = row_of(rows, signature)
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
        row = row_of(visits, walkers.hashes[walker]) if flickers or walker == heaviest else -1
        if row < 0:
            continue
        seen = visits.values[row]
        seen[_FLICKERING] += weight * flickers
        seen[_HEAVIEST_VISIT] = max(seen[_HEAVIEST_VISIT], weight)
        seen[_REIGN] += walker == heaviest
        if seen[_FLICKERING] > _RETURNS_TO_TRAP * seen[_HEAVIEST_VISIT] or seen[_REIGN] > _REIGN_OF_TRAP:
            layer = two_highest(walkers.states, walker)[0] >> LAYER_BITS
            shape = walkers.hashes[walker] - landscape.layer_hash[0] * np.uint64(layer)
            anchor = _trap_number(anchors, n, shape)
            if anchor == anchors.known[0] < len(anchors.hashes):
                for i in range(n):
                    anchors.states[anchor, i] = walkers.states[walker, i] - layer * LAYER
                anchors.hashes[anchor], anchors.in_use[anchor] = shape, True
                anchors.known[0] += 1
