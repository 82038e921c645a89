"""Which units a figure is to be shown in, and what each of ours then becomes."""

import re
from typing import NamedTuple

from ..formats.export import Units
from ..model.parameters import ParameterError, quote
from ..reading.units import named

# The units that can be converted, as figures write them.
_TIME = "min|ms|s|h"
CONVERTIBLE = rf"(?:nm|µm)²?(?:/(?:{_TIME}))?|1?/(?:{_TIME})|{_TIME}"


class Change(NamedTuple):
    unit: str  # the new one
    factor: float  # by which numbers are multiplied


def asked_units(unit: object, usual: Units) -> Units:
    """`unit` is a speed, a length or a time; or several, with commas. A speed brings its length and its time."""
    if unit is None:
        return usual
    asked = [_as_units(part.strip()) for part in unit.split(",")] if isinstance(unit, str) else [{}]
    given = {quantity: name for each in asked for quantity, name in each.items()}
    if len(given) < len(asked):
        raise ParameterError(
            "The unit must be a speed such as um/min or nm/s, a length (nm, um) or a time (ms, s, min, h), "
            f"or one of each with commas between them; got {quote(unit)}."
        )
    return Units(**given) if "speed" in given else usual._replace(**given)


def _as_units(text: str) -> dict[str, str]:
    """The reader knows how speeds are spelled, and so how their lengths and times are."""
    if re.fullmatch(r"[nµμu]?M", text):  # a concentration
        return {}
    if speed := _speed(text):
        return {"speed": speed}
    if speed := _speed(f"nm/{text}"):
        return {"time": speed.partition("/")[2]}
    if speed := _speed(f"{text}/min"):
        return {"length": speed.partition("/")[0]}
    return {}


def _speed(text: str) -> str | None:
    """Its usual name. One with a factor, such as "0.001 µm/s", has none."""
    unit = named(text)
    return unit.name if unit and unit.measures == "velocity" and " " not in unit.name else None


def _size(length: str, time: str) -> float:
    """In nm/min."""
    unit = named(f"{length}/{time}")
    if unit is None:
        raise ParameterError(f"A plot can't be shown in {quote(length)} and {quote(time)}. Give it a unit.")
    return unit.size


def change_of(old: str, units: Units, is_molecular: bool = False) -> Change | None:
    """None if this unit stays. A molecular length, such as the offset h, does not follow a speed's unit."""
    speed_length, _, speed_time = (units.speed or "").partition("/")
    length = units.length or ("" if is_molecular else speed_length)
    time = units.time or speed_time
    above, per, below = old.partition("/")
    if not per and re.fullmatch(_TIME, old):
        new, factor = time or old, _size("nm", time or old) / _size("nm", old)
    elif above in ("", "1"):
        new, factor = f"{above}/{time or below}", _size("nm", below) / _size("nm", time or below)
    else:
        old_length, squared = above.removesuffix("²"), "²" if above.endswith("²") else ""
        if per and not squared and (units.speed or not (length and time)):  # a time or a length alone leaves speeds be
            length, time = speed_length, speed_time
        length, time = length or old_length, time or below
        new, factor = length + squared, (_size(old_length, "min") / _size(length, "min")) ** (2 if squared else 1)
        if per:
            new, factor = f"{new}/{time}", factor * _size("nm", below) / _size("nm", time)
    return None if new == old else Change(new, factor)
