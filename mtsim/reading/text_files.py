"""Bytes of text, in any usual encoding and with any usual separator, into rows of cells."""

import codecs
import csv
import io
import re
from contextlib import suppress

from ..model.parameters import ParameterError
from . import limits
from .cells import has_numbers, holds_number
from .names import names_both
from .records import Cell, Row
from .spaced_text import rows_of, split_like, split_words

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_LEGACY = ("cp1252", "cp850", "cp932", "gbk", "cp949", "big5", "mac_roman")
_SEPARATORS = ("\t", ";", "|", ",", " ")  # the earlier wins a tie
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)")  # but not a spreadsheet's #DIV/0!
_REMARK = re.compile(r"(?<=\d)\s+#.*")
_ROW_NAME = re.compile(r'"[^"]*"[\s,;]+[^\s,;"]')
_SAMPLE_LINES = 200
_LONGEST_LINE = 20_000


def decode(content: bytes) -> str:
    encodings = [name for mark, name in _MARKED if content.startswith(mark)][:1]
    if not encodings and content[:400].count(0) > len(content[:400]) / 4:
        encodings = ["utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"]
    readings = []
    for encoding in encodings or ("utf-8-sig", *_LEGACY):
        with suppress(UnicodeError):
            readings.append(content.decode(encoding))
        if readings and encoding.startswith("utf"):
            break
    # Old code pages can't be told apart in general, but they differ here only in µ and ±: take one that has them.
    text = max(readings, key=lambda text: len(re.findall(r"[µμ]m|[\d ]±[\d ]", text)), default="\0").rstrip("\x1a")
    if "\0" in text.rstrip("\0") or not readings:
        raise ParameterError("This is not a table: give a CSV, TSV, text or xlsx file.")
    return text.rstrip("\0")


def split(text: str) -> list[Row]:
    """The rows that aren't empty."""
    lines = re.split(r"\r\r\n|\r\n|[\r\n\u2028]", text.lstrip("\ufeff"))
    if sum(bool(line.strip(" \t,;")) for line in lines) > limits.ROWS + 100:
        raise ParameterError(f"The file has too many rows: the limit is {limits.ROWS:,}.")
    for number, line in enumerate(lines, start=1):
        if len(line) > _LONGEST_LINE:
            raise ParameterError(f"Row {number} is too long: the limit is {_LONGEST_LINE:,} characters.")
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        return _rows(["", *lines[1:]], declared[1])
    if own := re.search(r'([,;\t])"?format_version', lines[0]):  # an export, whose cells hold other separators
        return _rows(lines, own[1])
    sample = [line[:1000] for line in lines if line.strip()][:_SAMPLE_LINES]
    separator = max(_SEPARATORS, key=lambda separator: _merit(_rows(sample, separator, quickly=True), separator))
    return _rows(lines, separator)


def _merit(rows: list[Row], separator: str) -> tuple[int, bool, bool, int]:
    """How many rows have two numbers; then whether the separator is a sure one; then how few cells are junk."""
    table = [row.cells for row in rows if not row.is_comment]
    numeric = [sum(map(holds_number, cells)) for cells in table]
    junk = sum(
        bool(re.match(r"[-\d]", str(c))) and (" " in str(c) or not holds_number(c)) for cells in table for c in cells
    )
    # A sure separator has only to split a row; a title or one bad row must not hand the file to a comma or a space.
    is_sure = separator not in ", " or (separator == "," and _fits_its_header(table))
    usable = sum(
        count >= 2 or (is_sure and count >= 1 and len(cells) > 1) for count, cells in zip(numeric, table, strict=True)
    )
    head_start = 2 if is_sure else 1 if separator == "," and not junk else 0
    is_named = not usable and any(names_both(cells[:20]) for cells in table[:20])  # for the sake of the message
    return usable + (head_start + usable // 10 if usable and head_start else 0), is_named, is_sure, -junk


def _fits_its_header(table: list[list[Cell]]) -> bool:
    data = [cells for cells in table if has_numbers(cells)]
    if any(re.fullmatch(r"[-\d.]+ [-\d. ]+", str(cell)) for cells in data for cell in cells[:3]):
        return False  # as if the commas were decimal marks
    return any({len(cells)} == set(map(len, data)) and names_both(cells) for cells in table[:20])


def _rows(lines: list[str], separator: str, quickly: bool = False) -> list[Row]:
    """`quickly` is enough to judge a separator by: it doesn't match the headers to the columns."""
    is_named_hash = f"#{separator}" if separator != " " else "\n"  # a first column called # is no comment
    comments = [bool(COMMENT.match(line)) and not line.startswith(is_named_hash) for line in lines]
    lines = [
        re.sub(r"^\s*(#+|%+|//) ?", "", line) if is_one else line for is_one, line in zip(comments, lines, strict=True)
    ]
    if separator == " ":
        lines = [line if is_one else _REMARK.sub("", line) for is_one, line in zip(comments, lines, strict=True)]
        rows = [Row(k + 1, split_words(line), comments[k]) for k, line in enumerate(lines) if line.strip()]
        rows = rows if quickly else rows_of(rows, lines)
    else:
        rows = _separated(lines, comments, separator)
        width = next((len(row.cells) for row in rows if not row.is_comment and has_numbers(row.cells)), 0)
        for k, row in enumerate([] if quickly else rows[:_SAMPLE_LINES]):
            # A header in a comment is typed by hand, and so may have a separator of its own.
            if row.is_comment and len(row.cells) == 1 and (names := split_like(lines[row.number - 1], [width])):
                rows[k] = row._replace(cells=names)
    return [row._replace(starts_quoted=bool(_ROW_NAME.match(lines[row.number - 1]))) for row in rows if any(row.cells)]


def _separated(lines: list[str], comments: list[bool], separator: str) -> list[Row]:
    source = "\n".join(line.replace('"', "") if is_one else line for is_one, line in zip(comments, lines, strict=True))
    reader, start, rows = csv.reader(io.StringIO(source), delimiter=separator, skipinitialspace=True), 0, []
    try:
        for cells in reader:
            if any(cells):
                if reader.line_num > start + 1 and any(_swallows_rows(cell, separator) for cell in cells):
                    raise csv.Error
                plain = [(_REMARK.sub("", cell) if "#" in cell else cell).strip() for cell in cells]
                rows.append(Row(start + 1, [*plain], comments[start]))
            start = reader.line_num
    except csv.Error:
        raise ParameterError(f"Row {start + 1} has a quotation mark that is never closed.") from None
    return rows


def _swallows_rows(cell: str, separator: str) -> bool:
    return any(has_numbers(line.split(separator)) for line in cell.split("\n")[1:])
