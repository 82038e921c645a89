"""Finds the values that a file has among those of a new axis, though their last bits may differ.

`linspace(0.1, 1, 10)` and `linspace(0.1, 2, 20)` round differently. A saved value first claims its exact spelling on
the axis, and only then a value that is the same but for rounding. No value is claimed twice.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .grid import plain, spelling

_RELATIVE_ROUNDING = 1e-13
# A small value on a linear axis is a difference of large ones, and has their rounding error...
_ROUNDING_OF_LARGEST = 4e-15
# ...but on a logarithmic axis, small values that differ by more than this share are meant to.
_MOST_RELATIVE_ROUNDING = 1e-9


def match_axis(saved: Iterable[Any], axis: Sequence[Any]) -> dict[str, int]:
    """The index on the axis of each saved value that it has, by the saved value's spelling."""
    values = plain(axis)
    saved_by_spelling = {spelling(value): value for value in saved}
    indices = {}
    unclaimed = []
    for index, value in enumerate(values):
        if spelling(value) in saved_by_spelling:
            indices[spelling(value)] = index
        else:
            unclaimed.append(index)

    rounding = _Rounding(values)
    unclaimed.sort(key=lambda index: _position(values[index]))
    positions = [_position(values[index]) for index in unclaimed]
    claimed: set[int] = set()
    for spelt, value in saved_by_spelling.items():
        if spelt in indices:
            continue
        position, reach = _position(value), rounding.reach(value)
        nearby = unclaimed[bisect_left(positions, position - reach) : bisect_right(positions, position + reach)]
        same = [index for index in nearby if index not in claimed and rounding.is_same(value, values[index])]
        if same:
            indices[spelt] = min(same, key=lambda index: abs(_position(values[index]) - position))
            claimed.add(indices[spelt])
    return indices


def with_saved_bits(asked: Any, saved: Any) -> Any:
    """The value that the saved rows were computed at, as a tuple, a list or an int if one was asked for."""
    if isinstance(asked, list | tuple) and spelling(asked) != spelling(saved):
        items = [with_saved_bits(*pair) for pair in zip(asked, saved, strict=True)]
        return tuple(items) if isinstance(asked, tuple) else items
    if not _is_number(saved):
        return asked
    if isinstance(asked, float):
        return float(saved)
    return asked if asked == saved else saved


class _Rounding:
    """How far rounding can have moved the values of one axis."""

    def __init__(self, values: list[Any]) -> None:
        numbers = list(_numbers_in(values))
        lowest, highest = min(numbers, default=0), max(numbers, default=0)
        self._absolute = _ROUNDING_OF_LARGEST * max(abs(lowest), abs(highest))
        self._crosses_zero = lowest < -self._absolute and highest > self._absolute

    def is_same(self, first: Any, second: Any) -> bool:
        if isinstance(first, list) and isinstance(second, list):
            return len(first) == len(second) and all(map(self.is_same, first, second))
        if not (_is_number(first) and _is_number(second)):
            return spelling(first) == spelling(second)
        if isinstance(first, int) and isinstance(second, int):
            return first == second
        difference, size = abs(first - second), max(abs(first), abs(second))
        if difference <= _RELATIVE_ROUNDING * size:
            return True
        if self._crosses_zero and size <= self._absolute:  # such as 5.6e-17 where 0 was meant
            return True
        return difference <= min(self._absolute, _MOST_RELATIVE_ROUNDING * size)

    def reach(self, value: Any) -> float:
        """A bound on how far rounding moves the value's position."""
        return 2 * _position([_RELATIVE_ROUNDING * abs(number) + self._absolute for number in _numbers_in(value)])


def _position(value: Any) -> float:
    """One number to sort by, so that a long axis is searched by bisection. Weights keep [1, 2] and [2, 1] apart."""
    return sum(math.sqrt(count) * number for count, number in enumerate(_numbers_in(value), start=1))


def _numbers_in(value: Any) -> Iterator[float]:
    if isinstance(value, list):
        for item in value:
            yield from _numbers_in(item)
    elif _is_number(value):
        yield value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
