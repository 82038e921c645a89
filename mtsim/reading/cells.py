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
# What sets a remark off from its number in any language: brackets, a footnote's sign or letter, or a sign for "about".
_SET_OFF = re.compile(
    r"(?:[~≈∼<>≤≥*†‡]|\^\d+ )? ?(.*?[\d%)\w])"
    r"(?: ?(?:\([^()]*\)|\[[^\[\]]*\]|[*†‡§¶#?!]|\^ ?\w+,?)|(?<=\d)[a-f]\)?)*"
)
_DATE = re.compile(r"\d+\.\d\d?\.\d*")
_START = re.compile(r"(?<![\w.,+-])[-+]?\.?\d|(?<=[^\W\d]\.)\d")
_GOES_ON = re.compile(r" ?[-+.,/:⁄±x×'] ?\d|\d| \d{3}(?!\d)|[eE][-+]?\d")  # so what came before is not the whole number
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


def holds_number(cell: Cell) -> bool:
    """A number alone, or with a remark that is plainly set off, as in "0 (no load)", "90†" or "~600"."""
    return looks_numeric(cell) or (bool(cell) and not str(cell)[0].isalpha() and _has_set_off_remark(str(cell)[:200]))


@lru_cache(maxsize=2**15)
def _has_set_off_remark(cell: str) -> bool:
    match = _SET_OFF.fullmatch(tidy(cell))
    return match is not None and looks_numeric(match[1])


def starts_with_number(cell: Cell) -> bool:
    return bool(re.match(r"[-+−~≈<>]? ?\.?\d", str(cell))) and without_remark(cell) is not None


def without_remark(cell: Cell) -> Cell | None:
    """The cell's first number, with its error and its unit. None if it has none, or none that is whole."""
    if looks_numeric(cell):
        return cell
    text = re.sub(r"^\^\d+ ", "", tidy(str(cell)[:200]))
    start = _START.search(text)
    if not start or text.startswith("#") or re.search(r"\d", text[: start.start()]):
        return None
    text = text[start.start() :]
    ends = [match.end() for match in re.finditer(r"\d(?!\d)|\w(?!\w)|%", text[:60])]
    end = next((end for end in reversed(ends) if looks_numeric(text[:end])), None)
    return None if end is None or _GOES_ON.match(text, end) else text[:end]


def has_remark(cell: Cell) -> bool:
    """Also Prism's star on a value that it excludes, and brackets, which are a minus only to an accountant."""
    if not isinstance(cell, str) or _SIMPLE.fullmatch(cell):
        return False
    if looks_numeric(cell):
        return cell.endswith("*") or bool(re.fullmatch(r"\([\d., ]+\)", cell))
    return without_remark(cell) is not None


def has_numbers(cells: Iterable[Cell], how_many: int = 2) -> bool:
    numbers = filter(None, map(holds_number, cells))
    return all(next(numbers, False) for _ in range(how_many))


def roughly(cell: Cell, decimal: str | None = None) -> float | None:
    """A number to compare cells by. It needs no answer about the decimal mark, or about a remark."""
    if decimal != "," and isinstance(cell, str) and len(cell) < 30 and "e" not in cell and _SIMPLE.fullmatch(cell):
        return float(cell)
    bare = without_remark(cell) if holds_number(cell) or starts_with_number(cell) else None
    try:
        return None if bare is None else quantity(bare, decimal or ".").value
    except ValueError:
        return None


def measured_by(cells: Iterable[Cell]) -> str | None:
    """What the numbers measure, if there are several and each has a unit of it, as "2 pN" has."""
    matches = [_match(str(without_remark(cell))) for cell in cells if holds_number(cell)]
    found = [units.named(match[8]) if match and match[8] else None for match in matches]
    measured = {unit.measures if unit else None for unit in found}
    return measured.pop() if len(found) > 1 and len(measured) == 1 else None


def last_digit(cell: Cell, decimal: str | None) -> float:
    """What the last digit that is written stands for: 0.01 in "3.14"."""
    match = _match(text_of(without_remark(cell) or 0.0))
    if not match:
        return 0.0
    mark = _marks(match[2]).replace("?", decimal or ".")
    places = len(match[2].rpartition(mark)[2]) if mark and mark in match[2] else 0
    return float(f"1e{int(match[3] or match[4] or 0) - places}")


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
    marked = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    numbers = (without_remark(end) for cell in marked for end in ends_of(cell) if not str(end)[0].isalpha())
    matches = (_match(str(number)[:200]) for number in numbers if number)
    written = (digits for match in matches if match for digits in (match[2], match[5]) if digits)
    proven = {_marks(digits) for digits in written if not _DATE.fullmatch(digits)} - {"", "?"}
    return None if not proven else proven.pop() if len(proven) == 1 else "?"


def is_ambiguous(cell: Cell) -> bool:
    """A lone mark before three digits."""
    try:
        quantity(without_remark(cell) or "", None)
    except ValueError as error:
        return isinstance(error, AmbiguousError)
    return False


def _number(digits: str, exponent: str | None, decimal: str | None) -> float:
    mark = _marks(digits)
    if mark == "?" and exponent:  # nobody groups thousands before an exponent
        mark = "." if "." in digits else ","
    elif mark == "?":
        if decimal not in (".", ","):
            raise AmbiguousError
        mark = decimal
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
