"""A table's rows as points in our units, with a note on whatever was left out."""

import re

from ..model.parameters import ParameterError, check_choice, quote
from . import cells, headers
from .cells import PERCENT, Cell, Quantity
from .headers import Table
from .records import UNITS, Choices, NeedsChoiceError, Point, Reading
from .text_files import Row

_MEASURES = {"error": "velocity", "force_error": "force"}
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|median|std|sd|min|max|count|n)\W*", re.IGNORECASE)


def points_of(table: Table, reading: Reading, choices: Choices, separator: str) -> list[Point]:
    used = {role: k for role, k in reading.columns.items() if k is not None and role != "condition"}
    decimals = _decimal_marks({role: headers.column(table, k) for role, k in used.items()}, choices.decimal, separator)
    wanted, by_condition = reading.condition, reading.columns["condition"]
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
        point = _point(row, {role: _quantity(row, role, cell, decimals[role]) for role, cell in found.items()}, reading)
        points.append(point._replace(force=0.0 - point.force) if choices.flip_force else point)
    if not points:
        raise ParameterError("No row has both a force and a velocity.")
    reading.notes = _notes(table, reading, points, skipped)
    return points


def _decimal_marks(columns: dict[str, list[Cell]], chosen: str | None, separator: str) -> dict[str, str | None]:
    """What the user says; or what a column's own numbers prove; or what the other columns' do."""
    if chosen:
        return dict.fromkeys(columns, {"point": ".", "comma": ","}[check_choice("decimal", chosen, ("point", "comma"))])
    everything = [cell for column in columns.values() for cell in column]
    overall = cells.decimal_mark(everything)
    if overall is None and separator == ";" and not any("." in str(cell) for cell in everything):
        overall = ","  # which is why the semicolons are there
    return {role: cells.decimal_mark(column) or overall for role, column in columns.items()}


def _holds_no_point(row: Row, found: dict[str, Cell]) -> bool:
    """A title, a total, or a row with a value missing. Anything else that can't be read is an error."""
    pair = [found["force"], found["velocity"]]
    if isinstance(row.cells[0], str) and _SUMMARY.fullmatch(row.cells[0]):
        return True
    if any(map(cells.is_missing, pair)):
        return all(
            cells.is_missing(cell) or cells.looks_numeric(cell) or not re.match(r"[-\d]", str(cell)) for cell in pair
        )
    return not any(cells.looks_numeric(cell) or re.match(r"[-\d]", str(cell)) for cell in pair)


def _quantity(row: Row, role: str, cell: Cell, decimal: str | None) -> Quantity | None:
    if cells.is_missing(cell):
        return None
    try:
        return cells.quantity(cell.lstrip("± ") if role in _MEASURES and isinstance(cell, str) else cell, decimal)
    except cells.AmbiguousError:
        raise NeedsChoiceError(
            "decimal",
            f"Row {row.number}: {quote(cell)} could have a decimal mark or a thousands mark. Say which it is.",
        ) from None
    except ValueError:
        raise ParameterError(
            f"Row {row.number}: the {role.replace('_', ' ')} {quote(cell)} is not a finite number."
        ) from None


def _point(row: Row, found: dict[str, Quantity | None], reading: Reading) -> Point:
    values: dict[str, float | None] = {}
    for error_role, role in reversed(_MEASURES.items()):
        measured, allowed = found[role], UNITS[role]
        assert measured is not None
        unit = measured.unit or reading.units[role]
        if unit not in allowed:
            name = quote(reading.names[reading.columns[role] or 0])
            cause = (
                f"Row {row.number}: the {role} is in {unit}"
                if unit
                else f"The {role} column {name} names no unit that mtsim knows"
            )
            raise NeedsChoiceError(f"{role}_unit", f"{cause}. Choose one of {', '.join(allowed)}.")
        value = values[role] = measured.value * allowed[unit]
        error = found.get(error_role)
        if error is not None:
            error = error._replace(unit=error.unit or reading.units[error_role] or unit)
        elif measured.error is not None:
            error = Quantity(measured.error, unit=PERCENT if measured.error_in_percent else unit)
        if error is not None and (error.value < 0 or error.unit not in UNITS[error_role]):
            raise ParameterError(
                f"Row {row.number}: the {role}'s error must be 0 or more, in a unit of {role}; "
                f"got {error.value:g} {error.unit}."
            )
        size = (
            error.value * UNITS[error_role][str(error.unit)] * (abs(value) if error.unit == PERCENT else 1)
            if error
            else 0.0
        )
        values[error_role] = size or None
    return Point(**values, row=row.number)  # type: ignore[arg-type]


def _notes(table: Table, reading: Reading, points: list[Point], skipped: list[int]) -> list[str]:
    def rows(numbers: list[int]) -> str:
        return (
            ("Rows " if len(numbers) > 1 else "Row ")
            + ", ".join(map(str, numbers[:8]))
            + (", …" if len(numbers) > 8 else "")
        )

    notes = []
    if not table.has_header:
        notes.append("There is no header, so the columns were taken in order: check them.")
    if skipped:
        notes.append(f"{rows(skipped)}: left out, for want of a force or a velocity.")
    pulls = [point.row for point in points if point.force < 0]
    if pulls:
        hint = (
            " If this lab counts an opposing load as negative, flip the sign." if len(pulls) > len(points) / 2 else ""
        )
        notes.append(
            f"{rows(pulls)}: a pull, shown but not fitted. Under a pull the leading protofilament runs away from the "
            f"rest, so the model has no one velocity.{hint}"
        )
    if (index := reading.columns["error"]) is not None and headers.is_deviation(table.names[index]):
        notes.append("The errors look like standard deviations. They are used as the standard error of each velocity.")
    return notes
