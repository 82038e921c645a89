"""A long file's shape is found on a sample of its rows. The other rows are read in bulk, once the roles are known.

The sample has the top and the end of the file, rows from all along it, and every row without a number together with
its neighbours. So it has every title, header, comment and gap, and the rest are rows of numbers under one of its own.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from ..model.parameters import ParameterError
from . import limits
from .records import Cell, Row

Cells = Sequence[Sequence[Cell]]  # column by column
_WHOLE_CELLS = 40_000  # a file with no more is its own sample
_TOP_ROWS, _SPREAD_ROWS, _LAST_ROWS = 1000, 200, 12


class Sheet(NamedTuple):
    """The rows of a text file, or of one sheet of a workbook."""

    rows: list[Row]
    name: str | None = None
    names: tuple[str, ...] = ()  # of all the workbook's sheets
    rivals: tuple[str, ...] = ()  # those that might as well be meant, with this one
    hidden_columns: frozenset[int] = frozenset()
    separator: str | None = None
    bulk: Callable[[list[int]], Cells] | None = None  # gives the rows that are not in the sample, by their numbers


def sample_of(length: int, width: int, are_plain: Callable[[], Sequence[bool]]) -> list[int] | None:
    """The places of the sample's rows, or None for all. `are_plain` tells which rows are just rows of numbers."""
    if length <= limits.ROWS + 100 and length * width <= _WHOLE_CELLS:
        return None
    is_plain = np.array(are_plain())
    end = len(is_plain) - int(np.argmax(is_plain[::-1])) if is_plain.any() else 0
    if np.count_nonzero(~is_plain[: end or None]) > limits.TEXT_ROWS:
        raise ParameterError(
            f"The file has too many rows without a plain number among the others: the limit is {limits.TEXT_ROWS:,}."
        )
    is_kept = ~is_plain
    is_kept[1:] |= ~is_plain[:-1]
    is_kept[2:] |= ~is_plain[:-2]
    is_kept[:-1] |= ~is_plain[1:]
    rows = _WHOLE_CELLS // width
    is_kept[: max(min(_TOP_ROWS, rows), 30)] = True
    is_kept[:: max(length // min(_SPREAD_ROWS, max(rows, 10)), 1)] = True
    is_kept[max(end - _LAST_ROWS, 0) :] = True
    return [int(k) for k in np.flatnonzero(is_kept)]


def linked(rows: list[Row], sample: list[int]) -> list[Row]:
    """Each row with the count of those under it that are not in the sample."""
    gaps = {place + 1: following - place - 1 for place, following in pairwise(sample)}
    return [row._replace(followed_by=gaps.get(row.number, 0)) for row in rows]


def thinned(sheet: Sheet) -> Sheet:
    """A workbook's sheet with only its sample of rows, if it is long."""
    rows = {row.number: row for row in sheet.rows}
    if not rows:
        return sheet

    def are_plain() -> list[bool]:
        usual = {n for n, row in rows.items() if not (row.doubt or row.is_comment) and float in map(type, row.cells)}
        return [number in usual for number in range(1, max(rows) + 1)]

    sample = sample_of(max(rows), len(sheet.rows[0].cells), are_plain)
    if sample is None:
        return sheet
    return sheet._replace(rows=linked([rows[k + 1] for k in sample if k + 1 in rows], sample), bulk=partial(_of, rows))


def _of(rows: dict[int, Row], numbers: list[int]) -> Cells:
    return by_column([rows[number].cells for number in numbers])


def by_column(rows: Sequence[Sequence[Cell]]) -> Cells:
    return list(zip_longest(*rows, fillvalue=""))
