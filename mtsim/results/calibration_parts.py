"""The three tables of a calibration: its parameters, the data beside the model, and its predictions."""

from dataclasses import dataclass
from enum import StrEnum

from .. import text
from ..figures.units import change_of
from ..formats.export import Units
from ..model.parameters import PARAMETERS
from .condition import QUANTITY_NAMED

PRESET = "ageing-tubulin"
# What each parameter that can be fitted takes of the data.
NEEDS = {
    "k_on": "a speed of growth",
    "k_off": "growth at well-separated concentrations",
    "k_off_d": "a speed of shrinkage",
    "k_age": "lifetimes or a catastrophe rate",
    "age_steps": "enough lifetimes to show their shape",
    "k_rescue": "rescues",
    "theta_f": "growth under well-separated loads",
    "k_hyd": "contacts with a bead or a barrier",
}
ESTIMATED = (*NEEDS, "hyd_steps", "k_exchange", "eps_l")  # the last three can only be held
SET_THE_FORCE = ("k_hyd", "k_on", "k_off", "theta_f", "eps_l")
LEAST_ERROR = 0.01  # as a share. The model is no truer than this, however precise the data


_OUR_UNITS = Units()


def shown_in(quantity: str, units: Units) -> tuple[str, float]:
    """A quantity's unit among the lab's own, and the factor that takes ours to it."""
    ours = QUANTITY_NAMED[quantity].unit
    change = None if ours in ("", "pN") else change_of(ours, units)
    return change or (ours, 1.0)


class Basis(StrEnum):
    """Where a parameter's value comes from."""

    FITTED = "fitted"
    GIVEN = "held as given"
    PRESET = "held at the preset's"
    UNTOLD = "not told by the data"  # it was to be fitted, but stays at the preset's


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One parameter. k_on is for each µM."""

    name: str
    value: float
    low: float | None = None  # of its 95% interval. None is an end that the data leave open
    high: float | None = None
    basis: Basis

    @property
    def interval(self) -> tuple[float | None, float | None]:
        return self.low, self.high

    @property
    def held(self) -> bool:
        return self.basis is not Basis.FITTED

    @property
    def symbol(self) -> str:
        return PARAMETERS[self.name].symbol

    @property
    def unit(self) -> str:
        return "/µM/min" if self.name == "k_on" else PARAMETERS[self.name].unit

    def value_in_words(self) -> str:
        return f"{text.number(self.value)} {self.unit}".rstrip()

    def interval_in_words(self) -> str:
        if self.held:
            return self.basis.value
        if self.low is not None and self.low == self.high:
            return f"only {text.number(self.low)} fits"
        if self.name == "age_steps" and self.low is not None and self.high is None:
            return f"{text.number(self.low)} or more"
        return text.interval(*self.interval)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One measured number, beside the calibrated model's."""

    point: int  # its place in the calibration's `points`
    quantity: str
    measured: float
    measured_error: float | None  # None if the data gave none
    model: float | None  # None if the model shows nothing of the kind there
    model_error: float | None  # the simulation's own noise
    residual: float | None  # measured less model, in error bars
    is_misfit: bool = False
    widened_by: float = 0.0  # the share by which this quantity was taken to scatter about the model, past its errors


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The calibrated model's growth under a constant `force`, or its peak force in the trap."""

    quantity: str
    force: float | None = None
    value: float | None  # None if it hardly grows there, or never reaches the bead
    low: float | None = None  # of its 95% interval
    high: float | None = None
    k_hyd_factor: float = 1.0  # if it shows what the force would be with so many times that rate

    @property
    def interval(self) -> tuple[float | None, float | None]:
        return self.low, self.high

    def in_words(self, units: Units = _OUR_UNITS) -> str:
        if self.value is None:
            return "hardly grows" if self.quantity == "growth" else "does not reach the bead"
        (unit, factor), interval = shown_in(self.quantity, units), "no interval"
        if self.low is not None and self.high is not None:
            interval = f"95%: {text.interval(factor * self.low, factor * self.high)}"
        return f"{text.number(factor * self.value)} {unit} ({interval})"
