"""What `mtsim.fit` returns."""

from dataclasses import dataclass, field
from typing import Any

from ..measure.shown import Shown
from ..model.bundle import Bundle


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Shown):
    """The best `bundle` and its stall force in pN, with a 95% interval. None is an end that the data leave open."""

    stall_force: float
    stall_interval: tuple[float | None, float | None]
    bundle: Bundle
    estimates: dict[str, dict[str, Any]]  # for k_on, k_off, eps_l and ratio: value, interval, bounds and held
    chi2: float | None  # None if the data have no errors
    p_value: float | None
    bad_fit: bool | None  # None if it was read from a CSV that doesn't say
    notes: tuple[str, ...]
    seed: int
    complete: bool
    _detail: Any = field(default=None, compare=False)  # the likelihood's summary, which an export doesn't hold

    @property
    def note(self) -> str:
        return " ".join(self.notes)
