"""What a table of tracks, lifetimes or speeds holds, in nm, pN, minutes and µM."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.rate_law import Floats


class Conditions(NamedTuple):
    concentration: float | None = None
    force: float | None = None  # a constant load. None if the table names none
    label: str = ""  # whatever else sets it apart, such as "labeled = True"


@dataclass(frozen=True, kw_only=True, eq=False)
class RawTrack:
    """One filament's tip."""

    name: str
    conditions: Conditions = field(default_factory=Conditions)
    time: Floats  # rising. Two corners of a drawn line may have the same time
    position: Floats  # along the filament, from any origin, and counted either way
    force: Floats | None = None  # at each time
    is_drawn: bool = False  # its points are the corners of lines on a kymograph, and not frames
    line_starts: tuple[int, ...] = (0,)  # if it was drawn or tracked as several lines, the first point of each


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """Values of single growths, under one set of conditions. There may be more of one quantity than of another."""

    conditions: Conditions = field(default_factory=Conditions)
    lifetimes: Floats = field(default_factory=_empty)
    is_censored: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))  # one for each lifetime
    growths: Floats = field(default_factory=_empty)  # speeds
    shrinkages: Floats = field(default_factory=_empty)  # speeds, and positive


class Mean(NamedTuple):
    """A value that the lab has already averaged."""

    conditions: Conditions
    quantity: Literal["growth", "shrinkage", "lifetime", "catastrophe_rate", "rescue_rate"]
    value: float
    error: float | None  # one standard error
    replicates: int | None = None  # the n behind it


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurements:
    tracks: tuple[RawTrack, ...] = ()
    samples: tuple[Sample, ...] = ()
    means: tuple[Mean, ...] = ()
    # The lab's own units, to plot in. None if the table has no such quantity.
    time_unit: str | None = None  # "ms", "s", "min" or "h"
    length_unit: str | None = None  # "nm" or "µm"
    speed_unit: str | None = None  # one of those lengths over one of those times, such as "µm/min"
