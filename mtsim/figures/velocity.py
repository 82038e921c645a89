"""Velocity against the load, and against the offset h."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .. import text
from ..model.bundle import Bundle
from ..theory.closed_forms import equal_sharing_curve, force_scale, formula_stall_force
from ..theory.cycles import one_cycle_curve
from . import parts
from .palette import series_colour
from .parts import Figure, Mark, MarkedCurve, Plot, Trace

PAST_STALL = 1.17
_GAUGE = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}  # for marks at a fixed height


def force_plot(
    bundles: Sequence[Bundle],
    curves: Sequence[MarkedCurve],
    stall: Mark | None = None,
    fluxes: tuple[Sequence[Mark], Sequence[Mark]] | None = None,
) -> Plot:
    """The exact line is that of the first bundle; the axis holds them all. The `stall` mark's y is a force.

    With `fluxes`, the layers gained and lost, it has the overlays too: those, and the approximations.
    """
    end = max([PAST_STALL * force_scale(b) for b in bundles] + [mark.x for curve in curves for mark in curve.marks])
    exact = formula_stall_force(bundles[0])
    shrinks_from = exact
    if bundles[0].hydrolyses_or_ages:  # then the formula does not hold
        shrinks_from = stall.y if stall and stall.y is not None else end
    plot = {}
    for scale in ("linear", "log"):
        log = scale == "log"
        extras = [*_overlays(bundles[0], end, log)] if fluxes else []
        if fluxes and log:
            extras += _fluxes(*fluxes)
        if exact > 0:
            name = "exact stall, without hydrolysis" if bundles[0].hydrolyses_or_ages else "exact stall"
            extras.append(parts.line(name, [exact] * 2, [0, 1], "@stall", yaxis="y2", hoverinfo="name+x", meta="exact"))
        marker = _stall_marker(stall, log) if stall and (exact > 0 or bundles[0].hydrolyses_or_ages) else []
        zone = [_shrinking_zone(max(shrinks_from, 0.0), 2 * end)] if shrinks_from < end else []
        x = parts.axis(parts.FORCE_TITLE, parts.padded(0, end))
        plot[scale] = _figure(curves, "force", x, log, zone + extras, marker)
        plot[scale]["layout"]["annotations"] = [_shrinking_label(end)] if zone else []
    return plot


def _shrinking_zone(start: float, end: float) -> Trace:
    style = {"mode": "none", "fill": "tozeroy", "fillcolor": "@shade", "showlegend": False, "hoverinfo": "skip"}
    return {
        "type": "scatter",
        "name": "past stall",
        "meta": "exact",
        "x": [start, end],
        "y": [1, 1],
        "yaxis": "y2",
    } | style


def _shrinking_label(end: float) -> dict[str, Any]:
    """Under the zone, in the row of the axis's title, where no curve can be. Its name is that of the zone's layer."""
    place = {"x": end, "xanchor": "right", "xshift": 10, "yref": "paper", "y": 0, "yanchor": "top", "yshift": -22}
    return place | {"name": "exact", "text": "shrinks", "font": {"color": "@warning"}, "showarrow": False}


def h_plot(bundle: Bundle, curves: Sequence[MarkedCurve]) -> Plot:
    peaks = [bundle.d * i / bundle.n for i in range(1, bundle.n)]
    ticks = {"tickvals": peaks, "ticks": "inside", "ticklen": 6, "tickcolor": "@muted", "showgrid": False}
    offsets = [0.0, bundle.d] + [mark.x for curve in curves for mark in curve.marks]
    title = "Offset <i>h</i> (nm), ticks at <i>i·d</i>/<i>N</i>"
    x = parts.axis(title, parts.padded(min(offsets), max(offsets)), minor=ticks)
    return {scale: _figure(curves, "h", x, scale == "log", [], []) for scale in ("linear", "log")}


def _figure(
    curves: Sequence[MarkedCurve], against: str, x: dict[str, Any], log: bool, below: list[Trace], above: list[Trace]
) -> Figure:
    traces = [trace for curve in curves for trace in _points(curve, log)]
    on_top = sorted(traces, key=lambda trace: trace["meta"] == "simulated")
    marks = [mark for curve in curves for mark in curve.marks]
    velocities, upper_bounds = parts.heights(marks), [mark.high for mark in marks if mark.high is not None]
    if log:
        room = (0.12, 0.06) if against == "force" else (0.03, 0.0)
        y = parts.log_axis(parts.SPEED_TITLE, [*map(abs, velocities), *upper_bounds], room)
    else:
        y = parts.axis(parts.VELOCITY_TITLE, parts.linear_range(velocities))
    keys = parts.imprecise(mark._replace(y=abs(mark.y)) if log and mark.y else mark for mark in marks)
    if log and min(velocities, default=0.0) < 0 and (against != "force" or len(curves) > 1):
        keys.append(_key("shrinking", "circle-open"))
    if upper_bounds:
        keys.append(_key("upper bound", "triangle-down-open"))
    for rank, trace in enumerate(traces + keys + above):
        trace["legendrank"] = rank
    return parts.figure(below + on_top + keys + above, x, y, yaxis2=_GAUGE)


def _key(name: str, symbol: str) -> Trace:
    marker = {"symbol": symbol, "color": "@muted", "size": 8, "line": {"width": 1.6}}
    return {"type": "scatter", "name": name, "mode": "markers", "x": [None], "y": [None], "marker": marker}


def _points(curve: MarkedCurve, log: bool) -> list[Trace]:
    label = text.subscripted(curve.label)
    growing, shrinking, bounds = [], [], []
    for mark in curve.marks:
        if mark.y is None:
            bounds.append(mark._replace(y=mark.high))
        elif log and mark.y < 0:
            shrinking.append(mark._replace(y=-mark.y, hover=f"shrinking<br>{mark.hover}"))
        else:
            growing.append(mark)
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


def _stall_marker(stall: Mark, log: bool) -> list[Trace]:
    height = {"y": [0.05], "yaxis": "y2"} if log else {"y": [0]}
    trace = {"type": "scatter", "mode": "markers", "hovertext": [stall.hover], "hoverinfo": "text", "meta": "marker"}
    bar = {"color": "@stall", "thickness": 2, "width": 6}
    if stall.y is not None:
        diamond = {"symbol": "diamond", "size": 12, "color": "@stall", "line": {"color": "@card", "width": 1.5}}
        error = {"array": [stall.error]} | bar
        name = "stall (missed its precision)" if stall.is_imprecise else "stall"
        return [trace | height | {"name": name, "x": [stall.y], "error_x": error, "marker": diamond}]
    if stall.low is None:
        return []
    start = {"symbol": "triangle-right", "size": 11, "color": "@stall"}
    span = {"symmetric": False, "array": [stall.width], "arrayminus": [0]} | bar
    name = "stall lies above" if stall.high is None else "stall lies within"
    return [trace | height | {"name": name, "x": [stall.low], "error_x": span, "marker": start}]


def _fluxes(gained: Sequence[Mark], lost: Sequence[Mark]) -> list[Trace]:
    traces = []
    for sign, marks, colour, symbol in (("+", gained, "@step", "cross"), ("−", lost, "@contact", "x")):
        trace = parts.markers(f"<i>d·J</i><sub>{sign}</sub>", 0, marks, meta="fluxes", mode="lines+markers")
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
    aside = ", without hydrolysis" if bundle.hydrolyses_or_ages else ""
    return [parts.line(n + aside, forces, abs(v) if log else v, "@muted", dash, meta=tag) for n, tag, v, dash in curves]
