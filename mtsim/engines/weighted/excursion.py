"""Follow a weighted ensemble along Gillespie's jump chain, from one anchor to the next.

`plain.excursion` is the twin, which thins nothing.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import ATTACH, Floats
from ..jit import inlined, kernel
from ..tables import LAYER
from . import records as r
from .expansion import expand
from .generation import find_traps, settle, thin
from .hashing import clear, new_table
from .records import Brood, Children, Effort, Tally, Terrain, Trip, Walkers

_SLOTS = 1 << 16
_MOST_CHILDREN = 1 << 20  # in one generation: 60 MB


@inlined
def _walkers(room: int, n: int) -> Walkers:
    return Walkers(np.empty((room, n), np.int32), np.empty(room, np.uint64), np.empty((room, 6)))


@inlined
def _children(room: int) -> Children:
    return Children(np.empty((room, 5), np.int32), np.empty((room, 5)))


@kernel
def excursions(
    terrain: Terrain, sources: NDArray[np.int64], importance: Floats, effort: Effort, rng: np.random.Generator,
    tally: Tally,
) -> int:  # fmt: skip
    """Tally one excursion from each source. Returns the number of moves weighed."""
    tables, _, landscape, anchors = terrain
    n, work = len(tables.rank), 0
    strata, visits, rows = new_table(_SLOTS, 8), new_table(_SLOTS if effort.find_traps else 2, 3), new_table(256, 1)
    rates = np.empty((2, n))
    walkers, successors, children = _walkers(64, n), _walkers(64, n), _children(128 * n)

    for source in sources:
        trip = Trip(source, importance[source], effort, tally)
        clear(strata)
        clear(visits)
        facts = walkers.facts[0]
        facts[:] = 0.0
        facts[r.WEIGHT] = 1.0
        for i in range(n):
            walkers.states[0, i] = anchors.states[source, i]
            lead = anchors.states[source, (i + 1) % n] - anchors.states[source, i]
            part = tables.contact[i, 0, ATTACH, 2] if lead > 0 else tables.contact[i, 1, ATTACH, 1]
            facts[r.ROUGHNESS] += (part + abs(lead) // LAYER) / 2
            facts[r.MONOMERS] += anchors.states[source, i] // LAYER
        walkers.hashes[0], alive = anchors.hashes[source], 1

        for generation in range(1, effort.generations + 1):
            if alive == 0 or work > effort.max_moves or 2 * n * alive > _MOST_CHILDREN:
                break
            work += 2 * n * alive
            if 2 * n * alive > len(children.facts):
                children = _children(3 * n * alive)
            born = expand(terrain, trip, walkers, alive, rng.random(), Brood(children, strata, rates))
            kept = thin(children, born, strata.values, generation, effort, rng)
            if kept > len(successors.hashes):
                successors = _walkers(2 * kept, n)
            while 4 * kept > len(rows.keys):
                rows = new_table(4 * len(rows.keys), 1)
            alive = settle(terrain, trip, walkers, children, born, rows, successors)
            walkers, successors = successors, walkers
            if effort.find_traps:
                find_traps(landscape, anchors, walkers, alive, visits)

        for walker in range(alive):
            tally.extras[source, r.LOST] += walkers.facts[walker, r.WEIGHT] * walkers.facts[walker, r.IMPORTANCE]
    return work
