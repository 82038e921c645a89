"""The simulated stall force on the exact line, with the difference in error bars underneath."""

from collections.abc import Sequence

from .. import theory
from ..measure import text
from ..measure.notes import is_short
from ..measure.results import StallForce
from ..model.bundle import Bundle
from . import parts
from .palette import series_colour
from .parts import Labelled, Plot, Trace

_TITLES = {"eps_l": parts.BOND_TITLE, "n": "Protofilaments <i>N</i>"}


def stall_plot(
    against: str, curves: Sequence[Labelled], grids: Sequence[Sequence[Bundle]], shift: float, own: Bundle | None
) -> Plot:
    """`grids` holds each curve's bundles, simulated yet or not. Each curve is drawn `shift` pN above the one before.

    The user's `own` bundle is ringed.
    """
    traces: list[Trace] = []
    hydrolyses = bool(grids[0][0].k_hyd)  # then the line is no prediction, and differences from it mean nothing
    heights, places, worst = list[float](), list[float](), 0.0
    for k, (curve, grid) in enumerate(zip(curves, grids, strict=True)):
        x = [getattr(bundle, against) for bundle in grid]
        exact = [theory.stall_force(bundle) + k * shift for bundle in grid]
        places, heights = places + x, heights + exact
        colour = series_colour(curve.style) if len(curves) > 1 else "@stall"
        traces.append(
            parts.line(
                "exact" + ", without hydrolysis" * hydrolyses,
                x,
                exact,
                colour,
                showlegend=k == 0,
                legendrank=2000,
                meta="exact",
            )
        )
        found, spans, misses = [], [], []
        for point in curve.points:
            place, (low, high) = getattr(point.bundle, against), point.interval
            if point.resolved:
                sigmas = (point.value - theory.stall_force(point.bundle)) / point.error
                found.append((place, point.value + k * shift, point.error, _hover(point)))
                misses.append((place, sigmas, 0.0, f"{text.number(sigmas, 2)} error bars from the exact value"))
                worst = max(worst, abs(sigmas))
            elif low is not None:
                spans.append((place, low + k * shift, 0.0 if high is None else high - low, _hover(point)))
        group = f"curve{curve.style}"
        traces.append(parts.markers(curve.label, curve.style, found, legendgroup=group, meta="simulated"))
        traces[-1]["marker"]["size"] = 9
        heights += [row[1] for row in found] * hydrolyses
        strip = parts.markers(
            "difference", curve.style, misses, legendgroup=group, showlegend=False, yaxis="y2", meta="exact"
        )
        traces += [] if hydrolyses else [strip]
        if spans:
            traces.append(parts.markers("interval only", curve.style, spans, True, showlegend=k == 0, meta="simulated"))
            traces[-1]["marker"]["symbol"] = "triangle-up"
            traces[-1]["error_y"] |= {"symmetric": False, "arrayminus": [0] * len(spans), "width": 4}

    short = [(k, point) for k, curve in enumerate(curves) for point in curve.points if is_short(point)]
    traces += parts.shortfalls([(getattr(point.bundle, against), point.value + k * shift) for k, point in short])
    simulated = {point.bundle: point.value for point in curves[0].points if point.resolved}
    if own and (not hydrolyses or own in simulated):
        height = simulated[own] if hydrolyses else theory.stall_force(own)
        ring = {"symbol": "circle-open", "size": 19, "color": "@ink", "line": {"width": 1.6}}
        place = {"x": [getattr(own, against)], "y": [height], "hoverinfo": "skip", "showlegend": False}
        is_right = getattr(own, against) > (min(places) + max(places)) / 2
        label = {"text": ["your bundle"], "textposition": "middle left" if is_right else "middle right"}
        traces.append(
            {"type": "scatter", "mode": "markers+text", "name": "your bundle", "marker": ring, "meta": "exact"}
            | place
            | label
        )
    x_axis = parts.axis(_TITLES[against], parts.padded(min(places), max(places)))
    y_axis = parts.axis("<i>F</i><sub>stall</sub> (pN)", parts.linear_range(heights))
    if hydrolyses:
        return {"linear": parts.figure(traces, x_axis, y_axis)}
    x_axis["anchor"], y_axis["domain"] = "y2", parts.ABOVE_STRIP
    return {"linear": parts.figure(traces, x_axis, y_axis, **parts.residual_strip(worst))}


def _hover(point: StallForce) -> str:
    exact = text.number(theory.stall_force(point.bundle), 5)
    label = "without hydrolysis" if point.bundle.k_hyd else "exact"
    place = f"N = {point.bundle.n}, ε<sub>l</sub> = {point.bundle.eps_l:g} pN"
    found = f"simulated: {text.stall(point)}<br>{label}: {exact} pN<br>engine: {point.method}"
    return f"{place}<br>{found}{parts.note_lines(point.note)}"
