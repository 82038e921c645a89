"""What the search for a table's shape has to know about the kind of table that it looks for."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from . import limits, names, units
from .cells import has_numbers
from .records import Cell


class Terms(NamedTuple):
    meaning_of: Callable[[str], names.Meaning]
    unit_named: Callable[[str], units.Unit | None]
    names_a_table: Callable[[Iterable[Cell]], bool]  # whether these can be its header
    leading: tuple[str, ...]  # the quantities whose name marks a header, even among numbers
    limits: limits.Limits
    fewest_numbers: int  # that a row of measurements may have
    usual_numbers: int = 2  # that mark a row of this file as one

    def is_measurement(self, cells: Iterable[Cell]) -> bool:
        return has_numbers(cells, self.usual_numbers)


FORCES = Terms(names.meaning_of, units.named, names.names_both, ("force",), limits.SHORT, fewest_numbers=2)
