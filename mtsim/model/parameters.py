"""The one table of parameters. Sliders, validation, links, flags and exports are all made from it."""

import math
import numbers
import reprlib
import secrets
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

MAX_PROTOFILAMENTS = 64  # in one copy of a bundle
MAX_STRANDS = 260  # in all copies together
ARRANGEMENTS = ("ring", "sheet", "hexagonal", "none")


class ParameterError(ValueError):
    """Input that mtsim cannot use. The message is one line, and names the cause and what is allowed."""


@dataclass(frozen=True, kw_only=True)
class Parameter:
    name: str
    symbol: str
    label: str
    help: str
    default: float | str | None
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    may_be_infinite: bool = False
    choices: tuple[str, ...] = ()  # if it is a word, and no number
    slider: tuple[float, float, float] | None = None  # from, to, step; without one, the page shows a box under More

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def allowed(self) -> str:
        kind = "a whole number" if self.whole else "inf or a number" if self.may_be_infinite else "a finite number"
        low, high = (f"{x:,.0f}" if self.whole else f"{x:g}" for x in (self.low, self.high))
        if self.high < math.inf:
            return f"{kind} from {low} to {high} {self.unit}".rstrip()
        if self.above_low:
            return f"{kind} above {low} {self.unit}".rstrip()
        if self.low > -math.inf:
            return f"{kind}, {low} {self.unit}".rstrip() + " or more"
        return f"{kind} of {self.unit}"

    def check(self, value: object) -> Any:
        """Return a number, or typed text, as an int or a float; refuse what is not allowed."""
        if self.choices:
            return check_choice(self.name, value, self.choices)
        number = _as_number(value)
        in_range = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not (in_range and (self.may_be_infinite or math.isfinite(number))) or (self.whole and number != int(number)):
            title = self.name if self.symbol == self.name else f"{self.symbol} ({self.name})"
            raise ParameterError(f"{title} must be {self.allowed}; got {quote(value)}.")
        return int(number) if self.whole else number + 0.0  # adding 0.0 turns −0.0 into 0.0


