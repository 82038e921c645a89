"""Reads a lab's force–velocity table, as it was saved: first its shape, then a role for each column, then its rows.

Whatever is not understood whole, or has two plausible readings, is a question. Whatever is not used is listed.
"""

from dataclasses import asdict

from ..model.parameters import ParameterError, quote
from . import limits, own_exports
from .accounting import Account
from .cells import text_of
from .columns import Column, columns_of
from .points import Converter
from .records import ROLES, Answer, Choices, Point, QuestionError, Reading, listed, numbered, quoted, rows_named
from .roles import MEASURED, Roles, assign, assign_errors
from .scales import units_of
from .selection import Selection
from .shape import Table, find_tables, with_rows
from .sideways import upright
from .text_files import decode, split
from .units import Unit
from .workbooks import Sheet, read_sheet

__all__ = ["ROLES", "Answer", "Choices", "Point", "Reading", "read"]


def read(content: bytes, choices: Choices) -> Reading:
    """Raises ParameterError if the file has no rows to show."""
    return _Reader(content, Choices.checked(asdict(choices))).read()


class _Reader:
    """Each step keeps what it finds, so that after a question or a failure the user sees how far the reading came."""

    def __init__(self, content: bytes, choices: Choices) -> None:
        self.choices, self.sheet, self.account = choices, _open(content, choices), Account()
        self.rows, is_turned = upright(self.sheet.rows)
        self.reading = Reading(
            names=[], columns={}, sheets=list(self.sheet.names), sheet=self.sheet.name, is_turned=is_turned
        )
        self.table: Table | None = None
        self.roles = Roles([], notes=self.reading.notes)

    def read(self) -> Reading:
        reading, roles = self.reading, self.roles
        try:
            table, completed, wanted = self._find_table()
            reading.points = self._points(table, completed, wanted)
        except QuestionError as question:
            reading.problem, reading.needs = str(question), question.needs
            reading.answers = [Answer(label, self.choices.changed(change)) for label, change in question.answers]
        except ParameterError as error:
            reading.problem = str(error)
        reading.rows = self.account.shown(self.rows, self.table, is_finished=not reading.problem)
        if not reading.problem:
            if others := [name for name in self.sheet.names if name != self.sheet.name]:
                reading.left_out.append(f"Left out: the sheet{'s' * (len(others) > 1)} {listed(others)}.")
            labels = roles.taken.get("condition", []) + roles.taken.get("unit", [])
            reading.left_out += self.account.left_out(reading.rows, table, roles.free(), labels)
        reading.roles = {role: [c.index for c in roles.taken.get(role, ())] for role in (*ROLES, "count")}
        reading.columns = {role: next(iter(reading.roles[role]), None) for role in ROLES}
        reading.units = dict.fromkeys(ROLES[:-1]) | reading.units
        marks = {column.mark for role in ("force", "velocity") for column in roles.taken.get(role, ())}
        reading.decimal = self.choices.decimal or ("point" if marks == {"."} else "comma" if marks == {","} else None)
        return reading

    def _find_table(self) -> tuple[Table, Choices, set[int]]:
        """Also the choices, with what an export says of itself; and the rows that the user has switched on."""
        choices, numbers = self.choices, [row.number for row in self.rows if row.number]
        wanted, skipped = rows_named(choices.use_rows, numbers), rows_named(choices.skip_rows, numbers)
        wanted -= skipped
        if own_exports.is_export(self.rows):
            export, choices = own_exports.table_of(self.rows, choices, self.account, self.reading.notes)
            tables = [export]
        else:
            tables = find_tables(self.rows, int(choices.header_rows) if choices.header_rows else None, skipped)
        self.account.reasons = {number: why for number, why in self.account.reasons.items() if number not in wanted}
        self.account.reasons |= dict.fromkeys(skipped, "as you chose")
        chosen = {str(k): table for k, table in enumerate(tables, start=1)}.get(choices.table or "1")
        for table in tables:
            table.noun = "Column" if self.reading.is_turned else "Row"
        self.table = table = with_rows(chosen or tables[0], [row for row in self.rows if row.number in wanted])
        self.roles.columns = columns_of(table, choices.decimal)
        self.reading.names = table.names
        self.reading.header_rows = max((row.number for row in table.header), default=0)
        if len(self.sheet.rivals) > 1:
            raise QuestionError("sheet", "More than one sheet has a table.", {n: quoted(n) for n in self.sheet.rivals})
        if chosen is None or (len(tables) > 1 and not choices.table):
            got = f"There is no table {quote(choices.table)}." if chosen is None else "There is more than one table."
            raise QuestionError("table", got, {str(k): _describe(t) for k, t in enumerate(tables, start=1)})
        if names := [row.number for row in table.header if row.number in wanted]:
            raise ParameterError(
                f"{numbered(table.noun, names)} can't be used while in the header: give it fewer rows."
            )
        return table, choices, wanted

    def _prose(self, table: Table) -> str:
        """The text around the table."""
        inside = {row.number for row in table.header + table.rows} | table.repeats | self.account.reasons.keys()
        outside = [row for row in self.rows if row.number not in inside]
        return "\n".join(" ".join(map(text_of, row.cells[:20])) for row in outside[:50] + outside[50:][-20:])

    def _points(self, table: Table, choices: Choices, wanted: set[int]) -> list[Point]:
        roles, reading, prose, hidden_columns = self.roles, self.reading, self._prose(table), self.sheet.hidden_columns
        units: dict[Column, list[Unit | None]] = {}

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
        if reading.is_turned:  # so the spreadsheet's columns are our rows
            table.rows = [r._replace(doubt="hidden") if r.number - 1 in hidden_columns else r for r in table.rows]
        elif hidden := [column.name for column in units if column.index in hidden_columns]:
            roles.notes.append(f"Hidden in the sheet, but used: {listed(hidden)}.")
        kept = Selection(table, roles, choices, self.account, wanted).choose(reading)
        if not kept:
            raise ParameterError("No row is left that has both a force and a velocity.")
        converter = Converter(table, roles, choices, units, self.account)
        points = converter.points(kept, prose)
        reading.error_kind = converter.error_kind
        if pulls := [point.row for point in points if point.force < 0]:
            hint = " If this lab counts an opposing load as negative, flip the sign." * (len(pulls) > len(points) / 2)
            roles.notes.append(
                f"{numbered(table.noun, pulls)}: a pull, shown but not fitted. Under a pull the leading protofilament "
                f"runs away from the rest, so the model has no one velocity.{hint}"
            )
        return points


def _open(content: bytes, choices: Choices) -> Sheet:
    if len(content) > limits.FILE_MB * 2**20:
        raise ParameterError(f"The file is too large: the limit is {limits.FILE_MB} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ParameterError("This is an old .xls file, or one with a password. Save it as xlsx or as CSV.")
    sheet = read_sheet(content, choices.sheet) if content.startswith(b"PK\x03\x04") else Sheet(split(decode(content)))
    if not sheet.rows:
        raise ParameterError("The file is empty.")
    return sheet


def _describe(table: Table) -> str:
    place = numbered(table.noun.lower(), range(table.rows[0].number, table.rows[-1].number + 1))
    return f"{place} {table.variant or 'under ' + quoted(', '.join(table.names))}"
