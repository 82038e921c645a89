"""A panel is one plot's worth of curves: what to simulate for it, and how to draw and export what has arrived."""

from dataclasses import dataclass

from ..formats import exports
from ..measure.stall import StallTask
from ..measure.sweep import Series, Snapshot, Task
from .parts import Labelled, Plot
from .stall import stall_plot
from .velocity import force_plot, h_plot


@dataclass(frozen=True)
class Panel:
    kind: str  # "force", "h" or "stall"
    curves: dict[str, Series]  # by label
    title: str = ""
    scale: str | None = None  # if it is only to be shown on one
    marker: StallTask | None = None
    overlays: bool = False
    against: str = "eps_l"
    shift: float = 0.0
    styles: tuple[int, ...] = ()  # if not 0, 1, 2, …
    listed_elsewhere: bool = False  # the legend then names only the first curve
    marks_origin: bool = False  # the bundle that a stall curve was made from

    @property
    def tasks(self) -> list[Task]:
        if self.kind == "h":  # the nearly flat tips at the start of the grid are the slowest, so they go last
            return [task for series in self.curves.values() for task in series.tasks[3:] + series.tasks[:3]]
        tasks = [task for series in self.curves.values() for task in series.tasks]
        return [tasks[0], self.marker, *tasks[1:]] if self.marker else tasks  # the search takes longest

    def plot(self, snapshot: Snapshot) -> Plot:
        styles = dict(zip(self.curves, self.styles or range(len(self.curves)), strict=True))
        curves = [
            Labelled(label, series.points(snapshot), styles[label], listed=not (k and self.listed_elsewhere))
            for k, (label, series) in enumerate(self.curves.items())
        ]
        grids = [series.bundles for series in self.curves.values()]
        first = next(iter(self.curves.values())).origin
        if self.kind == "stall":
            return stall_plot(self.against, curves, grids, self.shift, first if self.marks_origin else None)
        if self.kind == "h":
            return h_plot(first, curves)
        stall = snapshot.results.get(self.marker) if self.marker else None
        plot = force_plot([grid[0] for grid in grids], curves, stall, self.overlays)
        return {self.scale: plot[self.scale]} if self.scale else plot

    def is_complete(self, snapshot: Snapshot) -> bool:
        return snapshot.finished.issuperset(self.tasks)

    def rows(self, snapshot: Snapshot, shared: exports.Document) -> list[exports.Document]:
        """A row for each point. Where there are several curves, it names its curve and what is not in `shared`."""
        return [
            ({"curve": label} if len(self.curves) > 1 else {}) | exports.row_in_curve(point, shared)
            for label, series in self.curves.items()
            for point in series.points(snapshot)
        ]
