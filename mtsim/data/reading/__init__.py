"""Reads a lab's force–velocity table, as it was saved. It never guesses a unit, and says what it left out."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...parameters import ParameterError, check_choice, quote
from .. import limits
from . import cells, headers
from .cells import FORCE_UNITS, PERCENT, VELOCITY_UNITS, Cell, Quantity
from .headers import Table
from .text_files import Row, decode, split
from .workbooks import read_sheet

ROLES = ("force", "velocity", "error", "force_error", "condition")
_UNITS = {"force": FORCE_UNITS, "velocity": VELOCITY_UNITS, "error": VELOCITY_UNITS | {PERCENT: 0.01}}
_UNITS["force_error"] = FORCE_UNITS | {PERCENT: 0.01}
_MEASURES = {"error": "velocity", "force_error": "force"}
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|median|std|sd|min|max|count|n)\W*", re.IGNORECASE)


class Point(NamedTuple):
    force: float  # pN; negative is a pull
    velocity: float  # nm/min
    error: float | None = None
    force_error: float | None = None
    row: int = 0


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says about a file. What is left out is read from the file."""

    columns: dict[str, str] = field(default_factory=dict)  # by role: a name, a number from 1, or "none"
    units: dict[str, str] = field(default_factory=dict)
    flip_force: bool = False
    condition: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # "point" or "comma"


@dataclass(kw_only=True)
class Reading:
    """If there is a `problem`, there are no points, but the rest still says what the user can choose from."""

    names: list[str]
    columns: dict[str, int | None]
    units: dict[str, str | None] = field(default_factory=dict)
    conditions: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    points: list[Point] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    needs: str = ""  # the choice that would mend the problem, such as "force_unit"


class _NeedsChoiceError(ParameterError):
    def __init__(self, choice: str, message: str) -> None:
        super().__init__(message)
        self.choice = choice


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
        reading.points = _points(table, reading, choices, separator)
    except ParameterError as error:
        reading.problem, reading.needs = str(error), getattr(error, "choice", "")
    return reading


def _apply(choices: Choices, table: Table, reading: Reading) -> None:
    chosen = {role: _find_column(table, role, given) for role, given in choices.columns.items()}
    reading.columns = {role: None if k in chosen.values() else k for role, k in reading.columns.items()} | chosen
    for role, allowed in _UNITS.items():
        index, given = reading.columns[role], choices.units.get(role)
        name = "" if index is None or not table.has_header else table.names[index]
        unit = cells.unit_in(given or name) or (PERCENT if re.search(r"%|percent|pct", (given or name).lower()) else None)
        if given and unit not in allowed:
            raise ParameterError(f"The {role} unit must be one of {', '.join(allowed)}; got {quote(given)}.")
        if unit is None and index is not None:
            unit = _unit_elsewhere(table, index, role)
        reading.units[role] = unit if unit in allowed else None
    if (index := reading.columns["condition"]) is not None:
        stacked = zip(headers.column(table, index), table.rows, strict=True)
        reading.conditions = list(dict.fromkeys(headers.label(c) for c, row in stacked if sum(map(cells.looks_numeric, row.cells)) >= 2))

    for role in ("force", "velocity"):
        if reading.columns[role] is None:
            raise _NeedsChoiceError(f"{role}_column", f"No column is the {role}. Choose one of {_listed(table.names)}.")
    if reading.columns["force"] == reading.columns["velocity"]:
        raise _NeedsChoiceError("velocity_column", "The force and the velocity must be different columns.")
    if choices.condition is not None and not reading.conditions:
        raise _NeedsChoiceError("condition_column", f"No column names conditions. Choose one of {_listed(table.names)}.")
    if (len(reading.conditions) > 1 or choices.condition) and _condition(reading, choices) is None:
        got = f"; got {quote(choices.condition)}" if choices.condition else ""
        raise _NeedsChoiceError("condition", f"The file stacks conditions. Choose one of {_listed(reading.conditions)}{got}.")


def _listed(names: list[str]) -> str:
    return ", ".join(map(quote, names[:12])) + (", …" if len(names) > 12 else "")


def _condition(reading: Reading, choices: Choices) -> str | None:
    wanted = cells.tidy(choices.condition or "")
    return wanted if wanted in reading.conditions else next((c for c in reading.conditions if c.lower() == wanted.lower()), None)


def _find_column(table: Table, role: str, given: str) -> int | None:
    if given.lower() == "none":
        return None
    if given.isdecimal() and len(given) < 4 and 1 <= int(given) <= len(table.names):
        return int(given) - 1
    names, wanted = [cells.words(name) for name in table.names], cells.words(given)
    matches = [k for k, name in enumerate(names) if name == wanted] or [k for k, n in enumerate(names) if n.startswith(wanted)]
    if len(matches) != 1:
        raise ParameterError(
            f"The {role} column must be a number from 1 to {len(names)}, or one of {_listed(table.names)}; got {quote(given)}."
        )
    return matches[0]


def _unit_elsewhere(table: Table, index: int, role: str) -> str | None:
    """A unit written in the cells, or in a column of its own just to the right."""
    beside = index + 1 < len(table.names) and "unit" in table.names[index + 1].lower()
    found = {cells.unit_in(c) for c in headers.column(table, index + beside) if isinstance(c, str) and not cells.is_missing(c)}
    return found.pop() if len(found) == 1 else None


