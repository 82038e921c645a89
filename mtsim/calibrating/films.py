"""Simulates one condition, and measures it as the lab did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..engines.protocol import Workers
from ..measure.analysis import lab_phases
from ..measure.conditions import summarise
from ..measure.dynamics import FRAME, MAX_MINUTES, FilmTask, Footage
from ..measure.experiment import STRETCH, filament_of
from ..model.bundle import Bundle
from ..model.experiment import Experiment
from ..model.load import Load
from ..model.parameters import ParameterError
from ..reading.measurements import RawTrack
from ..results.condition import Condition
from ..results.phases import Ending, Kind, Phase
from .observations import is_a_labs_film
from .problem import GAP

DROP = 200.0  # nm, for a table, which has none of its own
COARSE_FRAME = 0.01  # min. It saves time where only growth is timed
_MOST_FRAMES = 100_000  # in one track
_LEAST_EVENTS_FOR_A_TRACK = 1_000_000
_PATIENCE = 120.0  # minutes of film. If nothing has grown by then, it does not grow


@dataclass(frozen=True, kw_only=True)
class Setup:
    """How a condition is filmed. The defaults are those of `mtsim.dynamics`."""

    concentration: float
    load: Load
    drop: float = DROP
    frame: float = FRAME
    minutes: float = MAX_MINUTES
    noise: float | None = None  # with one, each film runs its full time, and is analysed as a lab's file is
    detection_limit: float = 0.0

    @classmethod
    def like(cls, point: Condition) -> Self:
        load = Load(force=point.force or 0.0)
        if point.stiffness:
            load = Load(stiffness=point.stiffness, gap=GAP if point.gap is None else point.gap)
        minutes, noise = max(MAX_MINUTES, 6 * (point.lifetime or 0.0)), None
        if is_a_labs_film(point):
            minutes, noise = point.film_minutes or minutes, point.noise
        is_fast = bool(point.shrinkage or point.rescue_rate or point.stiffness)
        frame = point.frame or (FRAME if is_fast else COARSE_FRAME)
        return cls(
            concentration=point.concentration or 0.0,
            load=load,
            drop=point.drop or DROP,
            frame=max(frame, minutes / _MOST_FRAMES),
            minutes=minutes,
            noise=noise,
            detection_limit=point.detection_limit or 0.0,
        )


@dataclass(frozen=True, kw_only=True)
class SimulationTask:
    """Tracks are added until they hold so many catastrophes, or have spent the events."""

    bundle: Bundle
    setup: Setup
    seed: int
    number: int  # so that each task has random numbers of its own
    catastrophes: int
    max_events: int
    draft: None = None
    result_type: ClassVar = Condition

    def run(self, workers: Workers) -> Condition:
        setup, phases = self.setup, list[Phase]()
        tracks = events = catastrophes = 0
        minutes = 0.0
        while catastrophes < self.catastrophes and events < self.max_events and tracks < 10 * self.catastrophes:
            footage = self._film(self.number * 1_000_000 + tracks, workers)
            phases += _above_the_limit(footage.phases, setup.detection_limit)
            catastrophes += sum(phase.ending is Ending.CATASTROPHE for phase in footage.phases)
            tracks, minutes, events = tracks + 1, minutes + footage.minutes, events + footage.events
            if minutes >= _PATIENCE and not phases:
                break
        return summarise(phases, tracks, minutes, setup.drop, setup.concentration, setup.load.force)

    def _film(self, track: int, workers: Workers) -> Footage:
        setup = self.setup
        budget = max(self.max_events, _LEAST_EVENTS_FOR_A_TRACK)
        experiment = Experiment(self.bundle, setup.load, None, self.seed, budget)
        if setup.noise is None:
            return FilmTask(experiment, setup.drop, setup.frame, setup.minutes, range(track, track + 1)).run(workers)
        raw, events = noisy_track(experiment, setup, track, workers)
        try:
            phases = lab_phases(raw, setup.drop) if len(raw.time) > 2 else []
        except ParameterError:  # it hardly touched the bead, so its force makes no sense. A lab would leave it out
            phases = []
        return Footage(tuple(phases), 1, float(raw.time[-1]), events, 0.0)


def noisy_track(experiment: Experiment, setup: Setup, number: int, workers: Workers) -> tuple[RawTrack, int]:
    """What a microscope would record of one filament, and the events that it took."""
    filament = filament_of(experiment, "calibration", number)
    times, length = np.arange(math.floor(setup.minutes / setup.frame + 1e-9) + 1.0) * setup.frame, np.empty(0)
    while len(length) < len(times) and filament.events < experiment.max_events:
        before = filament.events
        length = np.concatenate([length, filament.film(times[len(length) :], STRETCH).length])
        workers.pause(filament.events - before)
    noise = np.random.default_rng([experiment.seed, number]).normal(0.0, setup.noise or 0.0, len(length))
    force = setup.load.force_at(length) if setup.load.is_spring else None
    return RawTrack(name=str(number), time=times[: len(length)], position=length + noise, force=force), filament.events


def _above_the_limit(phases: Sequence[Phase], limit: float) -> list[Phase]:
    """Growths that are shorter than the detection limit go unseen."""
    growths = [phase for phase in phases if phase.kind is Kind.GROWTH and phase.duration >= limit]
    shrinkages = [phase for phase in phases if phase.kind is Kind.SHRINKAGE]
    return [*(replace(phase, unseen_time=max(phase.unseen_time, limit)) for phase in growths), *shrinkages]
