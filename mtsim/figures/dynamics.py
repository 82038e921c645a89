"""A track's phases, and how long growths last."""

import math
import re
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ..model.rate_law import Floats
from . import parts
from .palette import series_colour
from .parts import Figure, Trace

_COLOURS = {"growth": "@gtp-ink", "shrinkage": "@stall"}
_LONGEST_NAME = 10  # letters, beside a strip
_ENDINGS = {"catastrophe": ("triangle-down", "@ink"), "rescue": ("triangle-up", "@series0")}

# Its name, times and lengths; and for each phase its kind, start, end and ending.
DrawnTrack = tuple[str, Sequence[float | None], Sequence[float | None], Sequence[tuple[str, float, float, str]]]


def phases_plot(lines: Mapping[str, Sequence[tuple[float, float, float, float]]]) -> Figure:
    """For "growth" and "shrinkage": each phase's time and length at its start, and at its end."""
    traces = []
    for kind, phases in lines.items():
        times = [time for start, _, end, _ in phases for time in (start, end, math.nan)]  # NaN lifts the pen
        lengths = [length for _, start, _, end in phases for length in (start, end, math.nan)]
        traces.append(parts.line(kind, times, lengths, _COLOURS[kind]))
    return parts.figure(traces, parts.axis(parts.TIME_TITLE), parts.axis("Length (nm)", automargin=True))


def tracks_plot(tracks: Sequence[DrawnTrack]) -> Figure:
    """One strip under another. What is neither growth nor shrinkage stays grey."""
    traces, ys = list[Trace](), []
    for k, (name, time, length, phases) in enumerate(tracks):
        axis, times, lengths = f"y{k + 1}" if k else "y", np.array(time, float), np.array(length, float)
        own = [parts.line("neither", times, lengths, "@ghost")]
        for kind, colour in _COLOURS.items():
            spans = [(start, end) for of_kind, start, end, _ in phases if of_kind == kind]
            own.append(parts.line(kind, *_within(times, lengths, spans), colour))
        for ending, (symbol, colour) in _ENDINGS.items():
            ends = [end for *_, end, how in phases if how == ending]
            heights = np.interp(ends, times[~np.isnan(times)], lengths[~np.isnan(times)])
            marker = {"symbol": symbol, "size": 8, "color": colour}
            own.append(parts.line(ending, ends, heights, colour) | {"mode": "markers", "marker": marker})
        seen = {trace["name"] for trace in traces}
        traces += [
            trace | {"yaxis": axis, "legendgroup": trace["name"], "showlegend": trace["name"] not in seen}
            for trace in own
            if trace["x"]
        ]
        label = escape(re.sub(r"[()]", "", name)[:_LONGEST_NAME])  # in a title, brackets are for the unit
        title = f"{label}<br>(nm)" if len(tracks) > 1 else "Length (nm)"
        ys.append(parts.axis(title, parts.linear_range(lengths[~np.isnan(lengths)]), nticks=3, automargin=False))
    figure = parts.stacked(traces, parts.axis(parts.TIME_TITLE), ys, gap=0.03)
    figure["layout"]["legend"] = figure["layout"]["legend"] | {"title": {"text": "Length from the seed", "side": "top"}}
    figure["layout"]["margin"] |= {"l": 86}
    return figure


def _within(times: Floats, lengths: Floats, spans: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    """The parts of a line that lie in these spans of time."""
    known_times, known_lengths = times[~np.isnan(times)], lengths[~np.isnan(times)]
    own_times, own_lengths = list[float](), list[float]()
    for start, end in spans:
        inside = [start, *known_times[(known_times > start) & (known_times < end)], end]
        own_times += [*inside, math.nan]
        own_lengths += [*np.interp(inside, known_times, known_lengths), math.nan]
    return own_times, own_lengths


def survivals_plot(curves: Mapping[str, Sequence[tuple[float, float, float]]]) -> Figure:
    """By name: the steps of a time, the share of growths that outlast it, and the error of that."""
    traces = []
    for k, (name, steps) in enumerate(curves.items()):
        times, shares, _ = zip(*steps, strict=True)
        traces.append(parts.line(escape(name), times, shares, series_colour(k)))
        traces[-1]["line"]["shape"] = "hv"
    x = parts.axis(parts.TIME_TITLE, parts.linear_range(steps[-1][0] for steps in curves.values()))
    return parts.figure(traces, x, parts.axis("Still growing", [-0.04, 1.04], tickformat=".0%"))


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

    curves = [curve("gamma fit", shape, "@stall", "dash")]
    if with_exponential:
        curves.append(curve("no ageing", 1.0, "@muted", "dot"))
    return survival | {"data": [*survival["data"], *curves]}
