"""Reads a lab's force–velocity table, as it was saved: first its shape, then a role for each column, then its rows.

Whatever is not understood whole, or has two plausible readings, is a question. Whatever is not used is listed.
"""

from collections import defaultdict
from dataclasses import asdict

from ..model.parameters import ParameterError, quote
from . import limits, own_exports, selection
from .cells import text_of
from .columns import Column, columns_of
from .points import Converter
from .records import ROLES, Answer, Choices, Point, QuestionError, Reading, Row, listed, numbered, quoted
from .roles import MEASURED, Roles, assign, assign_errors
from .scales import units_of
from .selection import Skipped
from .shape import Table, find_tables
from .text_files import decode, split
from .units import Unit
from .workbooks import Sheet, read_sheet

__all__ = ["ROLES", "Answer", "Choices", "Point", "Reading", "read"]


def read(content: bytes, choices: Choices) -> Reading:
    """Raises ParameterError if there is no table at all."""
    choices = Choices.checked(asdict(choices))
    sheet, separator = _open(content, choices)
    reading = Reading(names=[], columns=dict.fromkeys(ROLES), sheets=list(sheet.names), sheet=sheet.name)
    skipped: Skipped = defaultdict(list)
    if own_exports.is_export(sheet.rows):
        export, completed = own_exports.table_of(sheet.rows, choices, skipped, reading.notes)
        tables, rows = [export], sheet.rows
    else:
        (tables, rows), completed = find_tables(sheet.rows), choices
    table = {str(k): table for k, table in enumerate(tables, start=1)}.get(choices.table or "1")
    roles = Roles(columns_of(table or tables[0]), notes=reading.notes)
    reading.names = [column.name for column in roles.columns]
    try:
        if len(sheet.rivals) > 1:
            raise QuestionError("sheet", "More than one sheet has a table.", {n: quoted(n) for n in sheet.rivals})
        if table is None or (len(tables) > 1 and not choices.table):
            got = f"There is no table {quote(choices.table)}." if table is None else "There is more than one table."
            raise QuestionError("table", got, {str(k): _describe(t) for k, t in enumerate(tables, start=1)})
        inside = {row.number for row in table.header + table.rows} | table.repeats
        inside |= {number for numbers in skipped.values() for number in numbers}
        outside = [row for row in rows if row.number not in inside]
        reading.points = _points(table, roles, completed, reading, skipped, separator, outside, sheet)
        reading.left_out = _left_out(sheet, table, roles, skipped, outside)
    except QuestionError as question:
        reading.problem, reading.needs = str(question), question.needs
        reading.answers = [Answer(label, choices.changed(change)) for label, change in question.answers]
    except ParameterError as error:
        reading.problem = str(error)
    reading.columns |= {role: group[0].index for role, group in roles.taken.items() if group and role in ROLES}
    reading.units = dict.fromkeys(ROLES[:-1]) | reading.units
    return reading


def _open(content: bytes, choices: Choices) -> tuple[Sheet, str]:
    if len(content) > limits.FILE_MB * 2**20:
        raise ParameterError(f"The file is too large: the limit is {limits.FILE_MB} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ParameterError("This is an old .xls file, or one with a password. Save it as xlsx or as CSV.")
    if content.startswith(b"PK\x03\x04"):
        sheet, separator = read_sheet(content, choices.sheet), ""
    else:
        rows, separator = split(decode(content))
        sheet = Sheet(rows)
    if not sheet.rows:
        raise ParameterError("The file is empty.")
    return sheet, separator


def _describe(table: Table) -> str:
    place = numbered(table.noun.lower(), range(table.rows[0].number, table.rows[-1].number + 1))
    return f"{place} {table.variant or 'under ' + quoted(', '.join(table.names))}"


def _points(
    table: Table, roles: Roles, choices: Choices, reading: Reading, skipped: Skipped, separator: str,
    outside: list[Row], sheet: Sheet,
) -> list[Point]:  # fmt: skip
    units: dict[Column, list[Unit | None]] = {}
    prose = "\n".join(" ".join(map(text_of, row.cells[:20])) for row in outside[:50] + outside[50:][-20:])

    def settle_units(*names: str) -> None:
        for role in names:
            for column in reversed(roles.taken[role]):
                units[column] = units_of(roles, role, column, choices, prose)
                found = set(units[column])
                reading.units[role] = unit.name if len(found) == 1 and (unit := found.pop()) else None

    assign(roles, choices, bool(table.header))
    settle_units("force")
    if roles.question:
        raise roles.question
    if sum(len(column.cells) - column.cells.count("") for column in roles.taken["velocity"]) > limits.ROWS:
        raise ParameterError(f"With its replicates, the table has too many points: the limit is {limits.ROWS:,}.")
    settle_units("velocity")
    assign_errors(roles)
    settle_units(*MEASURED)
    if table.noun == "Column":  # so the spreadsheet's columns are our rows
        table.rows = [r._replace(doubt="hidden") if r.number - 1 in sheet.hidden_columns else r for r in table.rows]
    elif hidden := [column.name for column in units if column.index in sheet.hidden_columns]:
        roles.notes.append(f"Hidden in the sheet, but used: {listed(hidden)}.")
    if kept := selection.measurements(table, roles, skipped):
        kept = selection.of_one_condition(table, roles, kept, choices, reading, skipped)
        kept = selection.without_doubtful(table, roles, kept, choices, skipped)
    if not kept:
        raise ParameterError("No row has both a force and a velocity.")
    points = Converter(table, roles, choices, units).points(kept, separator, prose)
    if pulls := [point.row for point in points if point.force < 0]:
        hint = " If this lab counts an opposing load as negative, flip the sign." * (len(pulls) > len(points) / 2)
        roles.notes.append(
            f"{numbered(table.noun, pulls)}: a pull, shown but not fitted. Under a pull the leading protofilament runs "
            f"away from the rest, so the model has no one velocity.{hint}"
        )
    return points


def _left_out(sheet: Sheet, table: Table, roles: Roles, skipped: Skipped, outside: list[Row]) -> list[str]:
    found = []
    if others := [name for name in sheet.names if name != sheet.name]:
        found.append(f"Left out: the sheet{'s' * (len(others) > 1)} {listed(others)}.")
    unused = [c for c in roles.free() if c.index != table.block_column and (not c.is_nameless or set(c.cells) != {""})]
    names = [f"{c.index + 1} (no name)" if c.is_nameless else quoted(c.name) for c in unused]
    if beyond := [row.number for row in table.rows if any(row.cells[len(roles.columns) :])]:
        found.append(f"Left out: the text beyond the last column in {numbered('row', beyond)}.")
    if names:
        found.append(
            f"Left out: the {'column' if table.noun == 'Row' else 'row'}{'s' * (len(names) > 1)} {', '.join(names)}."
        )
    skipped["text, or no part of this table"] += [row.number for row in outside if row.number]
    found += [f"Left out: {numbered(table.noun.lower(), rows)} ({why})." for why, rows in skipped.items() if rows]
    if titles := [text_of(" ".join(map(text_of, row.cells))) for row in outside if not row.number]:
        found.append(f"Left out: the text {listed(titles)}.")
    return found
