"""Bytes of text, in any usual encoding and with any usual separator, into rows of cells."""

import codecs
import csv
import io
import re
from contextlib import suppress
from functools import partial
from itertools import islice

from ..model.parameters import ParameterError
from . import limits, long_files
from .cells import has_numbers, holds_number
from .limits import Limits
from .long_files import Sheet
from .records import Cell, Row
from .spaced_text import rows_of, split_like, split_words
from .terms import Terms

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
_TOP = 500_000  # characters that tell the encoding
_PIECE = limits.FILE_MB * 2**20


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
    if len(readings) > 1:
        readings.sort(key=lambda text: -len(re.findall(r"[µμ]m|[\d ]±[\d ]", text[:_TOP])))
    text = next(iter(readings), "\0").rstrip("\x1a")
    if "\0" in text.rstrip("\0") or not readings:
        raise ParameterError("This is not a table: give a CSV, TSV, text or xlsx file.")
    return text.rstrip("\0")


def lines_of(content: bytes, limit: Limits) -> list[str]:
    """A large file is decoded piece by piece, to spare memory."""
    is_wide = content[:400].count(0) > 0  # UTF-16 or UTF-32, which can't be cut at any byte
    lines: list[str] = []
    start = 0
    while True:
        end = 0 if is_wide else content.find(b"\n", start + _PIECE) + 1
        text = decode(content[start : end or None]).lstrip("\ufeff")
        for ending in ("\r\r\n", "\r\n", "\r", "\u2028"):
            text = text.replace(ending, "\n")
        lines += text.split("\n")
        too_many = len(lines) > limit.rows + 100 and sum(bool(line.strip(" \t,;")) for line in lines) > limit.rows + 100
        if too_many or len(lines) > 3 * limits.LONG.rows:
            raise ParameterError(f"The file has too many rows: the limit is {limit.rows:,}.")
        if not end:
            break
        lines.pop()  # what follows the piece's last line break is in the next piece
        start = end
    if max(map(len, lines)) > limit.line:
        number = next(number for number, line in enumerate(lines, start=1) if len(line) > limit.line)
        raise ParameterError(f"Row {number} is too long: the limit is {limit.line:,} characters.")
    return lines


def read_text(terms: Terms, content: bytes) -> Sheet:
    """The rows that aren't empty. Of a long file, those that show its shape."""
    lines = lines_of(content, terms.limits)
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        lines[0], separator = "", declared[1]
    elif own := re.search(r'([,;\t])"?format_version', lines[0]):  # an export, whose cells hold other separators
        separator = own[1]
    else:
        separator = _separator(terms, lines)
    if terms.limits == limits.SHORT:
        return Sheet(_rows(terms, lines, separator), separator=separator)
    width = max(len(line.split(separator.strip() or None)) for line in lines[:_SAMPLE_LINES])
    terms.limits.check_size(0, width if separator != " " else 0)
    sample = long_files.sample_of(len(lines), width, partial(_are_plain, lines, separator))
    if sample is None:
        return Sheet(_rows(terms, lines, separator), separator=separator)
    rows = _rows(terms, [lines[k] for k in sample], separator)
    rows = [row._replace(number=sample[row.number - 1] + 1) for row in rows]
    return Sheet(long_files.linked(rows, sample), separator=separator, bulk=partial(_in_bulk, lines, separator))


def _are_plain(lines: list[str], separator: str) -> list[bool]:
    """Whether each line is no comment, and has a cell with a number."""
    edge = r"\s" if separator == " " else re.escape(separator)
    has_number = re.compile(rf"(?:^|{edge})[ \"]*[-+−>]?[.,]?\d[\d.,' ]*+(?:[eE][-+]?\d+)?[ \"+]*(?:{edge}|$)").search
    if separator in ", ":  # which can't be a part of the number
        has_number = re.compile(
            rf"(?:^|{edge})[ \"]*[-+−>]?\.?\d[\d.]*+(?:,\d+)?(?:[eE][-+]?\d+)?[\"+]* ?(?:{edge}|$)"
        ).search
    return [bool(has_number(line)) and not COMMENT.match(line) for line in lines]


