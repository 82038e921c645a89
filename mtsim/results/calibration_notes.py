"""What a calibration says in words. All of it is made from its tables."""

import math
from collections.abc import Sequence

from .. import text
from ..formats.export import Units
from .calibration_parts import LEAST_ERROR, NEEDS, SET_THE_FORCE, Basis, Comparison, Estimate, Prediction, shown_in
from .condition import QUANTITY_NAMED, Condition
from .methods import listed

ASSUMED_ERROR = 0.1  # as a share, for a number that comes without one
UNSETTLED = "The search did not settle, so these values are only the best that it reached, and have no intervals."
_MOST_MISFITS_NAMED = 6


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


def on_misfits(comparisons: Sequence[Comparison], points: Sequence[Condition], units: Units) -> list[str]:
    misfits = sorted((each for each in comparisons if each.is_misfit), key=lambda each: -abs(each.residual or math.inf))
    named = [_misfit(each, points[each.point], units) for each in misfits[:_MOST_MISFITS_NAMED]]
    if len(misfits) > len(named):
        named.append(f"and {len(misfits) - len(named)} more")
    notes = [f"The model does not fit: {'; '.join(named)}."] if named else []
    scatters = {each.quantity: each.widened_by for each in comparisons if each.widened_by}
    if scatters:
        shares = listed(f"{share:.0%} in the {name_of(quantity)}" for quantity, share in scatters.items())
        notes.append(f"The data stray from the model by more than their errors. The intervals allow for {shares}.")
    return notes


def _misfit(comparison: Comparison, point: Condition, units: Units) -> str:
    what = f"the {name_of(comparison.quantity)} at {place_of(point)}"
    if comparison.model is None or comparison.residual is None:
        return f"{what} has no match, since the model hardly grows or never collapses there"
    unit, factor = shown_in(comparison.quantity, units)
    measured = f"{text.number(factor * comparison.measured)} {unit}".rstrip()
    size = f"{text.number(abs(comparison.residual), 2)} error bars"
    if comparison.measured and comparison.model:
        size = f"{comparison.model / comparison.measured - 1:+.0%}, {size}".replace("-", "−")
    return f"{what} is {measured}, and the model's {text.number(factor * comparison.model)} ({size})"


def on_data(comparisons: Sequence[Comparison], points: Sequence[Condition]) -> list[str]:
    notes = []
    if len(labels := dict.fromkeys(point.label for point in points if point.label)) > 1:
        notes.append(f"One tubulin was fitted to all of {listed(labels)}.")
    if lacking := sum(each.measured_error is None for each in comparisons):
        notes.append(
            f"An error is missing for {lacking} of {len(comparisons)} measurements. It was taken as "
            f"{ASSUMED_ERROR:.0%}, so the intervals and the test of the fit rest on that guess."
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
        notes.append(f"The data leave an end open for {listed(unbounded)}, so other values would do as well.")
    return notes


def on_predictions(estimates: Sequence[Estimate], predictions: Sequence[Prediction]) -> list[str]:
    if not predictions:
        return []
    notes = ["The predictions are the model's, and no measurements."]
    assumed = [each for each in estimates if each.name in SET_THE_FORCE and each.held]
    for is_given, whose in ((False, "the preset's value"), (True, "the value that you gave")):
        if own := [f"{e.symbol} = {e.value_in_words()}" for e in assumed if (e.basis is Basis.GIVEN) == is_given]:
            notes.append(f"They rest on {listed(own)}, {'each ' if len(own) > 1 else ''}held at {whose}.")
    if assumed:
        notes.append("The intervals take those values as exact, so they are not the whole doubt.")
    if _is_force_assumed(estimates):
        notes.append("None of the main parameters that set the force was fitted, so it owes little to these data.")
    unbounded = [
        each.symbol for each in estimates if each.name in SET_THE_FORCE and not each.held and None in each.interval
    ]
    if unbounded and any(each.low for each in predictions):
        notes.append(f"The intervals hold only near the best {listed(unbounded)}, which the data don't bound.")
    others = [each for each in predictions if each.k_hyd_factor != 1 and each.value is not None]
    if others:
        forces = listed(f"{text.number(each.value or 0, 2)} pN with k_hyd × {each.k_hyd_factor:g}" for each in others)
        notes.append(f"All else being equal, the peak force would be {forces}.")
    if loads := [each.force or 0.0 for each in predictions if each.quantity == "growth" and each.value is None]:
        where = f"From {text.number(min(loads))} pN on" if min(loads) else "Even without a load"
        notes.append(f"{where}, it hardly grows before it collapses, so no speed is given.")
    return [text.sentences(*notes)]


def beside_the_force(estimates: Sequence[Estimate], is_bad_fit: bool) -> str:
    """The doubts that are shown right after the predicted force, and not only in the notes."""
    misfit = ", from a model that does not fit" if is_bad_fit else ""
    return misfit + ("; it owes little to these data" if _is_force_assumed(estimates) else "")


def _is_force_assumed(estimates: Sequence[Estimate]) -> bool:
    return {each.name for each in estimates if each.held}.issuperset(SET_THE_FORCE)


def on_the_method(estimates: Sequence[Estimate], comparisons: Sequence[Comparison], points: Sequence[Condition]) -> str:
    measured = listed(dict.fromkeys(name_of(each.quantity) for each in comparisons))
    places = "; ".join(dict.fromkeys(place_of(points[each.point]) for each in comparisons))
    fitted = [f"{e.symbol} = {e.value_in_words()} ({e.interval_in_words()})" for e in estimates if not e.held]
    given = [each.symbol for each in estimates if each.basis is Basis.GIVEN]
    return text.sentences(
        f"The preset “ageing-tubulin” was calibrated to the measured {measured}, at {places}.",
        f"The fitted parameters, with 95% intervals, were {listed(fitted)}." if fitted else "No parameter was fitted.",
        f"Chosen values were given to {listed(given)}." if given else "",
        "All others were held at the preset's values. k_on was taken to be in proportion to the concentration.",
        "Simulated tracks were measured as the data were:",
        f"{'; '.join(dict.fromkeys(_how_filmed(point) for point in points))}.",
        "Each quantity's logarithm was regressed on the parameters over all simulations, and χ² was minimised on that "
        f"regression. Each error combined the data's, the simulation's, and {LEAST_ERROR:.0%} for the model. "
        "A quantity that strayed further (p < 0.01) was given the added scatter that explains it (Paule and Mandel, "
        "1982). The intervals are by profile likelihood.",
    )


def _how_filmed(point: Condition) -> str:
    settings = (
        ("a drop of", point.drop, "nm"),
        ("frames every", point.frame and 60 * point.frame, "s"),
        ("noise of", point.noise, "nm"),
        ("films of", point.frame and point.film_minutes, "min"),
        ("a detection limit of", point.detection_limit and 60 * point.detection_limit, "s"),
    )
    own = [f"{words} {text.number(value)} {unit}" for words, value, unit in settings if value]
    return f"with {listed(own)}" if own else "with fine frames and no noise"
