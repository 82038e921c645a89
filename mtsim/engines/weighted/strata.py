"""Picks the weighted engine's anchors, and sorts the tip's shapes into strata: classes with about the same prospects.

Within one layer the wall can stand at N heights, the protofilaments' offsets. These are grouped at three scales:

- A *bin* spans heights so close that lifting the wall across it takes little work.
- A *cluster* is a run of bins with only narrow gaps between. Each has one anchor: the shape with every tip as high as
  it can be without passing that cluster.
- A *terrace* is a run of clusters with no wide gap between.

Shapes are in one stratum if they agree in the wall's bin, and in a few counts that `keys.py` lists. One of those is the
*roughness*, rounded to a *grade*: the lateral energy, in kT, that the tip lacks beside an average stretch of the bundle
with as many monomers. In a ring, that is the energy of its broken bonds. Any sorting leaves the result unbiased. It
only decides the noise.
"""

from typing import NamedTuple

import numpy as np

from ...model.bundle import Bundle
from ...model.rate_law import ATTACH, DETACH, Floats
from ...model.strands import strands_of
from ..bonds import BondPairs, bond_pairs
from ..jit import inlined
from ..rates import zones_of_pair
from ..tables import LAYER, LAYER_BITS, RANK_MASK, Heights, RateTables, bond_energies, contact_lengths

_BIN_WORK = 2.5  # kT, to lift the wall from the bottom of a bin to its top
_NARROW, _WIDE = 0.27, 0.9  # of the mean gap between offsets: the least between clusters, and between terraces
_TALLEST = 2  # bins in a cluster. In a taller one the order of its tips matters, and it needs more anchors
# kT, of a gap's work and one bond together. Across less, tips don't keep their order, and an anchor on each side
# is too seldom met.
_KEEPS_ORDER = 1.6
_FIRMER = 1.5  # kT: a tip with so much more bond energy than is usual in its cluster is firmly bound
_MOST_FIRM = 4  # such tips
_DEEP_HOLES_ARE_RARE = 2.0  # kT, of a typical bond
_GRADE_WIDTH = 1.25  # kT of roughness
GRADES = 96
_SMOOTHER_GRADES = 16  # those below the anchor's own, and more where some strands have fewer bonds than others
_LEADS_IN_A_RING = 8
_MOST_KEYS = 2**31 - 2**8  # each fits in an int32
ROUGHENING = 2  # see Stratification.local


class Stratification(NamedTuple):
    """Bins are numbered upward within a layer. A rank is a protofilament's place in the order of the offsets."""

    bin: Heights  # [rank]: the number of its bin, in layer 0. The next layer's bins go on counting
    cluster: Heights  # [bin]
    place: Heights  # [bin]: how many bins of its terrace lie under it
    anchor: Heights  # [bin]: its cluster, if it is the top bin of that; else −1
    anchors: Heights  # [cluster, protofilament]: the heights of the tips
    anchor_roughness: Floats  # [bin]: of its cluster's anchor
    # [pair of bonds, zone of one, zone of the other, column]. The columns ATTACH and DETACH have the pair's factors on
    # the rates; ROUGHENING + ATTACH and ROUGHENING + DETACH have what those moves add to the roughness.
    local: Floats
    work: Floats  # [rank]: the load times its offset, in kT. The last entry is the load times d
    grades_per_kt: float
    anchor_grade: int
    deep_hole_roughness: float  # what a tip two layers down counts for, beyond its broken bonds
    greatest_rate: float  # no shape's total rate is greater, but for its leader's detaching
    # Tips that are bound far more firmly than the rest of their cluster, such as the pair at the seam of an odd ring
    # at h = d/2. They come and go slowly, so in the count of tips at the wall each stands for more than all the others.
    firm: Heights
    counts_as: Heights  # [protofilament]: in that count
    most_at_wall: int  # no such count is greater
    # How many of the leader's leads over the second tip are told apart. If a long lead is taken for a shorter one, the
    # coarse model sees the wall fall only part of the way back. In a ring, the holes and the grade guard against that.
    leads: int


