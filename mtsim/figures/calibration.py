"""A lab's numbers beside the calibrated model's, and what that model predicts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from . import parts
from .palette import series_colour
from .parts import Figure, Mark, Trace

_MEASURED_STYLE = 4


class Series(NamedTuple):
    measured: list[Mark]
    model: list[Mark]
    misfits: list[Mark]  # those of the measured ones that the model misses


def comparison_plot(series: Mapping[str, Series], x_title: str, y_title: str) -> Figure:
    """Each series is named by what sets it apart, if there are several."""
    traces = list[Trace]()
    for style, (name, (measured, model, _)) in enumerate(series.items()):
        suffix, is_alone = f", {name}" if name else "", len(series) == 1
        line = {"color": series_colour(style), "width": 1.4}
        traces.append(parts.markers(f"model{suffix}", style, model, hollow=True, mode="lines+markers", line=line))
        traces[-1]["marker"]["size"] = 11  # so that it shows around a measurement that it matches
        traces.append(parts.markers(f"measured{suffix}", _MEASURED_STYLE if is_alone else style, measured))
        traces[-1]["marker"]["symbol"] = traces[-2]["marker"]["symbol"]
    misfits = [mark._replace(is_imprecise=True) for each in series.values() for mark in each.misfits]
    traces += [box | {"name": "the model misses it", "meta": "misfit"} for box in parts.imprecise(misfits)]
    marks = [mark for each in series.values() for mark in (*each.measured, *each.model)]
    places, tops = [mark.x for mark in marks], [(mark.y or 0.0) + mark.error for mark in marks]
    x = parts.axis(x_title, parts.padded(min(places), max(places), 0.08))
    return parts.figure(traces, x, parts.axis(y_title, parts.linear_range(tops)))


def _with_intervals(name: str, marks: Sequence[Mark], style: int = 0, hollow: bool = False) -> Trace:
    trace = parts.markers(name, style, marks, hollow)
    above = [mark.high - mark.y if mark.high and mark.y else 0.0 for mark in marks]
    below = [mark.y - mark.low if mark.low and mark.y else 0.0 for mark in marks]
    trace["error_y"] |= {"array": above, "arrayminus": below, "symmetric": False, "width": 4}
    return trace


def _tops(marks: Sequence[Mark]) -> list[float]:
    return [mark.high or mark.y or 0.0 for mark in marks]


def load_plot(predicted: Sequence[Mark], measured: Sequence[Mark], name: str, y_title: str) -> Figure:
    line = {"mode": "lines+markers", "line": {"color": series_colour(0), "width": 1.4}}
    traces = [_with_intervals(name, predicted) | line]
    if measured:
        traces.append(parts.markers("measured", _MEASURED_STYLE, measured))
    marks = [*predicted, *measured]
    x = parts.axis(parts.FORCE_TITLE, parts.padded(0.0, max(mark.x for mark in marks)))
    return parts.figure(traces, x, parts.axis(y_title, parts.linear_range(_tops(marks))))


def force_plot(predicted: Mark, others: Sequence[Mark], name: str, y_title: str) -> Figure:
    """Each mark's x is its k_hyd, over the calibrated model's."""
    traces = [_with_intervals(name, [predicted])]
    if others:
        traces.append(parts.markers("if hydrolysis were slower or faster", 1, others, hollow=True))
    factors = sorted(mark.x for mark in (predicted, *others))
    ticks = {"type": "log", "tickvals": factors, "ticktext": [f"× {factor:g}" for factor in factors]}
    x = parts.axis("Rate of hydrolysis <i>k</i><sub>hyd</sub>, over the model's", [-0.45, 0.45], **ticks)
    return parts.figure(traces, x, parts.axis(y_title, parts.linear_range(_tops([predicted, *others]))))
