"""A table's columns as arrays, however long it is. Each cell that is more than a plain number is kept for a ruling."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ...model.parameters import ParameterError
from ...model.rate_law import Floats
from .. import cells, limits
from ..columns import Column, title
from ..long_files import Cells, Sheet
from ..points import ask_for_decimal_mark
from ..records import Cell, quoted
from ..rulings import remark_in
from ..shape import Table
from ..spelling import tidy
from ..units import Unit, measure_of
from . import units

Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]
_CHUNK = 400_000  # cells that are held as text at one time
_PLAIN = {
    mark: re.compile(rf" *[-+]?(?:[0-9]{{1,30}}{decimals})(?:[eE][-+]?[0-9]{{1,2}})? *").fullmatch
    for mark, decimals in ((".", r"(?:\.[0-9]*)?|\.[0-9]+"), (",", "(?:,[0-9]+)?"), (None, ""))
}
_BLANK = frozenset(("", " ", "NaN", "nan", "NA"))
_AT_LEAST = re.compile(r"(?:>=?|≥) ?(.+)|(.*\d) ?\+")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")


@dataclass
class Numbers:
    """One column. The dicts go by the row's place in the body."""

    values: Floats  # in our units. NaN where there is none
    unreadable: dict[int, Cell] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)
    at_least: list[int] = field(default_factory=list)  # as in ">600" or "600+"

    @property
    def is_given(self) -> Mask:
        return ~np.isnan(self.values)


@dataclass
class Labels:
    """One column of names. The code 0 stands for an empty cell."""

    codes: Integers
    texts: list[str]

    def filled_down(self) -> "Labels":
        """A label that is written once, at the top of its rows, holds for them all."""
        given = self.codes[self.codes > 0]
        if not self.codes[0] or len(given) == len(self.codes) or np.any(given[1:] == given[:-1]):
            return self
        return Labels(given[np.cumsum(self.codes > 0) - 1], self.texts)


