"""The measured numbers that the model is held to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..results.calibration_notes import ASSUMED_ERROR
from ..results.condition import QUANTITY_NAMED, Condition

COUNTED = {"catastrophe_rate": "catastrophes", "rescue_rate": "rescues"}  # each rate, and the count behind it
_OF_THE_SAME_CATASTROPHES = ("peak_force", "contact_time", "lifetime", "catastrophe_rate")
SHAPE_BIAS = 2.0  # the logarithm of a gamma shape that is fitted to n lifetimes is too high by this over n


@dataclass(frozen=True)
class Observation:
    point: int  # its place among the data's points
    condition: Condition
    quantity: str
    value: float
    error: float | None

    @property
    def concentration(self) -> float:
        assert self.condition.concentration is not None
        return self.condition.concentration

    @property
    def force(self) -> float:
        return self.condition.force or 0.0

    @property
    def relative_error(self) -> float:
        """For a rate of 0, that of one event."""
        if not self.value:
            return 1.0
        share = self.error / self.value if self.error else ASSUMED_ERROR
        events = getattr(self.condition, COUNTED[self.quantity]) if self.quantity in COUNTED else 0
        return max(share, 1 / math.sqrt(events)) if events and self.quantity == "rescue_rate" else share

    @property
    def exposure(self) -> float:
        """For a rate: the minutes of watching that would give it this error, if its events came at random."""
        if self.value:
            return 1 / (self.value * self.relative_error**2)
        return 1 / self.error if self.error else 0.0  # the error of a rate of 0 is that of one event

    @property
    def bias(self) -> float:
        """What so small a sample adds to the logarithm, on average."""
        catastrophes = self.condition.catastrophes
        return SHAPE_BIAS / catastrophes if self.quantity == "shape" and catastrophes else 0.0


def observations_of(points: Sequence[Condition]) -> Iterator[Observation]:
    for k, point in enumerate(points):
        for quantity in QUANTITY_NAMED:
            value, error = getattr(point, quantity), getattr(point, f"{quantity}_error")
            if _is_comparable(quantity, point) and not _repeats_another(quantity, point):
                is_rate_of_zero = quantity in COUNTED and value == 0 and bool(error)
                if value > 0 or is_rate_of_zero:
                    yield Observation(k, point, quantity, value, error or None)


def is_a_labs_film(point: Condition) -> bool:
    return bool(point.frame and point.film_minutes) and point.noise is not None


def _is_comparable(quantity: str, point: Condition) -> bool:
    """Where a film cut off contacts, their mean is only a bound. But simulated films of its length do the same."""
    return getattr(point, quantity) is not None and (is_a_labs_film(point) or not point.is_only_a_bound(quantity))


def _repeats_another(quantity: str, point: Condition) -> bool:
    """Each of these says when the same growths ended, so only the first that is known counts."""
    known = [name for name in _OF_THE_SAME_CATASTROPHES if _is_comparable(name, point)]
    if quantity == "shape":
        return bool(known) and known[0] != "lifetime"
    return quantity in known[1:]
