"""The unit of each column that is used: the user's, its name's, or that of a column of units."""

import re
from contextlib import suppress

from ..model.parameters import ParameterError, quote
from . import units
from .cells import is_missing, quantity, text_of, without_remark
from .columns import Column, title
from .records import Choices, QuestionError
from .roles import MEASURED, Roles
from .spelling import words
from .terms import Terms
from .units import FRACTION, PERCENT, USUAL, Unit

_SUBJECTS = {"force": "forces?|loads?", "velocity": "velocity|velocities|speeds?|rates?|values"}


def units_of(terms: Terms, roles: Roles, role: str, column: Column, choices: Choices, prose: str) -> list[Unit | None]:
    """For each row. None where the cell has its own, or where an error has its value's."""
    measured, meaning, size = roles.measured.get(role, role), column.meaning, len(column.cells)
    measure, choice = units.measure_of(measured), units.measure_of(role)
    allowed = {measure, "share"} if role in MEASURED else {measure}
    usual = [*USUAL[measure], *(PERCENT.name, FRACTION.name) * (role in MEASURED)]
    if given := choices.units.get(choice):
        unit = terms.unit_named(given)
        if not unit or unit.measures not in allowed:
            raise ParameterError(f"The {choice} unit must be one of {', '.join(usual)}; got {quote(given)}.")
        return [unit] * size
    owner = roles.taken[measured][0].meaning
    if not meaning.unit and role == "velocity" and column is not roles.taken[role][0] and meaning.is_whole:
        meaning = owner  # replicates share the first one's
    name, unit = title([column]), meaning.unit
    has_share = unit is not None and unit.measures == "share"
    is_relative = meaning.is_relative and not has_share and not (unit and role in MEASURED and meaning.kind != "cv")
    if unit and unit.measures in allowed and meaning.is_whole and not is_relative:
        rivals = [found for found in _beside(terms, roles, column, allowed, only_next=True) or () if found]
        if others := [other.name for other in rivals + _mentioned(terms, prose, choice, unit) if other != unit]:
            cause = f"The file gives {name} another unit or a factor elsewhere."
            raise QuestionError(f"{choice}_unit", cause, {name: name for name in (unit.name, *others)})
        return [unit] * size
    own = _units_in_cells(column) if unit is None else set()
    if meaning.is_whole and own and None not in own:
        return [None] * size
    if {PERCENT, None} <= own and role in MEASURED:
        cause = f"Only some cells in {name} are in %. What is the unit of the others?"
    elif is_relative and role in MEASURED:
        cause, usual = f"{name} is relative, but does not say to what scale.", [PERCENT.name, FRACTION.name]
    elif unit and meaning.factor:
        cause = f"The factor in {name} may multiply the unit, or may have multiplied the numbers."
        usual = [unit.times(factor).name for factor in (meaning.factor, 1 / meaning.factor, 1)]
    elif not meaning.is_whole or unit:
        cause = f"The unit of the {role.replace('_', ' ')} column {name} is not one that mtsim understands in full."
        if meaning.factor and role in MEASURED and owner.unit:
            usual = [owner.unit.times(factor).name for factor in (meaning.factor, 1 / meaning.factor)] + usual
    elif role in MEASURED and not meaning.bracketed - owner.label:
        return _beside(terms, roles, column, allowed, only_next=True) or [None] * size
    elif role not in MEASURED and (found := _beside(terms, roles, column, allowed, only_next=False)):
        return found
    elif role == "force" and not meaning.quantity and not column.is_nameless:
        cause = (
            f"The table seems to have no force: no column has its name or its unit. If {name} is one, give its unit."
        )
    else:
        cause = f"The {role.replace('_', ' ')} column {name} names no unit that mtsim knows."
    way_out = (f"{role}_column", "no errors") if role in MEASURED else None
    raise QuestionError(f"{choice}_unit", cause, {name: name for name in usual}, way_out)


def _mentioned(terms: Terms, prose: str, role: str, unit: Unit) -> list[Unit]:
    """The units that a title or a footnote gives a quantity, as "speeds in nm/s" or "all values ×1000" do."""
    found = []
    for line in map(words, prose.splitlines()):
        if (
            (stated := re.search(r"\bin (\S+)$", line))
            and (other := terms.unit_named(stated[1]))
            and other.measures == role
        ):
            found.append(other)
        elif re.search(rf"\b(?:{_SUBJECTS.get(role, role)})\W*(?:are |in |\()*[x×] ?1", line):
            factor = units.find(line).factor or 1
            found += [unit.times(factor), unit.times(1 / factor)]
    return found


def _units_in_cells(column: Column) -> set[Unit | None]:
    """None stands for the numbers that have no unit."""
    found = set()
    for cell in set(column.cells):
        with suppress(ValueError):
            found.add(quantity(without_remark(cell) or cell, ".").unit)
    return found


def _beside(terms: Terms, roles: Roles, column: Column, allowed: set[str], only_next: bool) -> list[Unit | None] | None:
    """The units in the first column of them to the right."""
    for other in roles.columns[column.index + 1 :][: 1 if only_next else None]:
        if re.search("unit", words(other.name)) or other.is_nameless:
            texts = {cell: terms.unit_named(text_of(cell)) for cell in set(other.cells) if not is_missing(cell)}
            if texts and all(unit and unit.measures in allowed for unit in texts.values()):
                roles.taken.setdefault("unit", []).append(other)
                only = next(iter(texts.values())) if len(set(texts.values())) == 1 else None
                return [texts.get(cell, only) for cell in other.cells]
    return None
