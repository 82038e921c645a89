"""What each figure shows, and what to notice in it."""

from typing import NamedTuple

SHIFTS = {"3a": 20.0}  # pN, by which each curve of a figure is drawn above the one before


class Caption(NamedTuple):
    title: str
    notice: str
    choices: str  # where the paper gives no values, or says more than is seen


_CHOSEN_H = (
    "The paper's text doesn't list its values of h. We chose the flat tip, the two-start helix (d/13), "
    "the three-start helix (1.5·d/13) and the half-staggered ring (d/2), all at N = 13."
)

CAPTIONS = {
    "2a": Caption(
        "Force–velocity without lateral bonds",
        "With no load, every geometry grows at d·(k_on − k_off) = 1200 nm/min. Under load they part. A flat tip "
        "must lift the wall by a whole monomer, so it slows first; a helix lifts it in small steps. Yet all of them "
        "change sign at the same 9.24 pN.",
        _CHOSEN_H + " Without bonds, θ_l has no effect.",
    ),
    "2b": Caption(
        "Force–velocity when bonds speed arrival",
        "At ε_l = 3 pN and θ_l = 0, a monomer that finds a neighbour joins hundreds of times faster, so unloaded "
        "growth is far quicker than in 2a. The stall force rises to 48.24 pN. The logarithmic panel shows the "
        "curves dozens of decades apart, all turning to shrinkage at that one load.",
        _CHOSEN_H + " The paper says that the two-start helix outruns the three-start one. It does under load; with no "
        "load, here, it is the slower of the two (58,000 against 68,000 nm/min).",
    ),
    "2c": Caption(
        "Force–velocity when bonds slow loss",
        "At ε_l = 3 pN and θ_l = 1, bonds only hold monomers in place, so nothing can beat d·k_on = 1600 nm/min. On "
        "the linear panel most curves seem to stop long before 48.24 pN. The logarithmic panel shows that they are "
        "still growing, and stall where those of 2b do.",
        _CHOSEN_H + " For the flat tip the paper measures zero over a range of loads. The weighted engine resolves it.",
    ),
    "3a": Caption(
        "The stall force ignores geometry",
        "Each marker is found from simulations alone; each line is N·(ε_l + (kT/d)·ln(k_on/k_off)). The four "
        "geometries would lie on top of one another, so each is drawn 20 pN above the last. The strip below shows "
        "how far each marker is from its line: about 95% should lie within two error bars.",
        "N = 13 and θ_l = 1, as in the paper. We chose the values of ε_l, and drew the random offsets from the "
        "seed. The paper prints 1.5·d/13 as 0.934 nm; it is 0.923 nm.",
    ),
    "3b": Caption(
        "The stall force grows with N",
        "The slope of each line is N: every protofilament adds its own ε_l. The lines start at N × 0.71 pN, the "
        "force that the same number of unbonded filaments would share.",
        "h = d/N and θ_l = 1, as in the paper. We chose the values of ε_l.",
    ),
    "4": Caption(
        "Velocity against the offset h",
        "Every curve is symmetric about h = d/2. With no load and θ_l = 0, there are N − 1 maxima at h = i·d/N, "
        "where each monomer in turn gains the same contact. They are plain at N = 4; at N = 13 the first and "
        "the last stand only 1% above the dip beside them, so zoom in to see those. At θ_l = 1 the unloaded curve "
        "is flat to about 1%, and peaks appear only under load.",
        "ε_l = 3 pN. The paper's text doesn't list its loads; we chose 0, 0.1, 0.25, 0.5 and 0.99 of the stall "
        "force. For N = 13 and θ_l = 0, the unloaded curve has four more points and error bars of 0.15% at most, "
        "to resolve its outer maxima. The paper says that v(h) becomes flat near stall. That is so on the scale "
        "of the unloaded velocity only: on the logarithmic scale, at 0.99 of stall and N = 13, v still "
        "spans over thirty decades.",
    ),
}


def heading(figure: str) -> str:
    """Such as "Figure 4: Velocity against the offset h". A file may name a figure that we don't have."""
    return f"Figure {figure}: {CAPTIONS[figure].title}" if figure in CAPTIONS else f"Figure {figure}"
