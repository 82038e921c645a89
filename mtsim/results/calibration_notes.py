"""What a calibration says in words. All of it is made from its tables."""

import math
from collections.abc import Iterable, Sequence

from .. import text
from .calibration_parts import NEEDS, SET_THE_FORCE, Basis, Comparison, Estimate, Prediction
from .condition import QUANTITY_NAMED, Condition

ASSUMED_ERROR = 0.1  # as a share, for a number that comes without one
UNSETTLED = "The search did not settle, so these values are only the best that it reached, and have no intervals."
_MOST_MISFITS_NAMED = 6


def joined(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def name_of(quantity: str) -> str:
    return "shape of the lifetimes" if quantity == "shape" else QUANTITY_NAMED[quantity].label.lower()


def place_of(point: Condition) -> str:
    """Such as "12 µM, 2 pN"."""
    words = [f"{text.number(point.concentration or 0.0)} µM"]
    if point.force:
        words.append(f"{text.number(point.force)} pN")
    if point.stiffness:
        words.append("barrier" if math.isinf(point.stiffness) else f"trap of {text.number(point.stiffness)} pN/nm")
    return ", ".join([*words, point.label] if point.label else words)


def on_misfits(comparisons: Sequence[Comparison], points: Sequence[Condition]) -> list[str]:
    misfits = sorted((each for each in comparisons if each.is_misfit), key=lambda each: -abs(each.residual or math.inf))
    named = [_misfit(each, points[each.point]) for each in misfits[:_MOST_MISFITS_NAMED]]
    if len(misfits) > len(named):
        named.append(f"and {len(misfits) - len(named)} more")
    notes = [f"The model does not fit: {'; '.join(named)}."] if named else []
    scatters = {each.quantity: each.widened_by for each in comparisons if each.widened_by}
    if scatters:
        listed = joined(f"{share:.0%} in the {name_of(quantity)}" for quantity, share in scatters.items())
        notes.append(
            f"The data stray further from the model than their errors allow. The intervals allow for {listed}."
        )
    return notes


def _misfit(comparison: Comparison, point: Condition) -> str:
    what = f"the {name_of(comparison.quantity)} at {place_of(point)}"
    if comparison.model is None or comparison.residual is None:
        return f"{what} has no match, since the model hardly grows or never collapses there"
    unit = QUANTITY_NAMED[comparison.quantity].unit
    measured = f"{text.number(comparison.measured)} {unit}".rstrip()
    size = f"{text.number(abs(comparison.residual), 2)} error bars"
    if comparison.measured and comparison.model:
        size = f"{comparison.model / comparison.measured - 1:+.0%}, {size}".replace("-", "−")
    return f"{what} is {measured}, and the model's {text.number(comparison.model)} ({size})"


def on_data(comparisons: Sequence[Comparison], points: Sequence[Condition]) -> list[str]:
    notes = []
    if len(labels := dict.fromkeys(point.label for point in points if point.label)) > 1:
        notes.append(f"One tubulin was fitted to all of {joined(labels)}.")
    if lacking := sum(each.measured_error is None for each in comparisons):
        notes.append(
            f"{lacking} of the {len(comparisons)} measured numbers have no error. Each was given {ASSUMED_ERROR:.0%}, "
            "so the intervals and the test of the fit rest on that guess."
        )
    compared = {each.point for each in comparisons}
    if unused := [place_of(point) for k, point in enumerate(points) if k not in compared]:
        notes.append(f"Left out, for want of a number that the model can be held to: {'; '.join(unused)}.")
    return notes


def on_parameters(estimates: Sequence[Estimate], has_intervals: bool) -> list[str]:
    notes = [
        f"These data cannot tell {each.symbol}, which takes {NEEDS[each.name]}. It stays at the preset's value."
        for each in estimates
        if each.basis is Basis.UNTOLD
    ]
    unbounded = [each.symbol for each in estimates if not each.held and None in each.interval]
    if unbounded and has_intervals:
        notes.append(f"The data leave an end open for {joined(unbounded)}, so other values would do as well.")
    return notes


def on_predictions(estimates: Sequence[Estimate], predictions: Sequence[Prediction]) -> list[str]:
    if not predictions:
        return []
    notes = ["The predictions are the model's, and no measurements."]
    assumed = [each for each in estimates if each.name in SET_THE_FORCE and each.held]
    for is_given, whose in ((False, "the preset's value"), (True, "the value that you gave")):
        if own := [f"{e.symbol} = {e.value_in_words()}" for e in assumed if (e.basis is Basis.GIVEN) == is_given]:
            notes.append(f"They rest on {joined(own)}, {'each ' if len(own) > 1 else ''}held at {whose}.")
    if assumed:
        notes.append("Their intervals leave that doubt out, so they are not the whole doubt.")
    others = [each for each in predictions if each.k_hyd_factor != 1 and each.value is not None]
    if others:
        listed = joined(f"{text.number(each.value or 0, 2)} pN at {each.k_hyd_factor:g} times it" for each in others)
        notes.append(f"Take k_hyd: with all else the same, the peak force would be {listed}.")
    if loads := [each.force or 0.0 for each in predictions if each.quantity == "growth" and each.value is None]:
        where = f"From {text.number(min(loads))} pN on" if min(loads) else "Even without a load"
        notes.append(f"{where}, it hardly grows before it collapses, so no speed is given.")
    return [text.sentences(*notes)]
