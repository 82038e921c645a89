"""The measured numbers that the model is held to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..results.calibration_notes import ASSUMED_ERROR
from ..results.condition import QUANTITY_NAMED, Condition

COUNTED = {"catastrophe_rate": "catastrophes", "rescue_rate": "rescues"}  # each rate, and the count behind it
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
        return 1 / (self.value * self.relative_error**2 or self.error or math.inf)

    @property
    def bias(self) -> float:
        """What so small a sample adds to the logarithm, on average."""
        catastrophes = self.condition.catastrophes
        return SHAPE_BIAS / catastrophes if self.quantity == "shape" and catastrophes else 0.0


def observations_of(points: Sequence[Condition]) -> Iterator[Observation]:
    for k, point in enumerate(points):
        for quantity in QUANTITY_NAMED:
            value, error = getattr(point, quantity), getattr(point, f"{quantity}_error")
            if value is not None and not point.is_only_a_bound(quantity) and not _repeats_another(quantity, point):
                is_rate_of_zero = quantity in COUNTED and value == 0 and bool(error)
                if value > 0 or is_rate_of_zero:
                    yield Observation(k, point, quantity, value, error or None)


def _repeats_another(quantity: str, point: Condition) -> bool:
    """The same events must not count twice."""
    if point.contact_time is not None and not point.contacts_cut_off:  # a life is then the way there, and the contact
        return quantity in ("lifetime", "shape", "catastrophe_rate")
    return quantity == "catastrophe_rate" and point.lifetime is not None
