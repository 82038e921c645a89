"""A track's phases, and how long growths last."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .. import text
from . import parts
from .parts import Figure

_COLOURS = {"growth": "@gtp-ink", "shrinkage": "@stall"}


def phases_plot(lines: Mapping[str, Sequence[tuple[float, float, float, float]]]) -> Figure:
    """For "growth" and "shrinkage": each phase's time and length at its start, and at its end."""
    traces = []
    for kind, phases in lines.items():
        times = [time for start, _, end, _ in phases for time in (start, end, math.nan)]  # NaN lifts the pen
        lengths = [length for _, start, _, end in phases for length in (start, end, math.nan)]
        traces.append(parts.line(kind, times, lengths, _COLOURS[kind]))
    return parts.figure(traces, parts.axis(parts.TIME_TITLE), parts.axis("Length (nm)", automargin=True))


def growth_times_plot(
    durations: Sequence[float],
    are_cut_off: Sequence[bool],
    unseen_times: Sequence[float],
    gamma: tuple[float, float] | None,
) -> Figure:
    """The share of growths that outlast each time, beside a gamma distribution with this mean and shape.

    Only growths that outlasted their unseen time are in the data, so the gamma's curve leaves out the others too.
    """
    from scipy import stats  # only now, since it is slow to import

    seen = stats.ecdf(stats.CensoredData.right_censored(durations, are_cut_off)).sf
    steps = parts.line(f"{len(durations)} growths", [0, *seen.quantiles], [1, *seen.probabilities], "@series0")
    steps["line"]["shape"] = "hv"
    traces, end = [steps], max(durations)
    if gamma:
        (mean, shape), times = gamma, np.linspace(0, end, 120)
        outlasting = stats.gamma(shape, scale=mean / shape).sf
        limits = np.quantile(unseen_times, np.linspace(0.025, 0.975, 20))[:, None]
        shares = (outlasting(np.maximum(times, limits)) / outlasting(limits)).mean(axis=0)
        traces.append(parts.line(f"gamma, of shape {text.number(shape, 2)}", times, shares, "@stall", "dash"))
    x = parts.axis("Time of growth (min)", parts.linear_range([end]))
    return parts.figure(traces, x, parts.axis("Still growing", [-0.04, 1.04], tickformat=".0%"))