def quote(value: object) -> str:
    """What a user gave, short and on one line, for a message."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return "nothing"
    return " ".join(reprlib.repr(_unwrapped(value)).splitlines())


def _unwrapped(value: Any) -> Any:
    """A numpy scalar or a 0-d array as the Python value that it holds."""
    return value.item() if getattr(value, "ndim", None) == 0 and hasattr(value, "item") else value


def _as_number(value: object) -> float:
    value = _unwrapped(value)
    try:
        if isinstance(value, str):
            return float(value.replace("−", "-"))
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
            return float(value)
    except (ValueError, OverflowError):
        pass
    return math.nan


# fmt: off
PARAMETERS = {p.name: p for p in (
    Parameter(name="n", symbol="N", label="Protofilaments", default=13, low=1, high=MAX_PROTOFILAMENTS, whole=True,
              slider=(1, 20, 1), help="How many strands the bundle has."),
    Parameter(name="h", symbol="h", label="Offset", unit="nm", default=None, slider=(0, 8, 0.01),
              help="How far each strand is shifted from the last."),
    Parameter(name="eps_l", symbol="ε_l", label="Lateral bond", unit="pN", default=3.0, low=0, slider=(0, 5, 0.05),
              help="Energy gained per length of side contact."),
    Parameter(name="theta_l", symbol="θ_l", label="Bond's effect", default=1.0, low=0, high=1, slider=(0, 1, 0.01),
              help="At 0 bonds speed arrival; at 1 they slow loss."),
    Parameter(name="force", symbol="F", label="Load", unit="pN", default=0.0, low=0, slider=(0, 56, 0.05),
              help="The force that presses the wall on the tip."),
    Parameter(name="theta_f", symbol="θ_F", label="Load's effect", default=1.0, low=0, high=1,
              help="At 1 the load slows arrival; at 0 it speeds loss."),
    Parameter(name="k_on", symbol="k_on", label="On-rate", unit="/min", default=200.0, low=0, above_low=True,
              help="How often a monomer joins a free tip."),
    Parameter(name="k_off", symbol="k_off", label="Off-rate", unit="/min", default=50.0, low=0, above_low=True,
              help="How often a monomer with no side contact leaves."),
    Parameter(name="d", symbol="d", label="Monomer size", unit="nm", default=8.0, low=1e-6, high=1e6,
              help="The length that one monomer adds."),
    Parameter(name="kt", symbol="kT", label="Thermal energy", unit="pN·nm", default=4.1, low=1e-6, high=1e6,
              help="4.1 pN·nm is room temperature."),
    Parameter(name="p_d", symbol="p_D", label="GDP at the tip", default=0.0, low=0, high=1,
              help="Instead of k_hyd, the paper's shortcut: a fixed chance that a tip is GDP."),
    Parameter(name="k_off_d", symbol="k_off,D", label="GDP off-rate", unit="/min", default=500.0, low=0,
              above_low=True, help="How often a hydrolysed monomer leaves."),
    Parameter(name="k_hyd", symbol="k_hyd", label="Hydrolysis", unit="/min", default=0.0, low=0, high=1e100,
              slider=(0, 100, 0.5), help="How fast a monomer turns from GTP to GDP."),
    Parameter(name="gdp_rule", symbol="rule", label="Whose nucleotide counts", default="own", choices=("own", "below"),
              help="Whose nucleotide sets a tip's off-rate: its own, as in actin, or the one below, as in tubulin."),
    Parameter(name="hyd_steps", symbol="hyd_steps", label="Steps of hydrolysis", default=1, low=1, high=100, whole=True,
              help="GTP turns to GDP in so many equal steps. The mean time stays 1/k_hyd."),
    Parameter(name="k_exchange", symbol="k_exchange", label="Exchange", unit="/min", default=0.0, low=0, high=1e100,
              help="How often GDP in a strand's top monomer is exchanged for fresh GTP."),
    Parameter(name="k_age", symbol="k_age", label="Ageing", unit="/min", default=0.0, low=0, high=1e100,
              help="How often a filament gains a defect. Defects are put in by hand, and not explained by the model."),
    Parameter(name="age_steps", symbol="age_steps", label="Defects to collapse", default=3, low=1, high=1000,
              whole=True, help="Nothing attaches to a filament with so many defects."),
    Parameter(name="k_rescue", symbol="k_rescue", label="Rescue", unit="/min", default=0.0, low=0, high=1e100,
              help="How often a filament without a cap gets a new one. Rescues, too, are put in by hand."),
    Parameter(name="contacts", symbol="contacts", label="Contacts", default="ring", choices=ARRANGEMENTS,
              help="Which strands touch: an arrangement, or pairs with their shares of a bond, as in 0-1,1-2:0.4."),
    Parameter(name="copies", symbol="copies", label="Copies", default=1, low=1, high=MAX_STRANDS, whole=True,
              help="How many such bundles push one wall side by side, without bonds between them."),
    Parameter(name="concentration", symbol="concentration", label="Concentration", unit="µM", default=None, low=1e-6,
              high=1e6, help="Of free monomers. It sets a preset's k_on."),
    Parameter(name="stiffness", symbol="κ", label="Stiffness", unit="pN/nm", default=0.0, low=0, may_be_infinite=True,
              help="Of the trap's spring; inf is a rigid barrier."),
    Parameter(name="gap", symbol="gap", label="Gap", unit="nm", default=0.0, low=0, high=1e9,
              help="From the seed to the bead or the barrier."),
    Parameter(name="wash_at", symbol="wash_at", label="Wash out at", unit="min", default=None, low=0,
              may_be_infinite=True, help="From this minute on, nothing attaches."),
    Parameter(name="minutes", symbol="minutes", label="Duration", unit="min", default=10.0, low=1e-12, high=1e12,
              help="How long to follow the bundle."),
    Parameter(name="max_minutes", symbol="max_minutes", label="Time limit", unit="min", default=None, low=1e-12,
              may_be_infinite=True, help="How long to wait for each run's catastrophe."),
    Parameter(name="points", symbol="points", label="Points", default=1001, low=2, high=100_000, whole=True,
              help="How many evenly spaced times to record."),
    Parameter(name="frame", symbol="frame", label="Time between frames", unit="min", default=0.002, low=1e-12, high=1e6,
              help="How often a filament's length is noted."),
    Parameter(name="runs", symbol="runs", label="Runs", default=300, low=2, high=100_000, whole=True,
              help="How many bundles to grow from a seed."),
    Parameter(name="drop", symbol="drop", label="Drop", unit="nm", default=500.0, low=1e-6, high=1e9,
              help="How far under its record length a bundle must fall, to count as a catastrophe."),
    Parameter(name="precision", symbol="precision", label="Precision", default=0.01, low=0, high=1,
              help="The relative standard error to aim for; 0 spends the whole budget."),
    Parameter(name="seed", symbol="seed", label="Random seed", default=None, low=0, high=2**53 - 1, whole=True,
              help="The same random seed gives the same numbers."),
    Parameter(name="max_events", symbol="max_events", label="Budget", default=100_000_000, low=1000, high=1e12,
              whole=True, help="The most work to spend on one velocity, in events."),
    Parameter(name="threads", symbol="threads", label="Threads", default=None, low=1, high=1024, whole=True,
              help="How many cores to use. The numbers don't depend on it."),
)}
# fmt: on

OFFSET = Parameter(
    name="offsets",
    symbol="each offset",
    label="Offsets",
    unit="nm",
    default=None,
    help="One for each protofilament, instead of h.",
)
PITCH = Parameter(name="pitch", symbol="pitch", label="Pitch", unit="d", default=None, low=-64, high=64, help="")
RATIO = Parameter(
    name="ratio", symbol="k_on/k_off", label="Ratio of the rates", default=None, low=1e-12, high=1e12, help=""
)


def check(name: str, value: object) -> Any:
    return PARAMETERS[name].check(value)


def check_seed(seed: object) -> int:
    """A random seed that is not given is drawn."""
    return secrets.randbelow(2**32) if seed is None else int(check("seed", seed))


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ParameterError(f"{name} must be one of {', '.join(choices)}; got {quote(value)}.")
    return value


def check_list(parameter: Parameter, values: Any) -> tuple[Any, ...]:
    """Check each of a sequence of numbers, or of text that lists them with commas or spaces."""
    if isinstance(values, str):
        values = values.split(",") if "," in values else values.split()
    try:
        return tuple(parameter.check(value) for value in values)
    except TypeError:
        raise ParameterError(f"{parameter.name} must be a list of numbers; got {quote(values)}.") from None
