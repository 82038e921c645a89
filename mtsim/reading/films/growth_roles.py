"""Which columns hold lifetimes, speeds and rates, and which errors belong to each."""

import re
from dataclasses import dataclass, field

from ...model.parameters import ParameterError
from ..columns import Column, key, options, title
from ..measurements import Conditions
from ..records import QuestionError
from ..roles import best_bars
from ..series import may_be_error_of
from ..spelling import any_of, words
from ..units import USUAL, measure_of
from .body import Integers
from .names import ID, RATES, own_words
from .track_roles import best_scaled
from .work import Work

QUANTITIES = ("lifetime", "growth", "shrinkage", *RATES)
_NOT_A_MEAN = any_of("median mode half")


@dataclass(eq=False)
class Series:
    """One column of one quantity."""

    quantity: str
    column: Column
    name: str = ""  # what sets it apart from other columns of its quantity
    errors: list[Column] = field(default_factory=list)  # one column, or the two ends of a bar
    marks: Column | None = None  # which of its lifetimes are censored
    shares_rows: bool = False  # with other series of its column: only the rows that have its mark are its own


@dataclass
class Values:
    """What one series has of one quantity, under one set of conditions."""

    series: Series
    quantity: str
    conditions: Conditions
    places: Integers


def assign(work: Work) -> list[Series]:
    taken = work.roles.taken
    for quantity in QUANTITIES:
        if quantity not in taken:
            taken[quantity] = _named(work, quantity)
    if "growth" not in work.choices.columns and not taken["growth"]:
        taken["growth"] = _named(work, "velocity")
        if taken["growth"]:
            work.note(f"{title(taken['growth'])}: taken as speeds of growth.")
    if "lifetime" not in work.choices.columns and not taken["lifetime"]:
        _take_plain_times(work)
    if not any(taken[quantity] for quantity in QUANTITIES):
        _take_unnamed(work)
    if "force" not in taken:
        taken["force"] = best_scaled(work, "force", work.named("force"))
    if len(taken["force"]) > 1:
        answers = options([[column] for column in taken.pop("force")]) | {"none": "no force"}
        raise QuestionError("force_column", "More than one column could be the force.", answers)
    found = [series for quantity in QUANTITIES for series in _told_apart(work, quantity)]
    _check_rivals(work, found)
    return sorted(found, key=lambda series: series.column.index)


def _check_rivals(work: Work, all_series: list[Series]) -> None:
    """Two speeds beside one lifetime are two measures of the same growth, and not two conditions."""
    names = {quantity: {s.name for s in all_series if s.quantity == quantity} for quantity in QUANTITIES}
    for quantity, own in names.items():
        if len(own) > 1 and {""} in names.values() and quantity not in work.choices.columns:
            columns = work.roles.taken[quantity]
            answers = options([[column] for column in columns[:8]]) | {key(columns): "all, each as a condition"}
            cause = f"More than one column could be the {quantity.replace('_', ' ')}."
            raise QuestionError(f"{quantity}_column", cause, answers)


def _named(work: Work, quantity: str) -> list[Column]:
    found = [column for column in work.named(quantity) if not _NOT_A_MEAN.search(words(column.name))]
    found = [c for c in found if not (c.is_nameless and set(c.numbers) <= {0, 1, None})]  # marks, beside their values
    return best_scaled(work, quantity, found)


def _take_plain_times(work: Work) -> None:
    """Beside speeds, a plain time may as well say when each was measured."""
    times = _named(work, "time")
    if times and any(work.roles.taken[quantity] for quantity in QUANTITIES):
        cause = f"Does {title(times)} hold the lifetimes of growths?"
        raise QuestionError("lifetime_column", cause, {key(times): "lifetimes", "none": "something else"})
    work.roles.taken["lifetime"] = times
    if times:
        work.note(f"{title(times)}: taken as the lifetimes of growths.")


def _take_unnamed(work: Work) -> None:
    """Columns that are named only by their conditions. A unit, or the text around them, tells what they hold."""
    found = [c for c in work.named(None) if c.is_numeric and not ID.search(words(c.name))]
    if len(found) > 1:
        found = [column for column in found if not column.counts_rows]
        found = [column for column in found if not set(column.numbers) <= {0, 1, None}] or found
    if not found:
        numeric = [[column] for column in work.roles.free() if column.has_numbers]
        if not numeric:
            raise ParameterError("No column of numbers is left for lifetimes or speeds.")
        raise QuestionError("lifetime_column", "No column is named as a lifetime or a speed.", options(numeric))
    if len(found) > 1 and not work.table.header:
        answers = {key(found): "all of them"} | options([[column] for column in found])
        raise QuestionError("lifetime_column", "There is no header. Which columns hold lifetimes?", answers)
    prose, given = words(work.prose), work.choices.units
    says = {
        "lifetime": re.search("catastrophe|life ?time|duration", prose) and not re.search("freq|rate", prose),
        "growth": re.search(r"(?:growth|elongation) (?:rate|speed|velocit)", prose),
        "shrinkage": re.search(r"(?:shrink|shorten|depol)\w* (?:rate|speed|velocit)", prose),
    }
    possible = [quantity for quantity, is_said in says.items() if is_said]
    if by_unit := [quantity for quantity in says if measure_of(quantity) in given]:
        possible = [quantity for quantity in possible if quantity in by_unit] or by_unit[:1]
    if len(possible) != 1:
        cause = f"The file doesn't say what {title(found)} hold{'s' * (len(found) == 1)}. If lifetimes, in what unit?"
        question = QuestionError("time_unit", cause, {name: name for name in USUAL["time"]})
        question.answers += [(f"{q} speeds", {f"{q}_column": key(found)}) for q in ("growth", "shrinkage")]
        raise question
    work.roles.taken[possible[0]] = found
    columns = f"The {len(found)} columns from {title(found)}" if len(found) > 2 else title(found)
    work.note(f"{columns}: taken as {'lifetimes' if possible == ['lifetime'] else possible[0] + ' speeds'}.")


