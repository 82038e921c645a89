"""Films filaments from their seeds, as a lab does, until their lifetime is known well enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from .. import text
from ..engines.growth import NEAR_THE_SEED, Film
from ..engines.protocol import Workers
from ..model.experiment import Experiment
from ..model.parameters import ParameterError, check
from ..model.presets import concentration_of
from ..results import caveats
from ..results.dynamics import Dynamics
from ..results.phases import Phase
from ..results.status import Regime, judge_precision
from .catastrophes import check_drop
from .conditions import summarise
from .experiment import STRETCH, filament_of
from .phases import Track, cut
from .sweep import Pool

DYNAMICS_EVENTS = 100_000_000  # for all tracks together
FRAME, MAX_MINUTES = 0.002, 60.0  # by default: the minutes between frames, and the longest film
_FIRST_TRACKS, _TRACKS_IN_A_TASK, _MOST_TRACKS = 32, 8, 100_000
_PLENTY_OF_CATASTROPHES = 100
_ROUGH_ERROR = 0.12  # of a lifetime: once it is known so well, more tracks are less urgent
_FEWEST_FRAMES_AT_A_TIME, _MOST_FRAMES = 250, 1_000_000  # in one track


@dataclass(frozen=True)
class Footage:
    """What some tracks showed."""

    phases: tuple[Phase, ...]
    tracks: int
    minutes: float
    events: int
    doubt: float


@dataclass(frozen=True)
class FilmTask:
    experiment: Experiment  # its budget is that of one track
    drop: float
    frame: float
    max_minutes: float
    numbers: range
    draft: None = None
    result_type: ClassVar = Footage

    def run(self, workers: Workers) -> Footage:
        return _joined([self._track(number, workers) for number in self.numbers])

    def _track(self, number: int, workers: Workers) -> Footage:
        """It is filmed until it has grown by the drop and is back at its seed, or its time or its budget is over."""
        bundle, load, budget = self.experiment.bundle, self.experiment.load, self.experiment.max_events
        filament, seed_length = filament_of(self.experiment, "dynamics", number), self._seed_length
        last_frame, frames, reels, has_grown = math.floor(self.max_minutes / self.frame + 1e-9), 0, list[Film](), False
        while frames <= last_frame and filament.events < budget:
            at_a_time = max(_FEWEST_FRAMES_AT_A_TIME, frames // 5)  # what it films past the track's end is wasted
            before, wanted = filament.events, np.arange(frames, min(frames + at_a_time, last_frame + 1))
            reel = filament.film(wanted.astype(float) * self.frame, min(STRETCH, budget - before))
            workers.pause(filament.events - before)
            grown = has_grown | np.logical_or.accumulate(reel.length >= self.drop + seed_length)
            if len(back := np.flatnonzero(grown & (reel.length <= seed_length))):
                reels.append(Film(reel.length[: back[0] + 1], reel.furthest_wall[: back[0] + 1]))
                break
            reels.append(reel)
            frames, has_grown = frames + len(reel.length), has_grown or bool(grown.any())

        length, wall = np.concatenate(reels, axis=1)
        touches_from = load.gap - bundle.d if load.is_rigid else load.gap  # at a barrier: once no monomer fits
        track = Track(
            number=number + 1,
            time=np.arange(len(length), dtype=float) * self.frame,
            length=length,
            seed_length=seed_length,
            is_touching=wall > touches_from if load.stiffness else None,
            force=load.force_at(wall) if load.is_spring else None,
        )
        return Footage(tuple(cut(track, self.drop)), 1, float(track.time[-1]), filament.events, filament.doubt)

    @property
    def _seed_length(self) -> float:
        return min(NEAR_THE_SEED * self.experiment.bundle.d, self.drop / 4)


def _joined(parts: list[Footage]) -> Footage:
    return Footage(
        phases=tuple(phase for part in parts for phase in part.phases),
        tracks=sum(part.tracks for part in parts),
        minutes=sum(part.minutes for part in parts),
        events=sum(part.events for part in parts),
        doubt=sum(part.doubt for part in parts),
    )


def _relative_error(result: Dynamics) -> float:
    """Of its lifetime."""
    (point,) = result.points
    return math.inf if point.lifetime is None or point.lifetime_error is None else point.lifetime_error / point.lifetime


class DynamicsProgress(NamedTuple):
    progress: float
    result: Dynamics


@dataclass(frozen=True)
class Filming:
    """What is asked for."""

    experiment: Experiment  # its budget is that of all tracks
    drop: float
    frame: float
    max_minutes: float
    precision: float
    concentration: float | None  # which the bundle's parameters alone may not tell
    draft: None = None
    result_type: ClassVar = Dynamics

    @classmethod
    def checked(
        cls,
        experiment: Experiment,
        drop: object,
        frame: object = FRAME,
        max_minutes: object = MAX_MINUTES,
        *,
        precision: object,
    ) -> Self:
        asked = check("frame", frame), check("max_minutes", max_minutes), check("precision", precision)
        filming = cls(experiment, check_drop(drop, experiment), *asked, concentration_of(experiment.bundle))
        if not 2 <= filming.max_minutes / filming.frame <= _MOST_FRAMES:
            raise ParameterError(
                f"A track can have from 2 to {_MOST_FRAMES:,} frames; "
                f"got max_minutes / frame = {filming.max_minutes / filming.frame:.3g}."
            )
        return filming

    def rounds(self, pool: Pool, first_priority: int = 2) -> Iterator[DynamicsProgress]:
        """A result after each round of tracks. All but the last are drafts. Each is less urgent than the last."""
        if known := pool.recall(self):
            yield DynamicsProgress(1.0, known)
            return
        footage, wanted, priority = _joined([]), _FIRST_TRACKS, first_priority
        if priority == 0:  # someone is waiting, and long tracks say much even when they are few
            footage = self._filmed_further(footage, _TRACKS_IN_A_TASK, pool, priority)
            glance = self._result(footage)
            yield DynamicsProgress(0.0, glance)
            priority = int(_relative_error(glance) <= _ROUGH_ERROR)
        while wanted > footage.tracks:
            footage, priority = self._filmed_further(footage, wanted, pool, priority), min(priority + 1, 2)
            result = self._result(footage)
            needed = self._tracks_needed(result, footage)
            wanted = min(needed, 4 * footage.tracks)  # a first error bar is too rough to plan further on
            if wanted > footage.tracks:
                yield DynamicsProgress(footage.tracks / needed, result)
        pool.keep(self, final := self._final(result))
        yield DynamicsProgress(1.0, final)

    def _filmed_further(self, footage: Footage, tracks: int, pool: Pool, priority: int) -> Footage:
        """Until it has so many tracks."""
        of_one_track = replace(self.experiment, max_events=math.ceil(self.experiment.max_events / _FIRST_TRACKS))
        firsts = range(footage.tracks, tracks, _TRACKS_IN_A_TASK)
        shares = [range(first, min(first + _TRACKS_IN_A_TASK, tracks)) for first in firsts]
        tasks = [FilmTask(of_one_track, self.drop, self.frame, self.max_minutes, share) for share in shares]
        parts = dict(pool.run(tasks, priority))
        return _joined([footage, *(parts[k] for k in range(len(tasks)))])

    def _tracks_needed(self, result: Dynamics, footage: Footage) -> int:
        """For the precision, as far as the budget goes. More won't help if no collapse, or plenty, gave no lifetime."""
        (point,) = result.points
        affordable = min(footage.tracks * self.experiment.max_events // max(footage.events, 1), _MOST_TRACKS)
        is_past_telling = point.lifetime is None and point.catastrophes >= _PLENTY_OF_CATASTROPHES
        if point.regime is not Regime.COLLAPSES or is_past_telling:
            return 0
        if _relative_error(result) == math.inf or not self.precision:
            return affordable
        excess = _relative_error(result) / self.precision
        return 0 if excess <= 1 else min(math.ceil(footage.tracks * excess**2) + _TRACKS_IN_A_TASK, affordable)

    def _result(self, footage: Footage) -> Dynamics:
        experiment, load = self.experiment, self.experiment.load
        force = None if load.stiffness else load.force
        point = summarise(footage.phases, footage.tracks, footage.minutes, self.drop, self.concentration, force)
        note = text.sentences(point.note, caveats.on_forgotten_gtp(footage.doubt), self._on_a_near_bead())
        asked = {"drop": self.drop, "frame": self.frame, "max_minutes": self.max_minutes, "precision": self.precision}
        parameters = {name: value for name, value in experiment.as_parameters().items() if name != "wash_at"}
        if load.stiffness:
            point = replace(point, stiffness=load.stiffness, gap=load.gap)
        return Dynamics(
            points=(replace(point, note=note, drop=self.drop, frame=self.frame),),
            phases=footage.phases,
            notes=tuple(filter(None, [caveats.on_load(load), caveats.on_copies(experiment.bundle.copies)])),
            parameters=parameters | asked,
            seed=experiment.seed,
            complete=False,
            events=footage.events,
        )

    def _on_a_near_bead(self) -> str:
        if self.experiment.load.is_spring and self.experiment.load.gap < self.drop:
            return "The bead is nearer than the drop, so the weakest pushes may be too short to count."
        return ""

    def _final(self, result: Dynamics) -> Dynamics:
        (point,) = result.points
        missed = judge_precision(point.lifetime or 0.0, point.lifetime_error or 0.0, self.precision).note
        return replace(result, points=(replace(point, note=text.sentences(missed, point.note)),), complete=True)
