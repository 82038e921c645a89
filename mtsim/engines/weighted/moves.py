"""All 2N moves out of one shape: the chance of each, and the stratum that it leads to.

Every step of every walker starts here, so this is where the weighted engine spends most of its time. That is why it
does not make each move and classify the result. Most moves leave the wall in its bin and change a count or two by one,
so their keys follow from the present shape's key.
"""

from numpy import uint32 as unsigned  # numba need not check such an index for being negative

from ..jit import inlined, inner
from ..tables import FAR_BELOW, LAYER, RANK_MASK, Heights, RateTables
from .flickers import RARE_FLICKER, sum_flickers
from .keys import has_flickered, key_change, stratum_key
from .move_list import DEEPEST, Moves, attaching, detaching
from .strata import Stratification, bin_of, grade_of, local_moves


@inner
def list_moves(
    tables: RateTables, strata: Stratification, shapes: Heights, row: int, roughness: float, key: int, moves: Moves
) -> tuple[float, int]:
    """Fill in `moves` for shapes[row]. Returns the mean time until one is made, and the layer of the wall's bin."""
    shape, deeper = shapes[unsigned(row)], moves.deeper
    anchor_count, n = strata.anchors.shape
    bins = len(strata.cluster)  # in one layer
    top = second = third = FAR_BELOW
    for i in range(n):
        third = max(third, min(second, shape[i]))
        second, top = max(second, min(top, shape[i])), max(top, shape[i])
    wall, leader_rank = bin_of(strata, top), unsigned(top & RANK_MASK)
    layer = wall // bins
    wall_bin = wall - layer * bins

    # Count the tips at each depth under the wall, and then those at that depth or more.
    deepest = DEEPEST * bins
    for depth in range(deepest + 2):
        deeper[depth] = 0
    for i in range(n):
        moves.depth[i] = min(wall - bin_of(strata, shape[i]), deepest)
        deeper[unsigned(moves.depth[i])] += 1
    for k in range(deepest):
        deeper[unsigned(deepest - 1 - k)] += deeper[unsigned(deepest - k)]

    terrace_depth = strata.place[unsigned(wall_bin)] + 1  # a tip that lies less deep is on the wall's terrace
    holes, deep_hole = deeper[bins], strata.deep_hole_roughness
    zero_roughness = strata.anchor_roughness[unsigned(wall_bin)] - deep_hole * deeper[2 * bins]
    # The present shape's key, but with its lead and its grade left at 0.
    key_here = stratum_key(strata, wall_bin, _count_at_wall(strata, moves, terrace_depth), 0, holes, 0)
    anchor = strata.anchor[unsigned(wall_bin)]
    to_second, to_third = wall - bin_of(strata, second), min(wall - bin_of(strata, third), bins)
    lead, lead_over_third = min(to_second, bins, strata.leads - 1), min(to_third, strata.leads - 1)

    # Until they are divided by their total, the chances are rates.
    leader = 0
    for i in range(n):
        height, depth, attach, detach = shape[i], moves.depth[i], attaching(i), detaching(i)
        on, off, rougher_on, rougher_off = local_moves(tables, strata, shape, i, height)
        after_on, after_off = roughness + rougher_on, roughness + rougher_off
        on *= tables.push[i, leader_rank] if height + LAYER > top else 1.0
        leader = i if height == top else leader
        moves.chance[attach], moves.chance[detach] = on, off
        moves.roughness[attach], moves.roughness[detach] = after_on, after_off
        moves.onward[attach] = moves.onward[detach] = 1.0
        moves.layers[attach] = moves.layers[detach] = 0

        # Below, a comparison counts as 0 or 1: a branch would be slower.
        makes_deep_hole = bins <= depth < 2 * bins
        new_lead = lead_over_third if height >= second else lead
        leaves_terrace = strata.counts_as[i] * (depth < terrace_depth)
        grade = grade_of(strata, after_off - zero_roughness + deep_hole * makes_deep_hole)
        moves.key[detach] = key_here + key_change(strata, -leaves_terrace, new_lead, int(depth < bins), grade)

        if depth < bins:  # a monomer lifts the wall
            _set_key_after_wall_move(strata, moves, i, attach, wall_bin, bins - depth, depth - bins, bins - depth)
        else:
            fills_hole = depth < 2 * bins
            joins_terrace = strata.counts_as[i] * (depth < terrace_depth + bins)
            grade = grade_of(strata, after_on - zero_roughness - deep_hole * (2 * bins <= depth < 3 * bins))
            change = key_change(strata, joins_terrace, min(lead, depth - bins), -int(fills_hole), grade)
            makes_anchor = (holes == 1) & fills_hole & (anchor >= 0)
            moves.key[attach] = anchor if makes_anchor else key_here + change

    leader_detaches = detaching(leader)
    moves.chance[leader_detaches] *= tables.release[leader_rank, unsigned(min(top - second, LAYER))]
    if to_second > 0:  # the wall then falls to a lower bin
        fall = min(to_second, bins)
        lead_after = min(max(to_second, to_third) - fall, bins)
        _set_key_after_wall_move(strata, moves, leader, leader_detaches, wall_bin, -fall, bins, lead_after)

    total_on = total_off = 0.0
    for i in range(n):
        total_off += moves.chance[detaching(i)]
        total_on += moves.chance[attaching(i)]
    total = total_off + total_on
    holding_time = 1 / total
    for move in range(2 * n):
        moves.chance[move] *= holding_time

    lifts_wall = 0.0
    for i in range(n):
        lifts_wall += moves.chance[attaching(i)] * (moves.depth[i] < bins)
    returning, tries, time_lifted = 0.0, 1.0, 0.0
    if lifts_wall > RARE_FLICKER:
        returning, tries, time_lifted = sum_flickers(tables, strata, shapes, row, top, total, moves)
    if has_flickered(key, anchor_count):
        # Its first wait, and the leader's detaching right after that, were counted with the flicker.
        moves.chance[leader_detaches] *= returning
        holding_time *= returning
    return (holding_time + time_lifted) * tries, layer


