"""A table's columns, each with what its name and its cells say about it."""

import re
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from ..model.parameters import ParameterError, quote
from .cells import decimal_mark, ends_of, has_numbers, holds_number, is_ambiguous, measured_by, roughly
from .names import Meaning
from .records import MOST_ANSWERS, Cell, listed, naming_rows, quoted
from .shape import Table
from .spelling import words
from .terms import Terms
from .units import has_any_unit

_SAMPLE = 200  # rows that are enough to compare columns by
_MOST_COLUMNS = {"force": 1, "count": 1, "error": 2, "force_error": 2}


@dataclass(eq=False)
class Column:
    index: int
    name: str
    meaning: Meaning
    cells: list[Cell]
    is_nameless: bool
    has_comment: bool  # under its name and its unit, as in Origin
    mark: str | None = None  # the decimal one, if the user or the cells tell it
    role: str = ""  # once its unit is settled, in a table of tracks or growths

    def number(self, k: int) -> float | None:
        return roughly(self.cells[k], self.mark)

    @cached_property
    def has_a_unit(self) -> bool:
        return bool(self.meaning.unit or has_any_unit(self.name))

    @cached_property
    def is_whole_numbers(self) -> bool:
        """As a rule: a summary row may hold their mean. 1.200 may be one, too."""
        numbers = [(x, cell) for x, cell in zip(self.numbers, self.cells, strict=False) if x is not None]
        whole = sum(x >= 1 and (x % 1 == 0 or (not self.mark and is_ambiguous(cell))) for x, cell in numbers)
        return self.is_numeric and whole > len(numbers) / 2

    @cached_property
    def has_numbers(self) -> bool:
        return any(
            holds_number(ends_of(str(c).lstrip("± "))[0]) if self.meaning.holds == "error" else holds_number(c)
            for c in self.cells
            if c != ""
        )

    @cached_property
    def is_numeric(self) -> bool:
        cells = [cell for cell in self.cells if cell != ""][:_SAMPLE]
        return has_numbers(cells, len(cells) // 2 + 1)

    @cached_property
    def numbers(self) -> list[float | None]:
        return [roughly(cell, self.mark) for cell in self.cells[:_SAMPLE]]

    @cached_property
    def counts_rows(self) -> bool:
        numbers = [number for number in self.numbers if number is not None]
        return len(numbers) > 2 and numbers[0] in (0, 1) and numbers == [numbers[0] + k for k in range(len(numbers))]


def columns_of(terms: Terms, table: Table, decimal: str | None) -> list[Column]:
    """`decimal` is the user's choice."""
    columns = [
        Column(
            k, name, terms.meaning_of(table.headings[k]), table.column(k), k in table.nameless, len(table.header) > 2
        )
        for k, name in enumerate(table.names)
    ]
    for column in columns:
        if not column.meaning.is_known and (quantity := measured_by(column.cells[:_SAMPLE])) in ("force", "velocity"):
            column.meaning, column.is_nameless = column.meaning._replace(quantity=quantity, is_sure=True), False
    if decimal:
        for column in columns:
            column.mark = {"point": ".", "comma": ","}[decimal]
    else:
        _find_decimal_marks(columns)
    return columns


def _find_decimal_marks(columns: list[Column]) -> None:
    """What a column's own numbers prove; or else what the other columns' do, if its own numbers then make sense."""
    own = {
        column: decimal_mark(column.cells if column.meaning.is_known else column.cells[:_SAMPLE]) for column in columns
    }
    proven = {mark for column, mark in own.items() if mark and column.meaning.is_known}
    proven = proven or {mark for column, mark in own.items() if mark and column.is_numeric}
    for column, mark in own.items():
        if mark in (".", ","):
            column.mark = mark
        elif mark is None and proven in ({"."}, {","}):
            [overall] = proven
            is_in_doubt = _looks_grouped(column, overall) or _may_have_its_own_mark(column, overall)
            column.mark = None if is_in_doubt else overall


def _looks_grouped(column: Column, mark: str) -> bool:
    """As 1.200 does among 600 and 250."""
    largest = max((abs(roughly(cell) or 0) for cell in column.cells if mark not in str(cell)), default=0)
    if largest < 100:
        return False
    marked = [abs(roughly(cell, mark) or 0) for cell in column.cells if mark in str(cell) and is_ambiguous(cell)]
    return bool(marked) and median(marked) < largest / 10


def _may_have_its_own_mark(column: Column, mark: str) -> bool:
    """As 2,250 and 1,820 may, beside a column with 0.5. An 820 among them would show that they are thousands."""
    other = "," if mark == "." else "."
    if not any(other in str(cell) and is_ambiguous(cell) for cell in column.cells):
        return False
    return all(abs(roughly(cell) or 0) < 100 for cell in column.cells if other not in str(cell))


def key(group: list[Column]) -> str:
    """What chooses these columns."""
    numbers = [column.index + 1 for column in group]
    return naming_rows(numbers) if len(numbers) > MOST_ANSWERS else ",".join(map(str, numbers))


def title(group: list[Column]) -> str:
    names = list(dict.fromkeys(column.name for column in group))
    return quoted(names[0]) + (f" {'and' if len(names) == 2 else 'to'} {quoted(names[-1])}" if len(names) > 1 else "")


def options(groups: list[list[Column]]) -> dict[str, str]:
    titles = [title(group) for group in groups]
    return {
        key(group): name + (f" (column{'s' * (len(group) > 1)} {key(group)})" if titles.count(name) > 1 else "")
        for group, name in zip(groups, titles, strict=True)
    }


def chosen(columns: list[Column], role: str, given: str, has_series: bool = False) -> list[Column]:
    """The columns that the user means. In a table that `has_series` side by side, any role may have many."""
    if given.lower() == "none":
        return []
    if all(re.fullmatch(r" ?[0-9]{1,4}(?:-[0-9]{1,4})?", part) for part in given.split(",")):
        spans = [[int(end) for end in part.split("-")] for part in given.split(",")]
        numbers = list(dict.fromkeys(k for span in spans for k in range(span[0], min(span[-1], len(columns) + 1) + 1)))
        most = len(columns) if has_series else _MOST_COLUMNS.get(role, len(columns))
        if 0 < len(numbers) <= most and all(1 <= number <= len(columns) for number in numbers):
            return [columns[number - 1] for number in numbers]
    wanted = words(given)
    matches = [c for c in columns if words(c.name) == wanted] or [
        c for c in columns if words(c.name).startswith(wanted)
    ]
    if len(matches) == 1 or (role == "velocity" and matches and all(c.is_nameless for c in matches[1:])):
        return matches
    if has_series and matches and len({words(column.name) for column in matches}) == 1:
        return matches
    if has_series and "," in given:
        return [column for part in given.split(",") for column in chosen(columns, role, part.strip() or "?", True)]
    raise ParameterError(
        f"The {role.replace('_', ' ')} column must be a number from 1 to {len(columns)}, "
        f"or one of {listed(column.name for column in columns)}; got {quote(given)}."
    )
