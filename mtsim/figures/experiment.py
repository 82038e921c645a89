"""One run against time; and, over many runs, their survival, their peak forces and their times in contact."""

from collections.abc import Sequence

import numpy as np

from ..model.published import Published
from . import parts
from .parts import TIME_TITLE, Figure, Plot

_WIDE = {"l": 76, "r": 12, "t": 26, "b": 44}
_NARROW = {"l": 62, "r": 12, "t": 10, "b": 44}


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
    shapes = [parts.upright(wash_at, "washout", "@muted")] if wash_at is not None and wash_at < minutes else []
    x, margin = parts.axis(TIME_TITLE, parts.padded(0, minutes, 0.01)), _WIDE | {"l": 82, "t": 10}
    return {"linear": parts.stacked(traces, x, [y | {"automargin": False} for y in ys], shapes=shapes, margin=margin)}


def survival_plot(
    survival: Sequence[tuple[float, float, float]], censored: Sequence[float], dissolved: Sequence[float], name: str
) -> Plot:
    """Steps of a time, a share and its error, in a band of that error. A mark shows each censored or dissolved run."""
    times, shares, errors = np.array(survival).T
    steps = {"line": {"width": 0, "shape": "hv"}, "hoverinfo": "skip", "showlegend": False}
    curve = parts.line(name, times, shares, "@series0", meta="simulated", showlegend=False)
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
            marks = {"type": "scatter", "mode": "markers", "name": f"{len(ends)} {what}", "marker": marker}
            traces.append(marks | {"x": ends, "y": heights})
    x = parts.axis(TIME_TITLE, parts.linear_range(times), automargin=False)
    return {
        "linear": parts.figure(
            traces,
            x,
            parts.axis(f"Share of {name}<br>that last so long", [-0.04, 1.04], tickformat=".0%"),
            margin=_WIDE,
        )
    }


def peak_plot(peaks: Sequence[float], exact: float, measured: float | None) -> Plot:
    """A histogram of peak forces, beside the stall force without hydrolysis, and a measured force."""
    lines = [parts.upright(measured, "published", "@ink")] if measured else []
    if exact > 0:
        lines.append(parts.upright(exact, "formula, without<br>hydrolysis", "@stall", "solid"))
    return _histogram(peaks, "Peak force (pN)", lines)


def contact_plot(minutes: Sequence[float], measured: Published | None) -> Plot:
    lines = [parts.upright(60 * measured.value, f"mean of {measured.source}", "@series1")] if measured else []
    return _histogram([60 * each for each in minutes], "From first touch to collapse (s)", lines)


def _histogram(values: Sequence[float], title: str, lines: list[Figure]) -> Plot:
    end = 1.08 * max(1e-9, 0, *values, *(line["x0"] for line in lines))
    counts, edges = np.histogram(values, 44, (0, end))
    middles = ((edges[1:] + edges[:-1]) / 2).round(6).tolist()
    bars = {"type": "bar", "name": "simulated", "x": middles, "y": counts.tolist(), "marker": {"color": "@series0"}}
    bars |= {"meta": "simulated", "showlegend": False}
    y = parts.axis("Count", parts.linear_range(1.15 * counts))
    y |= {} if counts.max() > 4 else {"dtick": 1}
    return {"linear": parts.figure([bars], parts.axis(title, [0, end]), y, shapes=lines, bargap=0.08, margin=_NARROW)}
