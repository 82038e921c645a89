"""A file's rows as tables: which way each runs, where its header is, and which rows belong to it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest

from ..model.parameters import ParameterError
from . import limits, units
from .cells import has_numbers, is_missing, looks_numeric, roughly, text_of
from .header_rows import filled, header_in, names_of
from .names import LEVELS, meaning_of, names_both
from .records import Cell, Row

BLOCK = "block"  # the column that we add where rows are stacked in blocks
_MOST_TABLES = 50
_NAMES_TRIED = 12  # cells at the start of a row of numbers


@dataclass
class Table:
    header: list[Row]
    rows: list[Row] = field(default_factory=list)
    blocks: list[str] = field(default_factory=list)  # each row's title
    is_titled: bool = False  # so the blocks are meant to differ
    headings: list[str] = field(default_factory=list)  # each column's, with its levels; "" where there is none
    nameless: set[int] = field(default_factory=set)  # the columns that only lie under a neighbour's name
    block_column: int | None = None
    repeats: set[int] = field(default_factory=set)  # the rows that give the header again
    overlong: set[int] = field(default_factory=set)  # the rows with numbers beyond the header
    noun: str = "Row"  # "Column" if the table lies on its side
    variant: str = ""  # which of two ways to match the header this is

    @property
    def names(self) -> list[str]:
        return [name.replace(LEVELS, " ") or f"column {k + 1}" for k, name in enumerate(self.headings)]

    def column(self, index: int) -> list[Cell]:
        return [row.at(index) for row in self.rows]


def find_tables(rows: list[Row]) -> tuple[list[Table], list[Row]]:
    """The tables that may be the one that is meant; and the file's rows, turned as the tables are."""
    is_turned = _lies_on_its_side(rows)
    if is_turned:
        rows = _turned(rows)
    tables = _split(rows)
    if not tables:
        started = next((row for row in rows if not row.is_comment and has_numbers(row.cells, 1)), None)
        where = f" Row {started.number} has only one that can be read." if started else ""
        raise ParameterError(f"No row has two numbers, a force and a velocity.{where}")
    tables = [variant for table in tables for variant in _matched(table)]
    for table in tables:
        table.noun = "Column" if is_turned else "Row"
    named = [table for table in tables if any(meaning_of(name).is_sure for name in table.headings)]
    return named if any(names_both(table.headings) for table in named) else tables, rows


def _is_force(cell: Cell) -> bool:
    if looks_numeric(cell) or not cell:
        return False
    meaning = meaning_of(text_of(cell))
    return meaning.quantity == "force" and meaning.is_sure and meaning.holds == "value"


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:2].lower() == "1e" and units.named(cell) is not None


def _lies_on_its_side(rows: list[Row]) -> bool:
    """The force's name starts a row of numbers, other names start the other such rows, and no row is a header."""
    top = [row for row in rows[: limits.COLUMNS + 50] if not row.is_comment and len(filled(row)) > 1]
    data = [row for row in top if has_numbers(row.cells)]
    start = min(map(_first_number, data), default=0)
    is_named = any(_is_force(cell) for row in data for cell in row.cells[:start][:3])
    return len(data) > 1 and is_named and not any(names_both(r.cells) for r in top if not has_numbers(r.cells, 1))


def _first_number(row: Row) -> int:
    return next((k for k, cell in enumerate(row.cells) if looks_numeric(cell) and not _is_unit(cell)), len(row.cells))


def _turned(rows: list[Row]) -> list[Row]:
    """Titles and comments get the number 0, since they lie in no column of the table."""
    kept = [row for row in rows if not row.is_comment and len(filled(row)) > 1]
    width = max(len(row.cells) for row in kept)
    _check_size(width, len(kept))
    if doubtful := next((row for row in kept if row.doubt), None):
        raise ParameterError(
            f"The table runs sideways, and row {doubtful.number} is {doubtful.doubt}. Mend or delete it."
        )
    turned = [Row(k + 1, [row.at(k) for row in kept]) for k in range(width)]
    texts = [Row(0, row.cells, is_comment=True) for row in rows if row.is_comment or len(filled(row)) < 2]
    return [row for row in turned if filled(row)] + texts


def _check_size(rows: int, columns: int) -> None:
    if rows > limits.ROWS or columns > limits.COLUMNS:
        raise ParameterError(
            f"The table is too large: the limits are {limits.ROWS:,} rows and {limits.COLUMNS} columns."
        )


def _is_text(row: Row, below: Row | None) -> bool:
    """A title or a header. Anything that may be a measurement, however badly typed, is not."""
    cells = [cell for cell in row.cells if cell != ""]
    if row.is_comment or all(re.fullmatch(r"[-=:_+*]{3,}", str(cell)) for cell in cells):
        return True
    if has_numbers(cells, 1):
        if below is None:
            return False
        # A header's names may be numbers, but not the force's. "1e-3 nN" over a bare number is a unit, and "25%"
        # beside "std" a name.
        pairs = [(cell, under) for cell, under in zip_longest(row.cells, below.cells, fillvalue="") if cell != ""]
        if any(looks_numeric(under) and _is_force(cell) for cell, under in pairs[:_NAMES_TRIED]):
            return True
        if all(str(cell).endswith("%") for cell in cells if looks_numeric(cell)):
            return any(meaning_of(text_of(c)).is_known for c in cells[:_NAMES_TRIED] if not looks_numeric(c))
        return all(_is_unit(c) and not str(under)[-1:].isalpha() for c, under in pairs if looks_numeric(c))
    return not all(map(is_missing, cells)) and not re.fullmatch(r"[-+]?[.\d][^a-zA-Zµμ°]*", str(cells[0]))


