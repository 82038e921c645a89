"""A scan's grid. An axis is the values of one parameter, and a place is one value from each axis."""

import math
from collections.abc import Mapping
from itertools import islice, product
from typing import Any

from ..model.parameters import ParameterError, quote

MOST_POINTS = 100_000

Grid = dict[str, tuple[Any, ...]]
Place = dict[str, Any]


def checked_grid(given: object) -> Grid:
    if not (isinstance(given, Mapping) and given):
        raise ParameterError(f"The grid must name lists of values, such as dict(n=[3, 5]); got {quote(given)}.")
    grid = {name: _checked_axis(name, values) for name, values in given.items()}
    if math.prod(len(axis) for axis in grid.values()) > MOST_POINTS:
        raise ParameterError(f"A grid can have up to {MOST_POINTS:,} points.")
    return grid


def _checked_axis(name: str, given: Any) -> tuple[Any, ...]:
    if isinstance(given, str | bytes) or not hasattr(given, "__iter__") or getattr(given, "ndim", 1) == 0:
        raise ParameterError(f"The grid's {name} must be a list of values; got {quote(given)}.")
    values = tuple(_without_numpy(value) for value in islice(given, MOST_POINTS + 1))
    if not values or len(set(map(spelling, values))) < len(values):
        raise ParameterError(f"The grid's {name} needs at least one value, and each only once.")
    return values


def places_of(grid: Grid) -> list[Place]:
    """In the order of the scan's rows: the last axis changes fastest."""
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def spelling(value: Any) -> str:
    """Tells apart all that a file does, also where Python sees equals: 2 and 2.0, 1 and True, 0.0 and -0.0."""
    return repr(plain(value))


def plain(value: Any) -> Any:
    """As JSON would give it back."""
    value = _without_numpy(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, str):  # such as a member of a StrEnum
        return str.__str__(value)
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float):
        return float(value)
    raise ParameterError(f"A scan takes numbers, text and lists of them; got {quote(value)}.")


def _without_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value
