"""Axes, layouts and traces that all the figures share."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

from ..text import subscripted
from .palette import COLOURS, SYMBOLS, series_colour

Figure = dict[str, Any]
Trace = dict[str, Any]
Plot = dict[str, Figure]  # one figure for each scale: "linear", and perhaps "log"

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
FORCE_TITLE = "Load <i>F</i> (pN)"
TIME_TITLE = "Time (min)"
VELOCITY_TITLE = "Velocity <i>v</i> (nm/min)"
SPEED_TITLE = "Speed |<i>v</i>| (nm/min)"
BOND_TITLE = "Lateral bond <i>ε</i><sub>l</sub> (pN)"
ABOVE_STRIP = (0.3, 1)
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}, "tracegroupgap": 0}


class Mark(NamedTuple):
    """A point to plot. If it is unresolved it has no `y`, and lies between `low` and `high`; None is an open end."""

    x: float
    y: float | None
    error: float
    hover: str
    is_imprecise: bool = False  # it missed its precision
    low: float | None = None
    high: float | None = None

    @property
    def width(self) -> float:
        """Of its interval; 0 if an end is open."""
        return 0.0 if self.low is None or self.high is None else self.high - self.low


class MarkedCurve(NamedTuple):
    label: str
    marks: Sequence[Mark]
    style: int = 0  # its colour and its symbol
    listed: bool = True  # in the legend


def heights(marks: Iterable[Mark]) -> list[float]:
    """Of those that are resolved."""
    return [mark.y for mark in marks if mark.y is not None]


def titled(title: str, plot: Plot, first: str) -> dict[str, Figure]:
    """A plot's figures by title, with the scale `first` in front."""
    scales = sorted(plot, key=lambda scale: scale != first)
    return {title + (", logarithmic" if scale == "log" else ""): plot[scale] for scale in scales}


def axis(title: str, limits: Sequence[float] | None = None, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6},
        "gridcolor": "@grid",
        "linecolor": "@edge",
        "zerolinecolor": "@edge",
        "exponentformat": "power",
        "minexponent": 5,
        **({"range": list(limits)} if limits else {}),
        # Fitting the margin makes plotly draw twice, so only where the labels are wide.
        "automargin": bool(limits) and "type" not in more and not 0.1 < max(map(abs, limits or [1])) < 1e4,
        **more,
    }


def figure(traces: Iterable[Trace], x: dict[str, Any], y: dict[str, Any], **more: Any) -> Figure:
    layout = {
        "xaxis": x,
        "yaxis": y,
        "font": {"family": FONT, "size": 13, "color": "@ink"},
        "paper_bgcolor": "@card",
        "plot_bgcolor": "@card",
        "margin": {"l": 66, "r": 12, "t": 26, "b": 44},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "@card", "bordercolor": "@edge", "font": {"color": "@ink"}, "align": "left"},
        "showlegend": True,
        "legend": _LEGEND,
    }
    # plotly.js can't place an axis that has no points yet.
    anchors = [
        {"type": "scatter", "x": [None], "y": [None], "yaxis": name, "showlegend": False, "hoverinfo": "skip"}
        for name in ["y", *(key.replace("axis", "") for key in more if key.startswith("yaxis"))]
    ]
    return {"data": [*anchors, *traces], "layout": layout | more}


def stacked(
    traces: list[Trace], x: dict[str, Any], ys: Sequence[dict[str, Any]], gap: float = 0.1, **more: Any
) -> Figure:
    """The axes y, y2, … from the top down, over one x axis."""
    share = 1 / len(ys)
    placed = [
        y | {"domain": [max(0, 1 - (k + 1) * share + gap * (k < len(ys) - 1)), 1 - k * share]} for k, y in enumerate(ys)
    ]
    others = {f"yaxis{k}": y for k, y in enumerate(placed[1:], start=2)}
    return figure(traces, x | {"anchor": f"y{len(ys)}" if others else "y"}, placed[0], **others, **more)


def upright(x: float, name: str, colour: str, dash: str = "dash") -> Figure:
    """A line across the whole plot, as a layout's shape. The legend names it, since data can be anywhere beside it."""
    return {
        "type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "layer": "above",
        "line": {"color": colour, "width": 2, "dash": dash}, "name": name, "showlegend": True,
    }  # fmt: skip


def headed(figure: Figure, heading: str, colour: str = "@ink") -> Figure:
    """With a line of plain text at its top, over any that it has. So a picture of it that is saved alone has it too."""
    layout = figure["layout"]
    words = f"<span style='color:{COLOURS[colour[1:]][0]}'>{subscripted(heading)}</span>"
    if "title" in layout:
        words += f"<br>{layout['title']['text']}"
    title = layout.get("title", {}) | {"text": words, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 18}}
    title["font"] = title.get("font", {}) | {"size": 14}
    margin = layout["margin"] | {"t": max(layout["margin"]["t"] + 24, 90)}
    return figure | {"layout": layout | {"title": title, "margin": margin}}


