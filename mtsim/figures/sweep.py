"""Quantities of dynamic instability against one setting, beside published values."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from . import parts
from .parts import Mark, Plot, Trace

_WIDEST_LINEAR = 15  # the greatest value over the least. Beyond it, a lifetime's axis is logarithmic
_ROOM_FOR_WORDS = 1.35  # times the highest value
_GUIDE: dict[str, Any] = {"mode": "lines+markers", "line": {"color": "@series0", "width": 1, "dash": "dot"}}


class Strip(NamedTuple):
    """One quantity."""

    title: str
    simulated: Sequence[Mark]
    lower_bounds: Sequence[Mark] = ()
    published: Sequence[Mark] = ()
    credit: str = ""  # for the published points, in the legend
    level: tuple[float, str] | None = None  # a published value that has no place along x, with its label
    may_be_logarithmic: bool = False


def sweep_plot(x_axis: dict[str, Any], strips: Sequence[Strip], here: float, words: Mapping[str, float]) -> Plot:
    """One strip under another. A band shows the setting `here`. The `words` say why points are missing."""
    names = ["y", *(f"y{k}" for k in range(2, len(strips) + 1))]
    traces = [trace | {"yaxis": name} for strip, name in zip(strips, names, strict=True) for trace in _traces(strip)]
    band: dict[str, Any] = {"line": {"color": "@tint", "width": 12}, "layer": "below", "showlegend": False}
    band["y1"] = 1 / _ROOM_FOR_WORDS if words and len(strips) == 1 else 1
    shapes = [parts.upright(here, "this set-up", "@tint") | band]
    shapes += [
        _level(*strip.level, name) for strip, name in zip(strips, names, strict=True) if strip.level and strip.simulated
    ]
    style = {"font": {"color": "@warning"}, "showarrow": False, "xshift": 0, "yshift": -2, "y": 1, "yanchor": "top"}
    style |= {"yref": f"{names[-1]} domain", "bgcolor": "@card"}
    is_logarithmic = x_axis.get("type") == "log"
    notes = [style | {"text": text, "x": math.log10(x) if is_logarithmic else x} for text, x in words.items()]
    ys = [_axis(strip, 8 // len(strips), _ROOM_FOR_WORDS if words else 1.0) for strip in strips]
    figure = parts.stacked(traces, x_axis, ys, shapes=shapes, annotations=notes)
    figure["layout"]["margin"] |= {"l": 76 if len(strips) > 1 else 58}
    return {"linear": figure}


def _traces(strip: Strip) -> list[Trace]:
    bounds = parts.markers("at least", 0, strip.lower_bounds, hollow=True)
    bounds["marker"] |= {"symbol": "triangle-up", "size": 9}
    simulated = parts.markers("simulated", 0, strip.simulated, showlegend=False, meta="simulated", **_GUIDE)
    published = parts.markers(strip.credit, 1, strip.published, meta="published", legendgroup="published")
    published["showlegend"] = bool(strip.credit)
    return [simulated, *(trace for trace in (bounds, published) if trace["x"])]


def _axis(strip: Strip, ticks: int, headroom: float) -> dict[str, Any]:
    marks = [*strip.simulated, *strip.lower_bounds, *strip.published]
    heights = [*parts.heights(marks), *(strip.level[:1] if strip.level else ())]
    if strip.may_be_logarithmic and heights and max(heights) > _WIDEST_LINEAR * min(heights):
        return parts.log_axis(strip.title, heights) | {"tickformat": "~g"}
    tops = [mark.y + mark.error for mark in marks if mark.y is not None]
    return parts.axis(
        strip.title, parts.linear_range(headroom * top for top in (*heights, *tops)), nticks=ticks, automargin=False
    )


def _level(y: float, name: str, axis: str) -> dict[str, Any]:
    line = {"color": "@series1", "width": 2, "dash": "dash"}
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": y, "y1": y, "layer": "below"}
    return across | {"line": line, "name": name, "showlegend": True}
