"""The steps of a reading, from a file's bytes to what it holds."""

from dataclasses import asdict

from ..model.parameters import ParameterError, quote
from . import limits, own_exports
from .accounting import Account
from .cells import has_numbers, text_of
from .columns import Column, columns_of
from .films import kinds
from .films.growths import read_growths
from .films.loads import as_measurements as points_as_measurements
from .films.names import FILMS
from .films.tracks import read_tracks
from .films.work import Work
from .long_files import Sheet
from .points import Converter
from .records import (
    FORCE_VELOCITY,
    TRACKS,
    Answer,
    Choices,
    Point,
    QuestionError,
    Reading,
    listed,
    numbered,
    quoted,
    rows_named,
)
from .roles import MEASURED, Roles, assign, assign_errors
from .rulings import Rulings
from .scales import units_of
from .selection import Selection
from .shape import Table, find_tables, with_rows
from .sideways import upright
from .terms import FORCES, Terms
from .text_files import read_text
from .units import Unit
from .workbooks import read_sheet


def read(content: bytes, choices: Choices, as_measurements: bool = False) -> Reading:
    """Raises ParameterError if the file has no rows to show.

    With `as_measurements`, a force–velocity table gets `measurements` too, and keeps all its conditions.
    """
    choices = Choices.checked(asdict(choices))
    kind = kinds.implied_by(choices)
    recognised = None
    if kind != FORCE_VELOCITY:
        reader = _Reader(FILMS, content, choices, kind)
        reading, recognised = reader.read(), reader.table
        if reading.kind != FORCE_VELOCITY:
            return reading
    reader = _Reader(FORCES, content, choices, FORCE_VELOCITY, as_measurements)
    if recognised and choices.table:  # a number among the tables of all kinds
        reader.wanted_table = recognised
    return reader.read()


def recognise(content: bytes, choices: Choices) -> list[str]:
    """The kinds of table that the file may hold. Raises ParameterError if it has none."""
    return _Reader(FILMS, content, choices, None).possible_kinds()


