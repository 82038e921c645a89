"""The stall search: bracket the load at which the measured velocity changes sign, then refine it.

It knows nothing of the theory. Its first guess is the thermal force scale N·kT/d, and every slope is measured.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ..engines.protocol import Budget, Estimate, Flux, Workers
from ..model.bundle import Bundle
from .bent_root import roots
from .runs import Draft, Point, Run, weighed_if_better
from .settings import Settings
from .signals import (
    LONG_PROBE,
    SHORT_PROBE,
    Signal,
    has_counted_enough,
    log_ratio_of,
    tells_the_side,
    velocity_of,
)

_MOST_PROBES, _MOST_CORRECTIONS = 40, 4
_BEND = 0.1  # how far the slope of ln(J+/J−) at the root may be from that across the bracket, as a share
_SETTLED = 1.2  # the most that doubt about the slope may widen the error, for that to count as a standard one
_TIGHT = 2.6  # kT/d: if counting sees no sign over a wider range of loads, it will not find the root


class StallSearch:
    def __init__(self, bundle: Bundle, settings: Settings, workers: Workers, draft: Draft | None = None) -> None:
        self.bundle, self.settings, self.workers, self.draft = bundle, settings, workers, draft
        self.broke_off = self.is_bound = self.cannot_weigh = False
        self.thermal_force = bundle.kt / bundle.d
        self.probes: dict[float, Estimate] = {}
        self.at_root: Estimate | None = None
        self.engines = settings.engines(bundle)
        self.engine, self.events = self.engines.counter, 0  # the engine that finds the root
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
        if self.engines.chosen:
            self.engines.chosen.check(self.bundle)  # now, and not after the search
        force: float | None = min(self.bundle.n * self.thermal_force, self.bundle.max_force)
        while force is not None and len(self.probes) < _MOST_PROBES:
            if self._breaks_off(math.inf):
                return None
            self.probes[force] = self._probe(force)
            if self.high == 0:
                return None
            if self.engines.weigher and (pair := self._straddling(log_ratio_of)):
                self.engine = self.engines.weigher
                return self._finish(self._refine(*pair))
            force = self._next_force()
            if not any(map(log_ratio_of, self.probes.values())) and self._is_countable():
                break
        pair = self._straddling(velocity_of)
        if pair and (self.engine.knows_nucleotides or pair[1] - pair[0] <= _TIGHT * self.thermal_force):
            return self._finish(self._follow_the_bend(*pair))
        return None

    def _follow_the_bend(self, low: float, high: float) -> Flux | None:
        def measure(force: float, share: float, enough: Callable[[Estimate], bool]) -> Estimate:
            point = self._point(force, share, f"stall {self.events}")
            estimate = Run(point, self.engine).until(lambda e: enough(e) or self._breaks_off(math.inf, e.events))
            assert estimate is not None
            self.events, self.probes[force] = self.events + point.budget.spent, estimate
            return estimate

        best, flanks = None, {force: self.probes[force] for force in (low, high)}
        for root in roots(measure, flanks, self.settings.precision):
            if root:
                best, self.is_bound, self.at_root = root
            if self._breaks_off(best.error / best.value if best else math.inf):
                break
        return best

    def _is_countable(self) -> bool:
        """Whether Gillespie has a tight bracket, and was nowhere blind within it."""
        pair = self._straddling(velocity_of)
        is_tight = pair is not None and pair[1] - pair[0] <= _TIGHT * self.thermal_force
        return is_tight and all(self.probes[force].trusted for force in self.blind)

    def _breaks_off(self, relative_error: float, more_work: int = 0) -> bool:
        self.broke_off |= self.draft is not None and self.draft.is_due(relative_error, self.events + more_work)
        return self.broke_off

    def _point(self, force: float, share: float = 1.0, purpose: str = "stall") -> Point:
        budget = Budget(max(1000, int(self.settings.max_events * share)))
        settings = replace(self.settings, precision=0.05)
        return Point(self.bundle, force, settings, budget, self.workers, purpose)

    def _probe(self, force: float) -> Estimate:
        """A sign, as cheaply as it can be had; and once there are fluxes, more of those."""
        point, (chosen, counter, weigher, _) = self._point(force), self.engines
        direct = cache(lambda: Run(point, counter))
        rare, ratio_costs = None, [e.events for e in self.probes.values() if e.log_ratio]
        patience = max(SHORT_PROBE, 3 * max(ratio_costs)) if ratio_costs else 0
        if weigher and force > 0 and (chosen is weigher or ratio_costs):
            rare = Run(point, weigher)
        elif not (direct().sees_layers and (first := direct().settle()) and first.resolved) and weigher:
            rare = weighed_if_better(point, direct, weigher) if force > self.weigh_above else None
            self.weigh_above = self.weigh_above if rare else max(self.weigh_above, 1.2 * force)
        estimate = rare and rare.until(partial(tells_the_side, patience))
        estimate = estimate or direct().until(partial(has_counted_enough, point.budget))
        assert estimate is not None
        if weigher and not rare and not estimate.trusted and not self.cannot_weigh:
            # Too few layers came and went: weighing is worth a longer try after all.
            weighed = Run(point, weigher, first_within=LONG_PROBE).until(partial(tells_the_side, LONG_PROBE))
            estimate, self.cannot_weigh = weighed or estimate, weighed is None
        self.events += point.budget.spent
        return estimate

    def _straddling(self, signal: Signal) -> tuple[float, float] | None:
        """The closest loads at which the signal is clearly positive and clearly negative."""
        clear = {f: s.value for f, e in self.probes.items() if (s := signal(e)) and abs(s.value) > 4 * s.error}
        below, above = [f for f in clear if clear[f] > 0], [f for f in clear if clear[f] < 0]
        return (max(below), min(above)) if below and above and max(below) < min(above) else None

    def _next_force(self) -> float | None:
        low, high, blind = self.low or 0.0, self.high, self.blind
        ratios = sorted((abs(s.value), f, s) for f, e in self.probes.items() if (s := log_ratio_of(e)))
        if ratios and (guess := self._across_the_root([(f, s) for _, f, s in ratios])) not in (None, *self.probes):
            return guess
        if self.low is None and 0.0 not in self.probes:
            return 0.0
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

    def _refine(self, low: float, high: float) -> Flux:
        """Measure ln(J+/J−) at the interpolated root, correct that with the bracket's slope, and repeat."""
        a, b = self.probes[low].log_ratio, self.probes[high].log_ratio
        assert a is not None and b is not None
        slope = (b.value - a.value) / (high - low)
        # The slope at the root is not quite the bracket's: that doubt counts against each correction.
        doubt = math.hypot(math.hypot(a.error, b.error) / (a.value - b.value), _BEND)
        force = low - a.value / slope
        # Until the root itself is measured, there is only the bracket.
        best = Flux(force, math.hypot(max(a.error, b.error) / slope, doubt * min(force - low, high - force)))
        self.is_bound = True
        for attempt in range(_MOST_CORRECTIONS):
            if self._breaks_off(best.error / best.value):
                break
            point = self._point(force, purpose=f"stall {attempt}")
            estimate = Run(point, self.engine).until(partial(self._is_enough, force * -slope, doubt))
            self.events += point.budget.spent
            if estimate is None or (measured := estimate.log_ratio) is None:
                continue
            self.probes[force] = estimate
            correction, noise = -measured.value / slope, measured.error / -slope
            force = min(max(force + correction, low), high)
            best = Flux(force, math.hypot(noise, doubt * correction, 1e-10 * force))
            self.is_bound = estimate.is_bound or best.error > _SETTLED * noise
            if self.broke_off or abs(doubt * correction) < noise * math.sqrt(_SETTLED**2 - 1):
                break
        return best

    def _is_enough(self, scale: float, doubt: float, estimate: Estimate) -> bool:
        """Precise enough, or clearly not at the root. `scale` is the slope times the force."""
        s = estimate.log_ratio
        if s and (s.error * _SETTLED <= self.settings.precision * scale or doubt * abs(s.value) > s.error):
            return True
        return self._breaks_off(s.error / scale if s else math.inf, estimate.events)

    def _finish(self, root: Flux | None) -> Flux | None:
        """With an engine that has no noise, the simulated root only says where to look."""
        if root is None or self.broke_off or (solver := self.engines.solver) is None:
            return root

        def solve(force: float) -> Estimate:
            estimate = Run(replace(self._point(force), settings=replace(self.settings, precision=1e-4)), solver).latest
            assert estimate is not None
            self.events += estimate.events
            return estimate

        self.engine, self.is_bound = solver, True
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
