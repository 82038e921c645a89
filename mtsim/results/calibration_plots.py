"""A calibration's tables, as marks to plot."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from html import escape

from .. import text
from ..figures import parts
from ..figures.calibration import Series, comparison_plot, force_plot, load_plot
from ..figures.parts import Figure, Mark
from .calibration_notes import place_of
from .calibration_parts import Comparison, Prediction
from .condition import QUANTITY_NAMED, Condition


def beside_the_data(comparisons: Sequence[Comparison], points: Sequence[Condition]) -> Figure:
    """Of one quantity: against the load if that varies, and else against the concentration."""
    quantity = QUANTITY_NAMED[comparisons[0].quantity]
    own = [(each, points[each.point]) for each in comparisons]
    by_load = len({point.force or 0.0 for _, point in own}) > 1

    def x_of(point: Condition) -> float:
        return (point.force if by_load else point.concentration) or 0.0

    def others_of(point: Condition) -> str:
        place = place_of(replace(point, force=None))
        return escape(place if by_load else place.partition(", ")[2] or "free")

    is_alone = len({others_of(point) for _, point in own}) == 1
    series: dict[str, Series] = defaultdict(lambda: Series([], [], []))
    for each, point in sorted(own, key=lambda pair: x_of(pair[1])):
        marks = series["" if is_alone else others_of(point)]
        marks.measured.append(_mark(x_of(point), each.measured, each.measured_error, point, quantity.unit))
        if each.model is not None:
            marks.model.append(_mark(x_of(point), each.model, each.model_error, point, quantity.unit))
        if each.is_misfit:
            marks.misfits.append(marks.measured[-1])
    return comparison_plot(series, parts.FORCE_TITLE if by_load else "Concentration (µM)", quantity.title)


def _mark(x: float, value: float, error: float | None, point: Condition, unit: str) -> Mark:
    return Mark(x, value, error or 0.0, f"{escape(place_of(point))}<br>{text.with_error(value, error or 0.0)} {unit}")


def _predicted(x: float, prediction: Prediction) -> Mark:
    return Mark(x, prediction.value, 0.0, prediction.in_words(), low=prediction.low, high=prediction.high)


def growth_against_load(predictions: Sequence[Prediction], points: Sequence[Condition], concentration: float) -> Figure:
    growth = QUANTITY_NAMED["growth"]
    measured = [
        _mark(point.force or 0.0, point.growth, point.growth_error, point, growth.unit)
        for point in points
        if point.concentration == concentration and point.growth is not None and not point.stiffness
    ]
    marks = [_predicted(each.force or 0.0, each) for each in predictions]
    return load_plot(marks, measured, f"predicted at {text.number(concentration)} µM (95%)", growth.title)


def force_in_the_trap(prediction: Prediction, others: Sequence[Prediction], setting: str) -> Figure:
    marks = [_predicted(each.k_hyd_factor, each) for each in others]
    title = QUANTITY_NAMED["peak_force"].title
    return force_plot(_predicted(1.0, prediction), marks, f"predicted {setting} (95%)", title)
