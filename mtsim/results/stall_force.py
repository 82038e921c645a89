"""A stall force, found from simulations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from .. import text
from ..figures import parts
from ..figures.parts import Figure, Mark, MarkedCurve
from ..figures.stall import stall_plot
from ..formats.export import Column, Layout, Row
from ..theory.closed_forms import formula_stall_force
from .simulated_value import GDP_SHARE, METHOD, RESOLVED, VERDICT, WORK, SimulatedValue
from .status import Status
from .velocity import AT_MOST, engine_label, on_bounds

HOW_MEASURED = (
    "A stall force is the constant load at which the long-run velocity changes sign. "
    "It was searched for by bracketing and interpolation, without that paper's formula."
)
COLUMNS = (
    Column("n", "", "bundle.n", is_parameter=True),
    Column("eps_l", "pN", "bundle.eps_l", is_parameter=True),
    Column("h", "nm", "bundle.h", is_parameter=True),
    Column("stall_force", "pN", "value", label="Stall force", is_brief=True),
    Column("error", "pN", is_brief=True),
    RESOLVED,
    METHOD,
    Column("theory", "pN"),
    Column("low", "pN"),
    Column("high", "pN"),
    *WORK,
    *GDP_SHARE,
    Column("error_is_bound"),
    *VERDICT,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class StallForce(SimulatedValue):
    """The load at which the simulated velocity changes sign, in pN, with one standard error.

    `interval` is the closest pair of loads at which the bundle was seen to grow and to shrink; None is an open end. If
    the result is not `resolved`, that is all that is known, and `value` ± `error` spans it, or is NaN if it is open.
    """

    layouts = (Layout("stall", COLUMNS, has_one_row=True),)

    interval: tuple[float | None, float | None]
    method: str
    error_is_bound: bool = False  # then `error` is a cautious bound, and no standard error
    gdp_share: float | None = None  # of the time, that a tip's deciding monomer is GDP; None if it is not known
    gdp_share_error: float | None = None

    @property
    def low(self) -> float | None:
        return self.interval[0]

    @property
    def high(self) -> float | None:
        return self.interval[1]

    @property
    def theory(self) -> float:
        """The formula's value, to set beside the simulated one."""
        return formula_stall_force(self.bundle)

    def headline(self, write: text.Writer = text.briefly) -> str:
        if self.resolved:
            return f"{write(self.value, self.error)} pN{AT_MOST if self.error_is_bound else ''}"
        if self.high == 0:
            return "none"
        if self.high is None:
            return "unresolved" if self.low is None else f"unresolved: above {text.number(self.low)} pN"
        return f"unresolved: between {text.number(self.low or 0.0)} and {text.number(self.high)} pN"

    def how_measured(self) -> str:
        return how_measured([self])

    def mark(self, against: str = "eps_l") -> Mark:
        """As a point in a plot against "eps_l" or "n"."""
        lines = (
            f"N = {self.bundle.n}, ε<sub>l</sub> = {self.bundle.eps_l:g} pN",
            f"simulated stall force: {self.headline(text.with_error)}",
            f"{'without hydrolysis' if self.bundle.hydrolyses_or_ages else 'exact'}: {text.number(self.theory, 5)} pN",
            f"engine: {engine_label(self.method)}",
        )
        x, hover = getattr(self.bundle, against), "<br>".join(lines) + parts.note_lines(self.note)
        if not self.resolved:
            return Mark(x, None, 0.0, hover, low=self.low, high=self.high)
        return Mark(x, self.value, self.error, hover, is_imprecise=self.status is Status.IMPRECISE)

    def figures(self) -> dict[str, Figure]:
        return {
            "Stall force": stall_plot("eps_l", [MarkedCurve("simulated", [self.mark()])], [[self.bundle]])["linear"]
        }

    @classmethod
    def from_row(cls, row: Row, parameters: Row, seed: int | None, **others: Any) -> Self:
        return super().from_row(row, parameters, seed, interval=(row["low"], row["high"]), **others)


def how_measured(points: Sequence[StallForce]) -> str:
    """For `methods`."""
    is_sampled = any(point.resolved and point.method != "exact" for point in points)
    return text.sentences(
        HOW_MEASURED,
        "Its error is one standard error, carried over from the runs near that load." if is_sampled else "",
        on_bounds(points),
        "Where it is unresolved, only the loads at which the bundle was seen to grow and to shrink are known."
        if not all(point.resolved for point in points)
        else "",
    )
