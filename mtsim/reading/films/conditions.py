"""The conditions of a measurement, from its row's labels, its column's heading, or the text around the table."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ...model.parameters import ParameterError, check, quote
from .. import cells
from ..columns import Column, options, title
from ..measurements import Conditions
from ..points import ask_for_decimal_mark
from ..records import QuestionError, quoted
from ..selection import CONDITION, REMARK, VERDICT
from ..shape import UNTITLED
from ..spelling import any_of, tidy, words
from ..units import Unit
from . import units
from .body import Labels
from .names import CONCENTRATION, ID, IDS, OTHER_SUBSTANCE, TUBULIN, is_numbering, own_words, without_concentration
from .work import Work

_MOST_VALUES = 12  # in a column of conditions whose name means nothing to us
_NO_CONDITION = any_of(r"date day operator user units? rescue\w* direction")
_HEADED_FORCE = re.compile(r"(?<![\w.(\[])(\d+(?:[.,]\d+)?) ?pN(?![a-z])")


def find_concentration(work: Work) -> None:
    """Another substance's concentration is a condition like any other."""
    if "concentration" in work.roles.taken:
        return
    found = [c for c in work.roles.free() if c.meaning.quantity == "concentration" and c.meaning.holds == "value"]
    found = [c for c in found if any(re.match(r"\d", str(cell)) for cell in c.cells)]
    named = [c for c in found if TUBULIN.search(words(c.name)) and c.meaning.unit != units.named("%")]
    found = named or [c for c in found if not OTHER_SUBSTANCE.search(words(c.name))]
    is_plain = bool(named) or all(CONCENTRATION.fullmatch(word) for c in found for word in c.meaning.label)
    if len(found) > 1 or not is_plain:
        answers = options([[column] for column in found]) | {"none": "none of them"}
        raise QuestionError("concentration_column", "It is not clear which concentration is that of tubulin.", answers)
    work.roles.taken["concentration"] = found


def candidates(work: Work) -> list[Column]:
    """The unused columns that may tell conditions apart, those with a fitting name first."""
    if "condition" in work.roles.taken:
        return []
    found = [c for c in work.roles.free() if c.index != work.table.block_column and _may_hold_conditions(c)]
    return sorted(found, key=lambda column: not is_named(column))


def _may_hold_conditions(column: Column) -> bool:
    name, meaning, texts = words(column.name), column.meaning, {cells.text_of(c) for c in column.cells if c != ""}
    if not texts or REMARK.search(name) or _NO_CONDITION.search(name):
        return False
    if is_named(column) or (meaning.quantity in (*IDS, None) and states_tubulin(texts)):
        return True
    if column.is_numeric:
        may_be_one = meaning.holds == "value" and not (meaning.quantity or ID.search(name) or column.counts_rows)
        return may_be_one and len(texts) <= min(len(column.cells) / 3, _MOST_VALUES)
    if meaning.quantity in ("track", "line", "other") or names_samples(column, texts):
        return False
    return len(texts) <= max(len(column.cells) / 2, _MOST_VALUES)


def names_samples(column: Column, texts: Iterable[str]) -> bool:
    """Whether labels tell films or filaments apart, as "exp 1" does, and not conditions, as "mutant" does."""
    texts = [text for text in texts if text]
    is_an_id = column.meaning.quantity in IDS or ID.search(words(column.name))
    return is_numbering(texts) or bool(is_an_id and all(re.search(r"\d|\.\w{3}$|^.$", text) for text in texts))


def states_tubulin(texts: Iterable[str]) -> bool:
    return any(without_concentration(tidy(text))[1] is not None for text in islice(texts, 200))


def is_named(column: Column) -> bool:
    name = words(column.name)
    has_fitting_name = CONDITION.search(name) or OTHER_SUBSTANCE.search(name) or "°c" in name
    has_fitting_name = has_fitting_name and column.meaning.quantity in (None, "other") and "phase" not in name
    is_measured = column.meaning.quantity == "other" and len(set(column.cells)) > _MOST_VALUES
    return column.meaning.quantity == "concentration" or (bool(has_fitting_name) and not is_measured)


def labels_of(work: Work, column: Column, is_quiet: bool = False) -> Labels:
    labels = work.body.labels[column]
    if column.index == work.table.block_column:  # a gap doesn't end what a title has begun
        titled = [not text.startswith(UNTITLED) for text in labels.texts]
        places = np.where(np.array(titled)[labels.codes], np.arange(len(labels.codes)), 0)
        return Labels(labels.codes[np.maximum.accumulate(places)], labels.texts)
    filled = labels if VERDICT.search(words(column.name)) else labels.filled_down()
    if filled is not labels and not is_quiet:
        work.note(f"In {title([column])}, a label is taken to hold for the empty cells under it.")
    return filled


