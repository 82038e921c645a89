"""Finds a header among the rows of text above a table, and joins its rows into one name for each column."""

import re
from itertools import pairwise

from .cells import is_missing, looks_numeric, text_of
from .names import LEVELS, is_unnamed
from .records import Row
from .spaced_text import split_like
from .terms import Terms

_MOST_ROWS = 6


def filled(row: Row) -> list[int]:
    return [k for k, cell in enumerate(row.cells) if cell != ""]


def is_rule(row: Row) -> bool:
    """A line drawn with dashes or the like, as under a header in Markdown."""
    return all(re.fullmatch(r"[-=:_+*]{3,}|:-+:?|-+:", str(cell)) for cell in row.cells if cell != "")


def header_in(terms: Terms, texts: list[Row], first: Row) -> list[Row]:
    """`first` is the table's first row of numbers. A comment is a header only where nothing else is."""
    width, left = len(first.cells), filled(first)[0]
    texts = [row for row in texts[-50:] if not is_rule(row)]
    plain = [row for row in texts if not row.is_comment and (len(filled(row)) > 1 or filled(row)[0] > left)]
    if terms.usual_numbers == 1 and len(filled(first)) == 1 and not plain:  # a single column
        plain = [row for row in texts if not row.is_comment]
    comments = [row for row in texts if row.is_comment and len(filled(row)) > 1 and len(row.cells) == width]
    comments = [row for row in comments if not all(map(looks_numeric, row.cells))]
    if terms.fewest_numbers == 1 and any(len(filled(r)) >= width and not _only_units(terms, r) for r in plain):
        comments = []  # one name marks such a table, and a sentence may well have one
    lone = [row for row in texts if not row.is_comment and filled(row) == [left]]
    for rows in (plain, sorted(plain + comments)):
        for size in range(1, min(len(rows), _MOST_ROWS) + 1):
            band = _with_index_name(terms, rows[-size:], lone)
            if terms.names_a_table(names_of(terms, band, width)[0]) and not _only_units(terms, band[0]):
                return _with_rows_above(terms, band, [row for row in texts if row in rows[:-size]], width)
    wide = [row for row in plain if len(row.cells) >= width - 1 or "" in row.cells][-2:]
    if len(wide) == 2 and not (
        _only_units(terms, wide[1]) or _is_ambiguous(terms, wide[1:], width) or _has_unit(terms, wide[0])
    ):
        del wide[0]
    return _with_index_name(terms, wide, lone) if wide else [row for row in comments[-1:] if _has_unit(terms, row)]


def header_of(terms: Terms, rows: list[Row], first: Row) -> list[Row]:
    """Where the user says that the header ends with the last of these rows: it, and those above it but for titles."""
    width = len(first.cells)
    band: list[Row] = []
    for row in reversed([row for row in rows[-_MOST_ROWS:] if not is_rule(row)]):
        if (
            len(row.cells) == 1
            and (names := split_like(terms, str(row.cells[0]), [width], any_words=True))
            and not band
        ):
            row = row._replace(cells=names)
        is_title = filled(row) == [0] or row.is_comment != rows[-1].is_comment or len(row.cells) < width - 1
        if band and is_title:
            break
        band.insert(0, row)
    return band


def _with_index_name(terms: Terms, band: list[Row], lone: list[Row]) -> list[Row]:
    """pandas writes the name of its index on a row of its own, under the others."""
    below = [row for row in lone if row.number == band[-1].number + 1]
    if below:
        index = filled(below[0])[0]
        is_named = any(terms.meaning_of(text_of(row.at(index))).is_known for row in band)
        meaning = terms.meaning_of(text_of(below[0].cells[index]))
        if all(row.at(index) == "" for row in band) or (
            len(below[0].cells) > 1 and (_only_units(terms, below[0]) or (meaning.is_known and not is_named))
        ):
            return band + below
    return band


def _with_rows_above(terms: Terms, band: list[Row], above: list[Row], width: int) -> list[Row]:
    """A row above the names is a title, unless it tells equal names apart, or bears on the units."""
    for row in reversed(above[-2:]):
        fits = len(row.cells) >= width or "" in row.cells
        names_them = terms.names_a_table(row.cells) and len(row.cells) == width and row.number == band[0].number - 1
        spans = row.cells[0] == "" and row.number == band[0].number - 1
        has_all_units = terms.names_a_table(
            name for name in names_of(terms, band, width)[0] if terms.meaning_of(name).unit
        )
        if not (
            fits
            and (
                _is_ambiguous(terms, band, width)
                or spans
                or (names_them and not row.is_comment)
                or (_has_unit(terms, row) and not has_all_units)
            )
        ):
            break
        band = [row, *band]
    return band


def _is_ambiguous(terms: Terms, band: list[Row], width: int) -> bool:
    names = [name for name in names_of(terms, band, width)[0] if name]
    return len(set(names)) < len(names)


def _has_unit(terms: Terms, row: Row) -> bool:
    return any(terms.meaning_of(text_of(cell)).unit for cell in row.cells if not looks_numeric(cell))


def _only_units(terms: Terms, row: Row) -> bool:
    found = [terms.unit_named(text_of(row.cells[k])) for k in filled(row) if not is_missing(row.cells[k])]
    return sum(unit is not None for unit in found) >= min(2, max(1, len(found)))


def names_of(
    terms: Terms, band: list[Row], width: int, empty: frozenset[int] = frozenset()
) -> tuple[list[str], set[int]]:
    """The names, and the columns that have none of their own. A name spans the blanks to its right, up to an `empty`
    column or to where a name above it ends."""
    width = max([width, *(len(row.cells) for row in band)])
    own = [["" if is_unnamed(text := text_of(row.at(k))) else text for row in band] for k in range(width)]
    levels = [list(column) for column in own]
    for left, k in pairwise(range(width)):
        mine = terms.meaning_of(LEVELS.join(filter(None, own[k])))
        for level, name in enumerate(own[k]):
            over = levels[left][level]
            if name == over and any(own[k][level + 1 :]):
                continue
            if name or k in empty or (mine.is_sure and terms.meaning_of(over).quantity not in (None, mine.quantity)):
                break
            levels[k][level] = over
    names = [LEVELS.join(dict.fromkeys(filter(None, column))) for column in levels]
    return names, {k for k in range(width) if not any(own[k])}
