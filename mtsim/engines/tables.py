"""The rate law as look-up tables, so that no kernel calls `exp`.

Kernels hold a tip as one integer, its height: `monomers·LAYER + rank`, where rank is the protofilament's place in
the filling order. Heights sort as the real positions do. Equal offsets get different ranks, which is harmless since
the rates are continuous in the positions, and it frees the kernels from ties.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import rate_law
from ..model.bundle import Bundle, phases
from ..model.rate_law import ATTACH, DETACH, Floats

LAYER_BITS = 6
LAYER = 1 << LAYER_BITS
RANK_MASK = LAYER - 1
FAR_BELOW = -(2**30)  # the second-highest tip when there is only one

Heights = NDArray[np.int32]


class RateTables(NamedTuple):
    """A bond joins protofilament i (side 0) to i + 1 (side 1).

    Its zone counts how many of −LAYER, 0 and LAYER the height of side 1 over side 0 exceeds.
    """

    rank: Heights  # [protofilament]
    contact: Floats  # [bond, side, move, zone]: Δℓ/d
    bond: Floats  # [bond, side, move, zone]: the factor on the rate; side 0 includes k_on or k_off
    push: Floats  # [protofilament, rank of leader]: the factor on an attachment that moves the wall
    release: Floats  # [rank of leader, lead over the second, at most LAYER]: the factor on the leader's detachment
    # With one θ_F for all, push[i, r] = push_own[i]·push_leader[r, 1 if rank[i] ≤ r else 0]. Otherwise both are empty.
    push_own: Floats
    push_leader: Floats


def rate_tables(bundle: Bundle, force: float) -> RateTables:
    n, d, kt = bundle.n, bundle.d, bundle.kt
    order = np.array(rate_law.filling_order(bundle))
    rank = np.argsort(order).astype(np.int32)
    phase = np.array(phases(bundle))
    theta_l, theta_f = rate_law.shares(bundle)
    following = (np.arange(n) + 1) % n

    ahead = phase[following] - phase + d * (rank[following] < rank)
    lead = ahead[:, None] + d * np.arange(-2, 2)  # [bond, zone]
    contact = np.array(
        [rate_law.contact_lengths(lead, d), rate_law.contact_lengths(-lead, d)]
    )  # [side, move, bond, zone]
    energy = contact * rate_law.bond_energies(bundle)[:, None]
    own_side = rate_law.contact_factors(energy[0], theta_l[:, None], kt) * rate_law.base_rates(bundle)[:, None, None]
    bond = np.array([own_side, rate_law.contact_factors(energy[1], theta_l[following, None], kt)])

    def wall(step: Floats, theta: Floats | float) -> Floats:
        return rate_law.wall_factors(np.array([force * step] * 2), theta, kt)

    level = phase[order]
    push = wall(wall_rises(bundle), theta_f[:, None])[ATTACH]
    release = wall(wall_drops(bundle), theta_f[order, None])[DETACH]

    push_own, push_leader = np.empty(0), np.empty((0, 2))
    if np.ptp(theta_f) == 0:
        push_own = wall(phase, theta_f[0])[ATTACH]
        push_leader = wall(np.array([0, d]) - level[:, None], theta_f[0])[ATTACH]

    by_bond = (np.ascontiguousarray(table.transpose(2, 0, 1, 3)) for table in (contact / d, bond))
    return RateTables(rank, next(by_bond), next(by_bond), push, release, push_own, push_leader)


def wall_rises(bundle: Bundle) -> Floats:
    """[protofilament, rank of leader]: Δx in nm, for an attachment that moves the wall."""
    phase, order = np.array(phases(bundle)), rate_law.filling_order(bundle)
    return phase[:, None] - phase[order] + bundle.d * (np.argsort(order)[:, None] <= np.arange(bundle.n))


def wall_drops(bundle: Bundle) -> Floats:
    """[rank of leader, difference in height up to LAYER]: that difference in nm."""
    level = np.sort(phases(bundle))
    lower = np.arange(bundle.n)[:, None] - np.arange(LAYER + 1)  # its height, with the leader in layer 0
    drop = level[:, None] - level[np.minimum(lower & RANK_MASK, bundle.n - 1)] + bundle.d * (lower < 0)
    return np.clip(drop, 0, bundle.d)


def packed_states(rank: Heights) -> Heights:
    """The N states in which no monomer fits under the wall. In row r, the protofilament of rank r leads."""
    return (rank - LAYER * (rank > np.arange(len(rank))[:, None])).astype(np.int32)
