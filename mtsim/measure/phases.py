"""Cuts a track of length against time into growths and shrinkages. It takes plain arrays, simulated or measured.

A growth is over once the length is `drop` under its record, and a shrinkage once it is `drop` above its lowest point.
So every phase is at least `drop` long, and smaller wiggles are part of a phase. The turning points are then made
precise:

- Waiting at the seed is neither. A growth starts when it leaves the seed for the last time.
- A free growth ends at its record. One that touches a bead or a barrier sets its record on arrival, so it ends only
  when the collapse begins. Its speed is that before it touched.
- A pause is part of the phase that it falls in. One between a free growth's record and its collapse is in neither.
- A collapse begins slowly. So its speed is fitted from half a drop under the record on, until it is nearly down.

Each speed is the slope of a line through the phase's frames. Joining its two ends would count the noise that made a
record.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.rate_law import Floats
from ..results.phases import Ending, Kind, Phase

_FIRST_WINDOW = 256  # frames


@dataclass(frozen=True, kw_only=True)
class Track:
    number: int
    time: Floats  # min, rising
    length: Floats  # nm
    seed_length: float  # up to this length, it is at its seed
    seed_doubt: float = (
        0.0  # and a fall that ends up to so much higher may have reached it, for all that the film shows
    )
    is_touching: NDArray[np.bool_] | None = None  # a bead or a barrier
    force: Floats | None = None  # pN: the greatest since the frame before


class Swing(NamedTuple):
    """The frames of a rise or a fall."""

    rises: bool
    start: int  # the turning point before it
    seen: int  # at which it has moved by the drop
    extreme: int  # its own turning point, or the furthest that it got before the film ended
    over: int | None  # at which it has come back by the drop, if it has


def cut(track: Track, drop: float) -> list[Phase]:
    phases = list[Phase]()
    for swing in swings(track.length, drop):
        earliest = phases[-1].end if phases else float(track.time[swing.start])
        phases.append(
            _growth(track, swing, drop, not phases) if swing.rises else _shrinkage(track, swing, drop, earliest)
        )
    return phases


def swings(length: Floats, drop: float) -> Iterator[Swing]:
    depth = -length
    (top, fell), (bottom, rose) = _next_turn(length, 0, drop), _next_turn(depth, 0, drop)
    rises = fell is None or (rose is not None and rose < fell)
    start, seen = (bottom, rose) if rises else (top, fell)
    while seen is not None:
        extreme, over = _next_turn(length if rises else depth, start, drop)
        yield Swing(rises, start, seen, extreme, over)
        rises, start, seen = not rises, extreme, over


def _next_turn(values: Floats, start: int, drop: float) -> tuple[int, int | None]:
    """The frame of the record, and the first that is `drop` under it. A growing window keeps this quick."""
    window = _FIRST_WINDOW
    while True:
        part = values[start : start + window]
        under = np.flatnonzero(np.maximum.accumulate(part) - part >= drop)
        if len(under):
            return start + int(part[: under[0]].argmax()), start + int(under[0])
        if start + window >= len(values):
            return start + int(part.argmax()), None
        window *= 4


def _last(frames: range, holds: NDArray[np.bool_]) -> int:
    """The last of the frames at which it holds; or the first of them, if it never does."""
    found = np.flatnonzero(holds)
    return frames[found[-1]] if len(found) else frames[0]


def _half_way_down(track: Track, record: int, fallen: int, drop: float) -> int:
    """The last frame that is within half a drop of the record."""
    return _last(range(record, fallen), track.length[record:fallen] >= track.length[record] - drop / 2)


def _slope(track: Track, first: int, last: int) -> tuple[float | None, float]:
    """Of the line through these frames, and the time that they span."""
    time, length = track.time[first : last + 1], track.length[first : last + 1]
    if len(time) < 2 or time[0] == time[-1]:
        return None, 0.0
    centred = time - time.mean()
    return float(centred @ length / (centred @ centred)), float(time[-1] - time[0])


def _growth(track: Track, swing: Swing, drop: float, is_first: bool) -> Phase:
    time, length, last_frame = track.time, track.length, len(track.time) - 1
    start = _last(range(swing.start, swing.seen), length[swing.start : swing.seen] <= track.seed_length)
    end = last_frame if swing.over is None else swing.extreme
    last_free, contact_time, peak_force = end, None, None

    if track.is_touching is not None:
        until = last_frame if swing.over is None else _half_way_down(track, swing.extreme, swing.over, drop)
        if len(touches := np.flatnonzero(track.is_touching[start : until + 1])):
            touch, end = start + int(touches[0]), until
            contact_time = float(time[end] - time[touch])
            peak_force = None if track.force is None else float(track.force[touch : end + 1].max())
            has_grown_freely = length[touch] - length[start] >= drop / 2
            last_free = touch - 1 if has_grown_freely else start

    speed, fitted_time = _slope(track, start, last_free)
    return Phase(
        track=track.number,
        kind=Kind.GROWTH,
        start=float(time[start]),
        end=float(time[end]),
        start_length=float(length[start]),
        end_length=float(length[last_frame if swing.over is None else swing.extreme]),
        ending=Ending.CUT_OFF if swing.over is None else Ending.CATASTROPHE,
        speed=speed,
        fitted_time=fitted_time,
        unseen_time=float(time[swing.seen - 1] - time[start]),
        contact_time=contact_time,
        peak_force=peak_force,
        is_start_seen=not (is_first and length[start] > track.seed_length + track.seed_doubt),
    )


def _shrinkage(track: Track, swing: Swing, drop: float, earliest: float) -> Phase:
    """It starts no sooner than `earliest`, when the growth before it ended."""
    time, length = track.time, track.length
    top, bottom = length[swing.start], length[swing.extreme]
    first = _half_way_down(track, swing.start, swing.seen, drop)
    # The fit ends well above the bottom, or it would take in the wait there, whose level drifts.
    nearly_down = max(bottom + min(drop / 2, (top - bottom) / 4), track.seed_length)
    arrived = first + int(np.argmax(length[first : swing.extreme + 1] <= nearly_down))
    slope, fitted_time = _slope(track, first + 1, arrived - 1)
    speed = -slope if slope is not None and slope < 0 else None

    start, end = time[first], time[arrived]
    if speed:  # then the line says when it left the top, and when it reached the bottom
        start = max(earliest, time[first + 1] - (top - length[first + 1]) / speed)
        end = min(time[swing.extreme], time[arrived - 1] + (length[arrived - 1] - bottom) / speed)
    ending = Ending.CUT_OFF if swing.over is None else Ending.RESCUE
    if bottom <= track.seed_length + track.seed_doubt:
        ending = Ending.SEED
    return Phase(
        track=track.number,
        kind=Kind.SHRINKAGE,
        start=float(start),
        end=float(end),
        start_length=float(top),
        end_length=float(bottom),
        ending=ending,
        speed=speed,
        fitted_time=fitted_time if speed else 0.0,
        unseen_time=float(max(time[swing.seen - 1] - start, 0.0)),
    )
