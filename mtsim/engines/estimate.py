"""What an engine is given, and what it gives back."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

RESOLVING_SIGMAS = 4.0


class Flux(NamedTuple):
    """A flux in layers a minute, or the logarithm of a ratio of two, with one standard error."""

    value: float
    error: float


@dataclass(frozen=True, kw_only=True)
class Estimate:
    value: float
    error: float
    trusted: bool  # whether the run saw enough for its error bar to mean something
    method: str
    events: int  # the work behind this estimate
    roughening: bool = False  # the tip is still getting rougher
    j_plus: Flux | None = None
    j_minus: Flux | None = None
    log_ratio: Flux | None = None  # ln(J+/J−)

    @property
    def resolved(self) -> bool:
        return self.trusted and abs(self.value) > RESOLVING_SIGMAS * self.error

    @property
    def relative_error(self) -> float:
        return self.error / abs(self.value) if self.value else math.inf

    def meets(self, precision: float) -> bool:
        return self.resolved and precision > 0 and self.relative_error <= precision


@dataclass
class Budget:
    """Work, not seconds, so that load never changes a number. One unit is an event, or a move that was weighed."""

    total: int
    spent: int = 0

    @property
    def left(self) -> int:
        return self.total - self.spent


@dataclass(frozen=True)
class Crew:
    """Who does an engine's work. Neither member may change the numbers."""

    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]] = map
    # Called with the work done, after each short stretch of it. It may wait, or raise to cancel.
    pause: Callable[[int], object] = lambda work: None


def widening(degrees_of_freedom: int) -> float:
    """Student's t over the normal quantile at two sigma, so that two error bars from few replicates still hold 95%."""
    return 1 + 1.25 / degrees_of_freedom + 1.53 / degrees_of_freedom**2 + 1.6 / degrees_of_freedom**3
