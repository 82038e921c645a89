"""The parameters that can be fitted: which of them the data tell, where to start, and the coordinates of the search."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from ..model.rate_law import Floats
from .observations import Observation


class Unknown(NamedTuple):
    low: float  # the search goes no further
    high: float
    spread: float  # simulations lie at least so far around the best value, in its coordinate, for its effect to show
    moves: tuple[str, ...]  # the quantities on which it acts directly


_OF_LIVES, _OF_CONTACTS = ("lifetime", "catastrophe_rate"), ("contact_time", "peak_force")
UNKNOWNS = {
    "k_on": Unknown(0.1, 2e3, 0.08, ("growth", *_OF_CONTACTS)),
    "k_off": Unknown(10.0, 1e6, 0.2, ("growth", *_OF_CONTACTS)),
    "k_off_d": Unknown(1e5, 1e9, 0.15, ("shrinkage",)),
    "k_age": Unknown(1e-3, 30.0, 0.3, _OF_LIVES),
    "age_steps": Unknown(1, 12, 0.4, ("shape",)),
    "k_rescue": Unknown(1e-3, 300.0, 0.5, ("rescue_rate",)),
    "theta_f": Unknown(0.0, 1.0, 0.15, ("growth", *_OF_CONTACTS)),
    "k_hyd": Unknown(0.3, 300.0, 0.2, (*_OF_CONTACTS, *_OF_LIVES)),
}
_SEPARATE_CONCENTRATIONS, _SEPARATE_LOADS = 1.5, 1.0  # as a ratio, and in pN
_WELL_MEASURED_SHAPE = 0.2  # its relative error, over all conditions. It takes about 45 lifetimes


def _of(observations: Sequence[Observation], *quantities: str) -> list[Observation]:
    """Against a bead, lifetimes, shrinkage and rescues are set by the contact, and say little of the tubulin."""
    own = [each for each in observations if each.quantity in quantities]
    return [each for each in own if each.quantity in ("growth", *_OF_CONTACTS) or not each.condition.stiffness]


def well_told(observations: Sequence[Observation]) -> list[str]:
    """Those that are fitted unless the user says otherwise."""
    growths = _of(observations, "growth")
    concentrations, loads = [each.concentration for each in growths], [each.force for each in growths]
    shape_weight = sum(each.relative_error**-2 for each in _of(observations, "shape"))
    is_told = {
        "k_on": bool(growths),
        "k_off": bool(growths) and max(concentrations) >= _SEPARATE_CONCENTRATIONS * min(concentrations),
        "k_off_d": bool(_of(observations, "shrinkage")),
        "k_age": any(each.value for each in _of(observations, *_OF_LIVES)),
        "age_steps": shape_weight >= _WELL_MEASURED_SHAPE**-2,
        "k_rescue": any(each.value for each in _of(observations, "rescue_rate")),
        "theta_f": bool(growths) and max(loads) >= min(loads) + _SEPARATE_LOADS,
        "k_hyd": bool(growths and _of(observations, *_OF_CONTACTS)),
    }
    return [name for name in UNKNOWNS if is_told[name]]


def told_at_all(wanted: Sequence[str], observations: Sequence[Observation]) -> list[str]:
    """Of the wanted ones, those with a measurement to themselves. Two that share one could not be told apart."""
    growths, lives = _of(observations, "growth"), _of(observations, *_OF_LIVES)
    speeds = len({(each.concentration, each.force) for each in growths})
    lifetimes = len({(each.concentration, each.force) for each in lives})
    has_contacts = bool(_of(observations, *_OF_CONTACTS))
    spare_speeds = speeds - 1 if "k_on" in wanted else speeds  # k_on takes the first
    frees_theta_f = "theta_f" in wanted and any(each.force for each in growths) and spare_speeds > 0
    is_told = {
        "k_on": speeds > 0,
        "k_off": spare_speeds > (1 if frees_theta_f else 0),
        "k_off_d": bool(_of(observations, "shrinkage")),
        "k_age": lifetimes > 0,
        "age_steps": bool(_of(observations, "shape")) or (lifetimes > 0 and "k_age" not in wanted),
        "k_rescue": bool(_of(observations, "rescue_rate")),
        "theta_f": frees_theta_f,
        "k_hyd": has_contacts or lifetimes > (1 if "k_age" in wanted else 0),
    }
    return [name for name in UNKNOWNS if name in wanted and is_told[name]]


def first_guess(values: Mapping[str, float], observations: Sequence[Observation]) -> dict[str, float]:
    """From rough rules for the preset. They only say where the simulations start."""
    guess = dict(values)
    if growths := _of(observations, "growth"):
        # Its growth falls e-fold in 2.2 pN, and is about 5 nm/min for each /min of on-rate above a threshold.
        threshold = 65 * math.sqrt(values["k_off"] / 6000)  # the on-rate at which it begins to grow
        unloaded = [(each.value * math.exp(min(each.force, 10) / 2.2), each.concentration) for each in growths]
        guess["k_on"] = median((speed / 5 + threshold) / concentration for speed, concentration in unloaded)
    if shrinkages := _of(observations, "shrinkage"):
        guess["k_off_d"] = 700 * median(each.value for each in shrinkages)  # the preset's, over its shrinkage
    if shapes := _of(observations, "shape"):
        guess["age_steps"] = round(median(each.value for each in shapes))
    if rescues := _of(observations, "rescue_rate"):
        guess["k_rescue"] = _mean_rate(rescues)
    return guess


def first_pace(observations: Sequence[Observation]) -> float:
    """A guess at k_age over age_steps: one over the time that the defects take."""
    if lifetimes := _of(observations, "lifetime"):
        return 1 / median(each.value for each in lifetimes)
    return _mean_rate(_of(observations, "catastrophe_rate"))


def _mean_rate(rates: Sequence[Observation]) -> float:
    """Of at least half an event."""
    return max(sum(each.value * each.exposure for each in rates), 0.5) / sum(each.exposure for each in rates)


@dataclass(frozen=True)
class Space:
    """A place in it has a coordinate for each free parameter.

    That is the logarithm, but for θ_F. For k_age it is that of k_age / age_steps, which sets the mean lifetime. So the
    number of steps can change without it.
    """

    names: tuple[str, ...]
    held: Mapping[str, float]  # all the others

    def place_of(self, values: Mapping[str, float]) -> Floats:
        own = dict(values) | {"k_age": values["k_age"] / values["age_steps"]}
        place = [own[name] if name == "theta_f" else math.log(max(own[name], 1e-300)) for name in self.names]
        return self.allowed(np.array(place))

    def values_at(self, place: Floats) -> dict[str, float]:
        values = dict(self.held)
        for name, coordinate in zip(self.names, place.tolist(), strict=True):
            values[name] = coordinate if name == "theta_f" else math.exp(coordinate)
        values["age_steps"] = round(values["age_steps"])
        if "k_age" in self.names:
            values["k_age"] *= values["age_steps"]
        return values

    @property
    def steps(self) -> int | None:
        """Which coordinate is that of age_steps."""
        return self.names.index("age_steps") if "age_steps" in self.names else None

    @property
    def bounds(self) -> Floats:
        """[low or high, coordinate]"""
        ends = [UNKNOWNS[name][:2] if name == "theta_f" else np.log(UNKNOWNS[name][:2]) for name in self.names]
        return np.array(ends).reshape(-1, 2).T

    @property
    def spreads(self) -> Floats:
        return np.array([UNKNOWNS[name].spread for name in self.names])

    def allowed(self, place: Floats) -> Floats:
        """The nearest place within the bounds, with a whole number of steps."""
        place = np.clip(place, *self.bounds)
        if self.steps is not None:
            place[self.steps] = math.log(round(math.exp(place[self.steps])))
        return place

    def acts_on(self, quantity: str) -> np.ndarray:
        """For each coordinate, whether it does so directly."""
        moves = {name: UNKNOWNS[name].moves for name in self.names}
        if "age_steps" in moves and "k_age" not in moves:
            moves["age_steps"] += _OF_LIVES
        return np.array([quantity in own for own in moves.values()], bool)
