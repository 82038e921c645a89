"""Numbers, as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from . import units
from .records import Cell
from .spelling import tidy
from .units import PERCENT, Unit

UNCOMPUTED = "=?"  # stands for a formula that was saved without its value

_MISSING = {"", "-", "--", "---", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "nd", "n.d.", "null", "none", "missing"}
_MISSING |= {"<na>"}
_SIMPLE = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
_NUMBER = rf"({_DIGITS})(?: ?[eED]([-+]?\d+)| ?[x×*] ?10(?:\^|(?=-))([-+]?\d+))?"
_QUANTITY = re.compile(rf"([-+]?) ?{_NUMBER}(?: ?± ?{_NUMBER})? ?(%|[^\W\d].*)?")
_INTERVAL = re.compile(r"[(\[]?(-?[\d.,]*\d)(?:[,;] |;| to | ?-)(-?[\d.,]*\d)[)\]]?")


class Quantity(NamedTuple):
    value: float
    error: float | None = None
    unit: Unit | None = None
    error_in_percent: bool = False


class AmbiguousError(ValueError):
    """1,234 could be about one or about a thousand."""


def text_of(cell: Cell) -> str:
    return " ".join(cell.split())[:120] if isinstance(cell, str) else f"{cell:.12g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or tidy(cell[:200]).lower() in _MISSING)


def is_starred(cell: Cell) -> bool:
    """Prism marks a value that it excludes with a star."""
    return isinstance(cell, str) and cell.endswith("*") and looks_numeric(cell)


def ends_of(cell: Cell) -> list[Cell]:
    """Both ends, if the cell holds an interval such as "[3, 5]" or "3 to 5"; else the cell."""
    match = _INTERVAL.fullmatch(tidy(cell[:200])) if isinstance(cell, str) else None
    return [*match.groups()] if match else [cell]


@lru_cache(maxsize=2**15)
def _match(start_of_cell: str) -> re.Match[str] | None:
    text = tidy(start_of_cell).removeprefix("'").removeprefix("=").strip('"').removesuffix("*")
    if re.fullmatch(r"\([\d., ]+\)", text):  # an accountant's minus
        text = f"-{text[1:-1]}"
    match = _QUANTITY.fullmatch(re.sub(r"^\((.*±.*)\)", r"\1", text))
    return match if match and (match[8] is None or units.named(match[8])) else None


def looks_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell == UNCOMPUTED or _SIMPLE.fullmatch(cell):
        return True
    return bool(cell) and not cell[0].isalpha() and _match(cell[:200]) is not None


def has_numbers(cells: Iterable[Cell], how_many: int = 2) -> bool:
    numbers = filter(None, map(looks_numeric, cells))
    return all(next(numbers, False) for _ in range(how_many))


def roughly(cell: Cell) -> float | None:
    """A number to compare columns by, before the decimal mark is known."""
    if isinstance(cell, str) and len(cell) < 30 and "e" not in cell and _SIMPLE.fullmatch(cell):
        return float(cell)
    try:
        return quantity(cell, ".").value
    except ValueError:
        return None


def _marks(digits: str) -> str:
    """Which mark must be the decimal one: "." or ","; "?" if a lone mark could be either; "" if there is none."""
    marks = re.findall("[.,]", digits)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","
    return "?" if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) else "".join(marks)


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells prove; None if they prove neither, and "?" if both."""
    matches = (_match(cell[:200]) for cell in cells if isinstance(cell, str))
    proven = {_marks(digits) for match in matches if match for digits in (match[2], match[5]) if digits} - {"", "?"}
    return None if not proven else proven.pop() if len(proven) == 1 else "?"


def _number(digits: str, exponent: str | None, decimal: str | None) -> float:
    mark = _marks(digits)
    if mark == "?" and exponent:  # nobody groups thousands before an exponent
        mark = "." if "." in digits else ","
    elif mark == "?":
        if decimal not in (".", ",") and (decimal == "?" or "," in digits):
            raise AmbiguousError
        mark = decimal or "."
    whole, _, fraction = digits.rpartition(mark) if mark and mark in digits else (digits, "", "")
    if not re.fullmatch(r"\d*|\d{1,3}(?:[.,' ]\d{3})+", whole) or (mark and mark in whole):
        raise ValueError
    return float(f"{re.sub('[^0-9]', '', whole) or 0}.{fraction}e{exponent or 0}")


def quantity(cell: Cell, decimal: str | None) -> Quantity:
    """Raises ValueError if the cell holds no finite number."""
    if isinstance(cell, str):
        match = _match(cell[:200])
        if match is None or len(cell) > 200:
            raise ValueError
        sign, digits, e, power, error_digits, error_e, error_power, suffix = match.groups()
        if error_digits and not (e or power) and error_power:  # (1.2 ± 0.1)×10³
            power = error_power
        value = _number(digits, e or power, decimal) * (-1 if sign == "-" else 1)
        error = _number(error_digits, error_e or error_power, decimal) if error_digits else None
        in_percent = suffix == PERCENT.name and error is not None
        found = Quantity(value, error, None if in_percent or not suffix else units.named(suffix), in_percent)
    else:
        found = Quantity(float(cell))
    if not all(math.isfinite(x) and abs(x) < 1e100 for x in (found.value, found.error or 0.0)):
        raise ValueError
    return found
