"""The stall search: the load at which the measured velocity changes sign. It knows nothing of the theory.

First it brackets the root. It starts at the thermal force scale N·kT/d, and doubles or bisects the load. At each load
it makes a probe: a short run that only has to tell whether the bundle grows or shrinks. `stall_bracket.py` picks the
loads, and `stall_probes.py` says when a probe may stop.

Then it refines the root, in one of two ways. Near stall the velocity is usually tiny and flat, but the rare-event
engine measures the fluxes of layers gained and lost, and r = ln(J+/J−) is nearly straight in the load. So the search
measures r afresh at the interpolated root F₀. With s the slope across the bracket, the stall force is F₀ − r/s, and its
error is that of r over |s|. Where layers come and go often, and always with hydrolysis, a direct engine measures the
velocity itself. That is curved, and needs more care: see `stall_root.py`.

If the exact engine was asked for, the simulated root is only its starting point. If no engine sees a sign near the
root, there is no root to report, only the bracket. docs/engines/stall-search.md has an example.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ..engines import Engine
from ..engines.protocol import Budget, Estimate, Flux, Workers
from ..model.bundle import Bundle
from .runs import Draft, Point, Run, rare_event_run_if_needed
from .settings import Settings
from .stall_bracket import Bracket
from .stall_probes import LONG_PROBE, SHORT_PROBE, direct_probe_is_done, rare_event_probe_is_done, resolves_at_once
from .stall_root import velocity_roots

_MOST_PROBES = 40
_MOST_CORRECTIONS = 4  # of the root of ln(J+/J−)
_MOST_EXACT_STEPS = 8
_NEXT_TRY = 1.2  # times a load at which the rare-event engine was of no use
_CURVATURE = 0.1  # how far the slope of ln(J+/J−) at the root may be from that across the bracket, as a share
# A root's error is the noise of ln(J+/J−), combined with doubt about the slope. If that makes it more than this many
# times the noise alone, the search measures again; failing that, the error is only a bound.
_MOST_ERROR_OVER_NOISE = 1.2
# With a greater error, ln(J+/J−) may rest on so few walkers that its noise is skewed: a run that has missed the rare,
# heavy ones is both far off and too sure. So it must also lie within _EXPECTED_SIGMAS of zero, as it should at a root.
_SKEWED_ABOVE, _EXPECTED_SIGMAS = 0.07, 2
_ROUNDING = 1e-10  # the least relative error of a root


class StallSearch:
    """Call `find` once. The attributes then tell how the search went."""

    def __init__(self, bundle: Bundle, settings: Settings, workers: Workers, draft: Draft | None = None) -> None:
        self.bundle, self.settings, self.workers, self.draft = bundle, settings, workers, draft
        self.is_sketch = bool(draft and draft.is_sketch)
        if draft and draft.is_sketch:  # no one load may use up its budget
            self.settings = replace(settings, max_events=min(settings.max_events, draft.most_work // 2))
        self.engines = settings.engines(bundle)
        self.bracket = Bracket(bundle)
        self.engine = self.engines.direct  # the one that found the root
        self.events = 0
        self.broke_off = False  # because a draft was due
        self.is_bound = False  # the root's error is a bound, and no standard error
        self.at_root: Estimate | None = None  # a direct engine's, from a load very near the root
        # The rare-event engine fails on rough tips. More load makes a tip smoother, so it is tried again above this.
        self._rare_event_above = -1.0
        self._long_probe_failed = False

    def find(self) -> Flux | None:
        """The stall force in pN; or None if there is none, or only a bracket."""
        if self.engines.chosen:
            self.engines.chosen.check(self.bundle)  # now, and not after the search
        bracket = self.bracket
        force: float | None = bracket.first_load()
        while force is not None and len(bracket.probes) < _MOST_PROBES:
            if self._draft_is_due():
                return None
            bracket.probes[force] = self._probe(force)
            if bracket.high == 0:  # it shrinks even without a load
                return None
            loads = bracket.log_ratio_sign_change()
            if loads and self.engines.rare_event:
                self.engine = self.engines.rare_event
                return self._exact_if_asked(self._root_of_log_ratio(*loads))
            if not bracket.log_ratios and bracket.suits_a_direct_engine():
                break
            force = bracket.next_load()
        loads = bracket.velocity_sign_change()
        if loads and (self.engine.knows_nucleotides or bracket.is_tight(loads)):
            return self._exact_if_asked(self._root_of_velocity(*loads))
        return None

    def _draft_is_due(self, relative_error: float = math.inf, running_events: int = 0) -> bool:
        """Whether to stop now, and show a draft. Once it is so, it stays so, and `broke_off` is set.

        `relative_error` is the root's, if there is one yet. `running_events` are those of an unfinished run.
        """
        if self.draft is not None and self.draft.is_due(relative_error, self.events + running_events):
            self.broke_off = True
        return self.broke_off

    def _point(self, force: float, budget_share: float = 1.0, purpose: str = "stall") -> Point:
        budget = Budget(max(1000, int(self.settings.max_events * budget_share)))
        settings = replace(self.settings, precision=0.05)  # only a hint: the search says when each run stops
        return Point(self.bundle, force, settings, budget, self.workers, purpose, is_sketch=self.is_sketch)

    def _probe(self, force: float) -> Estimate:
        """The velocity's sign, as cheaply as it can be had; or both fluxes, once an earlier probe has had those."""
        point, rare_event = self._point(force), self.engines.rare_event
        direct = cache(lambda: Run(point, self.engines.direct))  # started only if it is needed
        rare_run = self._start_rare_event_run(point, direct)
        if rare_run and rare_run.latest:
            costs = self._costs_of_log_ratios()
            patience = max(SHORT_PROBE, 3 * max(costs)) if costs else 0
            estimate = rare_run.until(partial(rare_event_probe_is_done, patience))
        else:
            estimate = direct().until(partial(direct_probe_is_done, point.budget))
        assert estimate is not None
        if rare_event and rare_run is None and not estimate.trusted:
            estimate = self._long_probe(point, rare_event) or estimate
        self.events += point.budget.spent
        return estimate

    def _costs_of_log_ratios(self) -> list[int]:
        """The events of each probe that has measured both fluxes."""
        return [estimate.events for estimate in self.bracket.probes.values() if estimate.log_ratio]

    def _start_rare_event_run(self, point: Point, direct: Callable[[], Run]) -> Run | None:
        """None where the direct engine should make this probe."""
        engine = self.engines.rare_event
        if engine is None:
            return None
        was_chosen, has_worked = self.engines.chosen is engine, bool(self._costs_of_log_ratios())
        if point.force > 0 and (was_chosen or has_worked):
            return Run(point, engine)
        if resolves_at_once(direct()):
            return None
        run = None
        if point.force > self._rare_event_above:
            run = rare_event_run_if_needed(point, direct, engine)
        if run is None:
            self._rare_event_above = max(self._rare_event_above, _NEXT_TRY * point.force)
        return run

    def _long_probe(self, point: Point, engine: Engine) -> Estimate | None:
        """Too few layers came and went, so the rare-event engine gets a longer try; but none after one has failed."""
        if self._long_probe_failed:
            return None
        estimate = Run(point, engine, first_within=LONG_PROBE).until(partial(rare_event_probe_is_done, LONG_PROBE))
        self._long_probe_failed = estimate is None
        return estimate

    def _root_of_log_ratio(self, low: float, high: float) -> Flux:
        """Measure ln(J+/J−) at the interpolated root, correct that root with the bracket's slope, and repeat."""
        below, above = self.bracket.log_ratios[low], self.bracket.log_ratios[high]
        slope = (above.value - below.value) / (high - low)
        # The slope at the root is not quite the bracket's. This relative error counts against each correction.
        slope_error = math.hypot(math.hypot(below.error, above.error) / (below.value - above.value), _CURVATURE)
        force = low - below.value / slope
        # Until the root itself is measured, there is only the bracket.
        to_nearer_end = min(force - low, high - force)
        best = Flux(force, math.hypot(max(below.error, above.error) / slope, slope_error * to_nearer_end))
        self.is_bound = True
        for attempt in range(_MOST_CORRECTIONS):
            if self._draft_is_due(best.error / best.value):
                break
            point = self._point(force, purpose=f"stall {attempt}")
            estimate = Run(point, self.engine).until(partial(self._log_ratio_is_done, force * -slope, slope_error))
            self.events += point.budget.spent
            if estimate is None or estimate.log_ratio is None:
                continue
            self.bracket.probes[force] = estimate
            correction = -estimate.log_ratio.value / slope
            noise = estimate.log_ratio.error / -slope
            force = min(max(force + correction, low), high)
            best = Flux(force, math.hypot(noise, slope_error * correction, _ROUNDING * force))
            is_mostly_noise = math.hypot(noise, slope_error * correction) <= _MOST_ERROR_OVER_NOISE * noise
            self.is_bound = estimate.is_bound or best.error > _MOST_ERROR_OVER_NOISE * noise
            if self.broke_off or is_mostly_noise:
                break
        return best

    def _log_ratio_is_done(self, scale: float, slope_error: float, estimate: Estimate) -> bool:
        """`scale` is the slope times the force: the error of ln(J+/J−) over that is the root's relative error."""
        ratio = estimate.log_ratio
        if ratio is None:
            return self._draft_is_due(running_events=estimate.events)
        is_precise = ratio.error * _MOST_ERROR_OVER_NOISE <= self.settings.precision * scale
        is_suspect = ratio.error > _SKEWED_ABOVE and abs(ratio.value) > _EXPECTED_SIGMAS * ratio.error
        is_off_the_root = slope_error * abs(ratio.value) > ratio.error
        if is_off_the_root or (is_precise and not is_suspect):
            return True
        return self._draft_is_due(ratio.error / scale, running_events=estimate.events)

    def _root_of_velocity(self, low: float, high: float) -> Flux | None:
        def measure(force: float, budget_share: float, enough: Callable[[Estimate], bool]) -> Estimate:
            point = self._point(force, budget_share, f"stall {self.events}")
            run = Run(point, self.engine)
            estimate = run.until(lambda e: enough(e) or self._draft_is_due(running_events=e.events))
            assert estimate is not None
            self.events += point.budget.spent
            self.bracket.probes[force] = estimate
            return estimate

        best = None
        ends = {force: self.bracket.probes[force] for force in (low, high)}
        for root in velocity_roots(measure, ends, self.settings.precision):
            if root:
                best, self.is_bound, self.at_root = root.force, root.is_bound, root.estimate
            if self._draft_is_due(best.error / best.value if best else math.inf):
                break
        return best

    def _exact_if_asked(self, root: Flux | None) -> Flux | None:
        """Newton's method on the exact engine's velocity, from the simulated root and with the slope there."""
        exact = self.engines.exact
        if root is None or self.broke_off or exact is None:
            return root

        def solve(force: float) -> Estimate:
            point = replace(self._point(force), settings=replace(self.settings, precision=1e-4))
            estimate = Run(point, exact).latest
            assert estimate is not None
            self.events += estimate.events
            return estimate

        self.engine, self.is_bound = exact, True
        force, step = root.value, max(root.error, 1e-6 * root.value)
        here, beside = solve(force), solve(force + step)
        slope = (beside.value - here.value) / step
        for _ in range(_MOST_EXACT_STEPS):
            correction = -here.value / slope
            force += correction
            if abs(correction) <= max(here.error / -slope, _ROUNDING * force):
                break
            here = solve(force)
        return Flux(force, math.hypot(here.error / slope, correction, _ROUNDING * force))
