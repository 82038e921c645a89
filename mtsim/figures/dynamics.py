"""A track's phases, and how long growths last."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .. import text
from . import parts
from .parts import Figure, Trace

_COLOURS = {"growth": "@gtp-ink", "shrinkage": "@stall"}


def phases_plot(lines: Mapping[str, Sequence[tuple[float, float, float, float]]]) -> Figure:
    """For "growth" and "shrinkage": each phase's time and length at its start, and at its end."""
    traces = []
    for kind, phases in lines.items():
        times = [time for start, _, end, _ in phases for time in (start, end, math.nan)]  # NaN lifts the pen
        lengths = [length for _, start, _, end in phases for length in (start, end, math.nan)]
        traces.append(parts.line(kind, times, lengths, _COLOURS[kind]))
    return parts.figure(traces, parts.axis(parts.TIME_TITLE), parts.axis("Length (nm)", automargin=True))


def with_gamma(
    survival: Figure, mean: float, shape: float, unseen_times: Sequence[float], with_exponential: bool
) -> Figure:
    """A survival curve with a gamma distribution beside it; and an exponential, which is what no ageing would give.

    Only growths that outlasted their unseen time are in the data, so these curves leave out the others too.
    """
    from scipy import stats  # only now, since it is slow to import

    times = np.linspace(0, survival["layout"]["xaxis"]["range"][1], 100)
    limits = np.quantile(unseen_times, np.linspace(0.025, 0.975, 20))[:, None]

    def curve(name: str, of_shape: float, colour: str, dash: str) -> Trace:
        outlasting = stats.gamma(of_shape, scale=mean / of_shape).logsf
        shares = np.exp(outlasting(np.maximum(times, limits)) - outlasting(limits)).mean(axis=0)
        return parts.line(name, times, shares, colour, dash)

    curves = [curve(f"gamma ({text.number(shape, 2)})", shape, "@stall", "dash")]
    if with_exponential:
        curves.append(curve("no ageing", 1.0, "@muted", "dot"))
    return survival | {"data": [*survival["data"], *curves]}
