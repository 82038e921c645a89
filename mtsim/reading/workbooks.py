"""The sheets of an xlsx file, as rows of cells."""

import io
import warnings
import zipfile
from typing import Any

from ..model.parameters import ParameterError, quote
from . import limits
from .cells import Cell, looks_numeric
from .headers import names_both
from .text_files import COMMENT, Row

_LONGEST_GAP = 2000  # empty rows: formatting alone can reach down a million of them
_MOST_SHEETS = 50


def read_sheet(content: bytes, wanted: str | None) -> tuple[list[Row], str, list[str]]:
    """The rows of the wanted sheet, or of the first that holds a table; its name; and all the names."""
    import openpyxl

    try:
        if (
            sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > limits.UNPACKED_MB * 2**20
        ):
            raise ParameterError(
                f"The xlsx file is too large: the limit is {limits.UNPACKED_MB} MB when it is unpacked."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which don't matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: sheet for sheet in book.worksheets[:_MOST_SHEETS]}
            if wanted is not None and wanted not in sheets:
                raise ParameterError(f"The sheet must be one of {', '.join(map(quote, sheets))}; got {quote(wanted)}.")
            shown_first = sorted(sheets, key=lambda name: sheets[name].sheet_state != "visible")
            found = {}
            for name in [wanted] if wanted else shown_first:
                found[name] = _rows(sheets[name])
                if any(names_both(row.cells) for row in found[name][:100]):
                    return found[name], name, list(sheets)
        name = max(found, key=lambda name: any(sum(map(looks_numeric, row.cells)) >= 2 for row in found[name]))
        return found[name], name, list(sheets)
    except ParameterError:
        raise
    except Exception:  # a damaged workbook can make openpyxl raise almost anything
        raise ParameterError("This file can't be opened as a workbook. Save it again as xlsx or as CSV.") from None


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    rows: list[Row] = []
    for number, cells in enumerate(sheet.iter_rows(max_col=limits.COLUMNS), start=1):
        values = [_value(cell) for cell in cells]
        while values and values[-1] == "":
            values.pop()
        if values:
            is_comment = isinstance(values[0], str) and values[0] != "#" and bool(COMMENT.match(values[0]))
            rows.append(Row(number, [str(values[0]).lstrip("#%/ "), *values[1:]] if is_comment else values, is_comment))
        elif number - (rows[-1].number if rows else 0) > _LONGEST_GAP:
            break
        if len(rows) > limits.ROWS + 100:
            raise ParameterError(f"The sheet {quote(sheet.title)} has too many rows: the limit is {limits.ROWS:,}.")
    return rows


def _value(cell: Any) -> Cell:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return f"{cell.value * 100:.9e}%" if "%" in (cell.number_format or "") else float(cell.value)
    return str(cell.value).strip()