def groups_of(*keys: NDArray[np.generic]) -> Integers:
    """A number from 0 for each combination of the keys, in the order in which they first appear."""
    combined = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        distinct, codes = np.unique(key, return_inverse=True)
        _, first, combined = np.unique(combined * len(distinct) + codes, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[combined]


def members_of(groups: Integers) -> list[Integers]:
    """The places in each group, rising."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(groups) else []


class Body:
    """`scales` has the unit of each column of numbers: None if its cells have their own, or a column of units."""

    def __init__(
        self, table: Table, sheet: Sheet, scales: dict[Column, Unit | Column | None], labelled: Sequence[Column]
    ) -> None:
        self._table, self._sheet = table, sheet
        runs = np.array([1 + row.followed_by for row in table.rows])
        size = int(runs.sum())
        self.sampled = np.cumsum(runs) - runs  # the place of each of the table's own rows
        self.numbers = np.repeat(np.array([row.number for row in table.rows]) - self.sampled, runs) + np.arange(size)
        self.overlong: list[int] = [
            int(self.sampled[k]) for k, r in enumerate(table.rows) if r.number in table.overlong
        ]
        self.doubts = {int(self.sampled[k]): row.doubt for k, row in enumerate(table.rows) if row.doubt}
        self.beyond: dict[int, Cell] = {}  # text after the last column, in the bulk
        labelled = list(dict.fromkeys([*labelled, *(unit for unit in scales.values() if isinstance(unit, Column))]))
        if size * (len(scales) + len(labelled)) > limits.CELLS:
            raise ParameterError(
                f"The table is too large: the limit is {limits.CELLS:,} cells in the columns that are used."
            )
        self.values = {column: Numbers(np.full(size, math.nan)) for column in scales}
        self._odd: dict[Column, dict[int, Cell]] = {column: {} for column in scales}
        self._odd_count = 0
        codes = {column: np.zeros(size, np.intp) for column in labelled}
        seen: dict[Column, dict[Cell, int]] = {column: defaultdict(count().__next__) for column in labelled}
        for places, by_column in self._chunks():
            for column in scales:
                self._convert(column, places, by_column[column.index])
            for column in labelled:
                codes[column][places] = list(map(seen[column].__getitem__, by_column[column.index]))
        self.labels = {column: _labels(codes[column], list(seen[column])) for column in labelled}
        for column, unit in scales.items():
            self._scale(column, unit)

    def _chunks(self) -> Iterator[tuple[Integers, Cells]]:
        table, width = self._table, len(self._table.headings)
        yield self.sampled, [table.column(k) for k in range(width)]
        rest = np.setdiff1d(np.arange(len(self.numbers)), self.sampled, assume_unique=True)
        named = width if table.block_column is None else table.block_column
        step = max(_CHUNK // width, 1)
        for start in range(0, len(rest), step):
            assert self._sheet.bulk
            places = rest[start : start + step]
            by_column = list(self._sheet.bulk(self.numbers[places].tolist()))
            by_column += [[""] * len(places)] * (named - len(by_column))
            self._check_width(places, by_column, named)
            del by_column[named:]
            if table.block_column is not None:
                by_column.append([table.blocks[k] for k in np.searchsorted(self.sampled, places) - 1])
            yield places, by_column

    def _check_width(self, places: Integers, by_column: Cells, named: int) -> None:
        for extra in filter(any, by_column[named:]):
            for place, cell in zip(places.tolist(), extra, strict=True):
                if cells.looks_numeric(cell.strip() if isinstance(cell, str) else cell):
                    self.overlong.append(place)
                elif str(cell).strip():
                    self.beyond[place] = cell
        if self._sheet.separator == " ":
            short = [place for place, cell in zip(places.tolist(), by_column[named - 1], strict=True) if cell == ""]
            self.doubts |= dict.fromkeys(short, "short of a cell, which may not be the last")

    def _convert(self, column: Column, places: Integers, given: Sequence[Cell]) -> None:
        if column.mark is None and self._sheet.bulk and places is not self.sampled:
            proven = cells.decimal_mark(given[:2000])
            column.mark = proven if proven != "?" else None
        is_plain, has_commas = _PLAIN[column.mark], column.mark == ","
        values = np.array([
            cell if not isinstance(cell, str)
            else float(cell.replace(",", ".") if has_commas else cell) if cell and is_plain(cell)
            else math.nan
            for cell in given
        ])  # fmt: skip
        values[np.abs(values) >= 1e100] = math.nan
        self.values[column].values[places] = values
        odd = [k for k in np.flatnonzero(np.isnan(values)).tolist() if given[k] not in _BLANK]
        missing = {cell for cell in {given[k] for k in odd} if cells.is_missing(cell)}
        odd = [k for k in odd if given[k] not in missing]
        self._odd[column] |= {int(places[k]): given[k] for k in odd}
        self._odd_count += len(odd)
        if self._odd_count > limits.ODD_CELLS and column.mark is not None:
            raise ParameterError(
                f"Too many cells are more than a plain number, as {quoted(given[odd[0]])} in {title([column])} is: "
                f"the limit is {limits.ODD_CELLS:,}."
            )

    def _scale(self, column: Column, unit: Unit | Column | None) -> None:
        found = self.values[column]
        if isinstance(unit, Column):
            labels = self.labels[unit].filled_down()
            named = [units.named(text) for text in labels.texts]
            measure = next(each.measures for each in named if each)
            sizes = np.array([each.size if each and each.measures == measure else math.nan for each in named])[
                labels.codes
            ]
        else:
            sizes = np.broadcast_to(unit.size if unit else math.nan, found.values.shape)
        for place in np.flatnonzero(found.is_given & np.isnan(sizes)).tolist():
            found.unreadable[place] = f"{found.values[place]:g}, without a unit,"
        found.values *= sizes
        for place, cell in self._odd.pop(column).items():
            try:
                found.values[place] = self._read(column, place, cell, float(sizes[place]))
            except cells.AmbiguousError:
                raise ask_for_decimal_mark(f"{self._table.noun} {self.numbers[place]}", cell) from None
            except ValueError as error:
                if isinstance(error, ParameterError):
                    raise
                found.unreadable[place] = cell

    def _read(self, column: Column, place: int, cell: Cell, size: float) -> float:
        """Raises ValueError if the cell has no number that can be used."""
        if cell == cells.UNCOMPUTED:
            raise ParameterError(
                f"The formulas in {title([column])} have no saved values: open the file in a spreadsheet and save it."
            )
        found, text = self.values[column], tidy(str(cell)[:200])
        if measure_of(column.role) == "time" and (clock := _CLOCK.fullmatch(text)):
            return 60 * int(clock[1]) + int(clock[2]) + float(clock[3].replace(",", ".")) / 60
        if column.role == "lifetime" and (bound := _AT_LEAST.fullmatch(text)):
            text = bound[1] or bound[2]
            found.at_least.append(place)
        bare = cells.without_remark(text)
        if bare is None:
            raise ValueError
        quantity = cells.quantity(bare, column.mark)
        after = text.removeprefix(str(bare))
        own = quantity.unit or (units.named(after) if after else None)
        if own and (
            own.measures != measure_of(column.role) or (quantity.error and not quantity.unit and own.size != size)
        ):
            raise ValueError
        if cells.has_remark(text) and (quantity.unit or not own):
            found.doubts[place] = remark_in(text)
        value = quantity.value * (own.size if own and own.size > 0 else size)
        if math.isnan(value):
            raise ValueError
        return value


def _labels(codes: Integers, seen: list[Cell]) -> Labels:
    """Cells that differ only in their spaces are one label, and so are 1 and 1.0."""
    texts = [re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", tidy(cells.text_of(cell))) for cell in seen]
    texts = [text.replace("μ", "µ") if text.lower() == "none" or not cells.is_missing(text) else "" for text in texts]
    places = {text: k for k, text in enumerate(dict.fromkeys(["", *texts]))}
    return Labels(np.array([places[text] for text in texts])[codes], list(places))
