"""The approximations that allow a few layers, beside the exact engine."""

from collections.abc import Mapping, Sequence

from ..measure.results import Velocity
from ..model.bundle import Bundle
from . import parts
from .palette import series_colour
from .parts import Labelled, Plot
from .velocity import force_plot


def layers_plot(bundle: Bundle, curves: Mapping[str, Sequence[Velocity]]) -> Plot:
    """The last curve is the exact engine's. A strip underneath shows the others as a share of it."""
    *approximations, (exact_label, exact) = curves.items()
    exact = [point for point in exact if point.resolved]
    truth = {point.force: point.value for point in exact}
    figure = force_plot([bundle], [Labelled(exact_label, exact)])["linear"]
    figure["data"][-1]["mode"] = "markers"
    figure["data"].insert(0, figure["data"][0] | {"yaxis": "y3"})
    for k, (label, points) in enumerate(approximations, start=1):
        style = {"colour": series_colour(k), "legendgroup": label, "legendrank": -10 + k}
        known = [p for p in points if p.force in truth]
        ratios = [p.value / truth[p.force] for p in known]
        figure["data"][:0] = [
            parts.line(label, [p.force for p in points], [p.value for p in points], **style),  # type: ignore[arg-type]
            parts.line(label, [p.force for p in known], ratios, yaxis="y3", showlegend=False, **style),  # type: ignore[arg-type]
        ]
    values = [point.value for points in curves.values() for point in points if point.resolved]
    figure["layout"]["yaxis"] |= {"domain": [0.36, 1], "range": parts.linear_range(values)}
    figure["layout"]["yaxis3"] = parts.axis("÷ exact", domain=[0, 0.28], tickformat=".3~f", nticks=4)
    figure["layout"]["xaxis"]["anchor"] = "y3"
    return {"linear": figure}
