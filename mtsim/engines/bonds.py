"""Each strand's bonds, in the form that the kernels read: two at a time, since most strands have just two."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.strands import Strands

Indices = NDArray[np.int32]
NO_BOND = -1  # in place of a side


class BondPairs(NamedTuple):
    """Each strand's first pair has the strand's own number. All further pairs follow those.

    A pair that lacks a bond is filled up with one from the strand to itself, which has no energy.
    """

    owner: Indices  # [pair]
    sides: Indices  # [pair, 0 | 1]: its place in `Strands.sides()`, or NO_BOND
    neighbours: Indices  # [pair, 0 | 1]
    further: Indices  # [strand]: its further pairs are those from this number, up to the next strand's


def bond_pairs(strands: Strands) -> BondPairs:
    all_sides, pairs_of = strands.sides(), []
    for i in range(strands.n):
        own = [k for k, side in enumerate(all_sides) if side.first == i] or [NO_BOND]
        own += [NO_BOND] * (len(own) % 2)
        pairs_of.append([(i, own[k], own[k + 1]) for k in range(0, len(own), 2)])
    first_pairs, further_pairs = [own[0] for own in pairs_of], [pair for own in pairs_of for pair in own[1:]]
    rows = np.array(first_pairs + further_pairs, np.int32)
    owner, sides = rows[:, 0], rows[:, 1:]
    seconds = np.array([side.second for side in all_sides] + [NO_BOND], np.int32)
    further = np.cumsum([strands.n, *(len(own) - 1 for own in pairs_of)], dtype=np.int32)
    return BondPairs(owner, sides, np.where(sides == NO_BOND, owner[:, None], seconds[sides]), further)
