"""The stall search: bracket the load at which the measured velocity changes sign, then refine it.

It knows nothing of the theory. Its first guess is the thermal force scale N·kT/d, and every slope is measured.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..engines.protocol import Budget, Crew, Estimate, Flux
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle
from .notes import missed
from .results import StallForce
from .runs import LEAST_FLUX_SHARE, QUICK_WEIGHTED, Point, Run
from .settings import RETRY_EVENTS, Settings

_MOST_PROBES = 40
_GLANCE = 1 / 20  # of the budget, for a run that only has to tell a sign
_SHRINKS = "The bundle shrinks even without a load, so there is no force at which it stalls."
_BLIND = "Near stall the velocity is lost in noise, so only an interval is known."
_OUT_OF_RANGE = "The bundle was not seen to shrink at any load that the rates can hold."

Signal = Callable[[Estimate], Flux | None]


def _log_ratio(estimate: Estimate) -> Flux | None:
    """Nearly straight in F even where the velocity is flat."""
    return estimate.log_ratio


def _velocity(estimate: Estimate) -> Flux | None:
    return Flux(estimate.value, estimate.error) if estimate.trusted else None


def _tells_the_side(estimate: Estimate) -> bool:
    """Whether the sign is clear, or else the load is clearly very near stall."""
    ratio = estimate.log_ratio
    return ratio.error < max(0.15, abs(ratio.value) / 4) if ratio else estimate.resolved


@dataclass(frozen=True)
class StallTask:
    bundle: Bundle
    settings: Settings

    def drafts(self) -> tuple[None, "StallTask | None"]:
        """Two cheaper versions, to show first. None where it would be no cheaper."""
        events = 10_000_000
        if events >= self.settings.max_events or self.settings.team.solver:
            return None, None
        precision = max(0.01, self.settings.precision)
        return None, replace(
            self, settings=replace(self.settings, precision=precision, max_events=events, may_retry=False)
        )

    def run(self, crew: Crew) -> StallForce:
        warm_up(self.settings.method)
        started = time.perf_counter()
        search = _Search(self.bundle, self.settings, crew)
        root = search.find()
        if root is None and search.blind and self.settings.may_retry:
            spent, search = search.events, _Search(self.bundle, replace(self.settings, max_events=RETRY_EVENTS), crew)
            search.events = spent
            root = search.find()
        low, high = search.low, search.high
        failure = _SHRINKS if high == 0 else _OUT_OF_RANGE if high is None and not search.blind else _BLIND
        spanned = Flux(math.nan, math.nan) if low is None or high is None else Flux((low + high) / 2, (high - low) / 2)
        value, error = root or spanned
        return StallForce(
            value=value,
            error=error,
            resolved=root is not None,
            interval=(low, high),
            method=search.engine.name,
            events=search.events,
            seconds=time.perf_counter() - started,
            bundle=self.bundle,
            seed=self.settings.seed,
            note=missed(value, error, self.settings.precision) if root else failure,
        )


class _Search:
    def __init__(self, bundle: Bundle, settings: Settings, crew: Crew) -> None:
        self.bundle, self.settings, self.crew = bundle, settings, crew
        self.thermal_force = bundle.kt / bundle.d
        self.probes: dict[float, Estimate] = {}
        self.team = settings.team
        self.engine, self.events = self.team.counter, 0  # the engine that finds the root
        self.weigh_above = -1.0  # more load makes the tip smoother

    @property
    def low(self) -> float | None:
        return max((force for force, e in self.probes.items() if e.resolved and e.value > 0), default=None)

    @property
    def high(self) -> float | None:
        return min((force for force, e in self.probes.items() if e.resolved and e.value < 0), default=None)

    @property
    def blind(self) -> list[float]:
        """The loads inside the bracket at which no sign was seen."""
        low, high = -1.0 if self.low is None else self.low, math.inf if self.high is None else self.high
        return sorted(force for force in self.probes if low < force < high)

    def find(self) -> Flux | None:
        if self.team.chosen:
            self.team.chosen.check(self.bundle)  # now, and not after the search
        force: float | None = 0.0
        while force is not None and len(self.probes) < _MOST_PROBES:
            self.probes[force] = self._probe(force)
            if self.high == 0:
                return None
            if self.team.weigher and (pair := self._straddling(_log_ratio)):
                self.engine = self.team.weigher
                return self._finish(self._refine(_log_ratio, *pair))
            force = self._next_force()
        pair = self._straddling(_velocity)
        if pair and pair[1] - pair[0] <= 3 * self.thermal_force:  # any wider, and v(F) is too curved to interpolate
            return self._finish(self._refine(_velocity, *pair))
        return None

    def _point(self, force: float, share: float = 1.0, purpose: str = "stall") -> Point:
        budget = Budget(max(1000, int(self.settings.max_events * share)))
        settings = replace(self.settings, precision=0.05)
        return Point(self.bundle, force, settings, budget, self.crew, purpose, LEAST_FLUX_SHARE)

    def _probe(self, force: float) -> Estimate:
        """A sign, as cheaply as it can be had; and once there are fluxes, more of those."""
        point, (chosen, counter, weigher, _) = self._point(force), self.team
        direct = Run(point, counter)

        def weigh(within: int | None = None) -> Estimate | None:
            return Run(point, weigher, within).until(_tells_the_side) if weigher and force > self.weigh_above else None

        def simulate(share: float) -> Estimate:
            estimate = direct.until(lambda e: e.resolved or e.events >= point.budget.total * share)
            assert estimate is not None
            return estimate

        wants_fluxes = weigher and force > 0 and (chosen is weigher or any(map(_log_ratio, self.probes.values())))
        if wants_fluxes:
            estimate = weigh() or simulate(_GLANCE)
        elif direct.latest and direct.latest.resolved:
            estimate = direct.latest
        else:
            estimate = weigh(QUICK_WEIGHTED) or simulate(_GLANCE)
            if weigher and estimate.method == counter.name and not estimate.trusted:
                rare = weigh()
                self.weigh_above = self.weigh_above if rare else max(self.weigh_above, 1.3 * force)
                estimate = rare or simulate(1 / 2)
        self.events += point.budget.spent
        return estimate

    def _straddling(self, signal: Signal) -> tuple[float, float] | None:
        """The closest loads at which the signal is clearly positive and clearly negative."""
        clear = {f: s.value for f, e in self.probes.items() if (s := signal(e)) and abs(s.value) > 4 * s.error}
        below, above = [f for f in clear if clear[f] > 0], [f for f in clear if clear[f] < 0]
        return (max(below), min(above)) if below and above and max(below) < min(above) else None

    def _next_force(self) -> float | None:
        low, high, blind = self.low or 0.0, self.high, self.blind
        ratios = sorted((abs(s.value), f, s) for f, e in self.probes.items() if (s := _log_ratio(e)))
        if ratios and (guess := self._across_the_root([(f, s) for _, f, s in ratios])) not in (None, *self.probes):
            return guess
        if high is None:
            highest = max(self.probes)
            further = min(max(2 * highest, self.bundle.n * self.thermal_force), self.bundle.max_force)
            if further > highest and len(blind) < 4:
                return further
        # Close in on the blind stretch from both sides, until the gaps are small beside it.
        gaps = [(low, blind[0] if blind else high)] + ([(blind[-1], high)] if blind else [])
        width, start = max(((end - start, start) for start, end in gaps if end is not None), default=(0.0, 0.0))
        small = max(self.thermal_force / 2, (blind[-1] - blind[0]) / 8 if blind else 0.0)
        return (
            start + width / 2 if width > min(small, (start + width) / 8) and width > self.thermal_force / 64 else None
        )

    def _across_the_root(self, ratios: list[tuple[float, Flux]]) -> float | None:
        """A load at which ln(J+/J−) should clearly have the sign that it has not yet shown."""
        force, nearest = ratios[0]
        has_grown = any(s.value > 4 * s.error for _, s in ratios)
        direction = 1 if has_grown else -1
        guess = force + direction * min(force / 4, 4 * self.thermal_force)
        for other, signal in ratios[1:]:
            rise = signal.value - nearest.value
            if abs(rise) > 4 * math.hypot(signal.error, nearest.error) and (slope := rise / (other - force)) < 0:
                root = force - nearest.value / slope
                margin = max(1.0, 8 * nearest.error, abs(nearest.value) / 10) / -slope
                guess = min(max(root + direction * margin, root / 2, force / 4), 8 * force + self.thermal_force)
                break
        return min(guess, self.bundle.max_force) if guess > 0 and len(ratios) < 8 else None

    def _refine(self, signal: Signal, low: float, high: float) -> Flux | None:
        """Measure at the interpolated root, correct it with the bracket's slope, and repeat with more effort."""
        a, b = signal(self.probes[low]), signal(self.probes[high])
        assert a is not None and b is not None
        slope = (b.value - a.value) / (high - low)
        # The slope at the root is not quite the bracket's: that doubt counts against each correction.
        doubt = math.hypot(math.hypot(a.error, b.error) / (a.value - b.value), 0.25)
        force, best = low - a.value / slope, None
        shares = (1.0,) * 4 if signal is _log_ratio else (1 / 8, 1 / 3, 1.0)
        for attempt, share in enumerate(shares):
            wanted = self.settings.precision * force * -slope

            def enough(estimate: Estimate, wanted: float = wanted) -> bool:
                s = signal(estimate)
                return s is not None and (s.error <= 0.8 * wanted or abs(s.value) > 6 * s.error)

            point = self._point(force, share, f"stall {attempt}")
            estimate = Run(point, self.engine).until(enough)
            self.events += point.budget.spent
            if estimate is None or (measured := signal(estimate)) is None:
                continue
            self.probes[force] = estimate
            correction = -measured.value / slope
            noise = measured.error / -slope
            force = min(max(force + correction, low), high)
            best = Flux(force, math.hypot(noise, doubt * correction, 1e-10 * force))
            if best.error <= self.settings.precision * force or (share == 1 and abs(doubt * correction) < noise):
                break
        if best is None and signal is _log_ratio:  # the budget allowed no more than the bracket
            best = Flux(force, math.hypot(max(a.error, b.error) / slope, doubt * min(force - low, high - force)))
        return best

    def _finish(self, root: Flux | None) -> Flux | None:
        """With an engine that has no noise, the simulated root only says where to look."""
        if root is None or (solver := self.team.solver) is None:
            return root

        def solve(force: float) -> Estimate:
            estimate = Run(replace(self._point(force), settings=replace(self.settings, precision=1e-4)), solver).latest
            assert estimate is not None
            self.events += estimate.events
            return estimate

        self.engine = solver
        force, step = root.value, max(root.error, 1e-6 * root.value)
        here, beside = solve(force), solve(force + step)
        slope = (beside.value - here.value) / step
        for _ in range(8):
            correction = -here.value / slope
            force += correction
            if abs(correction) <= max(here.error / -slope, 1e-10 * force):
                break
            here = solve(force)
        return Flux(force, math.hypot(here.error / slope, correction, 1e-10 * force))
