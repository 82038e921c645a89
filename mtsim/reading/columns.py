"""A table's columns, each with what its name and its cells say about it."""

import re
from dataclasses import dataclass
from functools import cached_property

from ..model.parameters import ParameterError, quote
from .cells import ends_of, has_numbers, looks_numeric, roughly
from .names import Meaning, meaning_of
from .records import Cell, listed, quoted
from .shape import Table
from .spelling import words

_SAMPLE = 200  # rows that are enough to compare columns by


@dataclass(eq=False)
class Column:
    index: int
    name: str
    meaning: Meaning
    cells: list[Cell]
    is_nameless: bool
    has_comment: bool  # under its name and its unit, as in Origin

    @cached_property
    def has_numbers(self) -> bool:
        return any(
            looks_numeric(ends_of(str(c).lstrip("± "))[0]) if self.meaning.holds == "error" else looks_numeric(c)
            for c in self.cells
            if c != ""
        )

    @cached_property
    def is_numeric(self) -> bool:
        cells = [cell for cell in self.cells if cell != ""][:_SAMPLE]
        return has_numbers(cells, len(cells) // 2 + 1)

    @cached_property
    def numbers(self) -> list[float | None]:
        return [roughly(cell) for cell in self.cells[:_SAMPLE]]

    @cached_property
    def counts_rows(self) -> bool:
        numbers = [number for number in self.numbers if number is not None]
        return len(numbers) > 2 and numbers[0] in (0, 1) and numbers == [numbers[0] + k for k in range(len(numbers))]


def columns_of(table: Table) -> list[Column]:
    return [
        Column(k, name, meaning_of(table.headings[k]), table.column(k), k in table.nameless, len(table.header) > 2)
        for k, name in enumerate(table.names)
    ]


def key(group: list[Column]) -> str:
    """What chooses these columns."""
    return ",".join(str(column.index + 1) for column in group)


def title(group: list[Column]) -> str:
    names = list(dict.fromkeys(column.name for column in group))
    return quoted(names[0]) + (f" {'and' if len(names) == 2 else 'to'} {quoted(names[-1])}" if len(names) > 1 else "")


def options(groups: list[list[Column]]) -> dict[str, str]:
    titles = [title(group) for group in groups]
    return {
        key(group): name + (f" (column{'s' * (len(group) > 1)} {key(group)})" if titles.count(name) > 1 else "")
        for group, name in zip(groups, titles, strict=True)
    }


def chosen(columns: list[Column], role: str, given: str) -> list[Column]:
    """The columns that the user means."""
    if given.lower() == "none":
        return []
    if re.fullmatch(r"[0-9]{1,3}(?:, ?[0-9]{1,3})*", given):
        numbers = list(dict.fromkeys(map(int, given.split(","))))
        most = {"force": 1, "count": 1, "error": 2, "force_error": 2}.get(role, len(columns))
        if len(numbers) <= most and all(1 <= number <= len(columns) for number in numbers):
            return [columns[number - 1] for number in numbers]
    wanted = words(given)
    matches = [c for c in columns if words(c.name) == wanted] or [
        c for c in columns if words(c.name).startswith(wanted)
    ]
    if len(matches) == 1 or (role == "velocity" and matches and all(c.is_nameless for c in matches[1:])):
        return matches
    raise ParameterError(
        f"The {role.replace('_', ' ')} column must be a number from 1 to {len(columns)}, "
        f"or one of {listed(column.name for column in columns)}; got {quote(given)}."
    )
