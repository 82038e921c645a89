"""What the bundle pushes against."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from .bundle import Bundle
from .parameters import ParameterError, check, quote

_STIFFEST = 1e100  # pN/nm, short of a barrier


@dataclass(frozen=True, kw_only=True)
class Load:
    """A constant `force` in pN; or a spring of `stiffness` pN/nm that starts `gap` nm past the seed's highest tip.

    With `stiffness=math.inf` it is a rigid barrier, which no tip may pass. `Load()` is free growth.

    >>> trap = mtsim.Load(stiffness=0.02, gap=1000)
    >>> float(trap.force_at(1100))
    2.0
    """

    force: float = 0.0
    stiffness: float = 0.0
    gap: float = 0.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            object.__setattr__(self, name, check(name, value))
        if self.force and self.stiffness:
            raise ParameterError("Give either a force or a stiffness, not both: a spring sets its own force.")
        if self.gap and not self.stiffness:
            raise ParameterError("A gap needs a stiffness above 0: that of a spring, or inf for a rigid barrier.")
        if _STIFFEST < self.stiffness < math.inf:
            raise ParameterError(f"κ (stiffness) must be from 0 to 1e+100 pN/nm, or inf; got {self.stiffness:g}.")

    @property
    def is_rigid(self) -> bool:
        return self.stiffness == math.inf

    @property
    def is_spring(self) -> bool:
        return 0 < self.stiffness < math.inf

    def force_at(self, wall: Any) -> Any:
        """In pN, with the wall this far past the seed. A rigid barrier has no force at any one moment, so NaN."""
        return self.force + (math.nan if self.is_rigid else self.stiffness) * np.maximum(wall - self.gap, 0.0)

    def work(self, wall: Any, step: Any) -> Any:
        """To push the wall `step` further. Short of a rigid barrier, there is none."""
        if not self.stiffness or self.is_rigid:
            return self.force * step + 0.0 * wall
        before, after = np.maximum(wall - self.gap, 0.0), np.maximum(wall + step - self.gap, 0.0)
        return self.stiffness / 2 * (after - before) * (after + before)


def check_load(value: object, bundle: Bundle) -> Load:
    if not isinstance(value, Load):
        raise ParameterError(f"The load must be a Load, such as mtsim.Load(force=2); got {quote(value)}.")
    bundle.check_force(value.force)
    return value
