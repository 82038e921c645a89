"""The growths and shrinkages that tracks are cut into."""

from dataclasses import dataclass
from enum import StrEnum

from ..formats.export import Column

COLUMNS = (
    Column("track"),
    Column("kind", is_text=True),
    Column("start", "min"),
    Column("end", "min"),
    Column("start_length", "nm"),
    Column("end_length", "nm"),
    Column("ending", is_text=True),
    Column("speed", "nm/min"),
    Column("fitted_time", "min"),
    Column("unseen_time", "min"),
    Column("contact_time", "min"),
    Column("peak_force", "pN"),
    Column("is_start_seen"),
    Column("point"),
)


class Kind(StrEnum):
    GROWTH = "growth"
    SHRINKAGE = "shrinkage"


class Ending(StrEnum):
    CATASTROPHE = "catastrophe"
    RESCUE = "rescue"
    SEED = "seed"  # it shrank all the way, which is no rescue
    CUT_OFF = "cut off"  # by the end of the film


@dataclass(frozen=True, kw_only=True)
class Phase:
    """A stretch of one track in which it grows, or shrinks, by at least the drop."""

    track: int  # from 1; or 0, for a row of a table of lifetimes
    kind: Kind
    start: float  # min
    end: float
    start_length: float | None  # nm
    end_length: float | None
    ending: Ending
    speed: float | None  # nm/min, and positive: the slope of a line through its frames. None if it has too few
    fitted_time: float  # that those frames span
    unseen_time: float  # until it had moved by the drop. Had it ended sooner, it would not have been seen
    contact_time: float | None = None  # from first touching the bead or the barrier, until it ended
    peak_force: float | None = None
    is_start_seen: bool = True  # false for a growth that was under way when its film began
    point: int = 0  # its conditions, as a place in the result's `points`

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """A lab's track, with few enough points to draw. None lifts the pen."""

    name: str
    time: tuple[float | None, ...]
    length: tuple[float | None, ...]  # from its seed
