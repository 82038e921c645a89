"""The simulated stall force on the exact line, with the difference in error bars underneath."""

from collections.abc import Sequence

from .. import text
from ..model.bundle import Bundle
from ..theory.closed_forms import formula_stall_force
from . import parts
from .palette import series_colour
from .parts import Mark, MarkedCurve, Plot, Trace

_TITLES = {"eps_l": parts.BOND_TITLE, "n": "Protofilaments <i>N</i>"}


def stall_plot(
    against: str,
    curves: Sequence[MarkedCurve],
    grids: Sequence[Sequence[Bundle]],
    shift: float = 0.0,
    own: Bundle | None = None,
) -> Plot:
    """`grids` holds each curve's bundles, simulated yet or not. Each curve is drawn `shift` pN above the one before.

    The user's `own` bundle is ringed.
    """
    hydrolyses = bool(
        grids[0][0].hydrolyses_or_ages
    )  # then the line is no prediction, and differences from it mean nothing
    traces: list[Trace] = []
    places, heights, differences, shown = list[float](), list[float](), list[Mark](), list[Mark]()
    for k, (curve, grid) in enumerate(zip(curves, grids, strict=True)):
        exact = {getattr(bundle, against): formula_stall_force(bundle) + k * shift for bundle in grid}
        marks = [_raised(mark, k * shift) for mark in curve.marks]
        resolved = [mark for mark in marks if mark.y is not None]
        name = "exact, without hydrolysis" if hydrolyses else "exact"
        colour = series_colour(curve.style) if len(curves) > 1 else "@stall"
        traces.append(parts.line(name, exact, exact.values(), colour, showlegend=k == 0, legendrank=2000, meta="exact"))
        group = f"curve{curve.style}"
        traces.append(parts.markers(curve.label, curve.style, resolved, legendgroup=group, meta="simulated"))
        traces[-1]["marker"]["size"] = 9
        if hydrolyses:
            heights += parts.heights(resolved)
        else:
            own_differences = [_difference(mark, exact[mark.x]) for mark in resolved if mark.error]
            strip = parts.markers("difference", curve.style, own_differences, legendgroup=group, showlegend=False)
            traces.append(strip | {"yaxis": "y2", "meta": "exact"})
            differences += own_differences
        if intervals := [mark for mark in marks if mark.y is None and mark.low is not None]:
            traces.append(_intervals(intervals, curve.style) | {"showlegend": k == 0})
        places, heights, shown = [*places, *exact], [*heights, *exact.values()], shown + resolved

    traces += parts.imprecise(shown)
    if own:
        x = getattr(own, against)
        simulated = next((mark.y for mark in curves[0].marks if mark.x == x), None)
        if (y := simulated if hydrolyses else formula_stall_force(own)) is not None:
            traces.append(_ring(x, y))
    x_axis = parts.axis(_TITLES[against], parts.padded(min(places), max(places)))
    y_axis = parts.axis("<i>F</i><sub>stall</sub> (pN)", parts.linear_range(heights))
    if hydrolyses:
        return {"linear": parts.figure(traces, x_axis, y_axis)}
    x_axis["anchor"], y_axis["domain"] = "y2", parts.ABOVE_STRIP
    worst = max(map(abs, parts.heights(differences)), default=0.0)
    return {"linear": parts.figure(traces, x_axis, y_axis, **parts.residual_strip(worst))}


def _raised(mark: Mark, shift: float) -> Mark:
    y, low, high = (None if height is None else height + shift for height in (mark.y, mark.low, mark.high))
    return mark._replace(y=y, low=low, high=high)


def _difference(mark: Mark, exact: float) -> Mark:
    assert mark.y is not None
    sigmas = (mark.y - exact) / mark.error
    return Mark(mark.x, sigmas, 0.0, f"{text.number(sigmas, 2)} error bars from the exact value")


def _intervals(marks: Sequence[Mark], style: int) -> Trace:
    """Each is a triangle at its lower end, with a bar up to its upper end, if it has one."""
    spans = [mark._replace(y=mark.low, error=mark.width) for mark in marks]
    trace = parts.markers("interval only", style, spans, hollow=True, meta="simulated")
    trace["marker"]["symbol"] = "triangle-up"
    trace["error_y"] |= {"symmetric": False, "arrayminus": [0] * len(spans), "width": 4}
    return trace


def _ring(x: float, y: float) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "your bundle",
        "x": [x],
        "y": [y],
        "marker": {"symbol": "circle-open", "size": 19, "color": "@ink", "line": {"width": 1.6}},
        "meta": "exact",
        "hoverinfo": "skip",
        "legendrank": 3000,
    }