def stratify(
    bundle: Bundle, force: float, tables: RateTables, splits_tall_clusters: bool, coarseness: float = 1.0
) -> Stratification:
    """`coarseness` widens the bins and the grades, which makes fewer strata."""
    strands, d, kt, rank = strands_of(bundle), bundle.d, bundle.kt, tables.rank
    n, offsets, pairs = strands.n, np.array(strands.phases), bond_pairs(strands)
    bonds = bond_energies(bundle)[pairs.sides] * d / kt  # [pair, 0 | 1]: of one whole monomer, in kT
    firmest_bond = _by_strand(np.maximum, pairs, bonds.max(axis=1))
    bin_height = _BIN_WORK * kt / force if force else d
    least_gap = (_KEEPS_ORDER - np.median(firmest_bond)) * bin_height / _BIN_WORK
    tallest = _TALLEST * bin_height if splits_tall_clusters else d
    bins, cluster, terrace = _group_offsets(np.sort(offsets), d, coarseness * bin_height, least_gap, tallest)

    is_top = np.diff(cluster, append=-1) != 0
    anchor_monomers = (np.flatnonzero(is_top)[:, None] - bins[rank]) // len(cluster)
    anchor_tips = anchor_monomers + offsets / d  # in layers
    leads = anchor_tips[:, pairs.neighbours] - anchor_tips[:, pairs.owner, None]  # [anchor, pair, 0 | 1]
    each_once = bonds * (pairs.sides >= len(strands.contacts))  # as its second strand sees it
    broken_bonds = np.ascontiguousarray((np.abs(leads) * each_once).sum(axis=2)).sum(axis=1)

    rates = tables.bond[:, 0, :, :, None] * tables.bond[:, 1, :, None, :]
    bonds_made = (contact_lengths(bundle)[:, pairs.sides].transpose(1, 2, 0, 3) / d - 0.5) * bonds[:, :, None, None]
    by_both = bonds_made[:, 0, :, :, None] + bonds_made[:, 1, :, None, :]
    roughening = by_both * np.array([-1, 1])[:, None, None]  # attaching makes bonds, and detaching breaks them

    # Half of each bond belongs to either strand. A monomer on a strand with more bonds than the mean smooths the tip.
    half_bonds = np.bincount([side.first for side in strands.sides()], [side.share for side in strands.sides()], n) / 2
    above_mean = (half_bonds - half_bonds.mean()) * bundle.eps_l * d / kt
    roughening[:n] += (above_mean[:, None] * [-1, 1])[:, :, None, None]
    # Within one layer, no tip is further below its anchor's roughness. Half of that range is enough in practice.
    smoothest = np.abs(above_mean).sum() / 2
    grade_width = max(
        coarseness * _GRADE_WIDTH, (each_once.sum(axis=1).sum() / 2 + smoothest) / (GRADES - _SMOOTHER_GRADES)
    )

    deep_hole_roughness = max(0.0, _GRADE_WIDTH - firmest_bond.min())
    if not tables.is_ring and np.median(firmest_bond) > _DEEP_HOLES_ARE_RARE:
        deep_hole_roughness = GRADES * grade_width  # so all such shapes share the last grade, and strata are few

    largest_terrace = int(np.bincount(terrace[bins]).max())
    firm = np.empty(0, np.int32)
    if largest_terrace > 2 and not above_mean.any():  # otherwise the roughness tells firm tips from others
        firm = _firmly_bound(pairs, leads, bonds, cluster[bins[rank]])
    counts_as = np.ones(n, np.int32)
    counts_as[firm] += largest_terrace
    most_at_wall = largest_terrace * (1 + len(firm))
    keys_for_one_lead = len(cluster) * most_at_wall * n * GRADES * 2
    return Stratification(
        bin=bins,
        cluster=cluster,
        place=(np.arange(len(cluster)) - np.searchsorted(terrace, terrace)).astype(np.int32),
        anchor=np.where(is_top, cluster, np.int32(-1)),
        anchors=(anchor_monomers * LAYER + rank).astype(np.int32),
        anchor_roughness=(broken_bonds / 2 - anchor_tips @ above_mean)[cluster],
        local=np.concatenate([rates, roughening], axis=1).transpose(0, 2, 3, 1).copy(),
        work=np.append(np.sort(offsets), d) * force / kt,
        grades_per_kt=1 / grade_width,
        anchor_grade=_SMOOTHER_GRADES + round(smoothest / grade_width / 2),
        deep_hole_roughness=deep_hole_roughness,
        greatest_rate=float(_by_strand(np.multiply, pairs, rates.max(axis=(2, 3))).sum()),
        firm=firm,
        counts_as=counts_as,
        most_at_wall=most_at_wall,
        leads=_LEADS_IN_A_RING if tables.is_ring else min(len(cluster) + 1, _MOST_KEYS // keys_for_one_lead),
    )


def _by_strand(combine: np.ufunc, pairs: BondPairs, of_pairs: Floats) -> Floats:
    """Combines what belongs to the pairs of each strand."""
    n = len(pairs.further) - 1
    combined = of_pairs[:n].copy()
    combine.at(combined, pairs.owner[n:], of_pairs[n:])
    return combined


def _firmly_bound(pairs: BondPairs, leads: Floats, bonds: Floats, cluster: Heights) -> Heights:
    """By the contact that each tip has in its own cluster's anchor."""
    own_leads = leads[cluster[pairs.owner], np.arange(len(bonds))]
    energy = _by_strand(np.add, pairs, (np.clip(own_leads + 1, 0, 1) * bonds).sum(axis=1))
    usual = np.array([np.median(energy[cluster == each]) for each in range(len(leads))])
    return np.flatnonzero(energy > usual[cluster] + _FIRMER)[:_MOST_FIRM].astype(np.int32)


def _group_offsets(
    offsets: Floats, d: float, bin_height: float, least_gap: float, tallest: float
) -> tuple[Heights, Heights, Heights]:
    """Each rank's bin; and each bin's cluster and its terrace. Counting starts just above the widest gap."""
    n = len(offsets)
    gaps = np.diff(offsets, prepend=offsets[-1] - d)  # under each rank
    start = int(np.argmax(gaps))
    wide = min(gaps.max() / 2, _WIDE * d / n)
    narrow = min(wide, max(_NARROW * d / n, least_gap))
    while narrow > least_gap and _tallest_cluster(np.roll(gaps, -start), narrow) > tallest:
        narrow = max(narrow / 2, least_gap)

    bins, gaps_under_bins, bottom = np.zeros(n, np.int32), [], -np.inf
    for layer, rank in (divmod(k, n) for k in range(start, start + n)):
        height = offsets[rank] + layer * d
        if gaps[rank] >= narrow or height - bottom > bin_height:
            bottom = height
            gaps_under_bins.append(gaps[rank])
        bins[rank] = len(gaps_under_bins) - 1
    bins[:start] -= len(gaps_under_bins)  # these were counted in layer 1
    cluster, terrace = (np.cumsum(np.array(gaps_under_bins) >= gap, dtype=np.int32) - 1 for gap in (narrow, wide))
    return bins, cluster, terrace


def _tallest_cluster(gaps: Floats, narrow: float) -> float:
    return max(cluster[1:].sum() for cluster in np.split(gaps, np.flatnonzero(gaps >= narrow)))


@inlined
def local_moves(
    tables: RateTables, strata: Stratification, shape: Heights, i: int, height: int
) -> tuple[float, float, float, float]:
    """For strand i at this height: its two rates away from the wall, and what each move adds to the roughness."""
    one, other = zones_of_pair(tables, shape, i, height)
    local = strata.local[np.uint32(i), one, other]
    on, off, rougher_on, rougher_off = (
        local[ATTACH],
        local[DETACH],
        local[ROUGHENING + ATTACH],
        local[ROUGHENING + DETACH],
    )
    pair, end = tables.further_pairs[np.uint32(i)], tables.further_pairs[np.uint32(i + 1)]
    while pair < end:
        one, other = zones_of_pair(tables, shape, pair, height)
        local = strata.local[np.uint32(pair), one, other]
        on, off = on * local[ATTACH], off * local[DETACH]
        rougher_on, rougher_off = rougher_on + local[ROUGHENING + ATTACH], rougher_off + local[ROUGHENING + DETACH]
        pair += 1
    return on, off, rougher_on, rougher_off


@inlined
def bin_of(strata: Stratification, height: int) -> int:
    """Counted on through the layers."""
    layer, rank = height >> LAYER_BITS, np.uint32(height & RANK_MASK)
    return layer * len(strata.cluster) + strata.bin[rank]


@inlined
def work_to(strata: Stratification, height: int) -> float:
    """The load times this height, in kT."""
    layer, rank = height >> LAYER_BITS, height & RANK_MASK
    return layer * strata.work[-1] + strata.work[rank]


@inlined
def grade_of(strata: Stratification, above_anchor: float) -> int:
    """Of a shape that is this much rougher than its anchor."""
    return min(max(int(above_anchor * strata.grades_per_kt + (strata.anchor_grade + 0.5)), 0), GRADES - 1)


@inlined
def roughness_of_anchor(strata: Stratification, anchor: int) -> float:
    its_bin = 0
    while strata.cluster[its_bin] != anchor:
        its_bin += 1
    return strata.anchor_roughness[its_bin]
