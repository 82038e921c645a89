"""A shortcut for the weighted engine's walkers, which keeps every mean as it is.

Under a heavy load, a monomer that lifts the wall may be thrown off at once, again and again. Each such round trip is a
*flicker*. Walkers would spend nearly all their steps on flickers, so the geometric series of them is summed instead.
A walker that does take such a monomer must then go on with some other move, since its way straight back is counted.
"""

from numpy import uint32 as unsigned  # numba need not check such an index for being negative

from ...model.rate_law import ATTACH, DETACH, Floats
from ..jit import inlined, inner
from ..rates import fill_rates
from ..tables import LAYER, RANK_MASK, Heights, RateTables
from .keys import FLICKER
from .move_list import Moves, attaching, detaching
from .strata import Stratification, local_moves

RARE_FLICKER = 1e-5  # with a smaller chance of lifting the wall, summing saves nothing
_QUICK_RETURN = 0.2  # of the total rate: a new leader that detaches faster than this flickers
_NEGLIGIBLE = 1e-9


@inner
def sum_flickers(
    tables: RateTables, strata: Stratification, shapes: Heights, row: int, top: int, total: float, moves: Moves
) -> tuple[float, float, float]:
    """Change each chance in `moves` to count all the tries that flickers give it. `total` is the shape's total rate.

    Returns the chance that one try is a flicker, the mean number of tries, and the mean time that one try spends with
    the wall lifted.
    """
    shape, bins = shapes[unsigned(row)], len(strata.cluster)
    anchor_count, n = strata.anchors.shape
    detaches = attaches_for_good = returning = time_lifted = 0.0
    for i in range(n):
        detaches += moves.chance[detaching(i)]
    for i in range(n):
        move = attaching(i)
        height, chance = shape[i] + LAYER, moves.chance[move]
        if chance * n > RARE_FLICKER and moves.depth[i] < bins and moves.key[move] >= anchor_count:
            release = tables.release[unsigned(height & RANK_MASK), unsigned(height - top)]
            back = local_moves(tables, strata, shape, i, height)[DETACH] * release
            if back > _QUICK_RETURN * total:
                others = total  # will do as a guess, where not even the greatest possible rate would change the sum
                if moves.deeper[bins] == 0 or chance * strata.greatest_rate > _NEGLIGIBLE * detaches * back:
                    others = _other_rates(tables, shapes, row, i, top, moves.rates)
                moves.onward[move] = others / (others + back)
                moves.key[move] += FLICKER
                time_lifted += chance / (others + back)
                returning += chance * (back / (others + back))
        attaches_for_good += chance * moves.onward[move]
    tries = 1 / (attaches_for_good + detaches)
    for move in range(2 * n):
        moves.chance[move] *= tries
    return returning, tries, time_lifted


@inlined
def _other_rates(tables: RateTables, shapes: Heights, row: int, i: int, top: int, rates: Floats) -> float:
    """The total rate, but for its own detaching, once a monomer has made protofilament i the leader."""
    shapes[row, i] += LAYER
    fill_rates(tables, shapes, row, shapes[row, i], top, rates)
    shapes[row, i] -= LAYER
    rates[DETACH, i] = total = 0.0
    for j in range(shapes.shape[1]):
        total += rates[ATTACH, j] + rates[DETACH, j]
    return total
