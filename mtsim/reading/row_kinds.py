"""Tells a title or a header from a measurement, however badly that is typed."""

import re
from itertools import zip_longest

from . import units
from .cells import (
    has_numbers,
    holds_number,
    is_missing,
    starts_with_number,
    text_of,
    without_remark,
)
from .header_rows import filled, is_rule
from .records import Cell, Row
from .terms import Terms

_NAMES_TRIED = 12  # cells at the start of a row of numbers


def is_leading(terms: Terms, cell: Cell) -> bool:
    """Whether it names a quantity that a table is built on, such as the force or the time."""
    if holds_number(cell) or not cell or (starts_with_number(cell) and not terms.unit_named(text_of(cell))):
        return False
    meaning = terms.meaning_of(text_of(cell))
    return meaning.quantity in terms.leading and meaning.is_sure and meaning.holds == "value"


def is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:2].lower() == "1e" and units.named(cell) is not None


def first_number(row: Row) -> int:
    return next((k for k, cell in enumerate(row.cells) if holds_number(cell) and not is_unit(cell)), len(row.cells))


def is_title_or_header(terms: Terms, row: Row, above: Row | None, below: Row | None) -> bool:
    """A title or a header. Anything that may be a measurement, however badly typed, is not.

    `above` is the row before, if that is text.
    """
    cells = [cell for cell in row.cells if cell != ""]
    if row.is_comment or is_rule(row):
        return True
    if above and below and _is_first_measurement(terms, row, above, below):
        return False
    if has_numbers(cells, 1):
        if below is None:
            return False
        # A header's names may be numbers, but not the force's. "1e-3 nN" over a bare number is a unit, and "25%"
        # beside "std" a name.
        pairs = [(cell, under) for cell, under in zip_longest(row.cells, below.cells, fillvalue="") if cell != ""]
        if any(holds_number(under) and is_leading(terms, cell) for cell, under in pairs[:_NAMES_TRIED]):
            return True
        if all(str(cell).endswith("%") for cell in cells if holds_number(cell)):
            return any(terms.meaning_of(text_of(c)).is_known for c in cells[:_NAMES_TRIED] if not holds_number(c))
        return all(is_unit(c) and not str(under)[-1:].isalpha() for c, under in pairs if holds_number(c))
    return not all(map(is_missing, cells)) and not re.fullmatch(r"[-+]?[.\d][^a-zA-Zµμ°]*", str(cells[0]))


def _is_first_measurement(terms: Terms, row: Row, above: Row, below: Row) -> bool:
    """Whether a row under a header holds a value, however it is worded, where the first column of numbers begins."""
    if (
        min(len(filled(row)), len(filled(above))) < 2
        or not terms.is_measurement(below.cells)
        or any(map(is_unit, row.cells))
    ):
        return False
    name, cell = above.at(first_number(below)), row.at(first_number(below))
    if "" in (name, cell) or terms.unit_named(text_of(cell)):
        return False
    if starts_with_number(cell):
        return not str(cell).endswith("%") and terms.meaning_of(text_of(cell)).concentration is None
    is_unit_row = terms.meaning_of(text_of(cell)).unit is not None
    return is_leading(terms, name) and not is_unit_row and has_numbers(row.cells, 1) and not spans(above, row)


def is_like(terms: Terms, row: Row, neighbour: Row) -> bool:
    """Whether it has a number among words wherever a row of numbers has one. "10 µM, 37 °C" is still a title."""
    cells = [row.at(k) for k, cell in enumerate(neighbour.cells) if holds_number(cell)]
    if row.is_comment or len(cells) < 2 or any(without_remark(cell) is None for cell in cells):
        return False
    texts = [str(cell) for cell in cells if not holds_number(cell)]
    return not any(units.has_any_unit(text) or terms.meaning_of(text).is_known for text in texts)


def names_subcolumns(terms: Terms, row: Row, pending: list[tuple[Row, bool]]) -> bool:
    """Numbers right under a name that spans them, with none under the force's name, are names too."""
    if not pending or not pending[-1][1] or not terms.names_a_table((above := pending[-1][0]).cells):
        return False
    return spans(above, row) and all(row.at(k) == "" for k, name in enumerate(above.cells) if is_leading(terms, name))


def spans(above: Row, row: Row) -> bool:
    """Whether a name lies over several of the row's cells."""
    return any(above.at(k) in ("", above.at(k - 1)) for k in filled(row)[1:])
