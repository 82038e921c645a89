"""A file's rows as tables: where the header of each is, and which rows belong to it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ..model.parameters import ParameterError
from .cells import (
    has_numbers,
    holds_number,
    looks_numeric,
    roughly,
    text_of,
)
from .header_rows import filled, header_in, header_of, names_of
from .names import LEVELS
from .records import Cell, Row
from .row_kinds import is_leading, is_like, is_title_or_header, names_subcolumns, spans
from .spaced_text import split_words
from .terms import Terms

BLOCK = "block"  # the column that we add where rows are stacked in blocks
UNTITLED = "from row"  # how a block is called that has no title
_MOST_TABLES = 50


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


def find_tables(terms: Terms, rows: list[Row], header_end: int | None, skipped: set[int]) -> list[Table]:
    """The tables that may be the one that is meant. The user may say where the header ends, and skip its rows."""
    tables = _split(terms, rows) if header_end is None else _under_header(terms, rows, header_end, skipped)
    if not tables:
        started = next((row for row in rows if not row.is_comment and has_numbers(row.cells, 1)), None)
        if terms.fewest_numbers == 1:
            raise ParameterError("No row has a plain number, as a measurement has.")
        where = f" Row {started.number} has only one that can be read." if started else ""
        raise ParameterError(f"No row has two numbers, as a measurement has.{where}")
    for table in tables:
        table.header = [row for row in table.header if row.number not in skipped]
    tables = [variant for table in tables for variant in _matched(terms, table)]
    if header_end is not None:
        return tables
    named = [table for table in tables if any(terms.meaning_of(name).is_sure for name in table.headings)]
    return named if any(terms.names_a_table(table.headings) for table in named) else tables


def _under_header(terms: Terms, rows: list[Row], header_end: int, skipped: set[int]) -> list[Table]:
    body = [row for row in rows if row.number > header_end]
    first = next((row for row in body if not row.is_comment and terms.is_measurement(row.cells)), None)
    if first is None:
        return []
    header = header_of(
        terms, [row for row in rows if 0 < row.number <= header_end and row.number not in skipped], first
    )
    table = Table(header)
    _extend(table, [row for row in body if row.number < first.number and len(filled(row)) > 1 and not row.is_comment])
    taken = {row.number for row in table.rows}
    return _split(terms, [row for row in body if row.number not in taken], table)


def with_rows(table: Table, rows: list[Row]) -> Table:
    """With rows that the reader took for text, or for a part of another table. Each joins the block above it."""
    known = {row.number for row in table.header + table.rows}
    rows = [row for row in rows if row.number not in known]
    if not rows:
        return table
    blocks = dict(zip((row.number for row in table.rows), table.blocks, strict=False))
    block = next(iter(table.blocks), "")
    found = replace(table, rows=[], blocks=[], repeats=table.repeats - {row.number for row in rows})
    for row in sorted(table.rows + rows, key=lambda row: row.number):
        block = blocks.get(row.number, block)
        if row.number not in known and len(row.cells) == 1:
            row = row._replace(cells=split_words(str(row.cells[0])))
        if row.number not in known and table.block_column is not None:
            row = row._replace(cells=[*(row.at(k) for k in range(table.block_column)), block])
        found.rows.append(row)
        found.blocks.append(block)
    return found


def _split(terms: Terms, rows: list[Row], begun: Table | None = None) -> list[Table]:
    """`begun` has its header, and takes the first rows of numbers."""
    tables = [begun] if begun else []
    pending: list[tuple[Row, bool]] = []  # the rows since the last row of numbers, and whether each is text
    for row, below in pairwise([*rows, None]):
        assert row is not None
        above = pending[-1][0] if pending and pending[-1][1] else None
        is_text = is_title_or_header(terms, row, above, below) or names_subcolumns(terms, row, pending)
        if is_text and not has_numbers(row.cells, 1):
            if tables and tables[-1].rows and not above:
                is_text = not is_like(terms, row, tables[-1].rows[-1])
            elif above and below and terms.names_a_table(above.cells):
                is_text = not is_like(terms, row, below) or spans(above, row)
        if (
            begun
            and terms.is_measurement(row.cells)
            and not row.is_comment
            and not any(terms.is_measurement(r.cells) for r in begun.rows)
        ):
            is_text, pending = False, [(text, is_text) for text, is_text in pending if len(filled(text)) == 1]
        if is_text or not terms.is_measurement(row.cells):
            pending.append((row, is_text))
            continue
        texts = [text for text, is_text in pending if is_text]
        if texts or not tables:
            terms.limits.check_size(0, max(filled(row)))
        header = header_in(terms, texts, row) if texts else []
        if not tables or _starts_a_table(terms, header, tables[-1], row):
            start = header[-1].number if header else 0
            if tables:
                _extend(tables[-1], [r for r, is_text in pending if not is_text and r.number < header[0].number])
            if len(tables) == _MOST_TABLES:
                raise ParameterError(f"The file has too many tables: the limit is {_MOST_TABLES}.")
            tables.append(Table(header))
            pending = [(r, t) for r, t in pending if t or (r.number > start and (header or holds_number(r.cells[0])))]
        table = tables[-1]
        known = [text.cells for text in table.header]
        repeated = {text.number for text in texts if text.cells in known}
        table.repeats |= repeated
        titles = [text for text in texts if text.number not in repeated and re.search(r"[^\W_]", _title(text))]
        table.is_titled |= bool(
            table.rows and titles and (repeated or len(filled(titles[-1])) > 1 > titles[-1].is_comment)
        )
        follows = table.rows and row.number == table.rows[-1].last_number + 1 + len(pending)
        _extend(table, [r for r, is_text in pending if not is_text])
        if titles or not follows or any(len(filled(r)) == 1 or is_text for r, is_text in pending):
            _extend(table, [row], _title(titles[-1]) if titles else f"{UNTITLED} {row.number}")
        else:
            _extend(table, [row])
        pending = []
    if tables:
        _extend(tables[-1], [row for row, is_text in pending if not is_text])
    return tables


def _starts_a_table(terms: Terms, header: list[Row], last: Table, first: Row) -> bool:
    known = [row.cells for row in last.header]
    fresh = [row for row in header if row.cells not in known]
    if not fresh or not last.rows or (known and all(cells in [row.cells for row in header] for cells in known)):
        return False
    names = names_of(terms, fresh, len(first.cells))[0]
    if terms.names_a_table(names) or any(terms.meaning_of(name).unit for name in names):
        return not last.header or not fresh[-1].is_comment or last.header[-1].is_comment
    is_full = set(filled(fresh[-1])) >= set(filled(first)) and not fresh[-1].is_comment
    return is_full and (not last.header or fresh[-1].number > last.rows[-1].last_number + 1)


def _title(row: Row) -> str:
    return text_of(" ".join(map(text_of, row.cells)))


def _extend(table: Table, rows: list[Row], title: str | None = None) -> None:
    table.rows += rows
    table.blocks += [title or (table.blocks[-1] if table.blocks else "")] * len(rows)


def _matched(terms: Terms, table: Table) -> list[Table]:
    """The table with a name for each column; twice, if it can't be told which column has none."""
    width = Counter(len(row.cells) for row in table.rows if terms.is_measurement(row.cells)).most_common(1)[0][0]
    if not table.header or any(len(row.cells) != width - 1 for row in table.header) or not any(table.column(width - 1)):
        return [_named(terms, table, table.header)]
    names, numbers = table.column(0), [roughly(cell) for cell in table.column(0)]
    is_text = not has_numbers(names, 1) or all(row.starts_quoted for row in table.rows)
    counts_up = all(re.fullmatch(r"\d{1,9}", str(name)) for name in names) and len(set(numbers)) == len(names)
    if not (is_text or counts_up):
        return [_named(terms, table, table.header)]
    shifted = _named(
        terms, table, [row._replace(cells=["", *row.cells]) for row in table.header], "with row names first"
    )
    leading = [k for k, name in enumerate(shifted.headings) if is_leading(terms, name)]
    rising = [k for k in leading if terms.meaning_of(shifted.headings[k]).quantity in ("force", "time")]
    values = [abs(roughly(cell) or 0) for k in rising for cell in table.column(k)]
    if is_text or (values == sorted(values) and len(set(values)) > 1):
        return [shifted]
    padded = [row._replace(cells=[*row.cells, ""]) for row in table.header]
    return [shifted, _named(terms, table, padded, "with a last column that has no name")]


def _named(terms: Terms, table: Table, header: list[Row], variant: str = "") -> Table:
    width = max(len(row.cells) for row in header or table.rows)
    widest = max(filled(row)[-1] + 1 for row in header + table.rows[:200])
    terms.limits.check_size(len(table.rows), min(width, widest))
    width = min(width, terms.limits.columns)
    empty = frozenset(k for k in range(width) if all(row.at(k) == "" for row in header + table.rows))
    headings, nameless = names_of(terms, header, width, empty)
    table = replace(table, headings=headings[:width], nameless=nameless, variant=variant)
    table.overlong = {row.number for row in table.rows if header and any(map(looks_numeric, row.cells[width:]))}
    sizes = Counter(
        block for block, row in zip(table.blocks, table.rows, strict=True) if terms.is_measurement(row.cells)
    )
    if len(sizes) > 1 and (table.is_titled or sum(size > 1 for size in sizes.values()) > 1):
        table.rows = [
            row._replace(cells=[*(row.at(k) for k in range(width)), block])
            for row, block in zip(table.rows, table.blocks, strict=True)
        ]
        table.block_column, table.headings = width, [*table.headings, BLOCK]
    return table
