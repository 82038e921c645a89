"""The key of a stratum: the few numbers that define it, packed into one integer so that it can be looked up quickly.

An anchor is a stratum of its own, whose key is the anchor's number. Any other key is the number of anchors, plus a
number with these digits, from the most significant down:

    wall_bin   the bin in which the wall stands
    at_wall    how many tips are on the wall's terrace, less one
    lead       how many bins the leader is above the second tip, below `strata.leads`
    holes      how many tips could take a monomer without passing the wall's bin, below N
    grade      how much rougher the tip is than its anchor, below GRADES
    flicker    1 if the last move lifted the wall and its quick reversal has been counted already: see `flickers.py`
"""

import numpy as np

from ..jit import inlined
from .strata import GRADES, Stratification

FLICKER = 1  # what a flicker adds to a key
_GRADE = 2  # what a grade adds
_HOLE = _GRADE * GRADES  # and a hole


@inlined
def key_change(strata: Stratification, at_wall: int, lead: int, holes: int, grade: int) -> int:
    """What these changes to its digits add to a key."""
    return _HOLE * ((at_wall * strata.leads + lead) * strata.anchors.shape[1] + holes) + _GRADE * grade


@inlined
def stratum_key(strata: Stratification, wall_bin: int, at_wall: int, lead: int, holes: int, grade: int) -> int:
    upper_digits = np.int64(wall_bin) * strata.most_at_wall + at_wall - 1
    return len(strata.anchors) + key_change(strata, upper_digits, lead, holes, grade)


@inlined
def has_flickered(key: int, anchor_count: int) -> bool:
    return key >= anchor_count and (key - anchor_count) % _GRADE == FLICKER


@inlined
def family_key(strata: Stratification, key: int) -> int:
    """A negative number that is the same for keys that differ only in their holes and their grade."""
    anchor_count, n = strata.anchors.shape
    upper_digits, flicker = (key - anchor_count) // (_HOLE * n), (key - anchor_count) % _GRADE
    return -1 - 2 * upper_digits - flicker


@inlined
def cluster_of(strata: Stratification, key: int) -> int:
    """The cluster in which the wall stands."""
    anchor_count, n = strata.anchors.shape
    if key < anchor_count:
        return key
    wall_bin = (key - anchor_count) // (_HOLE * n * strata.leads * strata.most_at_wall)
    return strata.cluster[wall_bin]