@inlined
def _count_at_wall(strata: Stratification, moves: Moves, terrace_depth: int) -> int:
    """How many tips lie less than `terrace_depth` bins under the wall. Firmly bound ones count for more."""
    count = len(moves.depth) - moves.deeper[unsigned(terrace_depth)]
    for k in range(len(strata.firm)):
        firm = unsigned(strata.firm[k])
        count += (strata.counts_as[firm] - 1) * (moves.depth[firm] < terrace_depth)
    return count


@inlined
def _set_key_after_wall_move(
    strata: Stratification, moves: Moves, i: int, move: int, wall_bin: int, rise: int, depth_after: int, lead: int
) -> None:
    """For a move of protofilament i that takes the wall `rise` bins up. Depths are still from the present wall."""
    bins, depth = len(strata.cluster), moves.depth[i]
    layers = (wall_bin + rise >= bins) - (wall_bin + rise < 0)
    new_bin = unsigned(wall_bin + rise - layers * bins)
    terrace_depth = max(strata.place[new_bin] - rise + 1, 0)
    hole_depth = bins - rise
    deep_hole_depth = hole_depth + bins

    # Each count is that of the present shape, corrected for the one tip that moves.
    at_wall = _count_at_wall(strata, moves, terrace_depth)
    at_wall += strata.counts_as[unsigned(i)] * ((depth_after < terrace_depth) - (depth < terrace_depth))
    holes = moves.deeper[unsigned(hole_depth)] - (depth >= hole_depth) + (depth_after >= hole_depth)
    deep_holes = moves.deeper[unsigned(deep_hole_depth)] - (depth >= deep_hole_depth) + (depth_after >= deep_hole_depth)
    above_anchor = moves.roughness[move] - strata.anchor_roughness[new_bin] + strata.deep_hole_roughness * deep_holes
    key = stratum_key(strata, new_bin, at_wall, min(lead, strata.leads - 1), holes, grade_of(strata, above_anchor))
    makes_anchor = (holes == 0) & (strata.anchor[new_bin] >= 0)
    moves.key[move] = strata.anchor[new_bin] if makes_anchor else key
    moves.layers[move] = layers
