"""Which columns hold the force and the velocity."""

import math
import re
from itertools import groupby, pairwise
from statistics import StatisticsError, correlation, median

from .columns import Column, key, options, title
from .names import FORCE
from .records import QuestionError
from .spelling import any_of, words

_NO_GROWTH = any_of(r"shrink\w* shorten\w* depol\w* disassembly catastrophe rescue")
_ALIKE = 1.5  # replicates differ by less than this factor, as a rule
_MUCH_SMALLER = 0.5  # a second series is seldom so far below the first, and an error seldom above


def named(columns: list[Column], quantity: str) -> list[Column]:
    """The columns whose names claim a quantity. A hint, or a unit of something else, counts only for want of better."""

    def rank(column: Column) -> tuple[bool, ...]:
        meaning = column.meaning
        is_foreign = not meaning.unit and bool(meaning.bracketed) and "/" not in column.name
        is_foreign |= quantity == "force" and not meaning.is_whole and not FORCE.search(words(column.name))  # pN/nm
        return meaning.holds == "value", meaning.is_sure and not is_foreign

    found = [c for c in columns if c.meaning.quantity == quantity and c.meaning.holds in ("value", "statistic")]
    found = [c for c in found if not c.is_nameless or (quantity == "velocity" and c.is_numeric)]
    found = [column for column in found if column.has_numbers] or found[:1]
    best = max(map(rank, found), default=None)
    return without_copies([column for column in found if rank(column) == best])


def spare(columns: list[Column]) -> list[Column]:
    """The columns of numbers that claim nothing, but for row numbers."""
    found = [c for c in columns if c.meaning.holds == "value" and not c.meaning.quantity and c.is_numeric]
    is_index = len(found) > 1 and found[0].is_nameless and found[0].counts_rows and not found[1].is_nameless
    return found[is_index:]


def _ratios(a: Column, b: Column) -> list[float]:
    return [y / x for x, y in zip(a.numbers, b.numbers, strict=True) if x and y is not None]


def _is_named_after(column: Column, value: Column) -> bool:
    """Whether it follows a velocity, and has its name with a word more, as "vel_sdv" has."""
    mine, its = column.meaning, value.meaning
    if column.index != value.index + 1 or column.is_nameless or mine.is_replicate:
        return False
    if not (mine.holds == its.holds == "value" and mine.quantity == its.quantity == "velocity"):
        return False
    has_more = any(len(word) > 1 and word.isalpha() for word in mine.label - its.label)
    return has_more and its.label - {"growth"} <= mine.label and not _NO_GROWTH.search(words(column.name))


def _size_beside(column: Column, value: Column) -> float:
    """Their usual ratio. Infinite for a column with negative numbers, which holds no errors."""
    mine, its = column.meaning.unit, value.meaning.unit
    sizes = [abs(ratio) for ratio in _ratios(value, column)]
    if not sizes or any(number < 0 for number in column.numbers if number):
        return math.inf
    return median(sizes) * (mine.size / its.size if mine and its else 1)


def mark_errors_by_size(columns: list[Column], free: list[Column]) -> None:
    """A smaller column that is named after a velocity, without a unit or errors of its own, is that one's error."""
    for value, column in pairwise(columns):
        if column not in free or column.meaning.unit or not _is_named_after(column, value):
            continue
        has_own_error = any(other.meaning.holds == "error" for other in columns[column.index + 1 :])
        if not has_own_error and _size_beside(column, value) < (1 if value.meaning.unit else _MUCH_SMALLER):
            label = value.meaning.label | column.meaning.bracketed
            column.meaning = column.meaning._replace(holds="error", kind="other", label=label)


def may_be_error_of(column: Column, value: Column, columns: list[Column]) -> bool:
    """Whatever its name: it follows the value, is smaller, and either grows with it or has a count beside it."""
    if _is_named_after(column, value):
        return _size_beside(column, value) < _MUCH_SMALLER
    if not (0 < column.index - value.index <= 2 and column.is_numeric and column.meaning.holds == "value"):
        return False
    if column.meaning.quantity or column.counts_rows or (column.has_a_unit and not column.meaning.unit):
        return False
    pairs = [(abs(x), y) for x, y in zip(value.numbers, column.numbers, strict=True) if x and y is not None]
    try:
        grows = correlation([x for x, _ in pairs], [y for _, y in pairs]) > 0.5
    except StatisticsError:  # too few rows, or all are equal
        return False
    beside = [c for c in columns[column.index - 1 : column.index + 2] if c not in (column, value)]
    has_count = not column.is_whole_numbers and any(c.is_whole_numbers and not c.has_a_unit for c in beside)
    return _size_beside(column, value) < 1 and (grows or has_count)