class _Reader:
    """Each step keeps what it finds, so that after a question or a failure the user sees how far the reading came."""

    def __init__(
        self, terms: Terms, content: bytes, choices: Choices, kind: str | None, as_measurements: bool = False
    ) -> None:
        self.choices, self.sheet, self.account = choices, _open(terms, content, choices), Account()
        self.as_measurements = as_measurements
        self.rows, is_turned = upright(terms, self.sheet.rows)
        numeric = [row.cells for row in self.rows[:300] if not row.is_comment and has_numbers(row.cells, 1)]
        has_one_column = sum(map(has_numbers, numeric)) < len(numeric) / 2
        self.terms = terms._replace(usual_numbers=terms.fewest_numbers) if has_one_column else terms
        self.reading = Reading(
            kind=kind, names=[], columns={}, sheets=list(self.sheet.names), sheet=self.sheet.name, is_turned=is_turned
        )
        self.reading.unshown = sum(row.followed_by for row in self.rows)
        self.table: Table | None = None
        self.wanted_table: Table | None = None
        self._found: tuple[Table, Choices, set[int]] | None = None
        self.roles = Roles([], notes=self.reading.notes)

    def possible_kinds(self) -> list[str]:
        if own_exports.is_export(self.rows):
            return [FORCE_VELOCITY]
        return kinds.possible_kinds(self._find_table()[0], self.roles.columns)

    def read(self) -> Reading:
        reading, roles, single_cells = self.reading, self.roles, []
        try:
            if reading.kind is None:
                possible = self.possible_kinds()
                if len(possible) > 1:
                    answers = {kind: kinds.KINDS[kind] for kind in possible}
                    raise QuestionError("kind", "It is not clear what kind of table this is.", answers)
                reading.kind = possible[0]
                if reading.kind == FORCE_VELOCITY:  # whose own terms and limits find its shape
                    return reading
            table, completed, wanted = self._find_table()
            rulings = Rulings(table.noun, completed, self.account, wanted, reading.notes)
            work = Work(table, self.sheet, roles, completed, rulings, reading, self._prose(table))
            if reading.kind == FORCE_VELOCITY:
                points = self._points(table, completed, rulings, work.prose)
                if self.as_measurements:
                    reading.measurements = points_as_measurements(work, points)
                reading.points = points
            else:
                reading.measurements = read_tracks(work) if reading.kind == TRACKS else read_growths(work)
                single_cells = work.account_for_cells()
        except QuestionError as question:
            reading.problem, reading.needs = str(question), question.needs
            reading.answers = [Answer(label, self.choices.changed(change)) for label, change in question.answers]
        except ParameterError as error:
            reading.problem = str(error)
        reading.rows = self.account.shown(self.rows, self.table, is_finished=not reading.problem)
        if reading.problem:
            reading.left_out = []
        else:
            if others := [name for name in self.sheet.names if name != self.sheet.name]:
                reading.left_out.append(f"Left out: the sheet{'s' * (len(others) > 1)} {listed(others)}.")
            by_cell = (
                ("error", "count") if reading.kind != FORCE_VELOCITY else ("force", "velocity", *MEASURED, "count")
            )
            covered = [column for role, columns in roles.taken.items() if role not in by_cell for column in columns]
            reading.left_out += self.account.left_out(reading.rows, table, roles.free(), covered) + single_cells
        self._report_roles()
        return reading

    def _report_roles(self) -> None:
        reading, taken = self.reading, self.roles.taken
        names = kinds.ROLES_OF[reading.kind or FORCE_VELOCITY]
        reading.roles = {role: [column.index for column in taken.get(role, ())] for role in names}
        reading.columns = {role: next(iter(reading.roles[role]), None) for role in names if role != "count"}
        reading.units = dict.fromkeys(kinds.UNITS_OF[reading.kind or FORCE_VELOCITY]) | reading.units
        numeric = ("force", "velocity", "time", "length", "x", "lifetime", "growth", "shrinkage")
        marks = {column.mark for role in numeric for column in taken.get(role, ())}
        reading.decimal = self.choices.decimal or ("point" if marks == {"."} else "comma" if marks == {","} else None)

    def _find_table(self) -> tuple[Table, Choices, set[int]]:
        """Also the choices, with what an export says of itself; and the rows that the user has switched on."""
        if self._found:
            return self._found
        choices, numbers = self.choices, [row.number for row in self.rows if row.number]
        every = range(1, self.rows[-1].last_number + 1) if self.sheet.bulk else numbers
        wanted, skipped = rows_named(choices.use_rows, every), rows_named(choices.skip_rows, every)
        wanted -= skipped
        if own_exports.is_export(self.rows):
            export, choices = own_exports.table_of(self.rows, choices, self.account, self.reading.notes)
            tables = [export]
        else:
            tables = find_tables(
                self.terms, self.rows, int(choices.header_rows) if choices.header_rows else None, skipped
            )
        self.account.reasons = {number: why for number, why in self.account.reasons.items() if number not in wanted}
        self.account.reasons |= dict.fromkeys(skipped, "as you chose")
        chosen = {str(k): table for k, table in enumerate(tables, start=1)}.get(choices.table or "1")
        if meant := self.wanted_table:
            chosen = next((t for t in tables if t.variant == meant.variant and meant.rows[-1] in t.rows), None)
        for table in tables:
            table.noun = "Column" if self.reading.is_turned else "Row"
        self.table = table = with_rows(chosen or tables[0], [row for row in self.rows if row.number in wanted])
        self.roles.columns = columns_of(self.terms, table, choices.decimal)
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
        self._found = table, choices, wanted
        return self._found

    def _prose(self, table: Table) -> str:
        """The text around the table."""
        inside = {row.number for row in table.header + table.rows} | table.repeats | self.account.reasons.keys()
        outside = [row for row in self.rows if row.number not in inside]
        return "\n".join(" ".join(map(text_of, row.cells[:20])) for row in outside[:50] + outside[50:][-20:])

    def _points(self, table: Table, choices: Choices, rulings: Rulings, prose: str) -> list[Point]:
        roles, reading, hidden_columns = self.roles, self.reading, self.sheet.hidden_columns
        units: dict[Column, list[Unit | None]] = {}

        def settle_units(*names: str) -> None:
            for role in names:
                for column in reversed(roles.taken[role]):
                    units[column] = units_of(FORCES, roles, role, column, choices, prose)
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
        kept = Selection(table, roles, choices, rulings).choose(reading, keeps_conditions=self.as_measurements)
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


def _open(terms: Terms, content: bytes, choices: Choices) -> Sheet:
    if len(content) > terms.limits.file_mb * 2**20:
        raise ParameterError(f"The file is too large: the limit is {terms.limits.file_mb} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ParameterError("This is an old .xls file, or one with a password. Save it as xlsx or as CSV.")
    sheet = (
        read_sheet(terms, content, choices.sheet) if content.startswith(b"PK\x03\x04") else read_text(terms, content)
    )
    if not sheet.rows:
        raise ParameterError("The file is empty.")
    return sheet


def _describe(table: Table) -> str:
    place = numbered(table.noun.lower(), range(table.rows[0].number, table.rows[-1].last_number + 1))
    return f"{place} {table.variant or 'under ' + quoted(', '.join(table.names))}"
