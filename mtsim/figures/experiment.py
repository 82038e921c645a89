"""One run against time; and, over many runs, survival, growth and lifetime against load, and the greatest force."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import parts
from .parts import TIME_TITLE, Figure, Mark, Plot, Trace

_GROWTH_TITLE = "Growth<br>(nm/min)"
_WIDE = {"l": 76, "r": 12, "t": 26, "b": 44}
_NARROW = {"l": 62, "r": 12, "t": 10, "b": 44}


def _stacked(traces: list[Trace], x: dict[str, Any], ys: Sequence[dict[str, Any]], **more: Any) -> Figure:
    """The axes y, y2, … from the top down, over one x axis."""
    share, gap = 1 / len(ys), 0.1
    placed = [
        y | {"domain": [max(0, 1 - (k + 1) * share + gap * (k < len(ys) - 1)), 1 - k * share]} for k, y in enumerate(ys)
    ]
    others = {f"yaxis{k}": y for k, y in enumerate(placed[1:], start=2)}
    return parts.figure(traces, x | {"anchor": f"y{len(ys)}" if others else "y"}, placed[0], **others, **more)


def _upright(x: float, name: str, colour: str, dash: str = "dash") -> Figure:
    """A line across the whole plot, as a layout's shape. The legend names it, since data can be anywhere beside it."""
    return {
        "type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "layer": "above",
        "line": {"color": colour, "width": 2, "dash": dash}, "name": name, "showlegend": True,
    }  # fmt: skip


def trace_plot(
    time: Sequence[float],
    length: Sequence[float],
    force: Sequence[float] | None,
    cap: Sequence[float] | None,
    minutes: float,
    wash_at: float | None,
) -> Plot:
    """One strip under another, for each quantity that is given."""
    quantities = (
        ("Length<br>(nm)", length, "@series0"),
        ("Force<br>(pN)", force, "@stall"),
        ("Cap<br>(GTP)", cap, "@gtp-ink"),
    )
    rows = [(title, values, colour) for title, values, colour in quantities if values is not None]
    traces = [
        parts.line(title.replace("<br>", " "), time, values, colour, yaxis=f"y{k + 1}" if k else "y", meta="played")
        for k, (title, values, colour) in enumerate(rows)
    ]
    traces = [trace | {"showlegend": False} for trace in traces]
    ys = [parts.axis(title, parts.linear_range(values), nticks=4) for title, values, _ in rows]
    shapes = [_upright(wash_at, "washout", "@muted")] if wash_at is not None and wash_at < minutes else []
    x, margin = parts.axis(TIME_TITLE, parts.padded(0, minutes, 0.01)), _WIDE | {"l": 82, "t": 10}
    return {"linear": _stacked(traces, x, [y | {"automargin": False} for y in ys], shapes=shapes, margin=margin)}


def survival_plot(
    survival: Sequence[tuple[float, float, float]], censored: Sequence[float], dissolved: Sequence[float], runs: int
) -> Plot:
    """Steps of a time, a share and its error, in a band of that error. A mark shows each censored or dissolved run."""
    times, shares, errors = np.array(survival).T
    steps = {"line": {"width": 0, "shape": "hv"}, "hoverinfo": "skip", "showlegend": False}
    curve = parts.line(f"{runs} runs", times, shares, "@series0", meta="simulated")
    curve["line"]["shape"] = "hv"
    traces = [
        parts.line("", times, shares - errors, "@band") | steps,
        parts.line("", times, shares + errors, "@band", fill="tonexty", fillcolor="@band") | steps,
        curve,
    ]
    for what, ends, symbol in (("censored", censored, "line-ns-open"), ("dissolved", dissolved, "circle-open")):
        if ends:
            heights = shares[np.searchsorted(times, ends, "right") - 1].tolist()
            marker = {"symbol": symbol, "size": 9, "color": "@warning", "line": {"width": 1.4}}
            name = f"{len(ends)} {what}"
            traces.append(
                {"type": "scatter", "mode": "markers", "name": name, "x": ends, "y": heights, "marker": marker}
            )
    x = parts.axis(TIME_TITLE, parts.linear_range(times), automargin=False)
    return {"linear": parts.figure(traces, x, parts.axis("Still growing", [-0.04, 1.04], tickformat=".0%"))}


def loads_plot(
    speeds: Sequence[Mark],
    lifetimes: Sequence[Mark],
    extrapolated: Sequence[Mark],
    bounds: Sequence[Mark],
    most_force: float,
) -> Plot:
    """Growth between catastrophes; and under it the lifetime, as measured, as extrapolated, or as a lower bound."""
    guide: dict[str, Any] = {"mode": "lines+markers", "line": {"color": "@series0", "width": 1, "dash": "dot"}}
    traces = [
        parts.markers("growth", 0, speeds, showlegend=False, meta="simulated", **guide),
        parts.markers("lifetime", 0, lifetimes, showlegend=False, yaxis="y2", **guide),
        parts.markers("some censored", 0, extrapolated, True, yaxis="y2"),
        parts.markers("at least", 0, bounds, True, yaxis="y2"),
    ]
    traces[-1]["marker"] |= {"symbol": "triangle-up", "size": 9}
    ys = [
        parts.axis(_GROWTH_TITLE, parts.linear_range(parts.heights(speeds)), nticks=4, automargin=False),
        parts.log_axis("Lifetime<br>(min)", parts.heights([*lifetimes, *extrapolated, *bounds])) | {"tickformat": "~g"},
    ]
    return {
        "linear": _stacked(traces, parts.axis(parts.FORCE_TITLE, parts.padded(0, most_force, 0.05)), ys, margin=_WIDE)
    }


def peak_plot(peaks: Sequence[float], exact: float, measured: float | None) -> Plot:
    """A histogram of each run's greatest load, beside the stall force without hydrolysis, and a measured force."""
    end = 1.08 * max(*peaks, exact, measured or 0, 1e-9)
    counts, edges = np.histogram(peaks, 44, (0, end))
    middles = ((edges[1:] + edges[:-1]) / 2).round(6).tolist()
    bars = {"type": "bar", "name": "simulated", "x": middles, "y": counts.tolist(), "marker": {"color": "@series0"}}
    bars |= {"meta": "simulated", "showlegend": False}
    shapes = [_upright(measured, "measured", "@ink")] if measured else []
    if exact > 0:
        shapes.append(_upright(exact, "formula, without<br>hydrolysis", "@stall", "solid"))
    y = parts.axis("Runs", parts.linear_range(1.15 * counts))
    x = parts.axis("Greatest force (pN)", [0, end])
    return {"linear": parts.figure([bars], x, y, shapes=shapes, bargap=0.08, margin=_NARROW)}
