"""Values that a lab has already averaged, with their errors."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean, stdev
from typing import Any, cast

from ...model.parameters import ParameterError
from ..columns import Column, title
from ..measurements import Mean
from ..points import Converter
from ..records import QuestionError
from ..scales import units_of
from ..spelling import any_of, tidy, words
from ..units import Unit
from .growth_roles import Series, Values
from .names import FILMS, RATES
from .work import Work

_MEAN = any_of(r"mean average avg mittel\w*")


def has_errors(series: Series) -> bool:
    return bool(series.errors) or any("±" in tidy(str(cell)) for cell in series.column.cells)


def are_means(work: Work, series: Series, own: list[Values]) -> bool:
    if series.quantity in RATES or work.choices.values:
        return series.quantity in RATES or work.choices.values == "means"
    if series.marks or work.body.values[series.column].at_least:
        return False
    is_one_each = all(len(values.places) == 1 for values in own)
    has_counts = work.choices.count or any(c.meaning.holds == "count" and c.has_numbers for c in work.roles.columns)
    says_mean = series.quantity == "lifetime" and _MEAN.search(words(series.column.name))
    if is_one_each or says_mean or (has_errors(series) and has_counts):
        return True
    if has_errors(series):
        cause = f"{title([series.column])} has errors, and several rows for one condition. What is each row?"
        raise QuestionError("values", cause, {"single": "a single growth", "means": "a mean of many"})
    return False


def means_of(work: Work, series: Series, own: list[Values]) -> list[Mean]:
    column, body = series.column, work.body
    places = [(values, int(place)) for values in own for place in values.places]
    spreads: list[tuple[Any, ...]] = [(0.0, None, None)] * len(places)
    if has_errors(series):
        if len(body.sampled) < len(body.numbers):
            raise ParameterError("This table is too long for one of means with errors. Its rows may be single growths.")
        spreads = list(_with_errors(work, series, [place for _, place in places]))
    if not has_errors(series):
        work.note(f"{title([column])}: each row is taken as a mean, without an error.")
    found = []
    for (values, place), (_, error, count) in zip(places, spreads, strict=True):
        value = float(body.values[column].values[place])
        value = abs(value) if values.quantity == "shrinkage" else value
        found.append(Mean(values.conditions, cast(Any, values.quantity), value, error, count))
    return found


def _with_errors(work: Work, series: Series, kept: list[int]) -> list[tuple[float, float | None, int | None]]:
    """By the same rules as a velocity's errors under a force."""
    column, role = series.column, series.quantity
    others = [other for group in work.roles.taken.values() for other in group if other.meaning.holds != "count"]
    taken = {role: [column], "error": series.errors, "others": others}
    roles = replace(work.roles, taken=taken | ({"count": work.roles.taken["count"]} if work.choices.count else {}))
    roles.measured, roles.notes = {"error": role}, []
    scale = work.scales[column]
    own: list[Unit | None]
    if isinstance(scale, Column):
        own = [FILMS.unit_named(str(cell)) for cell in scale.cells]
    else:
        own = [scale] * len(column.cells)
    units = {column: own} | {e: units_of(FILMS, roles, "error", e, work.choices, work.prose) for e in series.errors}
    converter = Converter(work.table, roles, work.choices, units, work.rulings.account)
    means = converter.means(column, kept, work.prose)
    work.reading.error_kind = converter.error_kind
    counts = work.roles.taken.setdefault("count", [])
    counts += [count for count in roles.taken.get("count", ()) if count not in counts]
    for note in roles.notes:
        subject = f"{title([column])}, {note[0].lower()}" if note.startswith(work.table.noun) else note[0]
        work.note(subject + note[1:].removesuffix(" The fit allows for how few they are."))
    return means


def averaged(means: Iterable[Mean]) -> tuple[Mean, ...]:
    """Values without errors that share their conditions are replicates: their scatter gives their mean an error."""
    alike = defaultdict(list)
    for k, mean in enumerate(means):
        alike[mean.conditions, mean.quantity, None if mean.error is None else k].append(mean)
    found = []
    for first, *others in alike.values():
        values = [mean.value for mean in (first, *others)]
        error = stdev(values) / math.sqrt(len(values)) if others else None
        found.append(
            first._replace(value=fmean(values), error=error or None, replicates=len(values)) if others else first
        )
    return tuple(found)
