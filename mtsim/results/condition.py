"""What the tracks under one set of conditions say."""

from dataclasses import dataclass

from .. import text
from ..figures.table import Axis
from ..figures.units import change_of
from ..formats.export import Column, Units
from .status import Regime

# Each of these has an error, under its name and "_error".
QUANTITIES = (
    Axis("growth", "Growth", "nm/min"),
    Axis("shrinkage", "Shrinkage", "nm/min"),
    Axis("catastrophe_rate", "Catastrophe rate", "/min"),
    Axis("rescue_rate", "Rescue rate", "/min"),
    Axis("lifetime", "Lifetime", "min"),
    Axis("shape", "Shape of its gamma distribution", ""),
    Axis("contact_time", "Time in contact", "min"),
    Axis("peak_force", "Peak force", "pN"),
)
QUANTITY_NAMED = {quantity.column: quantity for quantity in QUANTITIES}
_OF_CONTACTS = ("contact_time", "peak_force")
FEWEST_CATASTROPHES = 5  # for a lifetime
_SIGNIFICANT = 0.05
_OUR_UNITS = Units()


def _with_its_error(quantity: Axis) -> tuple[Column, Column]:
    name, label, unit = quantity
    return Column(name, unit, label=label if name == "lifetime" else ""), Column(f"{name}_error", unit)


COLUMNS = (
    Column("concentration", "µM"),
    Column("force", "pN", is_parameter=True),
    Column("stiffness", "pN/nm", is_parameter=True),
    Column("catastrophes"),
    Column("rescues"),
    *(column for quantity in QUANTITIES for column in _with_its_error(quantity)),
    Column("tracks"),
    Column("contacts_cut_off"),
    Column("p_exponential"),
    Column("label", is_text=True),
    Column("gap", "nm", is_parameter=True),
    Column("drop", "nm", is_parameter=True),
    Column("frame", "min", is_parameter=True),
    Column("noise", "nm"),
    Column("film_minutes", "min"),
    Column("detection_limit", "min"),
    Column("regime", is_text=True),
    Column("note", is_text=True),
)


@dataclass(frozen=True, kw_only=True)
class Condition:
    """What the tracks at one concentration and one load say. What they cannot tell is None."""

    concentration: float | None
    force: float | None  # None against a bead or a barrier
    stiffness: float | None = None  # of a trap; infinite for a barrier
    tracks: int
    catastrophes: int
    rescues: int
    growth: float | None = None
    growth_error: float | None = None
    shrinkage: float | None = None
    shrinkage_error: float | None = None
    catastrophe_rate: float | None = None
    catastrophe_rate_error: float | None = None
    rescue_rate: float | None = None
    rescue_rate_error: float | None = None
    lifetime: float | None = None
    lifetime_error: float | None = None
    shape: float | None = None
    shape_error: float | None = None
    contact_time: float | None = None
    contact_time_error: float | None = None
    peak_force: float | None = None
    peak_force_error: float | None = None
    contacts_cut_off: int = 0  # by the end of a film. If any were, the last two quantities are only lower bounds
    p_exponential: float | None = None  # the chance of lifetimes that look so unlike an exponential, if they are one
    regime: Regime
    note: str = ""
    label: str = ""  # whatever else sets these conditions apart, in a lab's file
    # How it was measured.
    gap: float | None = None  # from the seed to the bead or the barrier
    drop: float | None = None  # None for a table of lifetimes or speeds
    frame: float | None = None  # minutes between frames. None for such a table, and for lines drawn on a kymograph
    noise: float | None = None  # in the length at one frame, as a standard deviation
    film_minutes: float | None = None  # of a typical track
    detection_limit: float | None = None  # for a table of lifetimes: no shorter one could be seen

    @property
    def why_not_known(self) -> str:
        """A few words to stand in the place of a quantity that is None."""
        if self.regime is not Regime.COLLAPSES:
            return self.regime.value
        return "too few collapses" if self.catastrophes < FEWEST_CATASTROPHES else "cannot be told"

    @property
    def name(self) -> str:
        """Such as "12 µM, 2 pN". It is empty if nothing is known of them."""
        settings = (self.concentration, "µM"), (self.force, "pN"), (self.stiffness, "pN/nm")
        return ", ".join(
            filter(None, [self.label, *(f"{text.number(x)} {unit}" for x, unit in settings if x is not None)])
        )

    def ageing_in_words(self) -> str | None:
        """Whether the lifetimes differ from an exponential, which is what a steady rate of catastrophes gives."""
        if self.p_exponential is None or self.shape is None:
            return None
        p = "p < 0.001" if self.p_exponential < 0.001 else f"p = {text.number(self.p_exponential, 2)}"
        if self.p_exponential >= _SIGNIFICANT:
            return f"no ({p})"
        return f"yes ({p})" if self.shape > 1 else f"yes, but young ones collapse more ({p})"

    def is_only_a_bound(self, quantity: str) -> bool:
        return quantity in _OF_CONTACTS and self.contacts_cut_off > 0

    def in_words(self, quantity: Axis, write: text.Writer = text.with_error, units: Units = _OUR_UNITS) -> str | None:
        value, error = getattr(self, quantity.column), getattr(self, f"{quantity.column}_error")
        if value is None:
            return None
        is_convertible = quantity.unit not in ("", "pN")
        unit, factor = (is_convertible and change_of(quantity.unit, units)) or (quantity.unit, 1.0)
        if self.is_only_a_bound(quantity.column):
            return f"at least {text.number(value * factor)} {unit}"
        return f"{write(value * factor, (error or 0.0) * factor)} {unit}".rstrip()
