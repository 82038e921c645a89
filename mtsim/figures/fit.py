"""Measurements with their fit, and what they allow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import text
from ..reading.records import Point
from . import parts
from .parts import Figure, Mark, Plot, Trace

RISE_AT_95 = 3.84  # the rise in χ² at the ends of one parameter's 95% interval
MOST_RISE = 25.0  # a map shows no more than this
_LEVELS = ((1.0, "68%", "@accent"), (RISE_AT_95, "95%", "@band"), (9.0, "99.7%", "@grid"))
_STALL_TITLE = "Stall force (pN)"
_DATA_STYLE = 4


class Band(NamedTuple):
    """At each force, the range of the velocities of all fits within the 95% limit."""

    forces: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


class Profile(NamedTuple):
    """At each stall force, the least rise in χ², scaled so that RISE_AT_95 is the 95% limit."""

    stall_forces: tuple[float, ...]
    rise: tuple[float, ...]


class Map(NamedTuple):
    """The same rise, up to MOST_RISE, by [stall force][ε_l]."""

    stall_forces: tuple[float, ...]
    eps_l: tuple[float, ...]
    rise: tuple[tuple[float, ...], ...]


class FittedModel(NamedTuple):
    curve: Sequence[tuple[float, float]]  # a force and a velocity
    residuals: Sequence[float | None]  # in error bars, for each measured point; None where it was not fitted
    band: Band | None


def data_plot(points: Sequence[Point], model: FittedModel | None = None) -> Plot:
    return {scale: _data_figure(points, model, scale == "log") for scale in ("linear", "log")}


def _measured(name: str, points: Sequence[Point], log: bool, hollow: bool = False, symbol: str = "circle") -> Trace:
    marks = []
    for point in points:
        velocity = text.with_error(point.velocity, point.error or 0.0)
        hover = f"row {point.row}<br>F = {text.number(point.force, 4)} pN<br>v = {velocity} nm/min"
        marks.append(Mark(point.force, abs(point.velocity) if log else point.velocity, point.error or 0.0, hover))
    trace = parts.markers(name, _DATA_STYLE, marks, hollow, meta="measured")
    trace["marker"]["symbol"] = symbol
    if any(point.force_error for point in points):
        trace["error_x"] = trace["error_y"] | {"array": [point.force_error or 0.0 for point in points]}
    return trace


def _data_figure(points: Sequence[Point], model: FittedModel | None, log: bool) -> Figure:
    loaded = [p for p in points if p.force >= 0]
    groups = [
        _measured("measured", [p for p in loaded if p.velocity > 0 or not log], log),
        _measured("shrinking", [p for p in loaded if p.velocity < 0 and log], log, hollow=True),
        _measured("a pull: not fitted", [p for p in points if p.force < 0], log, symbol="x"),
    ]
    traces = [group for group in groups if group["x"]]
    curve = [(force, velocity) for force, velocity in (model.curve if model else ()) if velocity > 0 or not log]
    forces = [0.0, *(p.force for p in points), *(force for force, _ in curve)]
    velocities = [*(p.velocity for p in points), *(velocity for _, velocity in curve)]
    x = parts.axis(parts.FORCE_TITLE, parts.padded(min(forces), max(forces)))
    if log:
        y = parts.log_axis(parts.SPEED_TITLE, map(abs, velocities))
    else:
        y = parts.axis(parts.VELOCITY_TITLE, parts.linear_range(velocities))
    if model is None:
        return parts.figure(traces, x, y)

    traces.insert(0, parts.line("best fit, simulated", (f for f, _ in curve), (v for _, v in curve), "@accent"))
    if model.band:
        floor = min(abs(velocity) for velocity in velocities if velocity) / 100 if log else -np.inf
        traces.insert(0, _band(model.band, floor))
    fitted = [(p, residual) for p, residual in zip(points, model.residuals, strict=True) if residual is not None]
    residuals = [Mark(p.force, r, 0.0, f"row {p.row}: {text.number(r, 2)} error bars") for p, r in fitted]
    traces.append(parts.markers("residual", _DATA_STYLE, residuals, yaxis="y2", showlegend=False))
    traces[-1]["marker"]["symbol"] = "circle"
    strip = parts.residual_strip(max((abs(residual) for _, residual in fitted), default=0.0))
    return parts.figure(traces, x | {"anchor": "y2"}, y | {"domain": parts.ABOVE_STRIP}, **strip)


def _band(band: Band, floor: float) -> Trace:
    """Its outline goes along the lower edge, and back along the upper one."""
    forces, outline = band.forces + band.forces[::-1], np.maximum(band.low + band.high[::-1], floor)
    return parts.line("95% band", forces, outline, "@band", fill="toself", fillcolor="@band", hoverinfo="skip")


def profile_plot(profile: Profile) -> Plot:
    ends = profile.stall_forces[0], profile.stall_forces[-1]
    traces = [
        parts.line("rise in χ²", profile.stall_forces, profile.rise, "@accent"),
        parts.line("95% limit", ends, [RISE_AT_95] * 2, "@stall", "dash"),
    ]
    return {"linear": parts.figure(traces, parts.axis(_STALL_TITLE), parts.axis("Rise in χ²", [-0.3, 12]))}


def map_plot(allowed: Map, best_stall_force: float, best_eps_l: float) -> Plot:
    stall_forces, eps_l = np.round(allowed.stall_forces, 4).tolist(), np.round(allowed.eps_l, 5).tolist()
    sigmas = np.sqrt(allowed.rise).T.round(2).tolist()  # nearly linear, so the contours come out smooth
    traces: list[Trace] = [
        {
            "type": "contour", "name": label, "x": stall_forces, "y": eps_l, "z": sigmas,
            "contours": {"type": "constraint", "operation": ">", "value": level**0.5}, "fillcolor": colour,
            "line": {"color": "@edge", "width": 1}, "hoverinfo": "x+y", "showlegend": True,
        }
        for level, label, colour in reversed(_LEVELS)
    ]  # fmt: skip
    marker = {"symbol": "diamond", "size": 11, "color": "@stall", "line": {"color": "@card", "width": 1.5}}
    best = {"type": "scatter", "mode": "markers", "name": "best", "x": [best_stall_force], "y": [best_eps_l]}
    x = parts.axis(_STALL_TITLE, [stall_forces[0], stall_forces[-1]])
    y = parts.axis(parts.BOND_TITLE, [eps_l[0], eps_l[-1]])
    return {"linear": parts.figure([*traces, best | {"marker": marker}], x, y)}
