"""Sorts the tip's shapes into strata: classes of shapes with about the same prospects.

Any sorting leaves the result unbiased. It only decides the noise.
"""

from typing import NamedTuple

import numpy as np

from ...model import rate_law
from ...model.bundle import Bundle, phases
from ...model.rate_law import Floats
from ..jit import inlined
from ..tables import LAYER, LAYER_BITS, RANK_MASK, Heights, RateTables

_SHELF_WORK = 2.5  # kT, to move the wall from the bottom of a shelf to its top
_NARROW, _WIDE = 0.27, 0.9  # of the mean gap between offsets: the least between clusters, and between terraces
_TALLEST = 2  # shelves in a cluster. In a taller one the order of its tips matters, and it needs more anchors
# kT, of a gap's work and one bond together. Across less, tips don't keep their order, and an anchor on each side
# is too seldom met.
_KEEPS_ORDER = 1.6
_FIRMER, _MOST_FIRM = 1.5, 4  # kT
_GRADE = 1.25  # kT of broken bonds
GRADES, _SMOOTHER = 96, 16  # in all, and below the anchor's
LEADS = 8  # how many of the leader's leads over the second tip are told apart


class Landscape(NamedTuple):
    """The offsets fall into clusters, with gaps between. A cluster is cut into shelves, each a little work high.

    Each cluster has one anchor: the shape with every tip as high as it can be, without passing that cluster.
    A terrace is a run of clusters with no wide gap between.
    """

    shelf: Heights  # [rank]: the number of its shelf, in layer 0. The next layer's shelves go on counting
    cluster: Heights  # [shelf]
    place: Heights  # [shelf]: how many shelves of its terrace lie under it
    anchor: Heights  # [shelf]: its cluster, if it is the top shelf of that; else −1
    anchors: Heights  # [cluster, protofilament]
    anchor_roughness: Floats  # [shelf]: of its cluster's anchor. Roughness is the energy of the broken bonds, in kT
    # [protofilament, zone of its bond before, and after]: its rates of attaching and detaching, away from the wall,
    # and what those moves add to the roughness.
    local: Floats
    work: Floats  # [rank]: the load times its offset, in kT. The last entry is the load times d
    grades_per_kt: float
    pit: float  # the roughness that a tip two layers down counts for, where weak bonds would not show it
    fastest: float  # no shape's total rate is greater, but for its leader's leaving
    # Tips that are bound far more firmly than the rest of their cluster, such as the pair at the seam of an odd ring
    # at h = d/2. They come and go slowly, so they are counted apart: each as `weight` tips, and the others as one.
    firm: Heights
    weight: Heights  # [protofilament]
    widest: int  # more than any such count


def survey(bundle: Bundle, force: float, tables: RateTables, may_cut: bool, coarseness: float = 1.0) -> Landscape:
    n, d, kt, rank = bundle.n, bundle.d, bundle.kt, tables.rank
    offsets, before = np.array(phases(bundle)), np.arange(n) - 1
    height = _SHELF_WORK * kt / force if force else d
    least = (_KEEPS_ORDER - bundle.eps_l * d / kt) * height / _SHELF_WORK
    tallest = _TALLEST * height if may_cut else d
    shelf, cluster, terrace = _shelves(np.sort(offsets), d, coarseness * height, least, tallest)
    is_top = np.diff(cluster, append=-1) != 0
    monomers = (np.flatnonzero(is_top)[:, None] - shelf[rank]) // len(cluster)
    tips, bonds = monomers + offsets / d, rate_law.bond_energies(bundle) * d / kt
    rates = tables.bond[before, 1, :, :, None] * tables.bond[:, 0, :, None, :]
    made = (tables.contact - 0.5) * bonds[:, None, None, None]
    roughening = (made[before, 1, :, :, None] + made[:, 0, :, None, :]) * np.array([-1, 1])[:, None, None]
    size = int(np.bincount(terrace[shelf]).max())
    firm = _firmly_bound(tips, bonds, cluster[shelf[rank]]) if size > 2 else np.empty(0, np.int32)
    weight = np.ones(n, np.int32)
    weight[firm] += size
    return Landscape(
        shelf=shelf,
        cluster=cluster,
        place=(np.arange(len(cluster)) - np.searchsorted(terrace, terrace)).astype(np.int32),
        anchor=np.where(is_top, cluster, np.int32(-1)),
        anchors=(monomers * LAYER + rank).astype(np.int32),
        anchor_roughness=(np.abs(tips - tips[:, before]) * bonds[before]).sum(axis=1)[cluster] / 2,
        local=np.concatenate([rates, roughening], axis=1).transpose(0, 2, 3, 1).copy(),
        work=np.append(np.sort(offsets), d) * force / kt,
        grades_per_kt=1 / max(coarseness * _GRADE, bonds.sum() / 2 / (GRADES - _SMOOTHER)),
        pit=max(0.0, _GRADE - bonds.max()),
        fastest=float(rates.max(axis=(2, 3)).sum()),
        firm=firm,
        weight=weight,
        widest=size * (1 + len(firm)),
    )


