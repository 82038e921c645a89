"""Bundles to start from, each with where its numbers come from."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    label: str
    model: dict[str, Any]  # what differs from the default
    source: str


_RATES = "Rates and ε_l: Krawczyk and Kierfeld, EPL 2011."

PRESETS = {
    "three-start": Preset(
        "Microtubule (three-start)",
        {},
        f"The real lattice, with its seam. {_RATES} VanBuren, Odde and Cassimeris (PNAS 2002) imply ε_l = 1.6–2.9 pN.",
    ),
    "two-start": Preset(
        "Two-start helix", {"helix": 1.0}, f"The seamless lattice that many models assume: h = d/13. {_RATES}"
    ),
    "flat": Preset("Flat tip", {"helix": None, "h": 0.0}, f"All tips level, the slowest shape under load. {_RATES}"),
    "random": Preset(
        "Random bundle",
        {"helix": None, "h": None, "offsets": (4.1, 7.6, 1.2, 7.5, 2.5, 3.4, 6.6, 3.3, 4.4, 0.2, 6.0, 4.3, 2.6)},
        f"Offsets drawn at random, as in the paper's figure 3a. {_RATES}",
    ),
    "actin": Preset(
        "Actin bundle",
        {"n": 8, "d": 2.7, "k_on": 696.0, "k_off": 84.0, "eps_l": 0.2, "helix": 1.0},
        "Barbed-end rates at 1 µM: Pollard, J. Cell Biol. 1986. We chose ε_l and h. A real bundle of about 8 stalled "
        "near 1 pN (Footer and others, PNAS 2007), far below this model's value.",
    ),
}