def _points(table: Table, reading: Reading, choices: Choices, separator: str) -> list[Point]:
    used = {role: k for role, k in reading.columns.items() if k is not None and role != "condition"}
    decimal = cells.decimal_mark(cell for k in used.values() for cell in headers.column(table, k))
    if choices.decimal:
        decimal = {"point": ".", "comma": ","}[check_choice("decimal", choices.decimal, ("point", "comma"))]
    elif decimal is None and separator == ";" and not any("." in str(c) for k in used.values() for c in headers.column(table, k)):
        decimal = ","
    wanted, by_condition = _condition(reading, choices), reading.columns["condition"]
    points, skipped = [], list[int]()
    for row in table.rows:
        padded = [*row.cells, *[""] * len(table.names)]
        if wanted and by_condition is not None and headers.label(padded[by_condition]) != wanted:
            continue
        found = {role: padded[k] for role, k in used.items()}
        if _holds_no_point(row, found):
            skipped.append(row.number)
            continue
        if table.has_header and any(map(cells.looks_numeric, row.cells[len(table.names) :])):
            raise ParameterError(
                f"Row {row.number} has more cells than the header has names. Do commas mark both columns and decimals?"
            )
        point = _point(row, {role: _quantity(row, role, cell, decimal) for role, cell in found.items()}, reading)
        points.append(point._replace(force=0.0 - point.force) if choices.flip_force else point)
    if not points:
        raise ParameterError("No row has both a force and a velocity.")
    reading.notes = _notes(table, reading, points, skipped)
    return points


def _holds_no_point(row: Row, found: dict[str, Cell]) -> bool:
    """A title, a total, or a row with a value missing. Anything else that can't be read is an error."""
    pair = [found["force"], found["velocity"]]
    if isinstance(row.cells[0], str) and _SUMMARY.fullmatch(row.cells[0]):
        return True
    if any(map(cells.is_missing, pair)):
        return all(cells.is_missing(cell) or cells.looks_numeric(cell) or not re.match(r"[-\d]", str(cell)) for cell in pair)
    return not any(cells.looks_numeric(cell) or re.match(r"[-\d]", str(cell)) for cell in pair)


def _quantity(row: Row, role: str, cell: Cell, decimal: str | None) -> Quantity | None:
    if cells.is_missing(cell):
        return None
    try:
        return cells.quantity(cell.lstrip("± ") if role in _MEASURES and isinstance(cell, str) else cell, decimal)
    except cells.AmbiguousError:
        raise _NeedsChoiceError(
            "decimal", f"Row {row.number}: {quote(cell)} could have a decimal mark or a thousands mark. Say which is the decimal one."
        ) from None
    except ValueError:
        raise ParameterError(f"Row {row.number}: the {role.replace('_', ' ')} {quote(cell)} is not a finite number.") from None


def _point(row: Row, found: dict[str, Quantity | None], reading: Reading) -> Point:
    values: dict[str, float | None] = {}
    for error_role, role in reversed(_MEASURES.items()):
        measured, allowed = found[role], _UNITS[role]
        assert measured is not None
        unit = measured.unit or reading.units[role]
        if unit not in allowed:
            name = quote(reading.names[reading.columns[role] or 0])
            cause = f"Row {row.number}: the {role} is in {unit}" if unit else f"The {role} column {name} names no unit that mtsim knows"
            raise _NeedsChoiceError(f"{role}_unit", f"{cause}. Choose one of {', '.join(allowed)}.")
        value = values[role] = measured.value * allowed[unit]
        error = found.get(error_role)
        if error is not None:
            error = error._replace(unit=error.unit or reading.units[error_role] or unit)
        elif measured.error is not None:
            error = Quantity(measured.error, unit=PERCENT if measured.error_in_percent else unit)
        if error is not None and (error.value < 0 or error.unit not in _UNITS[error_role]):
            raise ParameterError(f"Row {row.number}: the {role}'s error must be 0 or more, in a unit of {role}; got {error.value:g} {error.unit}.")
        size = error.value * _UNITS[error_role][str(error.unit)] * (abs(value) if error.unit == PERCENT else 1) if error else 0.0
        values[error_role] = size or None
    return Point(**values, row=row.number)  # type: ignore[arg-type]


def _notes(table: Table, reading: Reading, points: list[Point], skipped: list[int]) -> list[str]:
    def rows(numbers: list[int]) -> str:
        return ("Rows " if len(numbers) > 1 else "Row ") + ", ".join(map(str, numbers[:8])) + (", …" if len(numbers) > 8 else "")

    notes = []
    if not table.has_header:
        notes.append("There is no header, so the columns were taken in order: check them.")
    if skipped:
        notes.append(f"{rows(skipped)}: left out, for want of a force or a velocity.")
    pulls = [point.row for point in points if point.force < 0]
    if pulls:
        hint = " If this lab counts an opposing load as negative, flip the sign." if len(pulls) > len(points) / 2 else ""
        notes.append(
            f"{rows(pulls)}: a pull, shown but not fitted. Under a pull the leading protofilament runs away from the "
            f"rest, so the model has no one velocity.{hint}"
        )
    if (index := reading.columns["error"]) is not None and headers.is_deviation(table.names[index]):
        notes.append("The errors look like standard deviations. They are used as the standard error of each velocity.")
    return notes
