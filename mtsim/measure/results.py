"""What a measurement returns. Each result records what is needed to make it again."""

from dataclasses import dataclass, field
from typing import Any

from ..engines.protocol import Flux
from ..model.bundle import Bundle
from .shown import Shown


@dataclass(frozen=True, kw_only=True, repr=False)
class Velocity(Shown):
    """A mean growth velocity in nm/min, with one standard error.

    If it is not `resolved`, `value` is noise, or exactly 0 if nothing moved: read `upper_bound` instead.
    """

    value: float
    error: float
    resolved: bool
    method: str
    events: int
    seconds: float = field(compare=False)
    bundle: Bundle
    force: float
    seed: int
    j_plus: Flux | None = None  # layers gained a minute, from the weighted engine
    j_minus: Flux | None = None  # layers lost a minute
    note: str = ""  # how it falls short of what was asked, if it does
    error_is_bound: bool = False  # then `error` is a cautious bound, and no standard error
    gdp_share: float | None = None  # of the time, that a tip's deciding monomer is GDP; None if it is not known
    gdp_share_error: float | None = None
    asked: dict[str, Any] = field(default_factory=dict, compare=False)  # the precision, method and budget

    @property
    def upper_bound(self) -> float:
        """|v| is below this."""
        return abs(self.value) + 3 * self.error


@dataclass(frozen=True, kw_only=True, repr=False)
class StallForce(Shown):
    """The load at which the simulated velocity changes sign, in pN, with one standard error.

    `interval` is the closest pair of loads at which the bundle was seen to grow and to shrink; None is an open end. If
    the result is not `resolved`, that is all that is known, and `value` ± `error` spans it, or is NaN if it is open.
    """

    value: float
    error: float
    resolved: bool
    interval: tuple[float | None, float | None]
    method: str
    events: int
    seconds: float = field(compare=False)
    bundle: Bundle
    seed: int
    note: str = ""  # how it falls short of what was asked, if it does
    error_is_bound: bool = False  # then `error` is a cautious bound, and no standard error
    gdp_share: float | None = None  # of the time, that a tip's deciding monomer is GDP; None if it is not known
    gdp_share_error: float | None = None
    asked: dict[str, Any] = field(default_factory=dict, compare=False)  # the precision, method and budget


@dataclass(frozen=True, kw_only=True, repr=False)
class Diffusion(Shown):
    """D in nm²/min, with one standard error: the mean tip's variance grows as 2·D·t. NaN if it is not `resolved`."""

    value: float
    error: float
    resolved: bool
    velocity: float  # of the same runs
    velocity_error: float
    variances: tuple[tuple[float, float, float], ...]  # a time, the variance after it, and its error
    events: int
    seconds: float = field(compare=False)
    bundle: Bundle
    force: float
    seed: int
    note: str = ""
    asked: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True, repr=False)
class Curve(Shown):
    """A snapshot of a curve: its points so far, each the best yet."""

    points: tuple[Velocity, ...] | tuple[StallForce, ...]
    progress: float  # from 0 to 1
    seed: int
    kind: str = field(default="", compare=False, kw_only=True)  # "force", "h" or "stall"
    parameters: dict[str, Any] = field(default_factory=dict, compare=False, kw_only=True)  # that its points share

    @property
    def done(self) -> bool:
        return self.progress == 1

    @property
    def note(self) -> str:
        if not self.done:
            return "A draft: the run had not finished."
        short = sum(bool(point.note) for point in self.points)
        return f"{short} fell short: see each point's note." if short else ""
