"""Velocities or stall forces along a grid: one curve, or several that belong in one plot."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from .. import text
from ..figures import parts
from ..figures.captions import SHIFTS, heading
from ..figures.parts import Figure, MarkedCurve
from ..figures.stall import stall_plot
from ..figures.velocity import force_plot, h_plot
from ..formats.export import Column, Export, Layout, Row, plain
from ..model.parameters import ParameterError
from . import stall_force, velocity
from .base import LAYOUTS, Result
from .stall_force import StallForce
from .status import Status
from .velocity import Velocity

_LABELS = (Column("panel", is_text=True), Column("curve", is_text=True, is_brief=True))
_VELOCITIES = (*_LABELS, *velocity.COLUMNS)
_STALL_FORCES = (*_LABELS, *stall_force.COLUMNS)
_KINDS_OF_THEIR_OWN = ("figure", "layers")
_HEADLINES = {"force": "velocity against load", "h": "velocity against h", "stall": "stall force"}


class Label(NamedTuple):
    """Where a point belongs, in a result that has several curves."""

    panel: str = ""
    curve: str = ""


@dataclass(frozen=True, repr=False)
class Curve(Result):
    """A snapshot of a curve: its points so far, each the best yet."""

    layouts = (
        Layout("force_curve", _VELOCITIES, (Column("stall", is_in_csv=False),)),
        Layout("h_curve", _VELOCITIES),
        Layout("stall_curve", _STALL_FORCES),
        Layout("layers", _VELOCITIES),
        Layout("figure", (*_VELOCITIES, *_STALL_FORCES), (Column("figure", is_text=True),)),
    )

    points: tuple[Velocity, ...] | tuple[StallForce, ...]
    progress: float  # from 0 to 1
    seed: int
    # "force", "h" or "stall"; "figure" for one of the paper's; "layers" for the approximations that allow a few.
    kind: str = field(default="", compare=False, kw_only=True)
    parameters: dict[str, Any] = field(default_factory=dict, compare=False, kw_only=True)  # that its points share
    labels: tuple[Label, ...] = field(default=(), kw_only=True)  # one for each point, if there are several curves
    stall: StallForce | None = field(default=None, kw_only=True)  # the marker that the page sets on a force curve
    figure: str = field(default="", kw_only=True)  # its number in the paper

    @property
    def done(self) -> bool:
        return self.progress == 1

    @property
    def complete(self) -> bool:
        return self.done

    @property
    def note(self) -> str:
        if not self.done:
            return "A draft: the run had not finished."
        short = sum(point.status is not Status.FINAL for point in self.points)
        return f"{short} fell short: see each point's note." if short else ""

    @property
    def against(self) -> str:
        """The parameter that changes along each curve: "force", "h", "eps_l" or "n"."""
        first_curve: list[Any] = next(iter(self._curves().values()), [])
        if self.kind == "stall" or any(isinstance(point, StallForce) for point in first_curve):
            varies_n = len({point.bundle.n for point in first_curve}) > 1
            return str(self.parameters.get("against") or ("n" if varies_n else "eps_l"))
        if self.kind in ("force", "h"):
            return self.kind
        return "h" if self.figure == "4" or len({point.bundle for point in first_curve}) > 1 else "force"

    @property
    def _plotted(self) -> str:
        return self.against if self.against in ("force", "h") else "stall"

    def _curves(self) -> dict[str, list[Any]]:
        """The points by the name of their curve."""
        labels = self.labels or [Label()] * len(self.points)
        has_panels = len({label.panel for label in labels}) > 1
        curves = defaultdict(list)
        for label, point in zip(labels, self.points, strict=True):
            name = ": ".join(part for part in (label.panel if has_panels else "", label.curve) if part)
            curves[name or "simulated"].append(point)
        return curves

    def headline(self) -> str:
        return f"{_HEADLINES[self._plotted]}: {len(self.points)} point{'' if len(self.points) == 1 else 's'}"

    def figures(self) -> dict[str, Figure]:
        if not self.points:
            raise ParameterError("There is nothing to plot: this draft has no points.")
        if not self.figure:
            return self._figures()
        panels = {name: panel._figures() for name, panel in self._panels().items()}
        figures = {}
        for title, figure in next(iter(panels.values())).items():
            if len(panels) > 1:
                figure = parts.one_under_another({name: own[title] for name, own in panels.items()})
            figures[title] = parts.headed(figure, self._heading(list(panels), figure))
        return figures

    def title(self) -> str:
        return heading(self.figure) if self.figure else super().title()

    def how_measured(self) -> str:
        velocities = [point for point in self.points if isinstance(point, Velocity)]
        stall_forces = [point for point in (*self.points, self.stall) if isinstance(point, StallForce)]
        names = list(dict.fromkeys(label.curve for label in self.labels))
        return text.sentences(
            f"It repeats figure {self.figure} of that paper, as the command “mtsim figure {self.figure}” does."
            if self.figure
            else "",
            f"The curves are: {'; '.join(names)}." if len(names) > 1 else "",
            "A curve of so many layers solves the master equation with all tips held within that many layers."
            if self.kind == "layers"
            else "",
            velocity.how_measured(velocities) if velocities else "",
            stall_force.how_measured(stall_forces) if stall_forces else "",
        )

    def _panels(self) -> dict[str, Self]:
        members = defaultdict(list)
        for label, point in zip(self.labels or [Label()] * len(self.points), self.points, strict=True):
            members[label.panel].append((label, point))
        panels = {}
        for name, own in members.items():
            labels, points = zip(*own, strict=True)
            panels[name] = replace(self, labels=labels, points=points)
        return panels

    def _heading(self, panels: list[str], figure: Figure) -> str:
        if self.against == "force":  # figure 2's panels are the same points on two scales
            return f"{self.title()} ({'logarithmic' if figure['layout']['yaxis'].get('type') else 'linear'})"
        if self.against == "h" and len(panels) == 1 and panels[0]:
            return f"{self.title()} ({panels[0]})"
        return self.title()

    def _figures(self) -> dict[str, Figure]:
        against, curves = self.against, self._curves()
        marked = [
            MarkedCurve(name, [point.mark(against) for point in points], style)
            for style, (name, points) in enumerate(curves.items())
        ]
        bundles = [[point.bundle for point in points] for points in curves.values()]
        if against == "force":
            plot = force_plot([own[0] for own in bundles], marked, self.stall.mark() if self.stall else None)
            return parts.titled("Velocity against load", plot, first="log")
        if against == "h":
            return parts.titled("Velocity against offset", h_plot(bundles[0][0], marked), first="linear")
        return {"Stall force": stall_plot(against, marked, bundles, SHIFTS.get(self.figure, 0.0))["linear"]}

    def export_layout(self) -> Layout:
        kind = self.kind if self.kind in _KINDS_OF_THEIR_OWN else f"{self._plotted}_curve"
        columns, against = _STALL_FORCES if self._plotted == "stall" else _VELOCITIES, self.against
        return replace(LAYOUTS[kind], rows=tuple(replace(c, is_brief=c.is_brief or c.name == against) for c in columns))

    def export_parameters(self) -> Row:
        return self.parameters or (self.points[0].bundle.as_dict() if self.points else {})

    def export_summary(self) -> Row:
        if self.figure:
            return {"figure": self.figure}
        return {"stall": self.stall.export_rows()[0]} if self.stall else {}

    def export_rows(self) -> list[Row]:
        """A row also has its labels, and the parameters in which its bundle differs from the shared ones."""
        shared, rows = plain(self.export_parameters()), []
        for label, point in zip(self.labels or [Label()] * len(self.points), self.points, strict=True):
            named = {name: words for name, words in label._asdict().items() if words}
            own = {name: value for name, value in plain(point.bundle.as_dict()).items() if shared.get(name) != value}
            rows.append(named | point.export_rows()[0] | own)
        return rows

    @classmethod
    def from_export(cls, export: Export) -> Self:
        parameters, seed, marker = dict(export.parameters), export.seed, export.summary.get("stall")
        if export.kind != "h_curve":  # in a CSV, a load that all points happen to share looks like a parameter
            parameters.pop("force", None)
        point_type = StallForce if any("stall_force" in row for row in export.rows) else Velocity
        points: Any = tuple(point_type.from_row(row, parameters, seed) for row in export.rows)
        labels = tuple(Label(str(row.get("panel", "")), str(row.get("curve", ""))) for row in export.rows)
        return cls(
            points,
            float(export.complete),
            int(seed),  # type: ignore[arg-type]
            kind=export.kind.removesuffix("_curve"),
            parameters=parameters,
            labels=labels if any(label != Label() for label in labels) else (),
            stall=StallForce.from_row(marker, parameters, seed) if marker else None,
            figure=str(export.summary.get("figure", "")),
        )
