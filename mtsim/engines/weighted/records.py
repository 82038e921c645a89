"""The data that the weighted engine's kernels share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import Floats
from ..tables import Heights, RateTables

REACH = 2  # layers up or down that the tallies tell apart
SPAN = 2 * REACH + 1
TIME, LAYERS_ABOVE, LAYERS_BELOW, LOST = range(4)

Hashes = NDArray[np.uint64]


class Tally(NamedTuple):
    chances: Floats  # [anchor, next anchor, layers gained + REACH]
    extras: Floats  # [anchor, TIME | LAYERS_ABOVE or LAYERS_BELOW the reach | importance LOST at a limit]


class Landscape(NamedTuple):
    """What labels a state. A shelf is a run of ranks whose wall positions differ by little work."""

    shelves: Heights  # [rank]: the lowest and the highest height on its shelf, from layer 0
    roughness: Floats  # [rank]: Σ|x_i − x_{i+1}| / 2d of its packed state
    watched: Heights  # protofilaments whose own heights label a state
    grade_per_roughness: float
    grade_of_wall: Floats  # [rank]: from the top of its shelf
    depth_grade: Heights  # [rank of leader, how far the lowest tip lies beyond one layer down, at most LAYER]
    keys: Hashes  # a state's hash is Σ keys·heights
    layer_hash: Hashes  # one number: what a whole layer adds to it


class Anchors(NamedTuple):
    """States at which excursions start and end, each with its leader in layer 0.

    The first N are the packed states, of which only the top one on each shelf is `in_use`. The rest are traps.
    """

    states: Heights
    hashes: Hashes
    in_use: NDArray[np.bool_]
    known: NDArray[np.int64]  # how many there are; an array, so that a kernel can add to it


class Effort(NamedTuple):
    walkers: float  # in a stratum that matters, when it is fullest
    negligible: float  # the weight·importance that is worth one walker
    generations: int
    max_moves: int
    find_traps: bool


class Walkers(NamedTuple):
    states: Heights
    hashes: Hashes
    facts: Floats  # [walker, WEIGHT | ROUGHNESS | IMPORTANCE | FLICKER | MONOMERS | LAST_FLICKER]


class Children(NamedTuple):
    family: Heights  # [child, PARENT | PROTOFILAMENT | CHANGE of height | LAYER_OF the wall | STRATUM]
    facts: Floats  # as for walkers


# A state's flicker is how many events it would see while it waits for a hole to fill. A child has its parent's; a
# walker has that as LAST_FLICKER, and as FLICKER the smaller of that and its grandparent's.
WEIGHT, ROUGHNESS, IMPORTANCE, FLICKER, MONOMERS, LAST_FLICKER = range(6)
PARENT, PROTOFILAMENT, CHANGE, LAYER_OF, STRATUM = range(5)


class HashTable(NamedTuple):
    """Open addressing; the key 0 marks a free slot. `used[0]` counts the slots in use; the rest lists them."""

    keys: Hashes
    rows: Heights  # [slot]: its row of values
    values: Floats
    used: NDArray[np.int64]


class Terrain(NamedTuple):
    """What stays the same for all excursions of one bundle under one load."""

    tables: RateTables
    filling_order: Heights  # [rank]: its protofilament
    landscape: Landscape
    anchors: Anchors


class Trip(NamedTuple):
    """One excursion."""

    source: int  # the anchor that it starts from
    # [place]: a bound on how much a walker matters whose wall is there. The last entry is for each hole, by its time.
    importance: Floats
    effort: Effort
    tally: Tally


class Brood(NamedTuple):
    """Room for one generation's children."""

    children: Children
    strata: HashTable
    rates: Floats  # [move, protofilament], of the walker in hand
