"""Which children count as alike when they are thinned.

Any choice leaves the result unbiased. A good one keeps the noise low, by never letting a rare shape that matters
compete with common ones for a walker.
"""

from typing import NamedTuple

from ..jit import inlined
from ..tables import LAYER, LAYER_BITS, RANK_MASK
from .records import REACH, SPAN, Landscape

# A label is a number of mixed radix. These are how many values each of its digits can take.
_COUNTS = 2 * LAYER  # of protofilaments
_SIZES = 8 * LAYER  # more than SPAN·N
_DEPTHS = 16
_GRADES = 2**16  # on both sides of 0
_WATCHED_LEVELS = 3  # a watched tip is on the wall's shelf, one layer down, or lower


class Shape(NamedTuple):
    """What tells one stratum from another. A hole is room for a monomer under the wall."""

    top: int  # the leader's height, which is where the wall is
    bottom: int  # the lowest tip's
    monomers: int  # counted from layer 0
    roughness: float  # Σ|x_i − x_{i+1}| / 2d
    off_shelf: int  # how many tips lie below the wall's shelf; 0 if that is a single rank
    behind: int  # how many could take a monomer without passing the top of that shelf


@inlined
def place(height: int, n: int) -> int:
    """The number of the packed state whose leader is at this height, counted from REACH layers down."""
    return min(max(((height >> LAYER_BITS) + REACH) * n + (height & RANK_MASK), 0), SPAN * n - 1)


@inlined
def shelf_of(landscape: Landscape, top: int) -> tuple[int, int]:
    """The lowest and the highest height on the wall's shelf."""
    floor, leader = (top >> LAYER_BITS) * LAYER, top & RANK_MASK
    return floor + landscape.shelves[leader, 0], floor + landscape.shelves[leader, 1]


@inlined
def label_of(landscape: Landscape, shape: Shape, n: int) -> int:
    leader = shape.top & RANK_MASK
    shelf = min(max(shelf_of(landscape, shape.top)[1] + (REACH + 1) * LAYER, 0), (SPAN + 2) * LAYER)
    size = min(max(shape.monomers + (REACH + 1) * n - 1, 0), place(shape.top, n))
    depth = landscape.depth_grade[leader, min(max(shape.top - LAYER - shape.bottom, 0), LAYER)]
    # The energy of its broken bonds and of the wall's position, in steps of a few kT.
    roughness = min(shape.roughness, landscape.roughness[leader] + n // 2)
    grade = roughness * landscape.grade_per_roughness + landscape.grade_of_wall[leader]

    label = shelf * _COUNTS + shape.off_shelf
    label = label * _COUNTS + shape.behind
    label = label * _SIZES + size
    label = label * _DEPTHS + depth
    return label * _GRADES + int(grade + _GRADES // 2 + 0.5)


@inlined
def with_watched_tip(label: int, below_shelf: int) -> int:
    return label * _WATCHED_LEVELS + min(below_shelf >> LAYER_BITS, _WATCHED_LEVELS - 1)
