"""What an engine is, what it is given, and what it gives back."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..model.bundle import Bundle
from ..model.parameters import ParameterError
from .tip_shape import Drift

RESOLVING_SIGMAS = 4.0  # a value is resolved if it lies this many error bars from zero
BOUND_RATIO = 1.25  # an error that allowances make this many times the measured one is only a bound
LAYERS_TO_TRUST = 3  # moved by a typical bundle; with fewer, rare wells and the start still show


class Flux(NamedTuple):
    """A flux in layers a minute, or some other measured number, with one standard error."""

    value: float
    error: float


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A velocity in nm/min, from all the work that an engine has done so far."""

    value: float
    error: float
    trusted: bool  # whether the run saw enough for its error bar to mean something
    method: str
    events: int  # the work behind this estimate
    is_bound: bool = False  # the error is a cautious bound, and no standard error
    layers: float = 0.0  # how far a typical bundle was seen to move, by a direct engine
    roughening: bool = False  # the tip is still getting rougher
    j_plus: Flux | None = None
    j_minus: Flux | None = None
    log_ratio: Flux | None = None  # ln(J+/J−)
    gdp_share: Flux | None = None
    drift: Drift | None = None  # if the strands don't keep together. The value is then their mean
    caveat: str = ""  # for the user: why it is not trusted, if that is not simply for lack of layers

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
    """Work, not seconds, so that a busy machine never changes a number. The unit is one Gillespie event."""

    total: int
    spent: int = 0

    @property
    def left(self) -> int:
        return self.total - self.spent


@dataclass(frozen=True)
class Workers:
    """Who does an engine's work. Neither member may change the numbers."""

    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]] = map
    # Called with the work done, after each short stretch of it. It may wait, or raise to cancel.
    pause: Callable[[int], object] = lambda work: None


class VelocityRequest(NamedTuple):
    """One velocity, as asked of an engine."""

    bundle: Bundle
    force: float
    seed: np.random.SeedSequence
    precision: float  # a hint, for planning: the caller decides when to stop
    budget: Budget  # the engine adds what it spends
    workers: Workers
    least_share: float = 0.0  # a flux below this share of the other need not be pursued or reported
    is_sketch: bool = False  # only a first look is wanted, so a direct engine may follow fewer bundles


class OutOfReachError(ParameterError):
    """This point is beyond the engine. In a curve, it leaves the other points standing."""


class Kind(Enum):
    DIRECT = auto()  # follows events one by one, so it sees no motion where layers are rare; it always has an estimate
    RARE_EVENT = auto()  # measures the fluxes J+ and J− however small they are; it may have no estimate
    EXACT = auto()  # has no noise, and one estimate


def settling_steps(bundle: Bundle) -> int:
    """Events before a tip forgets its start: a kink takes of the order of N² to wander round a ring, in each copy."""
    return max(1024, 16 * bundle.n * bundle.strand_count)


def relaxation_steps(n: int, roughness: float) -> float:
    """Events before a flat tip has become one whose neighbours differ by this many layers."""
    return 35 * n * roughness**2


@cache
def widening(degrees_of_freedom: int) -> float:
    """Student's t over the normal quantile at two sigma, so that two error bars from few replicates still hold 95%."""
    from scipy.special import ndtr, stdtrit  # here, since a web worker imports this module and needs no scipy

    return float(stdtrit(degrees_of_freedom, ndtr(2.0))) / 2
