"""How fast the length's variance grows. docs/engines/lattice.md has the method."""

import math
import time
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np

from ..engines import choose_engines, tip_shape
from ..engines.protocol import RESOLVING_SIGMAS, Flux, Workers, relaxation_steps, settling_steps, widening
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle
from ..model.rate_law import Floats
from ..model.strands import strands_of
from ..results import status
from ..results.diffusion import Diffusion
from .settings import Settings

_RUNS = 64
_CAP = 32  # layers of GTP, on every second run at its start
_STRETCH = 1 << 13  # events for each run, between pauses
_WORTH_A_THREAD = 4000  # likewise
_FEWEST_WINDOWS, _FEWEST_LAYERS = 8, 3
_MOST_MEMORY = 0.15  # how much of the variance's growth may come from the covariance of neighbouring windows
_UNRESOLVED = "Within the budget, the variance was not seen to grow at a steady rate."


def _mean(of_runs: Floats) -> Flux:
    return Flux(float(of_runs.mean()), float(of_runs.std(ddof=1)) / math.sqrt(_RUNS) * widening(_RUNS - 1))


def _growth(lengths: Floats) -> tuple[Flux, Flux]:
    """From [run, time]: what a second window adds to the variance, and the part of it that is covariance."""
    steps = np.diff(lengths, axis=1)
    steps -= steps.mean()
    memory = 2 * (steps[:, 1:] * steps[:, :-1]).mean(axis=1)
    return _mean(((steps**2).mean(axis=1) + memory) / (1 - 3 / steps.size)), _mean(memory)


class _Runs:
    """Independent bundles, whose lengths are noted at the end of each window of time."""

    def __init__(self, bundle: Bundle, force: float, settings: Settings, workers: Workers) -> None:
        from ..engines.lattice.filament import LatticeFilament

        self.bundle, self.workers, self.most = bundle, workers, settings.max_events // _RUNS
        seeds = settings.stream(bundle, force, "diffusion").spawn(_RUNS)
        self.filaments = [LatticeFilament.endless(bundle, force, seed, _CAP * (k % 2)) for k, seed in enumerate(seeds)]
        self.is_coupled, self._last_work = bundle.strand_count > 1 and bool(bundle.eps_l or force), 0
        self._is_loaded = force > 0

    def column(self, name: str) -> Floats:
        return np.array([getattr(each, name) for each in self.filaments])

    def lengths(self) -> Floats:
        return self.column("gained") * self.bundle.d / self.bundle.strand_count

    def run(self, events: int, until: float = math.inf) -> None:
        before = self.column("events").sum()
        run_all: Any = self.workers.map if self._last_work >= _WORTH_A_THREAD * _RUNS else map
        list(run_all(methodcaller("advance", events, until), self.filaments))
        work = int(self.column("events").sum() - before)
        self._last_work = max(work, self._last_work // 2)
        self.workers.pause(work)

    def reach(self, minute: float) -> bool:
        """False if the budget ends first."""
        while self.column("time").min() < minute:
            if (left := self.most - int(self.column("events").mean())) <= 0:
                return False
            self.run(min(_STRETCH, left), minute)
        return True

    def forgetting_steps(self) -> float:
        strands, tips = strands_of(self.bundle), np.transpose([each.tips() for each in self.filaments])
        roughness = tip_shape.roughness(strands, tips, wall_joins_pieces=self._is_loaded)
        return max(settling_steps(self.bundle), relaxation_steps(strands.n, roughness) * self.is_coupled)


@dataclass(frozen=True)
class DiffusionTask:
    bundle: Bundle
    force: float
    settings: Settings

    def run(self, workers: Workers) -> Diffusion:
        warm_up(choose_engines("lattice"))
        started, runs = time.perf_counter(), _Runs(self.bundle, self.force, self.settings, workers)
        runs.run(max(1, min(settling_steps(self.bundle), runs.most // 4)))
        origin, window = float(runs.column("time").max()), float(np.median(runs.column("time")))
        marks, found, wanted = [runs.lengths()] if runs.reach(origin) else [], None, 2 * _FEWEST_WINDOWS
        while marks:
            while len(marks) <= wanted and runs.reach(origin + len(marks) * window):
                marks.append(runs.lengths())
            is_last = len(marks) <= wanted
            found = self._estimate(runs, marks, window) if len(marks) > _FEWEST_WINDOWS else None
            if is_last or (found and found.error <= self.settings.precision * found.value):
                break
            if found:
                wanted = math.ceil(1.3 * wanted)
            else:  # the windows are too short to be independent
                marks, window, wanted = marks[::2], 2 * window, max(wanted // 2 + 1, 2 * _FEWEST_WINDOWS)
        return self._result(runs, found, self._settled(marks) if marks else None, window, started)

    @staticmethod
    def _settled(marks: list[Floats]) -> Floats:
        return np.array(marks[min(2, len(marks) // 4) :]).T

    def _estimate(self, runs: _Runs, marks: list[Floats], window: float) -> Flux | None:
        lengths = self._settled(marks)
        growth, memory = _growth(lengths)
        events = window * runs.column("events").sum() / runs.column("time").sum()
        has_moved = np.median(np.ptp(lengths, axis=1)) >= _FEWEST_LAYERS * self.bundle.d
        forgets = abs(memory.value) <= _MOST_MEMORY * growth.value + 2 * memory.error
        if has_moved and forgets and 1.5 * events >= runs.forgetting_steps():
            return Flux(growth.value / (2 * window), growth.error / (2 * window))
        return None

    def _result(
        self, runs: _Runs, found: Flux | None, lengths: Floats | None, window: float, started: float
    ) -> Diffusion:
        resolved = found is not None and found.value > RESOLVING_SIGMAS * found.error
        value, error = found if found and resolved else (math.nan, math.nan)
        velocity, variances = Flux(math.nan, math.nan), []
        if resolved and lengths is not None:
            velocity = _mean((lengths[:, -1] - lengths[:, 0]) / (window * (lengths.shape[1] - 1)))
            for lag in range(1, min(8, lengths.shape[1] // 2) + 1):
                gains = lengths[:, lag:] - lengths[:, :-lag]
                variances.append((lag * window, *_mean(((gains - gains.mean()) ** 2).mean(axis=1))))
        verdict = (
            status.judge_precision(value, error, self.settings.precision)
            if resolved
            else status.unresolved(_UNRESOLVED)
        )
        return Diffusion(
            value=value, error=error, resolved=resolved, velocity=velocity.value, velocity_error=velocity.error,
            variances=tuple(variances), events=int(runs.column("events").sum()), seconds=time.perf_counter() - started,
            bundle=self.bundle, force=self.force, seed=self.settings.seed,
            status=verdict.status, note=verdict.note,
            asked={"precision": self.settings.precision, "max_events": self.settings.max_events},
        )  # fmt: skip
