"""Velocity against the load, and against the offset h."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .. import theory
from ..engines import ENGINES
from ..measure import text
from ..measure.notes import is_short
from ..measure.results import StallForce, Velocity
from ..model.bundle import Bundle
from ..theory.closed_forms import equal_sharing_curve, force_scale
from ..theory.cycles import one_cycle_curve
from . import parts
from .palette import series_colour
from .parts import Figure, Labelled, Plot, Trace

PAST_STALL = 1.17
_GAUGE = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}  # for marks at a fixed height


def force_plot(
    bundles: Sequence[Bundle], curves: Sequence[Labelled], stall: StallForce | None = None, overlays: bool = False
) -> Plot:
    """The stall line and the overlays are those of the first bundle; the axis holds them all."""
    end = max([PAST_STALL * force_scale(b) for b in bundles] + [p.force for c in curves for p in c.points])
    exact = theory.stall_force(bundles[0])
    turn = exact if not bundles[0].k_hyd else stall.value if stall and stall.resolved else end
    plot = {}
    for scale in ("linear", "log"):
        log = scale == "log"
        extras = [*_overlays(bundles[0], end, log)] if overlays else []
        if overlays and log:
            extras += _fluxes(curves[0].points)
        if exact > 0:
            name = "exact stall, without hydrolysis" if bundles[0].k_hyd else "exact stall"
            extras.append(parts.line(name, [exact] * 2, [0, 1], "@stall", yaxis="y2", hoverinfo="name+x", meta="exact"))
        marker = _stall_marker(stall, log) if stall and (exact > 0 or bundles[0].k_hyd) else []
        zone = [_shrinking_zone(max(turn, 0.0), 2 * end)] if turn < end else []
        x = parts.axis(parts.FORCE_TITLE, parts.padded(0, end))
        plot[scale] = _figure(curves, "force", x, log, zone + extras, marker)
    return plot


def _shrinking_zone(start: float, end: float) -> Trace:
    style = {"mode": "text", "fill": "tozeroy", "fillcolor": "@shade", "showlegend": False, "hoverinfo": "skip"}
    style["meta"] = "exact"
    label: Trace = {"text": [" shrinks", ""], "textposition": "bottom right", "textfont": {"color": "@warning"}}
    label["cliponaxis"] = False
    return {"type": "scatter", "name": "past stall", "x": [start, end], "y": [1, 1], "yaxis": "y2"} | style | label


def h_plot(bundle: Bundle, curves: Sequence[Labelled]) -> Plot:
    peaks = [bundle.d * i / bundle.n for i in range(1, bundle.n)]
    ticks = {"tickvals": peaks, "ticks": "inside", "ticklen": 6, "tickcolor": "@muted", "showgrid": False}
    offsets = [0.0, bundle.d] + [p.bundle.h for c in curves for p in c.points]
    title = "Offset <i>h</i> (nm), ticks at <i>i·d</i>/<i>N</i>"
    x = parts.axis(title, parts.padded(min(offsets), max(offsets)), minor=ticks)
    return {scale: _figure(curves, "h", x, scale == "log", [], []) for scale in ("linear", "log")}


def _figure(
    curves: Sequence[Labelled], against: str, x: dict[str, Any], log: bool, below: list[Trace], above: list[Trace]
) -> Figure:
    traces = [trace for curve in curves for trace in _points(curve, against, log)]
    on_top = sorted(traces, key=lambda trace: trace["meta"] == "simulated")
    points: list[Velocity] = [point for curve in curves for point in curve.points]
    if log:
        speeds = (abs(p.value) if p.resolved else p.upper_bound for p in points)
        y = parts.log_axis(parts.SPEED_TITLE, speeds, (0.12, 0.06) if against == "force" else (0.03, 0.0))
    else:
        y = parts.axis(parts.VELOCITY_TITLE, parts.linear_range(p.value for p in points if p.resolved))
    short = [(_place(p, against), abs(p.value) if log else p.value) for p in points if is_short(p)]
    keys = parts.shortfalls(short)
    if log and any(p.resolved and p.value < 0 for p in points) and (against != "force" or len(curves) > 1):
        keys.append(_key("shrinking", "circle-open"))
    if any(not p.resolved for p in points):
        keys.append(_key("upper bound", "triangle-down-open"))
    for rank, trace in enumerate(traces + keys + above):
        trace["legendrank"] = rank
    return parts.figure(below + on_top + keys + above, x, y, yaxis2=_GAUGE)


def _place(point: Velocity, against: str) -> Any:
    return point.force if against == "force" else point.bundle.h


def _key(name: str, symbol: str) -> Trace:
    marker = {"symbol": symbol, "color": "@muted", "size": 8, "line": {"width": 1.6}}
    return {"type": "scatter", "name": name, "mode": "markers", "x": [None], "y": [None], "marker": marker}


def _points(curve: Labelled, against: str, log: bool) -> list[Trace]:
    label = text.subscripted(curve.label)
    growing, shrinking, bounds = [], [], []
    for p in curve.points:
        x = _place(p, against)
        place = f"F = {text.number(x, 4)} pN" if against == "force" else f"h = {text.number(x, 4)} nm"
        hover = f"{place}<br>{text.velocity(p).replace('<', '&lt;')}<br>engine: {ENGINES[p.method].label}"
        hover += f"<br>GDP at the tips: {p.gdp_share:.1%}" if p.bundle.k_hyd and p.gdp_share is not None else ""
        hover += parts.note_lines(p.note)
        if not p.resolved:
            bounds.append((x, p.upper_bound, 0.0, hover))
        elif log and p.value < 0:
            shrinking.append((x, -p.value, p.error, f"shrinking<br>{hover}"))
        else:
            growing.append((x, p.value, p.error, hover))
    group: dict[str, Any] = {"legendgroup": f"curve{curve.style}", "meta": "pinned" if curve.style else "simulated"}
    guide: dict[str, Any] = {
        "mode": "lines+markers",
        "line": {"color": series_colour(curve.style), "width": 1, "dash": "dot"},
    }
    traces = [parts.markers(label, curve.style, growing, showlegend=curve.listed, **group, **guide)]
    if shrinking:
        traces.append(parts.markers(label, curve.style, shrinking, True, showlegend=False, **group, **guide))
    if bounds:
        traces.append(parts.markers(label, curve.style, bounds, True, showlegend=False, **group))
        traces[-1]["marker"] |= {"symbol": "triangle-down", "size": 9}
    return traces


def _stall_marker(stall: StallForce, log: bool) -> list[Trace]:
    low, high = stall.interval
    hover = f"simulated stall force<br>{text.stall(stall)}<br>engine: {ENGINES[stall.method].label}"
    hover += parts.note_lines(stall.note)
    height = {"y": [0.05], "yaxis": "y2"} if log else {"y": [0]}
    trace = {"type": "scatter", "mode": "markers", "hovertext": [hover], "hoverinfo": "text", "meta": "marker"} | height
    bar = {"color": "@stall", "thickness": 2, "width": 6}
    if stall.resolved:
        diamond = {"symbol": "diamond", "size": 12, "color": "@stall", "line": {"color": "@card", "width": 1.5}}
        error = {"array": [stall.error]} | bar
        name = "stall (missed its precision)" if is_short(stall) else "stall"
        return [trace | {"name": name, "x": [stall.value], "error_x": error, "marker": diamond}]
    if low is None:
        return []
    start = {"symbol": "triangle-right", "size": 11, "color": "@stall"}
    span = {"symmetric": False, "array": [0 if high is None else high - low], "arrayminus": [0]} | bar
    name = "stall lies above" if high is None else "stall lies within"
    return [trace | {"name": name, "x": [low], "error_x": span, "marker": start}]


def _fluxes(points: Sequence[Velocity]) -> list[Trace]:
    traces = []
    for name, attribute, colour, symbol in (("+", "j_plus", "@step", "cross"), ("−", "j_minus", "@contact", "x")):
        known = [(p, flux) for p in points if (flux := getattr(p, attribute)) and flux.error < flux.value]
        rows = [
            (p.force, p.bundle.d * f.value, p.bundle.d * f.error, f"J{name} = {text.with_error(*f)} layers/min")
            for p, f in known
        ]
        trace = parts.markers(f"<i>d·J</i><sub>{name}</sub>", 0, rows, meta="fluxes", mode="lines+markers")
        trace["marker"] |= {"color": colour, "symbol": symbol, "size": 6}
        trace["error_y"]["color"] = colour
        traces.append(trace | {"line": {"color": colour, "width": 1, "dash": "dot"}})
    return traces


@lru_cache(maxsize=256)  # they stay the same while a curve streams in
def _overlays(bundle: Bundle, end: float, log: bool) -> list[Trace]:
    near_stall = force_scale(bundle) * np.array([0.98, 0.99, 0.997, 1.003, 1.01, 1.02])
    forces = np.union1d(end * np.linspace(0, 1, 56) ** 1.5, near_stall)
    forces = forces[forces <= min(end, bundle.max_force)]
    curves = (
        ("one cycle", "one_cycle", one_cycle_curve(bundle, forces), "solid"),
        ("equal sharing", "sharing", equal_sharing_curve(bundle, forces), "dash"),
    )
    aside = ", without hydrolysis" if bundle.k_hyd else ""
    return [parts.line(n + aside, forces, abs(v) if log else v, "@muted", dash, meta=tag) for n, tag, v, dash in curves]
