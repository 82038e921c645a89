"""A table whose names run down the side is turned upright."""

from ..model.parameters import ParameterError
from . import limits
from .cells import (
    has_numbers,
    measured_by,
    text_of,
)
from .header_rows import filled
from .records import Row
from .row_kinds import first_number, is_leading
from .terms import Terms


def upright(terms: Terms, rows: list[Row]) -> tuple[list[Row], bool]:
    """The file's rows, turned if its table lies on its side; and whether it does."""
    is_turned = _lies_on_its_side(terms, rows)
    return _turned(terms, rows) if is_turned else rows, is_turned


def _lies_on_its_side(terms: Terms, rows: list[Row]) -> bool:
    """Names start the rows of numbers, and no row is a header. The forces have a name too, or head the columns."""
    top = [row for row in rows[: limits.COLUMNS + 50] if not row.is_comment and len(filled(row)) > 1]
    data = [row for row in top if terms.is_measurement(row.cells)]
    start = min(map(first_number, data), default=0)
    is_named = any(is_leading(terms, cell) for row in data for cell in row.cells[:start][:3])
    if start and not is_named and len(data) > 1:
        has_corner = not any(data[0].cells[:start]) and all(any(row.cells[:start]) for row in data[1:])
        has_names = any(terms.meaning_of(text_of(row.at(start - 1))).unit for row in data[1:])
        is_named = measured_by(data[0].cells[start:]) == "force" or (has_corner and has_names)
    # Concentrations head the columns of a table that lies on its side, too.
    texts = [row.cells for row in top if not has_numbers(row.cells, 1)]
    names = ([cell for cell in cells if terms.meaning_of(text_of(cell)).concentration is None] for cells in texts)
    return len(data) > 1 and is_named and not any(map(terms.names_a_table, names))


def _turned(terms: Terms, rows: list[Row]) -> list[Row]:
    """Titles and comments get the number 0, since they lie in no column of the table."""
    kept = [row for row in rows if not row.is_comment and len(filled(row)) > 1]
    width = max(len(row.cells) for row in kept)
    if any(row.followed_by for row in kept):
        raise ParameterError("The table runs sideways, and is too large for that. Save it with a column for each name.")
    terms.limits.check_size(width, len(kept))
    if doubtful := next((row for row in kept if row.doubt), None):
        raise ParameterError(
            f"The table runs sideways, and row {doubtful.number} is {doubtful.doubt}. Mend or delete it."
        )
    turned = [Row(k + 1, [row.at(k) for row in kept]) for k in range(width)]
    texts = [Row(0, row.cells, is_comment=True) for row in rows if row.is_comment or len(filled(row)) < 2]
    return [row for row in turned if filled(row)] + texts
