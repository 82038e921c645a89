"""The rate law as look-up tables, so that no kernel calls `exp`.

Kernels hold a tip as one integer, its height: `monomers·LAYER + rank`, where rank is the protofilament's place in
the filling order. Heights sort as the real positions do. Equal offsets get different ranks, which is harmless since
the rates are continuous in the positions, and it frees the kernels from ties.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import rate_law
from ..model.bundle import Bundle
from ..model.contacts import listed
from ..model.rate_law import ATTACH, DETACH, Floats
from ..model.strands import strands_of
from .bonds import BondPairs, Indices, bond_pairs

LAYER_BITS = 6
LAYER = 1 << LAYER_BITS  # also the most strands that the tables hold
RANK_MASK = LAYER - 1
FAR_BELOW = -(2**30)  # the second-highest tip when there is only one

Heights = NDArray[np.int32]


class RateTables(NamedTuple):
    """A strand's bonds come in pairs, as in `bonds.py`.

    A bond's zone counts how many of −LAYER, 0 and LAYER the neighbour's height over the strand's own exceeds.
    """

    rank: Heights  # [protofilament]
    neighbours: Indices  # [pair, 0 | 1]
    further_pairs: Indices  # [protofilament]: as BondPairs.further
    is_ring: bool  # then each strand has one pair: its bond to the next strand, and that to the one before
    bond: Floats  # [pair, 0 | 1, move, zone]: the factor on the rate. A strand's very first includes k_on or k_off
    push: Floats  # [protofilament, rank of leader]: the factor on an attachment that moves the wall
    release: Floats  # [rank of leader, lead over the second, at most LAYER]: the factor on the leader's detachment
    # With one θ_F for all, push[i, r] = push_own[i]·push_leader[r, 1 if rank[i] ≤ r else 0]. Otherwise both are empty.
    push_own: Floats
    push_leader: Floats


def rate_tables(bundle: Bundle, force: float) -> RateTables:
    """Their arrays may be shared with other tables, so nothing may write to them."""
    shared = _without_load(bundle)

    def wall(step: Floats, theta: Floats | float) -> Floats:
        return rate_law.wall_factors(np.array([force * step] * 2), theta, bundle.kt)

    theta_f, order = shared.theta_f, shared.order
    push_own, push_leader = np.empty(0), np.empty((0, 2))
    if np.ptp(theta_f) == 0:
        push_own = wall(shared.phase, theta_f[0])[ATTACH]
        push_leader = wall(np.array([0, bundle.d]) - shared.phase[order, None], theta_f[0])[ATTACH]

    return RateTables(
        rank=np.argsort(order).astype(np.int32),
        neighbours=shared.pairs.neighbours,
        further_pairs=shared.pairs.further,
        is_ring=shared.is_ring,
        bond=shared.bond,
        push=wall(shared.rises, theta_f[:, None])[ATTACH],
        release=wall(shared.drops, theta_f[order, None])[DETACH],
        push_own=push_own,
        push_leader=push_leader,
    )


class _WithoutLoad(NamedTuple):
    order: NDArray[np.int64]
    phase: Floats
    theta_f: Floats
    pairs: BondPairs
    is_ring: bool
    bond: Floats
    rises: Floats
    drops: Floats


@lru_cache(maxsize=128)  # a curve has dozens of loads, and a rough point is hardly more work than its tables
def _without_load(bundle: Bundle) -> _WithoutLoad:
    strands = strands_of(bundle)
    pairs, (theta_l, theta_f) = bond_pairs(strands), rate_law.shares(bundle)
    energy = contact_lengths(bundle) * bond_energies(bundle)[:, None]
    bond = rate_law.contact_factors(energy[:, pairs.sides], theta_l[pairs.owner, None, None], bundle.kt)
    bond[:, : strands.n, 0] *= rate_law.base_rates(bundle)[:, None, None]
    return _WithoutLoad(
        order=np.array(rate_law.filling_order(bundle)),
        phase=np.array(strands.phases),
        theta_f=theta_f,
        pairs=pairs,
        is_ring=[each[:2] for each in strands.contacts] == [each[:2] for each in listed("ring", strands.n)],
        bond=np.ascontiguousarray(bond.transpose(1, 2, 0, 3)),
        rises=wall_rises(bundle),
        drops=wall_drops(bundle),
    )


def bond_energies(bundle: Bundle) -> Floats:
    """In pN, for each of `Strands.sides()`; and last, for NO_BOND, 0."""
    return bundle.eps_l * np.array([side.share for side in strands_of(bundle).sides()] + [0.0])


def contact_lengths(bundle: Bundle) -> Floats:
    """[move, side, zone]: Δℓ in nm, with the sides as in `bond_energies`."""
    strands, d = strands_of(bundle), bundle.d
    phase, rank = np.array(strands.phases), np.argsort(rate_law.filling_order(bundle))
    first, second = [each.first for each in strands.contacts], [each.second for each in strands.contacts]
    ahead = phase[second] - phase[first] + d * (rank[second] < rank[first])
    lead = ahead[:, None] + d * np.arange(-2, 2)  # of the second strand over the first
    from_the_second = -lead[:, ::-1]  # what is zone z for one strand is zone 3 − z for the other
    return rate_law.contact_lengths(np.vstack([lead, from_the_second, np.zeros(4)]), d)


def wall_rises(bundle: Bundle) -> Floats:
    """[protofilament, rank of leader]: Δx in nm, for an attachment that moves the wall."""
    phase, order = np.array(strands_of(bundle).phases), rate_law.filling_order(bundle)
    return phase[:, None] - phase[order] + bundle.d * (np.argsort(order)[:, None] <= np.arange(len(order)))


def wall_drops(bundle: Bundle) -> Floats:
    """[rank of leader, difference in height up to LAYER]: that difference in nm."""
    level = np.sort(strands_of(bundle).phases)
    lower = np.arange(len(level))[:, None] - np.arange(LAYER + 1)  # its height, with the leader in layer 0
    drop = level[:, None] - level[np.minimum(lower & RANK_MASK, len(level) - 1)] + bundle.d * (lower < 0)
    return np.clip(drop, 0, bundle.d)


def packed_states(rank: Heights) -> Heights:
    """The N states in which no monomer fits under the wall. In row r, the protofilament of rank r leads."""
    return (rank - LAYER * (rank > np.arange(len(rank))[:, None])).astype(np.int32)
