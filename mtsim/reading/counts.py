"""The n that goes with an error: how many measurements it comes from."""

import re
from dataclasses import replace

from .cells import text_of
from .columns import Column, options, title
from .names import counts_in
from .records import Choices, QuestionError
from .roles import Roles

Count = Column | int | None


def count_of(roles: Roles, error: Column, value: Column, choices: Choices, prose: str, is_needed: bool) -> Count:
    """If the standard error depends on n, it `is_needed`, and then whatever may be an n is a question."""
    if choices.count:
        return choices.stated_count or next(iter(roles.taken["count"]), None)
    if stated := error.meaning.n or value.meaning.n:
        return stated
    named = _named_counts(roles)
    found = _belonging_to(value, named, roles)
    if len(found) == 1:
        roles.taken.setdefault("count", found)
        return found[0]
    if in_remarks := _in_remarks(error) or _in_remarks(value):
        return in_remarks
    rivals = named + [column for column in unexplained_whole_numbers(roles) if column not in named]
    replicates = sum(column.meaning.is_replicate and column.is_numeric for column in roles.free())
    mentioned = counts_in(prose) + [replicates] * (replicates > 1)
    if is_needed and (rivals or mentioned):
        answers = options([[c] for c in rivals[:6]]) | {f"n={n}": f"n={n}" for n in mentioned[:5] if n}
        cause = f"It is not clear which n, if any, goes with {title([error])}."
        raise QuestionError("count", cause, answers | {"none": "no n"})
    return None


def unexplained_whole_numbers(roles: Roles) -> list[Column]:
    """The unused columns that could be counts, whatever they are called. Row numbers come before the measurements."""
    first = min(column.index for role in roles.measured.values() for column in roles.taken[role])
    return [
        column
        for column in roles.free()
        if column.is_whole_numbers
        and (column.is_nameless or not (column.has_a_unit or column.meaning.holds == "error"))
        and not (column.counts_rows and column.index < first)
    ]


def _named_counts(roles: Roles) -> list[Column]:
    available = roles.free() + roles.taken.get("count", [])
    return [c for c in available if c.meaning.holds == "count" and c.has_numbers and not c.is_nameless]


def _belonging_to(value: Column, counts: list[Column], roles: Roles) -> list[Column]:
    found = [c for c in counts if c.meaning.label <= value.meaning.label and not c.counts_rows]
    found = [c for c in found if c.meaning.label == value.meaning.label] or found
    if len(found) > 1:  # each series is followed by its own
        later = [c.index for c in roles.columns[value.index + 1 :] if c.meaning.holds == "value" and c.is_numeric]
        found = [c for c in found if value.index < c.index < min(later, default=len(roles.columns))]
    return found


def _in_remarks(column: Column) -> Column | None:
    """As in "1200 ± 500 (n = 25)"."""
    found = [counts_in(text_of(cell)) if re.search("[nN] ?=", str(cell)) else [] for cell in column.cells]
    if sum(map(bool, found)) <= len(found) / 2:
        return None
    return replace(column, cells=[float(counts[0]) if counts else "" for counts in found])
