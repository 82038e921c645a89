"""Bundles to start from, each with where its numbers come from."""

from dataclasses import replace
from typing import NamedTuple

from .bundle import Bundle
from .parameters import ParameterError, check, check_choice


class Measured(NamedTuple):
    """What experiments find for the real thing, and why the model's stall force is higher."""

    subject: str
    force: float  # pN, roughly
    why_lower: str


MICROTUBULES = Measured(
    "microtubules",
    5.0,
    "Real ones give way sooner, through GTP hydrolysis: see Experiment.",
)
ACTIN = Measured(
    "actin bundles",
    1.0,
    "Real ones give way sooner: the model omits bending and ATP hydrolysis.",
)
FILOPODIA = Measured(
    "filopodia",
    3.0,
    "Real ones give way sooner: the model omits bending, the membrane and ATP hydrolysis.",
)


class Preset(NamedTuple):
    label: str
    bundle: Bundle
    pitch: float | None  # in units of d, if h should follow N
    source: str
    measured: Measured = MICROTUBULES
    concentration: float | None = None  # in µM, if the source says which one k_on is for


FREE_IN_A_PRESET = ("k_age", "age_steps", "k_rescue", "copies")  # with other values of these, it is still that preset
_RATES = "Rates and ε_l: Krawczyk and Kierfeld, EPL 2011."

PRESETS = {
    "three-start": Preset(
        "Microtubule",
        Bundle(),
        1.5,
        f"The real three-start lattice, with its seam. {_RATES} "
        "VanBuren, Odde and Cassimeris (PNAS 2002) imply ε_l = 1.6–2.9 pN.",
    ),
    "two-start": Preset(
        "Two-start helix", Bundle(h=8 / 13), 1.0, f"The seamless lattice that many models assume: h = d/13. {_RATES}"
    ),
    "flat": Preset("Flat tip", Bundle(h=0), None, f"All tips level, the slowest shape under load. {_RATES}"),
    "random": Preset(
        "Random bundle",
        Bundle(offsets=(4.1, 7.6, 1.2, 7.5, 2.5, 3.4, 6.6, 3.3, 4.4, 0.2, 6.0, 4.3, 2.6)),
        None,
        f"Offsets drawn at random, as in the paper's figure 3a. {_RATES}",
    ),
    "actin": Preset(
        "Actin bundle",
        Bundle(n=8, h=2.7 / 8, d=2.7, k_on=696, k_off=84, eps_l=0.2),
        1.0,
        "Barbed-end rates at 1 µM: Pollard, J. Cell Biol. 1986. We chose ε_l and h. A real bundle of about 8 stalled "
        "near 1 pN (Footer and others, PNAS 2007), far below this model's value.",
        ACTIN,
        concentration=1.0,
    ),
    "filopodium": Preset(
        "Filopodium",
        Bundle(n=19, h=2.7 / 19, d=2.7, k_on=696, k_off=84, eps_l=0.3, contacts="hexagonal"),
        1.0,
        "Fascin packs a filopodium's actin hexagonally (Jansen and others, J. Biol. Chem. 2011), and it takes 10 to 30 "
        "filaments (Mogilner and Rubinstein, Biophys. J. 2005). Rates at 1 µM: Pollard, J. Cell Biol. 1986. We chose "
        "N = 19, ε_l, h and that concentration; a cell has more. Real filopodia pushed with up to 3 pN (Cojoc and "
        "others, PLoS ONE 2007), far below this model's value.",
        FILOPODIA,
        concentration=1.0,
    ),
    "tubulin": Preset(
        "Tubulin",
        Bundle(eps_l=3.27, k_on=1200, k_off=102_000, k_off_d=2.04e7, k_hyd=7.2, gdp_rule="below"),
        1.5,
        "ε_l follows from the dissociation constants of Cleary and others (eLife 2022). The four rates were tuned "
        "to growth, washout and shrinkage at 20 µM (Duellberg and others, eLife 2016), so those are no test of the "
        "model. Its lifetime depends on concentration far more steeply than the measured one.",
        concentration=20.0,
    ),
    "ageing-tubulin": Preset(
        "Ageing tubulin",
        Bundle(
            eps_l=3.27,
            k_on=400,
            k_off=6000,
            k_off_d=2.04e7,
            k_hyd=9,
            gdp_rule="below",
            hyd_steps=4,
            k_exchange=24,
            k_age=0.45,
            age_steps=3,
        ),
        1.5,
        "ε_l follows from Cleary and others (eLife 2022), and the exchange from Piedra and others (Mol. Biol. Cell "
        "2016). We chose the other rates with most of the measurements in view, so they show that one set can fit "
        "them all, and are no blind test. Defects and rescues are put in by hand: the model describes them, and does "
        "not explain them.",
        concentration=20.0,
    ),
}


def preset(name: str, concentration: float | None = None) -> Bundle:
    """A named bundle. The two of tubulin (20 µM), "actin" and "filopodium" (1 µM) take a `concentration` in µM.

    That scales k_on. Use "ageing-tubulin" for real microtubules. The plain "tubulin" was tuned at 20 µM, and its
    lifetime depends on concentration far more steeply than the measured one.

    >>> mtsim.preset("tubulin", concentration=10).k_on == mtsim.preset("tubulin").k_on / 2
    True
    """
    chosen = PRESETS[check_choice("preset", name, tuple(PRESETS))]
    if concentration is None:
        return chosen.bundle
    if chosen.concentration is None:
        able = ", ".join(key for key, each in PRESETS.items() if each.concentration)
        raise ParameterError(
            f"The preset {name} has the paper's k_on, for no stated concentration. Only {able} take one."
        )
    return replace(
        chosen.bundle, k_on=chosen.bundle.k_on / chosen.concentration * check("concentration", concentration)
    )


def stated_to_be_at(concentration: float | None, bundle: Bundle) -> Bundle:
    """An equal bundle that knows its concentration. With its own k_on per µM, it may pass for a preset at another."""
    stated = replace(bundle)
    object.__setattr__(stated, "stated_concentration", concentration)
    return stated


def concentration_of(bundle: Bundle) -> float | None:
    """In µM, if it is a preset that takes one. It may differ from that in k_on, and in FREE_IN_A_PRESET."""
    if bundle.stated_concentration is not None:
        return bundle.stated_concentration
    for each in PRESETS.values():
        own = each.bundle
        free = {name: getattr(own, name) for name in ("k_on", *FREE_IN_A_PRESET)}
        if each.concentration and bundle.as_dict() | free == own.as_dict():
            return float(f"{bundle.k_on / own.k_on * each.concentration:.12g}")
    return None
