"""One run from a seed, up to its catastrophe."""

from typing import NamedTuple

from ..formats.export import Column

COLUMNS = (
    Column("time", "min"),
    Column("is_censored"),
    Column("record", "nm"),
    Column("record_time", "min"),
    Column("rise", "nm"),
    Column("rise_time", "min"),
    Column("greatest_force", "pN"),
    Column("events"),
    Column("doubt"),
    Column("has_dissolved"),
)


class Life(NamedTuple):
    """One run."""

    time: float  # min, until its catastrophe; or, if it is censored, until it was given up
    is_censored: bool
    record: float  # its greatest length, nm
    record_time: float
    rise: float  # nm, from last leaving the seed up to the record
    rise_time: float
    greatest_force: float  # pN
    events: int
    doubt: float  # see caveats.on_forgotten_gtp
    has_dissolved: bool = False  # after a washout, without a catastrophe. Its `time` is then until it was gone
