"""One run against time; and, over many runs, survival, growth and lifetime against load, and the greatest force."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import theory
from ..measure import text
from ..measure.lifetimes import Catastrophes
from ..measure.trace import Trace as Run
from ..model.presets import Measured
from . import parts
from .parts import Figure, Plot, Trace

TIME_TITLE = "Time (min)"
_GROWTH_TITLE = "Growth<br>(nm/min)"
_WIDE = {"l": 76, "r": 12, "t": 26, "b": 44}
_BARE = {"showlegend": False, "margin": {"l": 62, "r": 12, "t": 10, "b": 44}}


def _stacked(traces: list[Trace], x: dict[str, Any], ys: Sequence[dict[str, Any]], **more: Any) -> Figure:
    """The axes y, y2, … from the top down, over one x axis."""
    share, gap = 1 / len(ys), 0.1
    placed = [
        y | {"domain": [max(0, 1 - (k + 1) * share + gap * (k < len(ys) - 1)), 1 - k * share]} for k, y in enumerate(ys)
    ]
    others = {f"yaxis{k}": y for k, y in enumerate(placed[1:], start=2)}
    return parts.figure(traces, x | {"anchor": f"y{len(ys)}" if others else "y"}, placed[0], **others, **more)


def _upright(x: float, label: str, colour: str, dash: str = "dash", is_left: bool = False, height: float = 1) -> Figure:
    """A labelled line across the whole plot, as a layout's shape."""
    words = {"text": label, "textangle": 0, "textposition": "end", "yanchor": "top", "font": {"color": colour}}
    words["xanchor"] = "right" if is_left else "left"
    return {
        "type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": height, "layer": "above",
        "line": {"color": colour, "width": 2, "dash": dash}, "label": words,
    }  # fmt: skip


def trace_plot(run: Run, with_cap: bool = True) -> Plot:
    """The force is left out where it is constant or has no value; the cap then takes its place."""
    is_spring, wash_at = run.experiment.load.is_spring, run.experiment.wash_at
    rows: list[tuple[str, Sequence[float], str]] = [("Length<br>(nm)", run.length, "@series0")]
    rows += [("Force<br>(pN)", run.force, "@stall")] * is_spring
    rows += [("Cap<br>(GTP)", run.cap, "@gtp-ink")] * (with_cap or not is_spring)
    traces = [
        parts.line(title.replace("<br>", " "), run.time, values, colour, yaxis=f"y{k + 1}" if k else "y", meta="played")
        for k, (title, values, colour) in enumerate(rows)
    ]
    ys = [parts.axis(title, parts.linear_range(values), nticks=4) for title, values, _ in rows]
    shapes = [_upright(wash_at, " washout", "@muted")] if wash_at is not None and wash_at < run.minutes else []
    x, wide = parts.axis(TIME_TITLE, parts.padded(0, run.minutes, 0.01)), {"margin": _WIDE | {"l": 82, "t": 10}}
    return {"linear": _stacked(traces, x, [y | {"automargin": False} for y in ys], shapes=shapes, **_BARE | wide)}


def survival_plot(found: Catastrophes) -> Plot:
    """Kaplan and Meier's curve, in a band of one standard error. A tick marks each censored run."""
    times, shares, errors = np.array(found.survival()).T
    steps = {"line": {"width": 0, "shape": "hv"}, "hoverinfo": "skip", "showlegend": False}
    curve = parts.line(f"{len(found.lives)} runs", times, shares, "@series0", meta="simulated")
    curve["line"]["shape"] = "hv"
    traces = [
        parts.line("", times, shares - errors, "@band") | steps,
        parts.line("", times, shares + errors, "@band", fill="tonexty", fillcolor="@band") | steps,
        curve,
    ]
    if censored := [life.time for life in found.lives if life.is_censored]:
        heights = shares[np.searchsorted(times, censored, "right") - 1].tolist()
        tick = {"symbol": "line-ns-open", "size": 11, "color": "@warning", "line": {"width": 1.4}}
        name = f"{len(censored)} censored"
        traces.append({"type": "scatter", "mode": "markers", "name": name, "x": censored, "y": heights, "marker": tick})
    x = parts.axis(TIME_TITLE, parts.linear_range(times), automargin=False)
    return {"linear": parts.figure(traces, x, parts.axis("Still growing", [-0.04, 1.04], tickformat=".0%"))}


def loads_plot(studies: Sequence[Catastrophes], most_force: float) -> Plot:
    """Growth between catastrophes, and under it the lifetime. With censored runs, that is a bound or an estimate."""
    speeds, lifetimes, extrapolated, bounds = [], [], [], []
    for found in studies:
        force = found.experiment.load.force
        place, note = f"F = {text.number(force)} pN<br>", parts.note_lines(found.note)
        if found.too_short <= len(found.lives) / 2:  # otherwise its records are only flickers on the seed
            speed = found.growth, found.growth_error
            speeds.append((force, *speed, f"{place}growth between catastrophes:<br>{text.with_error(*speed)} nm/min"))
        if found.resolved:
            lifetimes.append((force, found.value, found.error, f"{place}{text.lifetime(found)}{note}"))
        elif (steady := found.at_a_steady_rate) and not found.too_short:
            extrapolated.append((force, *steady, f"{place}{text.lifetime(found)}{note}"))
        elif not found.too_short:
            bounds.append((force, found.value, 0.0, f"{place}{text.lifetime(found)}{note}"))
    guide: dict[str, Any] = {"mode": "lines+markers", "line": {"color": "@series0", "width": 1, "dash": "dot"}}
    traces = [
        parts.markers("growth", 0, speeds, showlegend=False, meta="simulated", **guide),
        parts.markers("lifetime", 0, lifetimes, showlegend=False, yaxis="y2", **guide),
        parts.markers("some censored", 0, extrapolated, True, yaxis="y2"),
        parts.markers("at least", 0, bounds, True, yaxis="y2"),
    ]
    traces[-1]["marker"] |= {"symbol": "triangle-up", "size": 9}
    ys = [
        parts.axis(_GROWTH_TITLE, parts.linear_range(row[1] for row in speeds), nticks=4, automargin=False),
        parts.log_axis("Lifetime<br>(min)", (row[1] for row in lifetimes + extrapolated + bounds))
        | {"tickformat": "~g"},
    ]
    return {
        "linear": _stacked(traces, parts.axis(parts.FORCE_TITLE, parts.padded(0, most_force, 0.05)), ys, margin=_WIDE)
    }


def peak_plot(found: Catastrophes, measured: Measured | None = None) -> Plot:
    """A histogram of each run's greatest load, beside the stall force without hydrolysis."""
    peaks, exact = [life.greatest_force for life in found.lives], theory.stall_force(found.experiment.bundle)
    end = 1.08 * max(*peaks, exact, measured.force if measured else 0, 1e-9)
    counts, edges = np.histogram(peaks, 44, (0, end))
    middles = ((edges[1:] + edges[:-1]) / 2).round(6).tolist()
    bars = {"type": "bar", "name": "simulated", "x": middles, "y": counts.tolist(), "marker": {"color": "@series0"}}
    shapes = (
        [_upright(exact, "formula, <br>without <br>hydrolysis ", "@stall", "solid", True, 0.8)] if exact > 0 else []
    )
    shapes += [_upright(measured.force, " measured", "@ink")] if measured else []
    y = parts.axis("Runs", parts.linear_range(1.15 * counts))
    x = parts.axis("Greatest force (pN)", [0, end])
    return {"linear": parts.figure([bars | {"meta": "simulated"}], x, y, shapes=shapes, bargap=0.08, **_BARE)}
