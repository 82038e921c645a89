"""What the kernel notes of a run at set times. Looking draws no random number, and never changes a run's course."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from ...model.rate_law import Floats
from ..jit import inner, outlined
from .nucleotides import row_of
from .state import State, at


class Frames(NamedTuple):
    """Room for the kernel's notes, with an entry for each time. An array without entries is not filled."""

    length: Floats  # of the longest copy, in monomers
    furthest: Floats  # the highest that a tip has been since the frame before, in nm
    # Close up:
    highest: Floats  # the highest tip, in nm
    cap: Any
    counts: Any  # [frame, strand]
    defects: Any  # [frame, piece]
    is_gtp: Any  # [frame, strand, depth under its tip]

    @classmethod
    def empty(cls, state: State, frames: int = 0, close_ups: int = 0, layers: int = 0) -> Self:
        strands, pieces = len(state.strands), len(state.pieces)
        return cls(
            length=np.empty(frames),
            furthest=np.empty(frames),
            highest=np.empty(close_ups),
            cap=np.empty(close_ups, np.int64),
            counts=np.empty((close_ups, strands), np.int64),
            defects=np.empty((close_ups, pieces), np.int64),
            is_gtp=np.zeros((close_ups, strands, layers), np.bool_),
        )


@inner
def note_frame(state: State, frames: Frames, frame: int, minute: float) -> None:
    run = state.runs[0]
    if frame < len(frames.length):
        frames.length[frame], frames.furthest[frame] = run.length, run.furthest
        run.furthest_before, run.furthest = max(run.furthest_before, run.furthest), highest_tip(state)
    if frame < len(frames.cap):
        _note_close_up(state, frames, frame, minute)


@outlined
def _note_close_up(state: State, frames: Frames, frame: int, minute: float) -> None:
    run, cap, may_have_missed_gtp = state.runs[0], 0, False
    for i in range(len(state.strands)):
        frames.counts[frame, i] = state.strands[i].count
        cap += _note_gtp(state, i, minute, frames.is_gtp[frame, i])
        # A strand remembers only its upper monomers, so the cap may be counted short.
        may_have_missed_gtp |= run.k_hyd > 0 and state.strands[i].forgotten_until > minute
    for p in range(len(state.pieces)):
        frames.defects[frame, p] = state.pieces[p].defects
    frames.highest[frame], frames.cap[frame] = highest_tip(state), cap
    run.doubt += may_have_missed_gtp


@inner
def _note_gtp(state: State, i: int, minute: float, by_depth: Any) -> int:
    """Marks the strand's upper monomers that are GTP, and returns how many of all its monomers are."""
    run, strand = state.runs[0], state.strands[at(i)]
    if not run.k_hyd:
        for depth in range(min(strand.count, len(by_depth))):
            by_depth[depth] = True
        return int(strand.count)
    total = 0
    for depth in range(strand.count - max(strand.floor, 1) + 1):
        if depth < run.deciding_depth:
            is_gtp = strand.uncovered_time_left > 0
        else:
            is_gtp = state.turning_times[row_of(state, strand.count - depth), at(i)] > minute
        total += is_gtp
        if depth < len(by_depth):
            by_depth[depth] = is_gtp
    return total


@inner
def highest_tip(state: State) -> float:
    highest = -math.inf
    for strand in state.strands:
        highest = max(highest, strand.tip)
    return highest
