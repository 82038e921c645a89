"""Scan files without `measured_by`, which know their function only by its bare name and a weaker hash."""

import hashlib
import inspect
import numbers
import re
from collections import Counter
from types import CodeType
from typing import Any

from ..formats.export import Row
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.load import Load
from ..results.scan import Scan

# The model has gained these since. At their defaults they do nothing, so a file that lacks them still resumes.
LATER_PARAMETERS = BUNDLE_NAMES[BUNDLE_NAMES.index("gdp_rule") + 1 :]


def is_older(saved: Scan) -> bool:
    return "measured_by" not in saved.parameters


def public_name(saved: Scan) -> str | None:
    """Which of mtsim's functions gave the rows. None if every point failed, so that there is nothing to mistake."""
    measured = [row for row in saved.rows if not row["failure"]]
    if not measured:
        return None
    is_a_formula = "value" in measured[0]  # a bare number; each simulation names its columns
    return f"mtsim.theory.{saved.measurement}" if is_a_formula else f"mtsim.{saved.measurement}"


def trusted_rows(saved: Scan) -> list[Row]:
    """Where an axis had equal values, such as 2 and 2.0, resuming piled their rows onto one point. It is done again."""
    repeated = {name: _repeated_numbers(axis) for name, axis in saved.grid.items()}
    row_counts = Counter(row["point"] for row in saved.rows)

    def is_piled_up(row: Row) -> bool:
        is_at_a_repeat = any(isinstance(row[name], int | float) and row[name] in repeated[name] for name in repeated)
        return is_at_a_repeat and row_counts[row["point"]] > 1

    return [row for row in saved.rows if not is_piled_up(row)]


def _repeated_numbers(axis: tuple[Any, ...]) -> set[float]:
    counts = Counter(value for value in axis if isinstance(value, int | float))
    return {value for value, count in counts.items() if count > 1}


def code_of(measure: Any) -> str:
    """The `code` in such a file. What is hashed here must never change, or those files would be refused."""
    function = inspect.unwrap(getattr(measure, "func", measure))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    held = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    held += getattr(function, "__defaults__", None) or ()
    held += getattr(measure, "args", ())
    values = [value for value in held if isinstance(value, str | numbers.Real | Bundle | Load)]
    parts = None if code is None else _parts_of_code(code)
    text = repr((parts, values))
    for name in LATER_PARAMETERS:  # a bundle's text did not yet have them
        text = re.sub(rf", {name}={re.escape(repr(getattr(Bundle, name)))}(?=[,)])", "", text)
    return "#" + hashlib.sha256(text.encode()).hexdigest()[:12]


def _parts_of_code(code: CodeType) -> list[Any]:
    constants = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            constants.append(_parts_of_code(constant))
        elif isinstance(constant, frozenset):
            constants.append(sorted(map(repr, constant)))
        else:
            constants.append(constant)
    return [code.co_code, code.co_names, constants]
