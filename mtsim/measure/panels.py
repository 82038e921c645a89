"""A panel is one plot's worth of curves: what to simulate for it, and the result and the plot of what has arrived.

The library, the command line and the page all make their curves here.
"""

from dataclasses import dataclass
from typing import Any, Self

from ..figures.parts import MarkedCurve, Plot
from ..figures.stall import stall_plot
from ..figures.velocity import force_plot, h_plot
from ..model.bundle import Bundle
from ..results.curve import Curve, Label
from ..results.velocity import flux_marks
from .stall import StallTask
from .sweep import Series, Snapshot, Task


@dataclass(frozen=True)
class Panel:
    kind: str  # "force", "h" or "stall"
    curves: dict[str, Series]  # by label
    title: str = ""
    scale: str | None = None  # if it is only to be shown on one
    marker: StallTask | None = None  # the stall force, to set on a force curve
    overlays: bool = False
    shift: float = 0.0  # pN, by which each curve of stall forces is drawn above the one before
    styles: tuple[int, ...] = ()  # if not 0, 1, 2, …
    listed_elsewhere: bool = False  # the legend then names only the first curve
    own: Bundle | None = None  # the user's, to be ringed on a stall curve

    @classmethod
    def of(cls, kind: str, series: Series, **options: Any) -> Self:
        """With one curve."""
        return cls(kind, {"simulated": series}, **options)

    @property
    def first(self) -> Series:
        return next(iter(self.curves.values()))

    @property
    def against(self) -> str:
        return str(self.first.options["against"]) if self.kind == "stall" else self.kind

    @property
    def tasks(self) -> list[Task]:
        if self.kind == "h":  # the nearly flat tips at the start of the grid are the slowest, so they go last
            return [task for series in self.curves.values() for task in series.tasks[3:] + series.tasks[:3]]
        tasks = [task for series in self.curves.values() for task in series.tasks]
        return [tasks[0], self.marker, *tasks[1:]] if self.marker else tasks  # the search takes longest

    def is_complete(self, snapshot: Snapshot) -> bool:
        return snapshot.finished.issuperset(self.tasks)

    def curve(self, snapshot: Snapshot) -> Curve:
        """Its parameters are those of the first curve."""
        settings = self.first.tasks[0].settings
        parameters = self.first.origin.as_dict() | settings.as_parameters()
        parameters |= {name: value for name, value in self.first.options.items() if name in ("force", "against")}
        points = {label: series.points(snapshot) for label, series in self.curves.items()}
        labels = tuple(Label(curve=label) for label, own in points.items() for _ in own)
        return Curve(
            tuple(point for own in points.values() for point in own),
            1.0 if self.is_complete(snapshot) else snapshot.progress,
            settings.seed,
            kind=self.kind,
            parameters=parameters,
            labels=labels if len(points) > 1 else (),
            stall=snapshot.results.get(self.marker) if self.marker else None,
        )

    def plot(self, snapshot: Snapshot) -> Plot:
        """Its axes are those of the whole grid, so that they stay put while the points come in."""
        curves = []
        for k, (label, series) in enumerate(self.curves.items()):
            marks = [point.mark(self.against) for point in series.points(snapshot)]
            style, is_listed = self.styles[k] if self.styles else k, k == 0 or not self.listed_elsewhere
            curves.append(MarkedCurve(label, marks, style, is_listed))
        grids = [series.bundles for series in self.curves.values()]
        if self.kind == "stall":
            return stall_plot(self.against, curves, grids, self.shift, self.own)
        if self.kind == "h":
            return h_plot(self.first.origin, curves)
        stall = snapshot.results.get(self.marker) if self.marker else None
        fluxes = flux_marks(self.first.points(snapshot)) if self.overlays else None
        plot = force_plot([grid[0] for grid in grids], curves, stall.mark() if stall else None, fluxes)
        return {self.scale: plot[self.scale]} if self.scale else plot