def _in_bulk(lines: list[str], separator: str, numbers: list[int]) -> long_files.Cells:
    chosen = [lines[number - 1] for number in numbers]
    if separator == " ":
        return long_files.by_column([split_words(line) if '"' in line else line.split() for line in chosen])
    joined, widths = separator.join(chosen), {line.count(separator) + 1 for line in chosen}
    if len(widths) == 1 and '"' not in joined:
        cells, width = joined.split(separator), widths.pop()
        return [cells[k::width] for k in range(width)]
    rows: list[list[str]] = []
    reader = csv.reader(chosen, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for cells in reader:
            if reader.line_num > len(rows) + 1:
                break
            rows.append(cells)
    if len(rows) < len(chosen):
        raise ParameterError(f"Row {numbers[len(rows)]} has a quotation mark that is not closed on its line.")
    return long_files.by_column(rows)


def _separator(terms: Terms, lines: list[str]) -> str:
    sample = [line[:1000] for line in islice(filter(str.strip, lines), _SAMPLE_LINES)]
    if terms.fewest_numbers == 1 and _is_one_column(sample):
        return "\t"
    splits = {separator: _rows(terms, sample, separator, quickly=True) for separator in _SEPARATORS}
    merits = {separator: _merit(terms, rows, separator) for separator, rows in splits.items()}
    if terms.fewest_numbers == 1 and max(merits.values())[0] < len(sample) / 2:
        terms = terms._replace(usual_numbers=1)
        merits = {separator: _merit(terms, rows, separator) for separator, rows in splits.items()}
    return max(merits, key=merits.__getitem__)


def _is_one_column(lines: list[str]) -> bool:
    """Under one name, the comma in "470,5" is a decimal mark."""
    lines = [line.strip() for line in lines if not COMMENT.match(line)]
    first = next((k for k, line in enumerate(lines) if holds_number(line)), 0)
    has_one_name = first > 0 and not re.search(r"[,;\t|](?![^(\[]*[)\]])", lines[first - 1])
    return has_one_name and all(holds_number(line) or not re.search(r"[,;\t| ]", line) for line in lines[first:])


def _merit(terms: Terms, rows: list[Row], separator: str) -> tuple[int, bool, bool, int]:
    """How many rows have their numbers; then whether the separator is a sure one; then how few cells are junk."""
    table = [row.cells for row in rows if not row.is_comment]
    numeric = [sum(map(holds_number, cells)) for cells in table]
    junk = sum(
        bool(re.match(r"[-\d]", str(c))) and (" " in str(c) or not holds_number(c)) for cells in table for c in cells
    )
    # A sure separator has only to split a row; a title or one bad row must not hand the file to a comma or a space.
    is_sure = separator not in ", " or (separator == "," and _fits_its_header(terms, table))
    enough = 1 if is_sure else terms.usual_numbers
    usable = sum(count >= enough and len(cells) > 1 for count, cells in zip(numeric, table, strict=True))
    head_start = 2 if is_sure else 1 if separator == "," and not junk else 0
    is_named = not usable and any(terms.names_a_table(cells[:20]) for cells in table[:20])  # for the message's sake
    return usable + (head_start + usable // 10 if usable and head_start else 0), is_named, is_sure, -junk


def _fits_its_header(terms: Terms, table: list[list[Cell]]) -> bool:
    data = [cells for cells in table if terms.is_measurement(cells)]
    if any(re.fullmatch(r"[-\d.]+ [-\d. ]+", str(cell)) for cells in data for cell in cells[:3]):
        return False  # as if the commas were decimal marks
    return any({len(cells)} == set(map(len, data)) and terms.names_a_table(cells) for cells in table[:20])


def _rows(terms: Terms, lines: list[str], separator: str, quickly: bool = False) -> list[Row]:
    """`quickly` is enough to judge a separator by: it doesn't match the headers to the columns."""
    is_named_hash = f"#{separator}" if separator != " " else "\n"  # a first column called # is no comment
    comments = [bool(COMMENT.match(line)) and not line.startswith(is_named_hash) for line in lines]
    lines = [
        re.sub(r"^\s*(#+|%+|//) ?", "", line) if is_one else line for is_one, line in zip(comments, lines, strict=True)
    ]
    if separator == " ":
        lines = [line if is_one else _REMARK.sub("", line) for is_one, line in zip(comments, lines, strict=True)]
        rows = [Row(k + 1, split_words(line), comments[k]) for k, line in enumerate(lines) if line.strip()]
        rows = rows if quickly else rows_of(terms, rows, lines)
    else:
        rows = _separated(lines, comments, separator)
        width = next((len(row.cells) for row in rows if not row.is_comment and terms.is_measurement(row.cells)), 0)
        for k, row in enumerate([] if quickly else rows[:_SAMPLE_LINES]):
            # A header in a comment is typed by hand, and so may have a separator of its own.
            if row.is_comment and len(row.cells) == 1 and (names := split_like(terms, lines[row.number - 1], [width])):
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