def _split(rows: list[Row]) -> list[Table]:
    tables: list[Table] = []
    pending: list[tuple[Row, bool]] = []  # the rows since the last row of numbers, and whether each is text
    for row, below in pairwise([*rows, None]):
        assert row is not None
        is_text = _is_text(row, below) or _names_subcolumns(row, pending)
        if is_text or not has_numbers(row.cells):
            pending.append((row, is_text))
            continue
        texts = [text for text, is_text in pending if is_text]
        if texts or not tables:
            _check_size(0, max(filled(row)))
        header = header_in(texts, row) if texts else []
        if not tables or _starts_a_table(header, tables[-1], row):
            start = header[-1].number if header else 0
            if tables:
                _extend(tables[-1], [r for r, is_text in pending if not is_text and r.number < header[0].number])
            if len(tables) == _MOST_TABLES:
                raise ParameterError(f"The file has too many tables: the limit is {_MOST_TABLES}.")
            tables.append(Table(header))
            pending = [(r, t) for r, t in pending if t or (r.number > start and (header or looks_numeric(r.cells[0])))]
        table = tables[-1]
        known = [text.cells for text in table.header]
        repeated = {text.number for text in texts if text.cells in known}
        table.repeats |= repeated
        titles = [text for text in texts if text.number not in repeated and re.search(r"[^\W_]", _title(text))]
        table.is_titled |= bool(
            table.rows and titles and (repeated or len(filled(titles[-1])) > 1 > titles[-1].is_comment)
        )
        follows = table.rows and row.number == table.rows[-1].number + 1 + len(pending)
        _extend(table, [r for r, is_text in pending if not is_text])
        if titles or not follows or any(len(filled(r)) == 1 or is_text for r, is_text in pending):
            _extend(table, [row], _title(titles[-1]) if titles else f"from row {row.number}")
        else:
            _extend(table, [row])
        pending = []
    if tables:
        _extend(tables[-1], [row for row, is_text in pending if not is_text])
    return tables


def _names_subcolumns(row: Row, pending: list[tuple[Row, bool]]) -> bool:
    """Numbers right under a name that spans them, with none under the force's name, are names too."""
    if not pending or not pending[-1][1] or not names_both((above := pending[-1][0]).cells):
        return False
    is_spanned = any(above.at(k) in ("", above.at(k - 1)) for k in filled(row)[1:])
    return is_spanned and all(row.at(k) == "" for k, name in enumerate(above.cells) if _is_force(name))


def _starts_a_table(header: list[Row], last: Table, first: Row) -> bool:
    known = [row.cells for row in last.header]
    fresh = [row for row in header if row.cells not in known]
    if not fresh or (known and all(cells in [row.cells for row in header] for cells in known)):
        return False
    names = names_of(fresh, len(first.cells))[0]
    if names_both(names) or any(meaning_of(name).unit for name in names):
        return not last.header or not fresh[-1].is_comment or last.header[-1].is_comment
    is_full = set(filled(fresh[-1])) >= set(filled(first)) and not fresh[-1].is_comment
    return is_full and (not last.header or fresh[-1].number > last.rows[-1].number + 1)


def _title(row: Row) -> str:
    return text_of(" ".join(map(text_of, row.cells)))


def _extend(table: Table, rows: list[Row], title: str | None = None) -> None:
    table.rows += rows
    table.blocks += [title or (table.blocks[-1] if table.blocks else "")] * len(rows)


def _matched(table: Table) -> list[Table]:
    """The table with a name for each column; twice, if it can't be told which column has none."""
    width = Counter(len(row.cells) for row in table.rows if has_numbers(row.cells)).most_common(1)[0][0]
    if not table.header or any(len(row.cells) != width - 1 for row in table.header) or not any(table.column(width - 1)):
        return [_named(table, table.header)]
    names, numbers = table.column(0), [roughly(cell) for cell in table.column(0)]
    is_text = not has_numbers(names, 1) or all(row.starts_quoted for row in table.rows)
    counts_up = all(re.fullmatch(r"\d{1,9}", str(name)) for name in names) and len(set(numbers)) == len(names)
    if not (is_text or counts_up):
        return [_named(table, table.header)]
    shifted = _named(table, [row._replace(cells=["", *row.cells]) for row in table.header], "with row names first")
    forces = [
        abs(roughly(cell) or 0)
        for k, name in enumerate(shifted.headings)
        if _is_force(name)
        for cell in table.column(k)
    ]
    if is_text or (forces == sorted(forces) and len(set(forces)) > 1):
        return [shifted]
    padded = [row._replace(cells=[*row.cells, ""]) for row in table.header]
    return [shifted, _named(table, padded, "with a last column that has no name")]


def _named(table: Table, header: list[Row], variant: str = "") -> Table:
    width = max(len(row.cells) for row in header or table.rows)
    widest = max(filled(row)[-1] + 1 for row in header + table.rows[:200])
    _check_size(len(table.rows), min(width, widest))
    width = min(width, limits.COLUMNS)
    empty = frozenset(k for k in range(width) if all(row.at(k) == "" for row in header + table.rows))
    headings, nameless = names_of(header, width, empty)
    table = replace(table, headings=headings[:width], nameless=nameless, variant=variant)
    table.overlong = {row.number for row in table.rows if header and has_numbers(row.cells[width:], 1)}
    sizes = Counter(block for block, row in zip(table.blocks, table.rows, strict=True) if has_numbers(row.cells))
    if len(sizes) > 1 and (table.is_titled or sum(size > 1 for size in sizes.values()) > 1):
        table.rows = [
            row._replace(cells=[*(row.at(k) for k in range(width)), block])
            for row, block in zip(table.rows, table.blocks, strict=True)
        ]
        table.block_column, table.headings = width, [*table.headings, BLOCK]
    return table
