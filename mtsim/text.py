"""Numbers as people read them."""

import html
import math
import re
from collections.abc import Callable

Writer = Callable[[float, float], str]  # writes a value with its error
SUBSCRIPTED = r"\b([εθkpFJ])_([A-Za-z]+(?:,D)?|[+−])"  # such as ε_l and k_off,D
_MOST_DIGITS = 7  # of a value with an error
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power(exponent: int) -> str:
    return "×10" + str(exponent).translate(_SUPERSCRIPTS)


def number(value: float, digits: int = 3) -> str:
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -3 <= int(exponent) <= 5:
        text = f"{value:.{max(0, digits - 1 - int(exponent))}f}"
        return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")
    return mantissa.replace("-", "−") + _power(int(exponent))


def exponential(logarithm: float, digits: int = 4) -> str:
    """e to this power, even beyond what a float holds."""
    if abs(logarithm) < 700:
        return number(math.exp(logarithm), digits)
    exponent, rest = divmod(logarithm / math.log(10), 1)
    return f"{10**rest:.{digits - 1}f}" + _power(int(exponent))


def with_error(value: float, error: float, digits: int = 2) -> str:
    """So many digits of the error, and the value to match.

    Where that would take too many digits, the value is rounded sooner, and the error grows to cover the rounding.
    """
    size = max(abs(value), error)
    if not (error > 0 and math.isfinite(size)):
        return number(value)
    exponent = math.floor(math.log10(size))
    exponent = 0 if -3 <= exponent <= 5 else exponent
    value, error = value / 10.0**exponent, error / 10.0**exponent
    decimals = max(0, digits - 1 - math.floor(math.log10(error)))
    most_decimals = _MOST_DIGITS - 1 - math.floor(math.log10(size / 10.0**exponent))
    if decimals > most_decimals:
        decimals = most_decimals
        rounding = abs(round(value, decimals) - value)
        error = math.ceil((error + rounding) * 10**decimals) / 10**decimals
    text = f"{value:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")
    return f"({text}){_power(exponent)}" if exponent else text


def briefly(value: float, error: float) -> str:
    """One digit of the error; or two, where one would change it by much."""
    return with_error(value, error, 2 if f"{error:.1e}" < "3.6" else 1)


def interval(low: float | None, high: float | None, unit: str = "") -> str:
    if low is None or high is None:
        one = low if high is None else high
        return "not bounded" if one is None else f"{'above' if high is None else 'below'} {number(one)} {unit}".strip()
    return f"{number(low)} to {number(high)} {unit}".strip()


def subscripted(plain: str) -> str:
    """As HTML."""
    return re.sub(SUBSCRIPTED, r"<i>\1</i><sub>\2</sub>", html.escape(plain, quote=False))


def sentences(*parts: str) -> str:
    """Those that are not empty, as one text."""
    return " ".join(part for part in parts if part)
