"""The protocol for a run from a seed: what a measurement may ask of an engine that grows one filament."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..model.rate_law import Floats

NEAR_THE_SEED = 3  # layers. A mean tip that is no further out has not left its seed


class Stop(Enum):
    """Why a run stopped. After the first two it can go on."""

    BUDGET = auto()
    TIME = auto()
    FELL = auto()  # it is `drop` under its record
    DISSOLVED = auto()  # after a washout, nothing is left but the seed


class Record(NamedTuple):
    """A run's greatest length so far, and how it got there."""

    length: float  # nm
    time: float  # min
    rise: float  # nm, from last leaving the seed up to that length
    rise_time: float
    wall: float  # the furthest that any tip has been past the seed's highest, at whatever time
    gone_since: float  # if it has dissolved, the minute from which it was near its seed. Its last layers may linger


class Film(NamedTuple):
    """A run's frames. Each array has an entry for each frame."""

    length: Floats  # of the mean tip past the seed, in nm
    furthest_wall: Floats  # the furthest that any tip has been since the frame before, in nm past the seed's highest


class Looks(NamedTuple):
    """A filament close up. Each array has an entry for each moment."""

    length: Floats
    wall: Floats  # the highest tip, in nm past the seed's highest
    cap: NDArray[np.int64]  # how many monomers are GTP, without the seed
    counts: NDArray[np.int64]  # [moment, strand]: its monomers
    is_gtp: NDArray[np.bool_]  # [moment, strand, depth under its tip]
    defects: NDArray[np.int64]  # [moment, piece]


class Filament(Protocol):
    """One run. It is the same however it is cut into stretches, and however often it is filmed or looked at."""

    @property
    def time(self) -> float:
        """In minutes since its start."""

    @property
    def events(self) -> int:
        """The work so far."""

    @property
    def doubt(self) -> float:
        """How often GTP may have been taken for GDP, because its cap outgrew the engine's memory."""

    def advance(self, events: int, until: float) -> Stop:
        """Go on for at most so many more events, and at most until that minute."""

    def film(self, times: Sequence[float] | Floats, events: int) -> Film:
        """Go on, and take a frame at each of these minutes. If the events run out, it has only the first frames."""

    def look(self, times: Sequence[float] | Floats, events: int, layers: int = 0) -> Looks:
        """As `film`, but close up. `layers` says how deep `is_gtp` goes."""

    def record(self) -> Record: ...
