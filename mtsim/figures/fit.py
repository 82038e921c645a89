"""Measurements with their fit, and what they allow."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..measure import text
from ..reading import Point
from . import parts
from .parts import Figure, Plot, Trace

if TYPE_CHECKING:
    from ..fitting.summary import Fit

_STALL_TITLE = "Stall force (pN)"
_LEVELS = ((1.0, "68%", "@accent"), (3.84, "95%", "@band"), (9.0, "99.7%", "@grid"))  # the rise in χ² for one parameter


def data_plot(points: Sequence[Point], fit: "Fit | None" = None) -> Plot:
    return {scale: _data_figure(points, fit, scale == "log") for scale in ("linear", "log")}


def _measured(name: str, points: Sequence[Point], log: bool, **style: object) -> Trace:
    rows = [
        (
            p.force, abs(p.velocity) if log else p.velocity, p.error or 0.0,
            f"row {p.row}<br>F = {text.number(p.force, 4)} pN<br>"
            f"v = {text.with_error(p.velocity, p.error or 0.0)} nm/min",
        )
        for p in points
    ]  # fmt: skip
    trace = parts.markers(name, 4, rows, bool(style.get("hollow")), meta="measured")
    trace["marker"]["symbol"] = style.get("symbol", "circle")
    if any(p.force_error for p in points):
        trace["error_x"] = trace["error_y"] | {"array": [p.force_error or 0.0 for p in points]}
    return trace


def _data_figure(points: Sequence[Point], fit: "Fit | None", log: bool) -> Figure:
    loaded = [p for p in points if p.force >= 0]
    groups = [
        _measured("measured", [p for p in loaded if p.velocity > 0 or not log], log),
        _measured("shrinking", [p for p in loaded if p.velocity < 0 and log], log, hollow=True),
        _measured("a pull: not fitted", [p for p in points if p.force < 0], log, symbol="x"),
    ]
    traces, more = [group for group in groups if group["x"]], {}
    forces, speeds = [0.0] + [p.force for p in points], [p.velocity for p in points]
    if fit:
        force, low, high = fit.band
        curve = [(p.force, p.value) for p in fit.curve if p.resolved] or sorted(
            zip((p.force for p in loaded), fit.model, strict=True)
        )
        curve = [(x, v) for x, v in curve if v > 0 or not log]
        forces, speeds = forces + [x for x, _ in curve], speeds + [v for _, v in curve]
        least = min(abs(v) for v in speeds if v) / 100 if log else -np.inf
        edge = np.maximum(np.append(low, high[::-1]), least)
        band = parts.line(
            "95% band", np.append(force, force[::-1]), edge, "@band", fill="toself", fillcolor="@band", hoverinfo="skip"
        )
        best = parts.line("best fit, simulated", (x for x, _ in curve), (v for _, v in curve), "@accent")
        misses = [
            (p.force, float(r), 0.0, f"row {p.row}: {text.number(r, 2)} error bars")
            for p, r in zip(loaded, fit.residuals, strict=True)
        ]
        traces = [band, best, *traces, parts.markers("residual", 4, misses, yaxis="y2", showlegend=False)]
        traces[-1]["marker"]["symbol"] = "circle"
        more = parts.residual_strip(float(np.abs(fit.residuals).max()))
    y = (
        parts.log_axis(parts.SPEED_TITLE, map(abs, speeds))
        if log
        else parts.axis(parts.VELOCITY_TITLE, parts.linear_range(speeds))
    )
    x = parts.axis(parts.FORCE_TITLE, parts.padded(min(forces), max(forces)))
    return parts.figure(
        traces, x | ({"anchor": "y2"} if fit else {}), y | ({"domain": parts.ABOVE_STRIP} if fit else {}), **more
    )


def allowed_plot(fit: "Fit") -> Plot:
    """The map of stall force and ε_l; if only one of them is free, the rise in χ² along it."""
    if fit.map is None:
        stall, rise = fit.profile
        limit = parts.line("95% limit", stall[[0, -1]], [3.84] * 2, "@stall", "dash")
        traces = [parts.line("rise in χ²", stall, rise, "@accent"), limit]
        return {"linear": parts.figure(traces, parts.axis(_STALL_TITLE), parts.axis("Rise in χ²", [-0.3, 12]))}
    stall, eps_l, rise = fit.map
    depth = np.sqrt(np.clip(rise, 0, 25)).T.round(2).tolist()  # nearly linear, so the contours come out smooth
    traces = [
        {
            "type": "contour", "name": label, "x": stall.round(4).tolist(), "y": eps_l.round(5).tolist(), "z": depth,
            "contours": {"type": "constraint", "operation": ">", "value": level**0.5}, "fillcolor": colour,
            "line": {"color": "@edge", "width": 1}, "hoverinfo": "x+y", "showlegend": True,
        }
        for level, label, colour in reversed(_LEVELS)
    ]  # fmt: skip
    marker = {"symbol": "diamond", "size": 11, "color": "@stall", "line": {"color": "@card", "width": 1.5}}
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "best",
            "x": [fit.stall.best],
            "y": [fit.bundle.eps_l],
            "marker": marker,
        }
    )
    x, y = parts.axis(_STALL_TITLE, stall[[0, -1]].tolist()), parts.axis(parts.BOND_TITLE, eps_l[[0, -1]].tolist())
    return {"linear": parts.figure(traces, x, y)}
