"""Any figure in other units.

An axis or a colour bar names its unit in its title, in brackets, and a text names a number's unit after the number.
Each such unit is changed together with its numbers, so the two can't come apart.
"""

import json
import math
import re
from typing import Any

from .. import text
from ..formats.export import Units
from .parts import Figure, Trace
from .units import CONVERTIBLE, Change, change_of

_POWER = r"×10[⁻⁰¹²³⁴-⁹]+"
_NUMBER = rf"[−-]?\d+(?:,\d{{3}})*(?:\.\d+)?(?:e[-+]?\d+|{_POWER})?"
_PLAIN_DIGITS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")
_IN_A_TITLE = re.compile(rf"(?P<molecular>\b[hd](?:</i>)? )?\((?P<unit>{CONVERTIBLE})\)")
_IN_A_TEXT = re.compile(
    rf"(?P<molecular>\b[hd] = )?(?<![\w.])(?P<numbers>%\{{[xyz][^}}]*\}}|\({_NUMBER} ± {_NUMBER}\){_POWER}"
    rf"|(?<=between ){_NUMBER} and {_NUMBER}|{_NUMBER}(?:(?: ± | to |–){_NUMBER})?) (?P<unit>{CONVERTIBLE})(?![\w/²·])"
    rf"(?P<interval> \((?:95%\D*)?(?:{_NUMBER} to |above |below ){_NUMBER}(?:, 95%)?\))?"  # in the unit before it
)
_TEXTS = ("name", "text", "hovertext", "hovertemplate")

Axes = dict[str, tuple[float, bool]]  # for "x", "y2" and so on, if it has changed: its factor, and whether it is log


def in_units(figure: Figure, units: Units) -> Figure:
    if not any(units):
        return figure
    figure = json.loads(json.dumps(figure))  # a copy in which no two parts share a list
    layout = figure["layout"]
    axes = _convert_axes(figure, units)
    for trace in figure["data"]:
        _convert_trace(trace, axes, units)
    for shape in layout.get("shapes", ()):
        for letter in "xy":
            factor, _ = axes.get(shape.get(f"{letter}ref", letter), (1, False))
            _scale(shape, (f"{letter}0", f"{letter}1"), factor)
    for words in layout.get("annotations", ()):
        for letter in "xy":
            _move(words, (letter,), *axes.get(words.get(f"{letter}ref", letter), (1, False)))
    for holder in (*figure["data"], *layout.get("shapes", ()), *layout.get("annotations", ()), layout.get("title", {})):
        holder.update({key: _in_words(holder[key], units) for key in _TEXTS if key in holder})
    return figure


def _convert_axes(figure: Figure, units: Units) -> Axes:
    by_name = {key.replace("axis", ""): axis for key, axis in figure["layout"].items() if key[1:5] == "axis"}
    factors = {}
    for name, axis in by_name.items():
        own = [trace for trace in figure["data"] if trace.get(f"{name[0]}axis", name[0]) == name]
        places = (place for trace in own for place in trace.get(name[0], ()))
        has_words = any(isinstance(place, str) and not re.fullmatch(f"{_NUMBER}|inf", place) for place in places)
        if not has_words and (factor := _retitle(axis, units)):
            factors[name] = factor
    factors |= {name: factors[axis["matches"]] for name, axis in by_name.items() if axis.get("matches") in factors}
    axes = {name: (factor, by_name[name].get("type") == "log") for name, factor in factors.items()}
    for name, (factor, is_log) in axes.items():
        axis = by_name[name]
        _move(axis, ("range",), factor, is_log)
        _scale(axis, ("tickvals", "ticktext") if is_log else ("tickvals", "ticktext", "tick0", "dtick"), factor)
        _scale(axis.get("minor", {}), ("tickvals",), factor)
        axis["automargin"] = True  # its labels may be wider now
    return axes


def _retitle(scale: dict[str, Any], units: Units) -> float | None:
    """Give an axis or a colour bar its new unit, if it has one, and return the factor."""
    title = scale.get("title", {})
    found = _IN_A_TITLE.search(title.get("text", ""))
    change = change_of(found["unit"], units, bool(found["molecular"])) if found else None
    if not (found and change):
        return None
    title["text"] = found.string[: found.start("unit")] + change.unit + found.string[found.end("unit") :]
    return change.factor


def _convert_trace(trace: Trace, axes: Axes, units: Units) -> None:
    along = "y" if trace.get("orientation") == "h" else "x"  # where a bar has its width
    for letter in "xy":
        factor, _ = axes.get(trace.get(f"{letter}axis", letter), (1, False))
        _scale(trace, (letter, "width" if letter == along else "base"), factor)
        _scale(trace.get(f"error_{letter}", {}), ("array", "arrayminus"), factor)
    if trace.get("yaxis", "y") in axes and "name" in trace:  # it may be named as its axis is
        name = {"text": trace["name"]}
        _retitle({"title": name}, units)
        trace["name"] = name["text"]
    for holder, keys in ((trace, ("z", "zmin", "zmax")), (trace.get("marker", {}), ("color", "cmin", "cmax"))):
        if colour_factor := _retitle(holder.get("colorbar", {}), units):
            _scale(holder, keys, colour_factor)


def _scale(holder: dict[str, Any], keys: tuple[str, ...], factor: float) -> None:
    if factor != 1:
        holder.update({key: _times(holder[key], factor) for key in keys if key in holder})


def _move(holder: dict[str, Any], keys: tuple[str, ...], factor: float, is_log: bool) -> None:
    """For the places that plotly gives as logarithms, on a logarithmic axis."""
    if not is_log:
        _scale(holder, keys, factor)
        return
    for key in holder.keys() & keys:
        place, shift = holder[key], math.log10(factor)
        holder[key] = [end + shift for end in place] if isinstance(place, list) else place + shift


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_times(each, factor) for each in value]
    if isinstance(value, str):  # a category, or a tick's label
        return re.sub(_NUMBER, lambda number: text.number(_parsed(number[0]) * factor, 6), value)
    return None if value is None else value * factor


def _parsed(number: str) -> float:
    return float(number.replace("×10", "e").translate(_PLAIN_DIGITS))


def _in_words(words: Any, units: Units) -> Any:
    """A text, or lists of them, with each quantity in its new unit."""
    if isinstance(words, list):
        return [_in_words(each, units) for each in words]

    def converted(found: re.Match[str]) -> str:
        change = change_of(found["unit"], units, bool(found["molecular"]))
        if not change:
            return found[0]
        numbers, interval = _rewritten(found["numbers"], change), _rewritten(found["interval"] or "", change)
        return f"{found['molecular'] or ''}{numbers} {change.unit}{interval}"

    return _IN_A_TEXT.sub(converted, words) if isinstance(words, str) else words


def _rewritten(numbers: str, change: Change) -> str:
    if numbers.startswith("%"):  # plotly fills it in, from numbers that are converted already
        return numbers
    if "±" in numbers:
        pair, _, power = numbers.removeprefix("(").partition(")")
        value, error = (_parsed(each) * _parsed(f"1{power}") * change.factor for each in pair.split(" ± "))
        return text.with_error(value, error)

    def with_as_many_digits(number: re.Match[str]) -> str:
        digits = re.sub(r"\D", "", re.split("[e×]", number[0])[0]).lstrip("0")
        return text.number(_parsed(number[0]) * change.factor, max(3, len(digits)))

    return re.sub(rf"(?>{_NUMBER})(?!%)", with_as_many_digits, numbers)
