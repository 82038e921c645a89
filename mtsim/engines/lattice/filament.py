"""One run of the lattice kernel, as the protocol in `../growth.py` describes it."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from ...model.bundle import Bundle
from ...model.load import Load
from ...model.rate_law import Floats
from ..growth import NEAR_THE_SEED, Film, Looks, Record, Stop
from . import setup
from .kernel import advance
from .looking import Frames
from .state import FELL, NEEDS_MEMORY, ON_TIME, State

_MOST_REMEMBERED_FROM_A_SEED = 1 << 19  # monomers: 4 MB
_MOST_REMEMBERED_ON_A_LATTICE = 1 << 15  # less, since dozens of these run at once


class LatticeFilament:
    def __init__(self, state: State, most_remembered: int) -> None:
        self._state, self._most_remembered = state, most_remembered
        self._run = state.runs[0]
        self._strands_in_a_copy = len(state.strands) // len(state.copy_lengths)
        self._nm_per_monomer = float(self._run["d"]) / self._strands_in_a_copy
        self._top_of_seed = float(state.strands["phase"].max())
        self._no_frames = Frames.empty(state)
        self.time = 0.0

    @classmethod
    def from_a_seed(
        cls,
        bundle: Bundle,
        load: Load,
        seed: np.random.SeedSequence,
        wash_at: float | None = None,
        drop: float | None = None,
    ) -> Self:
        """With a `drop` in nm, it stops once it is so far under its record."""
        state = setup.on_a_seed(bundle, load, seed)
        filament = cls(state, _MOST_REMEMBERED_FROM_A_SEED)
        run = state.runs[0]
        if wash_at is not None:
            run["wash_at"] = wash_at
        if drop is not None:
            run["drop"] = max(1, math.ceil(drop / filament._nm_per_monomer - 1e-9))
        run["near_seed"] = min(NEAR_THE_SEED * filament._strands_in_a_copy, run["drop"] // 4)
        return filament

    @classmethod
    def endless(cls, bundle: Bundle, force: float, seed: np.random.SeedSequence, cap: int) -> Self:
        """For long-run means. It has no seed: it starts as `cap` layers of GTP on an endless lattice of GDP."""
        state = setup.on_an_endless_lattice(bundle, force, cap, seed)
        return cls(state, _MOST_REMEMBERED_ON_A_LATTICE)

    @property
    def events(self) -> int:
        return int(self._run["events"])

    @property
    def doubt(self) -> float:
        return float(self._run["doubt"])

    @property
    def gained(self) -> int:
        """Monomers, by all strands together."""
        return int(self._state.copy_lengths.sum())

    @property
    def gdp_time(self) -> float:
        """For how many minutes a deciding monomer was GDP, summed over the strands, up to the last event."""
        return float(self._run["gdp_time"])

    def advance(self, events: int, until: float = math.inf) -> Stop:
        self._go_on(events, np.array([until], float), self._no_frames)
        if self._run["outcome"] == FELL:
            return Stop.FELL
        if self._run["is_washed"] and self.gained == 0:
            return Stop.DISSOLVED
        return Stop.TIME if self._run["outcome"] == ON_TIME else Stop.BUDGET

    def film(self, times: Sequence[float] | Floats, events: int) -> Film:
        frames = Frames.empty(self._state, len(times))
        reached = self._go_on(events, np.array(times, float), frames)
        return Film(frames.length[:reached] * self._nm_per_monomer, frames.furthest[:reached] - self._top_of_seed)

    def look(self, times: Sequence[float] | Floats, events: int, layers: int = 0) -> Looks:
        frames = Frames.empty(self._state, len(times), len(times), layers)
        reached = self._go_on(events, np.array(times, float), frames)
        return Looks(
            length=frames.length[:reached] * self._nm_per_monomer,
            wall=frames.highest[:reached] - self._top_of_seed,
            cap=frames.cap[:reached],
            counts=frames.counts[:reached],
            is_gtp=frames.is_gtp[:reached],
            defects=frames.defects[:reached],
        )

    def _go_on(self, events: int, times: Floats, frames: Frames) -> int:
        last_event, reached = self.events + events, 0
        while self._run["outcome"] != FELL:
            reached = advance(self._state, last_event, times, frames, reached)
            if self._run["outcome"] != NEEDS_MEMORY:
                break
            self._remember_more()
        stopped_at = times[reached - 1] if reached and times[reached - 1] < math.inf else 0.0
        self.time = float(max(self.time, self._run["clock"], stopped_at))
        return reached

    def _remember_more(self) -> None:
        """Double the ring buffer. A level's row is the level modulo the rows, so a copy in each half serves all."""
        self._state = self._state._replace(turning_times=np.tile(self._state.turning_times, (2, 1)))
        self._run["may_remember_more"] = 2 * self._state.turning_times.size <= self._most_remembered

    def record(self) -> Record:
        run = self._run
        rise = max(int(run["record"] - run["near_seed"]), 0)
        return Record(
            length=int(run["record"]) * self._nm_per_monomer,
            time=float(run["record_time"]),
            rise=rise * self._nm_per_monomer,
            rise_time=float(run["record_time"] - run["record_left_seed_at"]) if rise else 0.0,
            wall=float(max(run["furthest"], run["furthest_before"])) - self._top_of_seed,
            gone_since=float(max(run["back_at_seed_at"], run["wash_at"])),
        )

    def tips(self) -> Floats:
        """Of each strand, in layers."""
        return self._state.strands["tip"] / self._run["d"]