class Describer:
    """Puts the conditions of one group of measurements together."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._column = next(iter(work.roles.taken.get("concentration", ())), None)
        stated = re.sub(" ?[µμu]M$", "", work.choices.concentration or "")
        self._stated = check("concentration", stated) if stated else None
        self._mentioned = _in_prose(work.prose)
        self._unit: Unit | Column | None = None
        if self._column and not all(
            units.MOLAR.search(tidy(str(c))) for c in self._column.cells if cells.starts_with_number(c)
        ):
            self._unit = work.unit_of("concentration", self._column)
            if isinstance(self._unit, Column):
                named = {units.named(cells.text_of(cell)) for cell in self._unit.cells if cell != ""}
                if len(named) > 1:
                    raise ParameterError(f"The concentrations in {title([self._column])} must all have one unit.")
                self._unit = named.pop()
            work.reading.units["concentration"] = self._unit.name if isinstance(self._unit, Unit) else None

    def of(
        self, labels: Iterable[tuple[Column, str]], force: float | None, heading: Column | None = None, name: str = ""
    ) -> Conditions:
        """`labels` are the row's cells in the columns of conditions. `name` sets the column apart from its like."""
        found, parts = [], []
        if heading:
            found.append(heading.meaning.concentration)
            if force is None and (headed := _HEADED_FORCE.search(tidy(heading.name))):
                force, name = float(headed[1].replace(",", ".")), _HEADED_FORCE.sub("", name).strip(" ,")
        if name and self._work.choices.units.get("concentration") and re.fullmatch(r"[\d.,]+", name):
            unit = units.given(self._work.choices.units["concentration"], "concentration")
            name = f"{name} {unit.name} tubulin" if unit else name
        for column, text in [*labels, (None, name)]:
            if column is not None and column is self._column and (value := self._number(column, text)) is not None:
                found.append(value)
                continue
            is_other = column is not None and OTHER_SUBSTANCE.search(words(column.name))
            rest, value = (text, None) if is_other else without_concentration(tidy(text))
            found.append(value)
            text = text if value is None else own_words(rest)
            if value is not None and column is not None and names_samples(column, [text]):
                continue  # of "10uM_movie1.tif", only the concentration is a condition
            is_bare = column is None or column.index == self._work.table.block_column
            if text:
                parts.append(text if is_bare or column is None else f"{column.name} = {text}")
        return Conditions(self._concentration({x for x in found if x is not None}), force, ", ".join(parts))

    def _number(self, column: Column, text: str) -> float | None:
        match = re.fullmatch(r"([\d.,]+(?:[eE][-+]?\d+)?) ?(\D*)", tidy(text))
        unit = (units.given(match[2], "concentration") if match[2] else self._unit) if match else None
        if not match or not isinstance(unit, Unit) or unit.measures != "concentration":
            return None
        try:
            return float(f"{cells.quantity(match[1], column.mark).value * unit.size:.12g}")
        except cells.AmbiguousError:
            raise ask_for_decimal_mark(title([column]), text) from None
        except ValueError:
            return None

    def _concentration(self, found: set[float]) -> float | None:
        if len(found) > 1:
            both = " and ".join(f"{value:g} µM" for value in sorted(found))
            raise ParameterError(f"The file gives one measurement two concentrations of tubulin: {both}.")
        if found:
            if self._stated is not None and self._stated not in found:
                self._work.note(
                    f"Where the file names a concentration, that counts, and not the {self._stated:g} µM that you gave."
                )
            if not self._column:
                self._work.note("The concentrations in the file's headings or labels are taken to be those of tubulin.")
            return found.pop()
        if self._stated is None and self._mentioned is not None:
            self._work.note(
                f"The concentration of tubulin is taken from the text around the table: {self._mentioned:g} µM."
            )
            return self._mentioned
        return self._stated


def _in_prose(prose: str) -> float | None:
    """The one concentration that a title or a comment gives to tubulin, or that is all of a title."""
    found = set()
    for line in map(tidy, prose.splitlines()):
        rest, value = without_concentration(line)
        is_a_list = re.search(r"(?<!\w)\d+ ?(?:, |and|or|to|-) ?\d[\d.]* ?[μu]M", line)
        if value is not None and not is_a_list and (TUBULIN.search(words(rest)) or not re.search(r"\w", rest)):
            found.add(value)
    return found.pop() if len(found) == 1 else None


def _parts(conditions: Conditions) -> list[str]:
    concentration = [] if conditions.concentration is None else [f"{conditions.concentration:g} µM"]
    return concentration + (conditions.label.split(", ") if conditions.label else [])


def name_of(conditions: Conditions) -> str:
    return ", ".join(_parts(conditions)) or "no condition"


def chosen_among(work: Work, found: Sequence[Conditions]) -> set[Conditions]:
    """All of them, unless the user has picked one by its name, or several by a part that their names share."""
    names = {conditions: name_of(conditions) for conditions in found}
    known = list(dict.fromkeys(names.values()))
    work.reading.conditions = known if len(known) > 1 else []
    if work.choices.condition is None:
        return set(found)

    def plain(text: str) -> str:
        return words(text).replace(" ", "")

    def spellings(conditions: Conditions) -> set[str]:
        parts = _parts(conditions)
        return {plain(each) for part in parts for each in (part, part.rpartition(" = ")[2], part.removesuffix(" µM"))}

    wanted = plain(work.choices.condition)
    picked = {each for each in found if plain(names[each]) == wanted} or {c for c in found if wanted in spellings(c)}
    if not picked:
        cause = f"No condition is {quote(work.choices.condition)}."
        raise QuestionError("condition", cause, {name: quoted(name) for name in known})
    work.reading.condition = (
        names[next(iter(picked))] if len({names[c] for c in picked}) == 1 else work.choices.condition
    )
    return picked