def without_copies(columns: list[Column]) -> list[Column]:
    """The same numbers in another unit are no second reading."""

    def is_copy(a: Column, b: Column) -> bool:
        one, other = a.meaning.unit, b.meaning.unit
        if not (one and other and one != other and a.meaning.is_whole and a.meaning.label == b.meaning.label):
            return False
        ratios = _ratios(a, b)
        return bool(ratios) and all(abs(ratio * other.size / one.size - 1) < 0.01 for ratio in ratios)

    return [column for k, column in enumerate(columns) if not any(is_copy(other, column) for other in columns[:k])]


def _numbering(column: Column) -> list[str]:
    return sorted(word for word in column.meaning.label if word[0].isdigit())


def _are_replicates(group: list[Column]) -> bool:
    first = group[0]
    if any(b.index - a.index > 1 or b.meaning.unit not in (None, first.meaning.unit) for a, b in pairwise(group)):
        return False
    if all(column.meaning.is_replicate for column in group):
        return True
    own = ["".join(sorted(set(_numbering(c)) - set.intersection(*(set(_numbering(c)) for c in group)))) for c in group]
    counted = [str(k) for k in range(len(group) + 1)]
    is_counted = len(group) > 2 and own in (counted[1:], counted[:-1], ["", *counted[1:-1]])
    sizes = [median(_ratios(first, column) or [0]) for column in group[1:]]
    is_one_name = len({column.name for column in group}) == 1
    return (is_one_name or is_counted) and all(1 / _ALIKE < size < _ALIKE for size in sizes)


def series_among(candidates: list[Column]) -> list[list[Column]]:
    """Each series is one column, or its replicates."""

    def stem(column: Column) -> tuple[frozenset[str], bool]:
        return column.meaning.label.difference(_numbering(column)), bool(
            re.search("mean|aver|avg", column.name.lower())
        )

    found: list[list[Column]] = []
    for _, alike in groupby(candidates, stem):
        group = list(alike)
        spans = [list(span) for _, span in groupby(group, lambda column: column.name)]
        for part in [group] if len(group) > 1 and _are_replicates(group) else spans:
            found += [part] if len(part) > 1 and _are_replicates(part) else [[column] for column in part]
    return found


def one_series(candidates: list[Column], forces: list[Column]) -> list[Column]:
    series = series_among(candidates)
    name = words(series[0][0].name)
    if len(series) == 1 and (_NO_GROWTH.search(name) or FORCE.fullmatch(re.split(r"[ (\[]+", name)[0])):
        raise QuestionError("velocity_column", f"{title(series[0])} may be no growth velocity.", options(series))
    if len(series) == 1:
        return series[0]
    answers = options(series)
    if len(forces) < 2:
        for _, alike in groupby(candidates, lambda column: column.meaning.label.difference(_numbering(column))):
            if len(group := list(alike)) > 1:
                answers.setdefault(key(group), f"{title(group)} as replicates")
    raise QuestionError("velocity_column", "More than one column could be the velocity.", answers)


def force_of(velocity: Column, forces: list[Column], velocities: list[Column]) -> Column:
    """Where tables stand side by side, each velocity has its own force."""
    if len(forces) == 1:
        return forces[0]
    if len(velocities) > 1:
        if len(same := [c for c in forces if c.meaning.label and c.meaning.label == velocity.meaning.label]) == 1:
            return same[0]
        ordered = sorted({*forces, *velocities, velocity}, key=lambda column: column.index)
        ordered = ordered if ordered[0] in forces else ordered[::-1]
        runs = [list(run) for is_force, run in groupby(ordered, forces.__contains__) if is_force]
        if ordered[0] in forces and ordered[-1] not in forces and len(runs) == len(forces):
            return [column for column in ordered[: ordered.index(velocity)] if column in forces][-1]
    raise QuestionError("force_column", "More than one column could be the force.", options([[c] for c in forces]))
