"""The approximations that allow a few layers, beside the exact engine."""

from collections.abc import Sequence
from typing import Any

from ..model.bundle import Bundle
from . import parts
from .palette import series_colour
from .parts import MarkedCurve, Plot
from .velocity import force_plot


def layers_plot(bundle: Bundle, approximations: Sequence[MarkedCurve], exact: MarkedCurve) -> Plot:
    """A strip underneath shows each approximation as a share of the exact engine's velocity."""
    exact = exact._replace(marks=[mark for mark in exact.marks if mark.y])
    exact_at = dict(zip((mark.x for mark in exact.marks), parts.heights(exact.marks), strict=True))
    figure = force_plot([bundle], [exact])["linear"]
    figure["data"][-1]["mode"] = "markers"
    figure["data"].insert(0, figure["data"][0] | {"yaxis": "y3"})
    for k, curve in enumerate(approximations, start=1):
        style: dict[str, Any] = {"colour": series_colour(k), "legendgroup": curve.label, "legendrank": -10 + k}
        velocities = {mark.x: mark.y for mark in curve.marks if mark.y is not None}
        shares = {force: velocity / exact_at[force] for force, velocity in velocities.items() if force in exact_at}
        figure["data"][:0] = [
            parts.line(curve.label, velocities, velocities.values(), **style),
            parts.line(curve.label, shares, shares.values(), yaxis="y3", showlegend=False, **style),
        ]
    heights = [height for curve in (*approximations, exact) for height in parts.heights(curve.marks)]
    figure["layout"]["yaxis"] |= {"domain": [0.36, 1], "range": parts.linear_range(heights)}
    figure["layout"]["yaxis"]["title"]["text"] = "<i>v</i> (nm/min)"  # short, to stay clear of the strip's title
    figure["layout"]["yaxis3"] = parts.axis("÷ exact", domain=[0, 0.28], tickformat=".3~f", nticks=4)
    figure["layout"]["xaxis"]["anchor"] = "y3"
    return {"linear": figure}
