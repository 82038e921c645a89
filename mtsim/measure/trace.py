"""Follows one run from a seed, and looks at it at evenly spaced times."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from ..engines.growth import Looks
from ..model.experiment import Experiment
from ..model.parameters import check
from ..results import caveats
from ..results.trace import Trace
from ..text import sentences
from .experiment import STRETCH, filament_of

TRACE_EVENTS = 1_000_000_000
_LOOKING = 4  # buried monomers that cost as much to look at as one event
_MOST_LOOKS_AT_A_TIME = 128


class Tracing:
    """A trace that is under way. Iterating takes it further, and gives itself."""

    def __init__(self, experiment: Experiment, minutes: object, points: object, layers: int = 0, run: int = 0) -> None:
        """With `layers`, it also keeps a close-up that deep for each time. Each `run` has random numbers of its own."""
        self.experiment, self._layers, self._run = experiment, layers, run
        self.minutes, self.points = float(check("minutes", minutes)), int(check("points", points))
        self._close_ups: list[Looks] = []
        self._rows: list[tuple[float, float, float, int]] = []
        self._events, self._doubt, self._seconds, self._is_spent = 0, 0.0, 0.0, False

    @property
    def progress(self) -> float:
        return 1.0 if self._is_spent else len(self._rows) / self.points

    def steps(self, pause: Callable[[int], object] = lambda work: None) -> Iterator["Tracing"]:
        filament, load = filament_of(self.experiment, "trace", self._run), self.experiment.load
        started, looked, reported, at_a_time = time.perf_counter(), 0, 0, _MOST_LOOKS_AT_A_TIME
        while self.progress < 1:
            wanted = np.arange(len(self._rows), min(len(self._rows) + at_a_time, self.points))
            times = self.minutes * wanted / (self.points - 1)
            events = min(STRETCH, self.experiment.max_events - looked - filament.events)
            looks = filament.look(times, events, self._layers)
            forces = load.force_at(looks.wall)
            self._rows += zip(times.tolist(), looks.length.tolist(), forces.tolist(), looks.cap.tolist(), strict=False)
            if self._layers:
                self._close_ups.append(looks)
            if self.experiment.bundle.k_hyd and len(looks.cap):
                looked += int((looks.cap // _LOOKING).sum())
                at_a_time = min(max(STRETCH // max(int(looks.cap[-1]), 1), 1), _MOST_LOOKS_AT_A_TIME)
            self._events, self._doubt = filament.events, filament.doubt
            self._seconds, work = time.perf_counter() - started, self._events + looked
            self._is_spent = work >= self.experiment.max_events and len(self._rows) < self.points
            if work - reported >= STRETCH or self.progress == 1:
                pause(work - reported)
                reported = work
                yield self

    @property
    def shortfall(self) -> str:
        """In words, how it falls short of what was asked."""
        early_end = ""
        if len(self._rows) < self.points:
            why = "Its budget (max_events) ran out" if self._is_spent else "A draft: it was interrupted"
            early_end = f"{why} after {self._rows[-1][0]:.4g} of {self.minutes:g} min."
        return sentences(early_end, caveats.on_forgotten_gtp(self._doubt))

    def close_ups(self) -> Looks:
        return Looks(*map(np.concatenate, zip(*self._close_ups, strict=True)))

    def result(self) -> Trace:
        times, lengths, forces, caps = zip(*self._rows, strict=True)
        note = sentences(self.shortfall, caveats.on_load(self.experiment.load))
        return Trace(
            time=times, length=lengths, force=forces, cap=caps, experiment=self.experiment, minutes=self.minutes,
            points=self.points, events=self._events, seconds=self._seconds, note=note,
        )  # fmt: skip
