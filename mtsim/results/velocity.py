"""A growth velocity under a constant load."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from .. import text
from ..engines import ENGINES
from ..engines.protocol import Flux
from ..figures import parts
from ..figures.parts import Figure, Mark, MarkedCurve
from ..figures.velocity import force_plot
from ..formats.export import Column, Layout, Row
from .simulated_value import FORCE, GDP_SHARE, METHOD, RESOLVED, VERDICT, WORK, SimulatedValue
from .status import Status

AT_MOST = " (± at most)"  # follows an error that is a bound
HOW_MEASURED = "A velocity is the long-run mean rate of growth under a constant load."
COLUMNS = (
    FORCE,
    Column("h", "nm", "bundle.h", is_parameter=True),
    Column("velocity", "nm/min", "value", label="Velocity", is_brief=True),
    Column("error", "nm/min", is_brief=True),
    RESOLVED,
    METHOD,
    Column("upper_bound", "nm/min", "bound_if_unresolved"),
    Column("j_plus", "1/min", "j_plus.value"),
    Column("j_plus_error", "1/min", "j_plus.error"),
    Column("j_minus", "1/min", "j_minus.value"),
    Column("j_minus_error", "1/min", "j_minus.error"),
    *WORK,
    *GDP_SHARE,
    Column("error_is_bound"),
    *VERDICT,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Velocity(SimulatedValue):
    """A mean growth velocity in nm/min, with one standard error.

    If it is not `resolved`, `value` is noise, or exactly 0 if nothing moved: read `upper_bound` instead.
    """

    layouts = (Layout("velocity", COLUMNS, has_one_row=True),)

    force: float
    method: str
    j_plus: Flux | None = None  # layers gained a minute, from the weighted engine
    j_minus: Flux | None = None  # layers lost a minute
    error_is_bound: bool = False  # then `error` is a cautious bound, and no standard error
    gdp_share: float | None = None  # of the time, that a tip's deciding monomer is GDP; None if it is not known
    gdp_share_error: float | None = None

    @property
    def upper_bound(self) -> float:
        """|v| is below this."""
        return abs(self.value) + 3 * self.error

    @property
    def bound_if_unresolved(self) -> float | None:
        return None if self.resolved else self.upper_bound

    def headline(self, write: text.Writer = text.briefly) -> str:
        if not self.resolved:
            return f"unresolved: |v| < {text.number(self.upper_bound, 2)} nm/min"
        return f"{write(self.value, self.error)} nm/min{AT_MOST if self.error_is_bound else ''}"

    def how_measured(self) -> str:
        return how_measured([self])

    def mark(self, against: str = "force") -> Mark:
        """As a point in a plot against "force" or "h"."""
        if against == "force":
            x, place = self.force, f"F = {text.number(self.force, 4)} pN"
        else:
            x, place = self.bundle.h or 0.0, f"h = {text.number(self.bundle.h or 0.0, 4)} nm"
        lines = [place, self.headline(text.with_error).replace("<", "&lt;"), f"engine: {engine_label(self.method)}"]
        if self.bundle.k_hyd and self.gdp_share is not None:
            lines.append(f"GDP at the tips: {self.gdp_share:.1%}")
        hover = "<br>".join(lines) + parts.note_lines(self.note)
        if not self.resolved:
            return Mark(x, None, 0.0, hover, high=self.upper_bound)
        return Mark(x, self.value, self.error, hover, is_imprecise=self.status is Status.IMPRECISE)

    def figures(self) -> dict[str, Figure]:
        plot = force_plot([self.bundle], [MarkedCurve("simulated", [self.mark()])])
        return parts.titled("Velocity against load", plot, first="log")

    @classmethod
    def from_row(cls, row: Row, parameters: Row, seed: int | None, **others: Any) -> Self:
        fluxes = {j: (row[j], row[f"{j}_error"]) for j in ("j_plus", "j_minus") if row[j] is not None}
        return super().from_row(row, parameters, seed, **fluxes, **others)


def how_measured(points: Sequence[Velocity]) -> str:
    """For `methods`."""
    methods = {point.method for point in points}
    return text.sentences(
        HOW_MEASURED,
        "Its error is one standard error, from the scatter between independent runs." if methods - {"exact"} else "",
        "The master equation has no sampling error." if "exact" in methods else "",
        on_bounds(points),
        "An unresolved velocity is given only as an upper bound on its size, three errors above the measured one."
        if not all(point.resolved for point in points)
        else "",
    )


def on_bounds(points: Sequence[Any]) -> str:
    if not any(point.error_is_bound for point in points):
        return ""
    return "An error that is marked “at most” is a cautious bound, and no standard error."


def engine_label(method: str) -> str:
    return ENGINES[method].label if method in ENGINES else text.subscripted(method)


def flux_marks(points: Sequence[Velocity]) -> tuple[list[Mark], list[Mark]]:
    """d·J+ and d·J− against the load, where they are known."""
    gained, lost = list[Mark](), list[Mark]()
    for point in points:
        for marks, sign, flux in ((gained, "+", point.j_plus), (lost, "−", point.j_minus)):
            if flux and flux.error < flux.value:
                d, hover = point.bundle.d, f"J{sign} = {text.with_error(*flux)} layers/min"
                marks.append(Mark(point.force, d * flux.value, d * flux.error, hover))
    return gained, lost
