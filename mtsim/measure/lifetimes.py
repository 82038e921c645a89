"""What many runs say about the time to a catastrophe, the growth before it, and the load that was reached."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..engines.protocol import Flux, widening
from .experiment import NO_FORCE, Experiment
from .notes import forgetful
from .shown import Shown
from .text import number, with_error

_FEWEST_FOR_A_RATE = 5  # catastrophes
_MANY_FALSE_STARTS = 0.25


class Life(NamedTuple):
    """One run."""

    time: float  # min, until its catastrophe; or, if it is censored, until it was given up
    is_censored: bool
    record: float  # its greatest length, nm
    record_time: float
    rise: float  # nm, from last leaving the seed up to the record
    rise_time: float
    greatest_force: float  # pN
    events: int
    doubt: float  # see notes.forgetful


def _ratio(amounts: Any, per: Any) -> Flux:
    """Of the two sums. With `per` all ones, a mean."""
    count = len(amounts)
    if not per.sum():
        return Flux(0.0, 0.0)
    mean = amounts.sum() / per.sum()
    scatter = float(np.std(amounts - mean * per, ddof=1) / per.mean())
    return Flux(float(mean), scatter / math.sqrt(count) * widening(count - 1))


@dataclass(frozen=True, kw_only=True, repr=False)
class Catastrophes(Shown):
    """The mean time from a seed to a catastrophe, in minutes, with one standard error.

    A run that ended before its catastrophe is `censored`, and counts with the time that it had lasted. If there is one,
    the result is not `resolved`: `value` and `deviation` are then lower bounds.
    """

    lives: tuple[Life, ...]
    experiment: Experiment
    runs: int  # as asked for; a draft has fewer lives
    drop: float
    max_minutes: float
    seconds: float = field(compare=False)  # of computing, summed over the threads

    @cached_property
    def _columns(self) -> Any:
        return Life(*np.array(self.lives, float).T)

    def _mean(self, values: Any) -> Flux:
        return _ratio(values, np.ones(len(values))) if np.ptp(values) else Flux(float(values[0]), 0.0)

    @property
    def value(self) -> float:
        return self._mean(self._columns.time).value

    @property
    def error(self) -> float:
        return self._mean(self._columns.time).error

    @property
    def deviation(self) -> float:
        return float(self._columns.time.std(ddof=1))

    @property
    def times(self) -> tuple[float, ...]:
        """Of the catastrophes that were seen. The other runs are in `lives`."""
        return tuple(life.time for life in self.lives if not life.is_censored)

    @property
    def censored(self) -> int:
        return len(self.lives) - len(self.times)

    @property
    def resolved(self) -> bool:
        return not self.censored

    @property
    def growth(self) -> float:
        """The speed up to the record length, in nm/min, since last leaving the seed: all rises over all their times."""
        return _ratio(self._columns.rise, self._columns.rise_time).value

    @property
    def growth_error(self) -> float:
        return _ratio(self._columns.rise, self._columns.rise_time).error

    @property
    def peak_force(self) -> float:
        """The mean of each run's greatest load, in pN. NaN at a rigid barrier."""
        return self._mean(self._columns.greatest_force).value

    @property
    def peak_force_error(self) -> float:
        return self._mean(self._columns.greatest_force).error

    @property
    def events(self) -> int:
        return sum(life.events for life in self.lives)

    @property
    def seed(self) -> int:
        return self.experiment.seed

    @property
    def complete(self) -> bool:
        return len(self.lives) == self.runs

    @property
    def too_short(self) -> int:
        """How many runs never grew as long as the drop, and so could not have a catastrophe."""
        return sum(life.is_censored and life.record < self.drop for life in self.lives)

    @property
    def false_starts(self) -> float:
        """The share of the time spent on growths that fell back to the seed before they were as long as the drop."""
        lives = self._columns
        return float((lives.record_time - lives.rise_time).sum() / (lives.time.sum() or 1))

    @property
    def at_a_steady_rate(self) -> Flux | None:
        """The mean if catastrophes come at a constant rate: all the time watched, over those seen, if enough were."""
        seen, watched = len(self.times), float(self._columns.time.sum())
        return Flux(watched / seen, watched / seen**1.5) if seen >= _FEWEST_FOR_A_RATE else None

    def survival(self) -> list[tuple[float, float, float]]:
        """Kaplan and Meier's steps: a time, the share of runs still growing after it, and Greenwood's error of that."""
        steps, share, spread = [(0.0, 1.0, 0.0)], 1.0, 0.0
        for gone, life in enumerate(sorted(self.lives)):
            left = len(self.lives) - gone
            if not life.is_censored:
                share, spread = share * (1 - 1 / left), spread + (1 / left / (left - 1) if left > 1 else 0)
            if not life.is_censored or left == 1:
                steps.append((life.time, share, share * math.sqrt(spread)))
        return steps

    @property
    def note(self) -> str:
        count, notes = len(self.lives), []
        if not self.complete:
            notes.append(f"A draft: {count} of {self.runs} runs had finished.")
        if self.censored:
            notes.append(
                f"Censored: {self.censored} of {count} runs ended before a catastrophe, "
                "so the mean time is only a lower bound."
            )
        if self.too_short:
            notes.append(f"{self.too_short} never grew as long as the drop of {number(self.drop)} nm.")
        elif self.censored and self.experiment.wash_at is None and (steady := self.at_a_steady_rate):
            notes.append(f"If catastrophes come at a constant rate, it is {with_error(*steady)} min.")
        if self.false_starts > _MANY_FALSE_STARTS and not self.too_short:
            notes.append(
                f"{self.false_starts:.0%} of the time went on false starts, too short to count as catastrophes."
            )
        notes += [forgetful(float(self._columns.doubt.sum())), NO_FORCE * self.experiment.load.is_rigid]
        return " ".join(filter(None, notes))