def _told_apart(work: Work, quantity: str) -> list[Series]:
    """Columns of one quantity are conditions, unless their names are the same or mark them as replicates."""
    columns = work.roles.taken[quantity]
    names = [own_words(c.name) if work.table.header else c.name for c in columns]
    names = [re.sub(r"(?i)\b(?:rep\w*|trial|run|exp\w*|day)\W*\d+", "", name).strip() for name in names]
    if len(set(names)) == 1 and not re.search(r"\d ?pN", names[0]):
        names = [""] * len(names)
    if len({(name, c.meaning.concentration) for name, c in zip(names, columns, strict=True)}) < len(columns):
        work.note(f"Among {title(columns)}, columns of the same condition are pooled.")
    return [Series(quantity, column, name) for column, name in zip(columns, names, strict=True)]


def assign_errors(work: Work, all_series: list[Series]) -> None:
    """An error belongs to the series that it names, or else to the one that it follows."""
    roles, is_chosen = work.roles, "error" in work.choices.columns
    errors = (
        roles.taken["error"] if is_chosen else [c for c in roles.free() if c.meaning.holds == "error" and c.has_numbers]
    )
    if is_chosen and len(all_series) in (1, len(errors)):
        for k, series in enumerate(all_series):
            series.errors = errors[:2] if len(all_series) == 1 else [errors[k]]
        return
    values = [c for c in roles.columns if c.meaning.holds == "value" and c.is_numeric and c not in errors]
    values = [c for c in values if c in work.scales or c.meaning.quantity not in (None, "concentration")]
    owners = {error: _owner(error, values, errors) for error in errors}
    for series in all_series:
        bars = best_bars([error for error in errors if owners[error] is series.column])
        if not bars and not is_chosen:  # a column whose name means nothing to us may look like errors
            rivals = [
                c
                for c in roles.free()
                if c.index == series.column.index + 1 and c.is_numeric and not c.meaning.quantity
            ]
            rivals = [c for c in rivals if c.is_nameless or may_be_error_of(c, series.column, roles.columns)]
            rivals = [c for c in rivals if c.meaning.holds == "value" and not c.is_whole_numbers]
            if rivals:
                raise _ask_about_errors(series.column, [rivals])
        if len(bars) > 1:
            raise _ask_about_errors(series.column, bars)
        series.errors = bars[0] if bars else []
    roles.taken["error"] = [error for series in all_series for error in series.errors]


def _ask_about_errors(value: Column, bars: list[list[Column]]) -> QuestionError:
    cause = f"It is not clear which column, if any, is the error of {title([value])}."
    return QuestionError("error_column", cause, options(bars) | {"none": "no errors"})


def _owner(error: Column, values: list[Column], errors: list[Column]) -> Column | None:
    said, unit = error.meaning, error.meaning.unit
    fitting = values
    if unit and unit.measures != "share":
        fitting = [c for c in fitting if not c.meaning.unit or c.meaning.unit.measures == unit.measures]
    if said.quantity not in (None, "time", "velocity", "other"):
        fitting = [c for c in fitting if c.meaning.quantity == said.quantity]
    for word in ("cat", "res"):  # as in "catastrophe SEM"
        if re.search(rf"(?<![a-z]){word}", words(error.name)):
            fitting = [c for c in fitting if word in words(c.name)] or fitting
    if said.concentration is not None:
        fitting = [c for c in fitting if c.meaning.concentration == said.concentration]
    fitting = [c for c in fitting if said.label and said.label == c.meaning.label] or fitting
    if len(fitting) == 1:
        return fitting[0]
    before = [column for column in fitting if column.index < error.index]
    later = [column.index for column in values if column.index > error.index]
    # Several series with no error between them, and then several errors: their order may match, or not.
    run = [other for other in errors if before and before[-1].index < other.index < min(later, default=10**6)]
    is_bare = len(before) > 1 and not any(before[-2].index < other.index < before[-1].index for other in errors)
    if (is_bare and before[-2].role in QUANTITIES) or (not before and len(fitting) > 1):
        raise QuestionError(
            "error_column",
            f"It is not clear what the errors in {title(run or [error])} belong to. Give one for each value, in order.",
            ({key(run): "these, in order"} if len(run) == len(before) > 0 else {}) | {"none": "no errors"},
        )
    return before[-1] if before else None
