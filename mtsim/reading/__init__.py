"""Reads a lab's force–velocity table, as it was saved. It never guesses a unit, and says what it left out."""

import re

from ..model.parameters import ParameterError, quote
from . import cells, headers, limits
from .cells import PERCENT
from .headers import Table
from .points import points_of
from .records import ROLES, UNITS, Choices, NeedsChoiceError, Point, Reading
from .text_files import decode, split
from .workbooks import read_sheet

__all__ = ["ROLES", "Choices", "Point", "Reading", "read"]


def read(content: bytes, choices: Choices) -> Reading:
    """Raises ParameterError if there is no table at all."""
    if len(content) > limits.FILE_MB * 2**20:
        raise ParameterError(f"The file is too large: the limit is {limits.FILE_MB} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ParameterError("This is an old .xls file, or one with a password. Save it as xlsx or as CSV.")
    sheet, separator, sheets = None, "", list[str]()
    if content.startswith(b"PK\x03\x04"):
        rows, sheet, sheets = read_sheet(content, choices.sheet)
    else:
        rows, separator = split(decode(content))
    if not rows:
        raise ParameterError("The file is empty.")
    table = headers.find_table(rows)
    reading = Reading(names=table.names, columns=headers.guess_columns(table), sheets=sheets, sheet=sheet)
    try:
        _apply(choices, table, reading)
        reading.points = points_of(table, reading, choices, separator)
    except ParameterError as error:
        reading.problem, reading.needs = str(error), getattr(error, "choice", "")
    return reading


def _apply(choices: Choices, table: Table, reading: Reading) -> None:
    chosen = {role: _find_column(table, role, given) for role, given in choices.columns.items()}
    reading.columns = {role: None if k in chosen.values() else k for role, k in reading.columns.items()} | chosen
    for role, allowed in UNITS.items():
        index, given = reading.columns[role], choices.units.get(role)
        name = "" if index is None or not table.has_header else table.names[index]
        unit = cells.unit_in(given or name) or (
            PERCENT if re.search(r"%|percent|pct", (given or name).lower()) else None
        )
        if given and unit not in allowed:
            raise ParameterError(f"The {role} unit must be one of {', '.join(allowed)}; got {quote(given)}.")
        if unit is None and index is not None:
            unit = _unit_elsewhere(table, index, role)
        reading.units[role] = unit if unit in allowed else None
    if (index := reading.columns["condition"]) is not None:
        stacked = zip(headers.column(table, index), table.rows, strict=True)
        reading.conditions = list(
            dict.fromkeys(headers.label(c) for c, row in stacked if sum(map(cells.looks_numeric, row.cells)) >= 2)
        )

    for role in ("force", "velocity"):
        if reading.columns[role] is None:
            raise NeedsChoiceError(f"{role}_column", f"No column is the {role}. Choose one of {_listed(table.names)}.")
    if reading.columns["force"] == reading.columns["velocity"]:
        raise NeedsChoiceError("velocity_column", "The force and the velocity must be different columns.")
    if choices.condition is not None and not reading.conditions:
        raise NeedsChoiceError("condition_column", f"No column names conditions. Choose one of {_listed(table.names)}.")
    reading.condition = _condition(reading, choices)
    if (len(reading.conditions) > 1 or choices.condition) and reading.condition is None:
        got = f"; got {quote(choices.condition)}" if choices.condition else ""
        raise NeedsChoiceError(
            "condition", f"The file stacks conditions. Choose one of {_listed(reading.conditions)}{got}."
        )


def _listed(names: list[str]) -> str:
    return ", ".join(map(quote, names[:12])) + (", …" if len(names) > 12 else "")


def _condition(reading: Reading, choices: Choices) -> str | None:
    wanted = cells.tidy(choices.condition or "")
    return (
        wanted
        if wanted in reading.conditions
        else next((c for c in reading.conditions if c.lower() == wanted.lower()), None)
    )


def _find_column(table: Table, role: str, given: str) -> int | None:
    if given.lower() == "none":
        return None
    if given.isdecimal() and len(given) < 4 and 1 <= int(given) <= len(table.names):
        return int(given) - 1
    names, wanted = [cells.words(name) for name in table.names], cells.words(given)
    matches = [k for k, name in enumerate(names) if name == wanted] or [
        k for k, n in enumerate(names) if n.startswith(wanted)
    ]
    if len(matches) != 1:
        raise ParameterError(
            f"The {role} column must be a number from 1 to {len(names)}, or one of {_listed(table.names)}; "
            f"got {quote(given)}."
        )
    return matches[0]


def _unit_elsewhere(table: Table, index: int, role: str) -> str | None:
    """A unit written in the cells, or in a column of its own just to the right."""
    beside = index + 1 < len(table.names) and "unit" in table.names[index + 1].lower()
    found = {
        cells.unit_in(c)
        for c in headers.column(table, index + beside)
        if isinstance(c, str) and not cells.is_missing(c)
    }
    return found.pop() if len(found) == 1 else None
