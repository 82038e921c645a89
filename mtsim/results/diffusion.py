"""How fast the variance of a bundle's length grows."""

from dataclasses import dataclass

from .. import text
from ..figures import parts
from ..figures.parts import Figure, Mark
from ..formats.export import Column, Layout
from ..model.parameters import ParameterError
from .simulated_value import FORCE, RESOLVED, VERDICT, WORK, SimulatedValue

_COLUMNS = (
    FORCE,
    Column("diffusion", "nm²/min", "value", label="D", is_brief=True),
    Column("error", "nm²/min", is_brief=True),
    RESOLVED,
    Column("velocity", "nm/min", is_brief=True),
    Column("velocity_error", "nm/min"),
    *WORK,
    *VERDICT,
)
HOW_MEASURED = "The diffusion constant D is half the long-run rate at which the variance of the mean tip's place grows."


@dataclass(frozen=True, kw_only=True, repr=False)
class Diffusion(SimulatedValue):
    """D in nm²/min, with one standard error: the mean tip's variance grows as 2·D·t. NaN if it is not `resolved`."""

    layouts = (Layout("diffusion", _COLUMNS, (Column("variances", is_in_csv=False),), has_one_row=True),)

    force: float
    velocity: float  # of the same runs
    velocity_error: float
    variances: tuple[tuple[float, float, float], ...] = ()  # a time, the variance after it, and its error

    def headline(self) -> str:
        return f"{text.briefly(self.value, self.error)} nm²/min" if self.resolved else "unresolved"

    def how_measured(self) -> str:
        return f"{HOW_MEASURED} Its error is one standard error, from the scatter between independent runs."

    def figures(self) -> dict[str, Figure]:
        if not self.variances:
            raise ParameterError(f"There is nothing to plot. {self.note or 'A CSV does not hold the variances.'}")
        marks = [
            Mark(time, variance, error, f"after {text.number(time)} min: {text.with_error(variance, error)} nm²")
            for time, variance, error in self.variances
        ]
        end, last_variance, _ = self.variances[-1]
        slope = parts.line("2·D·t", [0, end], [0, 2 * self.value * end], "@stall")
        y = parts.axis("Variance of the length (nm²)", parts.linear_range([2 * self.value * end, last_variance]))
        figure = parts.figure([slope, parts.markers("simulated", 0, marks)], parts.axis(parts.TIME_TITLE), y)
        return {"Variance of the length": figure}