def one_under_another(panels: dict[str, Figure]) -> Figure:
    """Figures that plot on one pair of axes, as one. Each keeps its own legend, which starts with its name."""
    first = next(iter(panels.values()))["layout"]
    layout = {key: value for key, value in first.items() if "axis" not in key}
    traces, gap = list[Trace](), 0.3  # of a panel with its gap
    share = 1 / (len(panels) - gap)
    for k, (name, panel) in enumerate(panels.items()):
        number, top = str(k + 1) if k else "", 1 - k * share
        own = {"xaxis": f"x{number}", "yaxis": f"y{number}", "legend": f"legend{number}"}
        traces += [trace | own | {"legendgroup": f"{k} {trace.get('legendgroup')}"} for trace in panel["data"]]
        layout[f"xaxis{number}"] = panel["layout"]["xaxis"] | {"anchor": own["yaxis"]}
        bottom = max(0, top - (1 - gap) * share)
        layout[f"yaxis{number}"] = panel["layout"]["yaxis"] | {"anchor": own["xaxis"], "domain": [bottom, top]}
        layout[own["legend"]] = _LEGEND | {"y": top, "title": {"text": f"<b>{subscripted(name)}</b>"}}
    return {"data": traces, "layout": layout | {"height": 400 * len(panels)}}


def markers(name: str, style: int, marks: Sequence[Mark], hollow: bool = False, **more: Any) -> Trace:
    colour = series_colour(style)
    return {
        "type": "scatter",
        "name": name,
        "mode": "markers",
        "x": [mark.x for mark in marks],
        "y": [mark.y for mark in marks],
        "error_y": {"array": [mark.error for mark in marks], "color": colour, "thickness": 1.4, "width": 0},
        "marker": {
            "color": "@card" if hollow else colour,
            "size": 7,
            "symbol": SYMBOLS[style % len(SYMBOLS)],
            "line": {"color": colour, "width": 1.6 if hollow else 0},
        },
        "hovertext": [mark.hover for mark in marks],
        "hoverinfo": "text",
    } | more


def note_lines(note: str) -> str:
    """A result's note, for the end of a hover text."""
    return "".join(f"<br>{escape(words, quote=False)}" for words in textwrap.wrap(note, 44))


def imprecise(marks: Iterable[Mark]) -> list[Trace]:
    """A box around each point that missed its precision."""
    box = {"symbol": "square-open", "size": 14, "color": "@warning", "line": {"width": 1.4}}
    trace = {"type": "scatter", "name": "missed its precision", "mode": "markers", "meta": "short", "hoverinfo": "skip"}
    boxed = [mark for mark in marks if mark.is_imprecise]
    return [trace | {"x": [mark.x for mark in boxed], "y": heights(boxed), "marker": box}] if boxed else []


def line(name: str, x: Iterable[float], y: Iterable[float], colour: str, dash: str = "solid", **more: Any) -> Trace:
    def short(values: Iterable[float]) -> list[float | None]:
        return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]

    return {
        "type": "scatter",
        "name": name,
        "mode": "lines",
        "x": short(x),
        "y": short(y),
        "line": {"color": colour, "width": 2, "dash": dash},
        "hoverinfo": "name+x+y",
    } | more


def residual_strip(worst: float) -> dict[str, Any]:
    """The layout of a strip under a plot, for differences in error bars, with two of them shaded."""
    end = max(3.0, worst) * 1.2
    ticks = {"tickvals": [-2, 2]} if end < 10 else {"nticks": 3}
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "yref": "y2", "y0": -2, "y1": 2, "layer": "below"}
    return {
        "yaxis2": axis("Δ/σ", [-end, end], domain=[0, 0.23], showgrid=False, **ticks),
        "shapes": [band | {"fillcolor": "@tint", "line": {"width": 0}}],
    }


def padded(low: float, high: float, share: float = 0.03) -> list[float]:
    margin = (high - low) * share or 1.0
    return [low - margin, high + margin]


def linear_range(values: Iterable[float]) -> list[float]:
    """From zero to a round number, so that the axis stays put as error bars shrink."""
    values = [0.0, *values]
    span = max(values) - min(values) or 1.0
    step = 10.0 ** math.floor(math.log10(span)) / 4
    bottom = 0.0 if min(values) > -0.03 * span else math.floor(min(values) / step) * step
    return padded(bottom, math.ceil(max(values) / step) * step or step, 0.06)


def log_axis(title: str, values: Iterable[float], room: tuple[float, float] = (0.03, 0.0)) -> dict[str, Any]:
    """`room` is what to leave free below and above, as shares of the values' range."""
    decades = [math.log10(value) for value in values if value > 0] or [0.0]
    low, high = math.floor(min(decades) - 0.2), math.ceil(max(decades) + 0.1)
    step = next(step for step in (1, 2, 3, 5, 10, 20, 50, 100) if (high - low) / step <= 7)
    limits = [low - (high - low) * room[0], high + (high - low) * room[1]]
    return axis(title, limits, type="log", dtick=step, minexponent=0, tick0=0)
