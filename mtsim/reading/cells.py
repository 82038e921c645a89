"""Numbers and units, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

Cell = str | float

FORCE_UNITS = {"pN": 1.0, "nN": 1000.0}  # in pN
VELOCITY_UNITS = {"nm/min": 1.0, "nm/s": 60.0, "µm/min": 1000.0, "µm/s": 60_000.0}  # in nm/min
PERCENT = "%"

_MISSING = {"", "-", "--", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "nd", "n.d.", "null", "none", "missing"}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("\ufeff\u200b\u200e\u200f\u00ad") | {"’": "'"})
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)"
_NUMBER = rf"({_DIGITS})(?: ?[eED]([-+]?\d+)| ?[x×*] ?10(?:\^|(?=-))([-+]?\d+))?"
_QUANTITY = re.compile(rf"([-+]?) ?{_NUMBER}(?: ?± ?{_NUMBER})? ?(%|[^\W\d].*)?")
_SPEED = re.compile(
    r"(?<![a-z])(nm|nanomet(?:er|re)s?|um|microns?|micromet(?:er|re)s?)[ _/·⋅*.-]*(?:per[ _-]*)?"
    r"(s|secs?|seconds?|mins?|minutes?)(?![a-z])(?!\^?-?2)"
)
_FORCE = re.compile(r"(?<![a-z/])(p ?n|nn|pico ?newtons?|nano ?newtons?)(?![a-z])(?![ _]*(?:/|per|nm|um))")


class Quantity(NamedTuple):
    value: float
    error: float | None = None
    unit: str | None = None
    error_in_percent: bool = False


class AmbiguousError(ValueError):
    """1,234 could be about one or about a thousand."""


def tidy(text: str) -> str:
    text = re.sub(r"(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text.replace("Â", ""))  # Â: UTF-8 that was read as Latin-1
    text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return " ".join(re.sub(r"\+/?-", "±", text).split())


def words(text: str) -> str:
    """A header in lower case, with camelCase taken apart and µ as u."""
    return re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[NU]m)(?=[A-Z])", " ", tidy(text).replace("μ", "u").replace("Μ", "U")
    ).lower()


def unit_in(text: str) -> str | None:
    """The unit of force or velocity that a header names, if it names exactly one that we know."""
    plain = words(text)
    found = {
        ("nm" if length[0] == "n" else "µm") + ("/s" if time[0] == "s" else "/min")
        for length, time in _SPEED.findall(plain)
    }
    found |= {f"{name[0]}N" for name in _FORCE.findall(plain)}
    return found.pop() if len(found) == 1 else None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell).lower() in _MISSING


def _match(cell: str) -> re.Match[str] | None:
    text = tidy(cell[:200]).removeprefix("'").removeprefix("=").strip('"')
    if re.fullmatch(r"\([\d., ]+\)", text):  # an accountant's minus
        text = f"-{text[1:-1]}"
    match = _QUANTITY.fullmatch(re.sub(r"^\((.*±.*)\)", r"\1", text))
    return match if match and (match[8] in (None, PERCENT) or unit_in(match[8])) else None


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or _match(cell) is not None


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
    matches = (_match(cell) for cell in cells if isinstance(cell, str))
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
        match = _match(cell)
        if match is None:
            raise ValueError
        sign, digits, e, power, error_digits, error_e, error_power, suffix = match.groups()
        if error_digits and not (e or power) and error_power:  # (1.2 ± 0.1)×10³
            power = error_power
        value = _number(digits, e or power, decimal) * (-1 if sign == "-" else 1)
        error = _number(error_digits, error_e or error_power, decimal) if error_digits else None
        in_percent = suffix == PERCENT and error is not None
        found = Quantity(value, error, None if in_percent or not suffix else unit_in(suffix) or PERCENT, in_percent)
    else:
        found = Quantity(float(cell))
    if not all(math.isfinite(x) and abs(x) < 1e100 for x in (found.value, found.error or 0.0)):
        raise ValueError
    return found
