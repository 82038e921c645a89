"""Makes a lab's tracks ready for the rule that cuts them: lengths from the seed, without gaps, under one load each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.rate_law import Floats
from ..reading.measurements import RawTrack
from . import lab_loads
from .lab_loads import Trap
from .noise import is_slip, noise_of
from .orientation import Line, directions
from .phases import Track
from .seeds import seeds_of

_AT_THE_SEED = 24.0  # nm: three layers, as in a simulated film
_LONG_GAP_MINUTES, _LONG_GAP_FRAMES = 0.5, 10  # a collapse could hide in a gap that is longer than both
_JOINED_WITHIN = 0.2  # min, between the end of one line and the start of the next
_FEWEST_LINES = 3  # to tell where lines usually start
_POINTS_ON_A_SEGMENT, _MOST_POINTS_ON_A_LINE = 8, 20_000  # when a drawn line is filled in


class Stretch(NamedTuple):
    track: Track
    load: float | Trap | None  # a constant force; or None, if the file gives no force beside it


class LabTrack(NamedTuple):
    raw: RawTrack
    stretches: list[Stretch]
    noise: float
    is_turned_round: bool
    is_seed_a_guess: bool
    slips: int  # frames that were left out


def prepared(tracks: Sequence[RawTrack], drop: float) -> list[LabTrack]:
    slips = [np.zeros(len(raw.time), bool) if raw.is_drawn else is_slip(raw.position, drop) for raw in tracks]
    lines = [list(_lines(raw, ~own, drop)) for raw, own in zip(tracks, slips, strict=True)]
    signs, noises = directions(lines, drop), [noise_of(raw) for raw in tracks]
    lines = [
        [line._replace(position=sign * line.position) for line in own] for own, sign in zip(lines, signs, strict=True)
    ]
    seeds = seeds_of(lines, noises, drop)
    return [
        LabTrack(
            raw=raw,
            stretches=list(
                _stretches(
                    replace(raw, position=signs[k] * raw.position), k + 1, lines[k], seeds[k].level, noises[k], drop
                )
            ),
            noise=noises[k],
            is_turned_round=signs[k] < 0,
            is_seed_a_guess=seeds[k].is_a_guess,
            slips=int(slips[k].sum()),
        )
        for k, raw in enumerate(tracks)
    ]


def _lines(raw: RawTrack, is_kept: np.ndarray, drop: float) -> Iterator[Line]:
    """It breaks at a long gap, and between two lines unless the second takes up where the first left off."""
    is_line_start = np.isin(np.arange(len(raw.time)), raw.line_starts)[is_kept][1:]
    time, position = raw.time[is_kept], raw.position[is_kept]
    steps = np.diff(time)
    breaks = is_line_start & ((steps > _JOINED_WITHIN) | (steps < 0) | (np.abs(np.diff(position)) >= drop))
    if not raw.is_drawn and len(steps):
        breaks |= steps > max(_LONG_GAP_MINUTES, _LONG_GAP_FRAMES * float(np.median(steps)))
    for start, end in pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(time)]):
        line = Line(time[start:end], position[start:end], None if raw.force is None else raw.force[is_kept][start:end])
        yield _filled_in(line) if raw.is_drawn and end - start > 1 else line


def _filled_in(line: Line) -> Line:
    """Points between the corners, evenly spaced in time, so that a drawn line is measured as a film is."""
    durations = np.diff(line.time)
    if not durations.any():
        return line
    step = max(durations[durations > 0].min() / _POINTS_ON_A_SEGMENT, durations.sum() / _MOST_POINTS_ON_A_LINE)
    counts = np.maximum(np.ceil(durations / step), 1).astype(int)
    places = np.concatenate([*(k + np.arange(count) / count for k, count in enumerate(counts)), [len(counts)]])

    def along(values: Floats) -> Floats:
        return np.interp(places, np.arange(len(values)), values)

    return Line(along(line.time), along(line.position), None if line.force is None else along(line.force))


def _seed_doubt(raw: RawTrack, lines: Sequence[Line], seed: float, noise: float, drop: float) -> float:
    if raw.is_drawn:  # by a hand, which starts most lines a little way off the seed
        starts = raw.position[list(raw.line_starts)] - seed
        return drop + (float(np.median(starts)) if len(starts) >= _FEWEST_LINES else drop / 2)
    steps = np.concatenate([np.abs(np.diff(line.position)) for line in lines])
    return 3 * noise + (float(np.median(steps)) if len(steps) else 0.0)  # it may have grown again by the next frame


def _stretches(
    raw: RawTrack, number: int, lines: Sequence[Line], seed: float, noise: float, drop: float
) -> Iterator[Stretch]:
    seed_length = 0.0 if raw.is_drawn else min(max(_AT_THE_SEED, noise), drop / 4)
    seed_doubt = _seed_doubt(raw, lines, seed, noise, drop)
    for time, position, force in lines:
        track = Track(number=number, time=time, length=position - seed, seed_length=seed_length, seed_doubt=seed_doubt)
        if force is None:
            yield Stretch(track, None)
        elif steps := lab_loads.steps_of(time, force):
            for frames in steps:
                part = replace(track, time=time[frames], length=track.length[frames])
                yield Stretch(part, float(np.median(force[frames])))
        elif lab_loads.is_constant(time, force):
            yield Stretch(track, float(np.median(force)))
        elif trap := lab_loads.trap_of(track.length, force):
            yield Stretch(replace(track, is_touching=track.length > trap.gap, force=lab_loads.smoothed(force)), trap)
        else:
            raise lab_loads.not_understood(raw.name)
