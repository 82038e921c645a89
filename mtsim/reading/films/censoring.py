"""Which lifetimes are censored: the growth was still going when the film, or the view of it, ended."""

import re
from dataclasses import replace

import numpy as np

from ...model.parameters import ParameterError
from ..columns import Column, options, title
from ..records import QuestionError, listed, quoted
from ..spelling import any_of, tidy, words
from .body import Mask
from .growth_roles import Series
from .names import without_concentration
from .work import Work

_YES, _NO = (
    {"1", "true", "yes", "y", "t", "x", "*", "+", "wahr", "ja", "vrai", "oui"},
    {"0", "false", "no", "n", "f", "falsch", "nein", "faux", "non"},
)
_UNSEEN = any_of(r"(?:right[ _-]?)?cens\w* zensiert truncated incomplete unfinished ongoing lost cut[ _]?off")
_SEEN = any_of(r"uncens\w* events? observed catastrophes? cat completed? finished died dead death")
_NOT = any_of("no not non without")
_UNCLEAR = any_of(r"status outcome fate ends? ended ending flag mark code state")
_FILM_ENDS = any_of(r"movie film video growing out")
_NO_END_SEEN = re.compile(r"still growing|end of (?:the )?(?:movie|film|video)|out of (?:the )?(?:view|frame|field)")
_MOST_MARKS = 5


def with_marks(work: Work, all_series: list[Series]) -> list[Series]:
    lifetimes, taken = [series for series in all_series if series.quantity == "lifetime"], work.roles.taken
    if "censored" not in taken:
        free = [column for column in work.roles.free() if column.index != work.table.block_column and lifetimes]
        found = [column for column in free if _is_mark(column)]
        found = [column for column in found if column.meaning.quantity == "censored"] or found
        coded = [column for column in free if {0, 1} >= set(column.numbers) - {None} != set()]
        taken["censored"] = coded if len(all_series) == 1 and _are_groups(coded) else found
    marks = taken["censored"]
    if marks and not lifetimes:
        raise ParameterError(f"{title(marks)} can't mark censored lifetimes: no column holds lifetimes.")
    if len(all_series) == 1 and _are_groups(marks):
        return [replace(all_series[0], name=column.name, marks=column, shares_rows=True) for column in marks]
    if len(marks) not in (0, len(lifetimes)):
        answers = options([[column] for column in taken.pop("censored")] if len(lifetimes) == 1 else [])
        cause = f"It is not clear which of {listed(column.name for column in marks)} marks which censored lifetimes."
        raise QuestionError("censored_column", cause, answers | {"none": "none is censored"})
    for series, column in zip(lifetimes, marks, strict=False):
        series.marks = column
    return all_series


def _are_groups(columns: list[Column]) -> bool:
    """As in Prism's table of survival: a column for each group, and a row has its mark in one of them."""
    rows = zip(*(column.cells for column in columns), strict=True)
    return len(columns) > 1 and all(sum(cell != "" for cell in row) <= 1 for row in rows)


def _is_mark(column: Column) -> bool:
    name, texts = words(column.name), {words(str(cell)).removesuffix(".0") for cell in column.cells} - {""}
    if column.meaning.quantity == "censored":
        return column.meaning.holds == "value" or texts <= _YES | _NO
    if not 0 < len(texts) <= _MOST_MARKS or (column.meaning.unit and not column.is_nameless):
        return False
    if any(text.startswith("cens") or "catastroph" in text or _NO_END_SEEN.search(text) for text in texts):
        return True
    has_fitting_name = _UNSEEN.search(name) or _SEEN.search(name) or _UNCLEAR.search(name) or column.is_nameless
    return bool(has_fitting_name) and (texts <= _YES | _NO or (texts <= {"1", "2"} and "status" in name))


def is_censored(work: Work, series: Series, is_given: Mask) -> Mask:
    """For each row of the body. `is_given` says which rows have a lifetime that counts."""
    found = np.zeros(len(is_given), bool)
    bounds = work.body.values[series.column].at_least
    found[bounds] = True
    if bounds:
        work.note(f"In {title([series.column])}, a lifetime with > or + is taken as censored.")
    if series.marks is None:
        return found
    labels, name = work.body.labels[series.marks], title([series.marks])
    present = {labels.texts[code] or "(empty)": int(code) for code in np.unique(labels.codes[is_given])}
    if given := work.choices.censored_mark:
        wanted = {part.strip().lower() for part in given.split(",")}
        censored = [text for text in present if text.lower() in wanted]
        is_clear = bool(censored) or len(present) == 1
    else:
        senses = {text: _means_censored(series.marks, text, set(present)) for text in present}
        censored, is_clear = [text for text, sense in senses.items() if sense], None not in senses.values()
    if not is_clear:
        cause = f"Which mark in {name} stands for a censored lifetime, whose catastrophe was not seen?"
        raise QuestionError(
            "censored_mark", cause, {text: quoted(text) for text in present}, ("censored_column", "none does")
        )
    work.note(f"In {name}, {listed(censored) or 'nothing'} marks a censored lifetime.")
    return found | np.isin(labels.codes, [present[text] for text in censored])


def _means_censored(column: Column, mark: str, marks: set[str]) -> bool | None:
    """None if it is not clear."""
    text, name = words(mark), words(without_concentration(tidy(column.name))[0])
    if column.is_nameless:  # its name is its neighbour's
        name = ""
    if legend := {code: _sense(said) for code, said in re.findall(r"(?<!\w)([01]) ?[=:] ?([^\d,;)]+)", name)}:
        code, other = ("1", "0") if text in _YES else ("0", "1")  # as in "status (1 = censored)"
        if text not in _YES | _NO or (code not in legend and legend[other] is None):
            return None
        return legend[code] if code in legend else not legend[other]
    own = _sense(text) if text not in _YES | _NO else None
    if own is not None:
        return own
    if _FILM_ENDS.search(text):
        return True
    if mark == "(empty)":  # the opposite of the one mark that is written
        others = [_means_censored(column, other, marks) for other in marks - {mark}] or [_sense(name)]
        return not others[0] if len(others) == 1 and others[0] is not None else None
    # In Prism and in some of R's packages, a column that is called "censor" has a 1 for an event.
    of_name = None if name.strip() in ("censor", "cens", "censoring") else _sense(name)
    return None if of_name is None or text not in _YES | _NO else of_name == (text in _YES)


def _sense(text: str) -> bool | None:
    """Whether these words say that a lifetime is censored, or that it is not."""
    is_unseen, is_seen = bool(_UNSEEN.search(text)), bool(_SEEN.search(text))
    if is_unseen == is_seen or re.search(r"[(\[].*[01]", text):
        return None
    return is_unseen != bool(_NOT.search(text))
