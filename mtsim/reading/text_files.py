"""Bytes of text, in any usual encoding and with any usual separator, into rows of cells."""

import codecs
import csv
import io
import re
from contextlib import suppress
from typing import NamedTuple

from ..model.parameters import ParameterError
from . import limits
from .cells import Cell, looks_numeric, unit_in

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_LEGACY = ("cp1252", "cp850", "cp932", "gbk", "cp949", "big5", "mac_roman")
_SEPARATORS = ("\t", ";", "|", ",", " ")  # the earlier wins a tie
_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))*|\([^)]*\)|\[[^\]]*\]|\S+')
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)")  # but not a spreadsheet's #DIV/0!
_SAMPLE_LINES = 200
_LONGEST_LINE = 20_000


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[Cell]
    is_comment: bool = False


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


def split(text: str) -> tuple[list[Row], str]:
    """The rows that aren't empty, and the separator."""
    lines = re.split(r"\r\r\n|\r\n|[\r\n\u2028]", text.lstrip("\ufeff"))
    if sum(bool(line.strip(" \t,;")) for line in lines) > limits.ROWS + 100:
        raise ParameterError(f"The file has too many rows: the limit is {limits.ROWS:,}.")
    for number, line in enumerate(lines, start=1):
        if len(line) > _LONGEST_LINE:
            raise ParameterError(f"Row {number} is too long: the limit is {_LONGEST_LINE:,} characters.")
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        return _rows(["", *lines[1:]], declared[1]), declared[1]
    sample = [line[:1000] for line in lines if line.strip()][:_SAMPLE_LINES]
    separator = max(_SEPARATORS, key=lambda separator: _merit(_rows(sample, separator), separator))
    return _rows(lines, separator), separator


def _merit(rows: list[Row], separator: str) -> tuple[int, bool, int]:
    """How many rows have two numbers; then whether the separator is a sure one; then how few cells are junk."""
    table = [row.cells for row in rows if not row.is_comment]
    numeric = [sum(map(looks_numeric, cells)) for cells in table]
    junk = sum(
        bool(re.match(r"[-\d]", str(c))) and (" " in str(c) or not looks_numeric(c)) for cells in table for c in cells
    )
    # A sure separator has only to split a row; a title or one bad row must not hand the file to a comma or a space.
    is_sure = separator not in ", "
    usable = sum(
        count >= 2 or (is_sure and count >= 1 and len(cells) > 1) for count, cells in zip(numeric, table, strict=True)
    )
    head_start = 2 if is_sure else 1 if separator == "," and not junk else 0
    return usable + (head_start + usable // 10 if usable and head_start else 0), is_sure, -junk


def _rows(lines: list[str], separator: str) -> list[Row]:
    comments = [bool(COMMENT.match(line)) for line in lines]
    if separator != " ":  # a first column called # is no comment
        comments = [
            is_one and not line.startswith(f"#{separator}") for is_one, line in zip(comments, lines, strict=True)
        ]
    lines = [
        re.sub(r"^\s*(#+|%+|//) ?", "", line) if is_one else line for is_one, line in zip(comments, lines, strict=True)
    ]
    rows = []
    if separator == " ":
        rows = [Row(k + 1, _words(line), comments[k]) for k, line in enumerate(lines)]
    else:
        source = "\n".join(
            line.replace('"', "") if is_one else line for is_one, line in zip(comments, lines, strict=True)
        )
        reader, start = csv.reader(io.StringIO(source), delimiter=separator, skipinitialspace=True), 0
        try:
            for cells in reader:
                rows.append(Row(start + 1, [_without_remark(cell) for cell in cells], comments[start]))
                start = reader.line_num
        except csv.Error:
            raise ParameterError(f"Row {start + 1} has a quotation mark that is never closed.") from None
    return [row for row in rows if any(row.cells)]


def _without_remark(cell: str) -> str:
    return re.sub(r"(?<=\d)\s+#.*", "", cell).strip()


def _words(line: str) -> list[Cell]:
    """Columns aligned with spaces. A unit stays with its name, and a ± with its number."""
    line = re.sub(r"(?<=\d) ?(±|\+/?-) ?(?=[\d.])", "±", re.sub(r"(?<=\d)\s+#.*", "", line))
    cells: list[str] = []
    for word in (word.strip('"') for word in _WORD.findall(line)):
        is_bare_unit = word == "/" or (
            unit_in(word) and not re.search(r"[a-zA-Z]{2}[_ (\[]|_[pnu]|[(\[]", word) and len(word) < 8
        )
        if cells and is_bare_unit and not unit_in(cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return [*cells]
