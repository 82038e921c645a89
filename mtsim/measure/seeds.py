"""Where the seed of each of a lab's tracks is. A file need not say, and a short film may never show it."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .orientation import Line, speeds_of
from .phases import swings

_WAITING = 1.25  # times as long near its lowest level as it takes to grow away from there


class Seed(NamedTuple):
    level: float
    is_a_guess: bool  # its lowest turn may be a return to the seed, or a rescue


class _Lowest(Enum):
    """What a track does at its lowest level."""

    WAITS = auto()
    TURNS_OFTEN = auto()  # it comes back there, and grows again at once
    TURNS_ONCE = auto()
    NO_TURN = auto()  # the film begins or ends there


def _lowest_level(lines: Sequence[Line], noise: float) -> float:
    """Without the noise that made the very lowest frame."""
    positions = np.concatenate([line.position for line in lines])
    return float(np.median(positions[positions <= positions.min() + 5 * noise]))


def _at_its_lowest(lines: Sequence[Line], level: float, noise: float, drop: float) -> _Lowest:
    near, growth = level + drop / 2, speeds_of(lines, drop)[0]
    visits, turns, minutes_there = 0, 0, 0.0
    for time, position, _ in lines:
        own = list(swings(position, drop))
        falls = [swing for swing in own if not swing.rises and position[swing.extreme] <= near]
        turns += sum(fall.over is not None for fall in falls)
        visits += len(falls) + bool(own and own[0].rises and position[own[0].start] <= near)
        minutes_there += float(np.diff(time)[(position[1:] <= near) & (position[:-1] <= near)].sum())
    if not (turns and growth):
        return _Lowest.NO_TURN
    if minutes_there > _WAITING * visits * (drop / 2 + 2 * noise) / growth:  # noise lifts the level over a sharp turn
        return _Lowest.WAITS
    return _Lowest.TURNS_OFTEN if visits > 1 else _Lowest.TURNS_ONCE


def seeds_of(tracks: Sequence[Sequence[Line]], noises: Sequence[float], drop: float) -> list[Seed]:
    """At each track's lowest level, with two exceptions. The tracks must already grow upwards.

    If most of those levels are 0, lengths count from the seed, which is then at 0 for all. And a single sharp turn at
    the lowest level is a rescue, unless the tracks that do show their seed mostly leave it again without waiting.
    """
    levels = [_lowest_level(lines, noise) for lines, noise in zip(tracks, noises, strict=True)]
    if np.mean(np.abs(levels) < drop) > 0.5:
        return [Seed(level if level < drop else 0.0, False) for level in levels]
    seen = [_at_its_lowest(*each, drop) for each in zip(tracks, levels, noises, strict=True)]
    under_a_single_turn = 0.0 if seen.count(_Lowest.TURNS_OFTEN) > seen.count(_Lowest.WAITS) else 3 * drop
    return [
        Seed(level - under_a_single_turn, True) if what is _Lowest.TURNS_ONCE else Seed(level, False)
        for level, what in zip(levels, seen, strict=True)
    ]
