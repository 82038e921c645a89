"""The sheets of an xlsx file, as rows of cells, with what a spreadsheet shows but a cell's value doesn't hold."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..model.parameters import ParameterError, quote
from . import limits, long_files, units
from .cells import UNCOMPUTED, has_numbers
from .long_files import Sheet
from .records import Cell, Row, listed
from .terms import Terms
from .text_files import COMMENT

_LONGEST_GAP = 2000  # empty rows: formatting alone can reach down a million of them
_MOST_SHEETS = 50
_MOST_MERGED = 20_000  # cells that are filled in
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].')  # in a number's format


def read_sheet(terms: Terms, content: bytes, wanted: str | None) -> Sheet:
    """The wanted sheet, or the first that holds a table."""
    import openpyxl

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > limits.UNPACKED_MB * 2**20:
            raise ParameterError(
                f"The xlsx file is too large: the limit is {limits.UNPACKED_MB} MB when it is unpacked."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which don't matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if wanted is not None and wanted not in sheets:
                raise ParameterError(f"The sheet must be one of {listed(sheets)}; got {quote(wanted)}.")
            merits = {
                name: _merit(terms, sheets[name]) for name in ([wanted] if wanted else list(sheets)[:_MOST_SHEETS])
            }
            best = tuple(name for name, merit in merits.items() if merit == max(merits.values()))
            rows, hidden_columns = _with_markup(terms, sheets[best[0]])
        sheet = Sheet(rows, best[0], tuple(sheets), best if merits[best[0]][0] else (), hidden_columns)
        return sheet if terms.limits == limits.SHORT else long_files.thinned(sheet)
    except ParameterError:
        raise
    except Exception:  # a damaged workbook can make openpyxl raise almost anything
        raise ParameterError("This file can't be opened as a workbook. Save it again as xlsx or as CSV.") from None


def _merit(terms: Terms, sheet: Any) -> tuple[bool, bool, bool]:
    rows = list(islice(_rows(terms, sheet), 100))
    texts = {cell for row in rows for cell in row.cells if isinstance(cell, str)}
    has_table = any(has_numbers(row.cells, terms.fewest_numbers) for row in rows)
    return has_table, terms.names_a_table(list(texts)[:1000]), sheet.sheet_state == "visible"


def _rows(terms: Terms, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    last, size, is_short = 0, 0, terms.limits == limits.SHORT
    for number, cells in enumerate(sheet.iter_rows(max_col=limits.COLUMNS + 1 if is_short else None), start=1):
        size += len(cells)
        if size > limits.SHEET_CELLS and not is_short:
            raise ParameterError(
                f"The sheet {quote(sheet.title)} is past the limit of {limits.SHEET_CELLS:,} cells. Save it as CSV."
            )
        values = [_value(cell) for cell in cells]
        while values and values[-1] == "":
            values.pop()
        if values:
            last = number
            is_comment = isinstance(values[0], str) and values[0] != "#" and bool(COMMENT.match(values[0]))
            is_struck = any(
                cell.font.strike for cell, value in zip(cells, values, strict=False) if isinstance(value, float)
            )
            values[0] = str(values[0]).lstrip("#%/ ") if is_comment else values[0]
            yield Row(number, values, is_comment, "struck out" * is_struck)
        elif number - last > _LONGEST_GAP:
            return


def _value(cell: Any) -> Cell:
    if cell.value is None:
        return ""
    if not isinstance(cell.value, int | float) or isinstance(cell.value, bool):
        return str(cell.value).strip()
    style = (cell.number_format or "General").split(";")[0]
    if style == "General":
        return float(cell.value)
    if "%" in _LITERAL.sub("", style):
        return f"{cell.value * 100:.15e}%"
    shown = "".join(text + letter for text, letter in _LITERAL.findall(style)).strip()
    return f"{cell.value:.16e} {shown}" if units.named(shown) else float(cell.value)


def _with_markup(terms: Terms, sheet: Any) -> tuple[list[Row], frozenset[int]]:
    """openpyxl's quick mode drops what is hidden, merged or a formula; its full one has no bound on its work."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries
    from openpyxl.xml.functions import iterparse

    rows = {row.number: row for row in islice(_rows(terms, sheet), terms.limits.rows + 101)}
    if len(rows) > terms.limits.rows + 100:
        raise ParameterError(f"The sheet {quote(sheet.title)} has too many rows: the limit is {terms.limits.rows:,}.")
    hidden_columns, merged, formulas, number = set[int](), [], {}, 0
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]
            is_hidden = tag in ("row", "col") and element.get("hidden") in ("1", "true")
            if tag == "c" and len(element) and element[0].tag.endswith("}f") and element.get("t") != "str":
                formulas[element.get("r")] = element.findtext("{*}v")
            elif tag == "row":
                number = int(element.get("r", number + 1))
                if number in rows and (is_hidden or element.get("ht") == "0"):
                    rows[number] = rows[number]._replace(doubt="hidden")
                element.clear()
            elif tag == "col" and is_hidden:
                hidden_columns.update(
                    range(int(element.get("min")) - 1, min(int(element.get("max")), terms.limits.columns))
                )
            elif tag == "mergeCell":
                merged.append(range_boundaries(element.get("ref")))
    only_zeros = len(formulas) > 1 and set(formulas.values()) == {"0"}  # which some libraries save for any formula
    uncomputed = [
        coordinate_to_tuple(place) for place, value in formulas.items() if place and (only_zeros or not value)
    ]
    uncomputed = [
        (number, column) for number, column in uncomputed if number in rows and column <= terms.limits.columns
    ]
    width = max([0, *(len(row.cells) for row in rows.values()), *(column for _, column in uncomputed)])
    if terms.limits == limits.LONG and width * len(rows) > limits.CELLS:
        raise ParameterError(f"The sheet {quote(sheet.title)} is too large: the limit is {limits.CELLS:,} cells.")
    for row in rows.values():
        row.cells.extend([""] * (width - len(row.cells)))
    for number, column in uncomputed:
        rows[number].cells[column - 1] = UNCOMPUTED
    # A cell merged downwards holds for each of its rows. One merged sideways spans columns, as it does in a CSV.
    numbers, filled = list(rows), 0
    for column, top, _, bottom in merged:
        if top in rows and column <= width:
            for number in numbers[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom)]:
                rows[number].cells[column - 1], filled = rows[top].cells[column - 1], filled + 1
        if filled > _MOST_MERGED:
            raise ParameterError(f"The sheet {quote(sheet.title)} has too many merged cells. Save it as CSV.")
    return list(rows.values()), frozenset(hidden_columns)
