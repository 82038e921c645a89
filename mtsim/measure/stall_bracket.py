"""The first part of the stall search: what its probes have shown so far, and which load to probe next."""

import math

from ..engines.protocol import RESOLVING_SIGMAS, Estimate, Flux
from ..model.bundle import Bundle

_TIGHT = 2.6  # kT/d: if a direct engine sees no sign over a wider range of loads, it will not find the root
_MOST_UNRESOLVED = 4  # probes without a sign, before the load is raised no further
_MOST_LOG_RATIOS = 8  # probes with both fluxes, before their line is followed no further

Loads = tuple[float, float]  # one below the stall force, and one above


class Bracket:
    def __init__(self, bundle: Bundle) -> None:
        self.probes: dict[float, Estimate] = {}  # by load
        self._thermal_force = bundle.kt / bundle.d
        self._force_scale = bundle.strand_count * self._thermal_force
        self._max_force = bundle.max_force

    @property
    def low(self) -> float | None:
        """The highest load at which the bundle clearly grew."""
        return max((force for force, e in self.probes.items() if e.resolved and e.value > 0), default=None)

    @property
    def high(self) -> float | None:
        """The lowest load at which it clearly shrank."""
        return min((force for force, e in self.probes.items() if e.resolved and e.value < 0), default=None)

    @property
    def unresolved(self) -> list[float]:
        """The loads between those two at which no sign was seen."""
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        return sorted(force for force in self.probes if low < force < high)

    @property
    def log_ratios(self) -> dict[float, Flux]:
        """ln(J+/J−) at each load where both fluxes were measured."""
        return {force: e.log_ratio for force, e in self.probes.items() if e.log_ratio}

    def log_ratio_sign_change(self) -> Loads | None:
        return _sign_change(self.log_ratios)

    def velocity_sign_change(self) -> Loads | None:
        return _sign_change({force: Flux(e.value, e.error) for force, e in self.probes.items() if e.trusted})

    def is_tight(self, loads: Loads) -> bool:
        low, high = loads
        return high - low <= _TIGHT * self._thermal_force

    def suits_a_direct_engine(self) -> bool:
        """Whether the velocity has a tight bracket, with layers seen to come and go at every load inside it."""
        loads = self.velocity_sign_change()
        if loads is None or not self.is_tight(loads):
            return False
        return all(self.probes[force].trusted for force in self.unresolved)

    def first_load(self) -> float:
        return min(self._force_scale, self._max_force)

    def next_load(self) -> float | None:
        """None if no further probe would help."""
        guess = self._across_the_root()
        if guess is not None and guess not in self.probes:
            return guess
        if self.low is None and 0.0 not in self.probes:
            return 0.0
        if self.high is None:
            highest = max(self.probes)
            doubled = min(max(2 * highest, self._force_scale), self._max_force)
            if doubled > highest and len(self.unresolved) < _MOST_UNRESOLVED:
                return doubled
        return self._middle_of_widest_gap()

    def _middle_of_widest_gap(self) -> float | None:
        """Bisect. If some loads showed no sign, close in on them from both sides, until the gaps beside are small."""
        low, high, unresolved = self.low or 0.0, self.high, self.unresolved
        gaps: list[tuple[float, float | None]] = [(low, high)]
        small = self._thermal_force / 2
        if unresolved:
            gaps = [(low, unresolved[0]), (unresolved[-1], high)]
            small = max(small, (unresolved[-1] - unresolved[0]) / 8)
        width, start = max(((end - start, start) for start, end in gaps if end is not None), default=(0.0, 0.0))
        if width > min(small, (start + width) / 8) and width > self._thermal_force / 64:
            return start + width / 2
        return None

    def _across_the_root(self) -> float | None:
        """A load at which ln(J+/J−) should clearly have the sign that it has not yet shown."""
        nearest_first = sorted(self.log_ratios.items(), key=lambda item: (abs(item[1].value), item[0]))
        if not 0 < len(nearest_first) < _MOST_LOG_RATIOS:
            return None
        force, nearest = nearest_first[0]
        has_grown = any(ratio.value > RESOLVING_SIGMAS * ratio.error for _, ratio in nearest_first)
        direction = 1 if has_grown else -1
        guess = force + direction * min(force / 4, 4 * self._thermal_force)  # unless a slope is known
        for other_force, other in nearest_first[1:]:
            rise = other.value - nearest.value
            slope = rise / (other_force - force)
            if slope < 0 and abs(rise) > RESOLVING_SIGMAS * math.hypot(other.error, nearest.error):
                root = force - nearest.value / slope
                margin = max(1.0, 8 * nearest.error, abs(nearest.value) / 10) / -slope
                guess = min(max(root + direction * margin, root / 2, force / 4), 8 * force + self._thermal_force)
                break
        return min(guess, self._max_force) if guess > 0 else None


def _sign_change(measured: dict[float, Flux]) -> Loads | None:
    """The closest loads at which something is clearly positive and clearly negative."""
    below = [force for force, each in measured.items() if each.value > RESOLVING_SIGMAS * each.error]
    above = [force for force, each in measured.items() if -each.value > RESOLVING_SIGMAS * each.error]
    if below and above and max(below) < min(above):
        return max(below), min(above)
    return None
