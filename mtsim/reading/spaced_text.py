"""Columns that only spaces set apart, where a name may be several words and an empty cell leaves no trace."""

import re
from collections import Counter
from collections.abc import Collection

from . import units
from .cells import has_numbers, holds_number
from .names import meaning_of
from .records import Cell, Row
from .terms import Terms

_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))*|\([^)]*\)|\[[^\]]*\]|\S+')
_BRACKETED = re.compile(r"\([^)]*\)|\[[^\]]*\]|\S+")
_MOST_HEADERS = 300  # lines of text that are tried as one


def split_words(line: str) -> list[Cell]:
    """A unit stays with its name or its number, and a ± with its number."""
    cells: list[str] = []
    for word in _WORD.findall(re.sub(r"(?<=\d) *(±|\+/?-) *(?=[\d.])", "±", line)):
        is_unit = word == "/" or (word[0].isalpha() and word not in ("n", "N") and units.named(word))
        if cells and is_unit and not meaning_of(cells[-1]).unit:
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"'))
    return [*cells]


def _split_gaps(line: str) -> list[Cell]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def _split_phrases(terms: Terms, line: str) -> list[Cell]:
    """A name ends with its unit, or with a word such as "SEM"."""
    names = [""]
    for word in map(str, split_words(line)):
        names[-1] = f"{names[-1]} {word}".strip()
        if terms.meaning_of(word).unit or terms.meaning_of(word).holds != "value":
            names.append("")
    return [name for name in names if name]


def split_like(terms: Terms, line: str, widths: Collection[int], any_words: bool = False) -> list[Cell] | None:
    """A line of text as a header with one name for each column, if there is a way to split it so."""
    marked: list[Cell] = [cell.strip('" ') for cell in re.split(r"[,;|](?![^(\[]*[)\]])", line)]
    only_units: list[Cell] = _BRACKETED.findall(line) if line.lstrip()[:1] in "([" else []
    plain = split_words(re.sub(r"^\s*\w+: ", "", line))  # without a lead such as "Columns:"
    ways = [marked, _split_gaps(line), only_units, plain, _split_phrases(terms, line)]
    ways = [way for way in ways if len(way) > 1 and (any_words or any(terms.meaning_of(str(c)).is_known for c in way))]
    found = next((way for width in widths for way in ways if len(way) == width), None)
    # The last columns may be empty in every row.
    first = plain[: max(widths, default=0)]
    if not found and terms.names_a_table(first) and all(terms.meaning_of(str(name)).unit for name in first[:2]):
        return first if all(terms.meaning_of(str(name)).is_plain for name in plain[2 : len(first)]) else None
    return found


def rows_of(terms: Terms, rows: list[Row], lines: list[str]) -> list[Row]:
    """From rows that were split at every space."""
    data = {row.number: row for row in rows if not row.is_comment and terms.is_measurement(row.cells)}
    data = {
        k: row for k, row in data.items() if holds_number(row.cells[0]) or not terms.names_a_table(row.cells)
    }  # "95% CI"
    if len({len(row.cells) for row in data.values()}) > 1 or any(not holds_number(r.cells[0]) for r in data.values()):
        wide = {number: row._replace(cells=_split_gaps(lines[number - 1])) for number, row in data.items()}
        spaced = {str(cell) for row in wide.values() for cell in row.cells if " " in str(cell)}
        if len({len(row.cells) for row in wide.values()}) == 1 and not any(has_numbers(split_words(c)) for c in spaced):
            data = wide  # so a label may be several words
    if not data:
        return rows
    widths = [width for width, _ in Counter(len(row.cells) for row in data.values()).most_common()]
    full = max(data.values(), key=_count)
    texts = [row for row in rows if row.number not in data and (row.is_comment or not holds_number(row.cells[0]))]
    headers: dict[int, list[Cell] | None] = {}
    for any_words in (False, True):  # words that mean nothing to us are a title, unless there is no other header
        if not any(headers.values()):
            allowed = [*widths] if any_words else [*widths, widths[0] - 1]  # R has no name over its row names
            headers = {
                r.number: split_like(terms, lines[r.number - 1], allowed, any_words) for r in texts[:_MOST_HEADERS]
            }
    first_end = len(re.findall(r"\s*\S+", lines[min(data) - 1])[0])
    for number, names in headers.items():  # a header that starts beyond the first column has no name for it
        if names and len(names) == widths[0] - 1 and not lines[number - 1][:first_end].strip():
            headers[number] = ["", *names]
    found = data | {r.number: r._replace(cells=headers.get(r.number) or [lines[r.number - 1].strip()]) for r in texts}
    for number, row in data.items():
        is_short = len(row.cells) < len(full.cells) and _count(row) < _count(full)
        if is_short and not _lines_up(lines[number - 1], lines[full.number - 1]):
            found[number] = row._replace(doubt="short of a cell, which may not be the last")
    return [found.get(row.number, row) for row in rows]


def _count(row: Row) -> int:
    return sum(map(holds_number, row.cells))


def _lines_up(line: str, full: str) -> bool:
    pairs = zip(re.finditer(r"\S+", line), re.finditer(r"\S+", full), strict=False)
    return "  " in line.strip() + full.strip() and all(a.start() == b.start() or a.end() == b.end() for a, b in pairs)