def _firmly_bound(anchor_tips: Floats, bonds: Floats, cluster: Heights) -> Heights:
    """By the contact that each tip has in its own cluster's anchor."""
    own = np.arange(len(bonds))
    beside = (anchor_tips[cluster, (own + side) % len(own)] - anchor_tips[cluster, own] for side in (-1, 1))
    held = sum(np.clip(lead + 1, 0, 1) for lead in beside) * bonds.max()
    usual = np.array([np.median(held[cluster == each]) for each in range(len(anchor_tips))])
    return np.flatnonzero(held > usual[cluster] + _FIRMER)[:_MOST_FIRM].astype(np.int32)


def _shelves(
    levels: Floats, d: float, height: float, least_gap: float, tallest: float
) -> tuple[Heights, Heights, Heights]:
    """Each rank's shelf; and each shelf's cluster and its terrace. Counting starts just above the widest gap."""
    n, gaps = len(levels), np.diff(levels, prepend=levels[-1] - d)
    start, wide = int(np.argmax(gaps)), min(gaps.max() / 2, _WIDE * d / n)
    narrow, around = min(wide, max(_NARROW * d / n, least_gap)), np.roll(gaps, -start)
    while max(run[1:].sum() for run in np.split(around, np.flatnonzero(around >= narrow))) > tallest:
        if narrow <= least_gap:
            break
        narrow = max(narrow / 2, least_gap)
    shelf, gaps_below, bottom = np.zeros(n, np.int32), [], -np.inf
    for layer, rank in (divmod(k, n) for k in range(start, start + n)):
        if gaps[rank] >= narrow or levels[rank] + layer * d - bottom > height:
            bottom = levels[rank] + layer * d
            gaps_below.append(gaps[rank])
        shelf[rank] = len(gaps_below) - 1
    shelf[:start] -= len(gaps_below)
    cluster, terrace = (np.cumsum(np.array(gaps_below) >= cut, dtype=np.int32) - 1 for cut in (narrow, wide))
    return shelf, cluster, terrace


@inlined
def shelf_of(land: Landscape, height: int) -> int:
    return (height >> LAYER_BITS) * len(land.cluster) + land.shelf[np.uint32(height & RANK_MASK)]


@inlined
def first_cell(land: Landscape, shelf: int, at_wall: int, lead: int, holes: int) -> int:
    """A cell is a stratum's number among all that could be. Each grade adds 2, and a flicker 1. Anchors come first.

    `at_wall` tips are on the wall's terrace, the leader is `lead` shelves above the second tip, and `holes` tips could
    take a monomer without passing the wall's shelf.
    """
    count, n = land.anchors.shape
    return count + 2 * GRADES * (((np.int64(shelf) * land.widest + at_wall - 1) * LEADS + lead) * n + holes)


@inlined
def family_of(land: Landscape, cell: int) -> int:
    """A negative number that is the same for cells that differ only in their holes and their grade."""
    count, n = land.anchors.shape
    return -1 - 2 * ((cell - count) // (2 * GRADES * n)) - ((cell - count) & 1)


@inlined
def grade_of(land: Landscape, rougher: float) -> int:
    return min(max(int(rougher * land.grades_per_kt + (_SMOOTHER + 0.5)), 0), GRADES - 1)


@inlined
def cluster_of(land: Landscape, cell: int) -> int:
    count, n = land.anchors.shape
    return cell if cell < count else land.cluster[(cell - count) // (2 * GRADES * n * LEADS * land.widest)]


@inlined
def roughness_of(land: Landscape, anchor: int) -> float:
    shelf = 0
    while land.cluster[shelf] != anchor:
        shelf += 1
    return land.anchor_roughness[shelf]


@inlined
def work_to(land: Landscape, height: int) -> float:
    return (height >> LAYER_BITS) * land.work[-1] + land.work[height & RANK_MASK]
