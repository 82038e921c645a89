"""From the state of the search to a `Calibration`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..model.rate_law import Floats
from ..results.calibration import Calibration
from ..results.calibration_parts import ESTIMATED, Comparison, Estimate
from .estimation import Estimation, Interval
from .observations import Observation
from .problem import Problem

_BAD_FIT = 0.01  # the chance of so large a χ², or of so large a single difference, if the model were true
_NAMED_FROM = 3.0  # error bars. In a bad fit, a difference of so many is a misfit; and so is the greatest


def summarise(
    problem: Problem,
    seed: int,
    place: Floats,
    matched: Sequence[Observation],
    estimation: Estimation | None,
    intervals: Mapping[str, Interval] | None = None,
) -> Calibration:
    """`matched` are the observations of the estimation. It is a draft until it is given its predictions."""
    from scipy.special import chdtrc  # only now, since it is slow to import

    values, estimates = problem.space.values_at(place), {}
    for name in ESTIMATED:
        low, high = (intervals or {}).get(name, (None, None))
        value = float(f"{values[name]:.4g}") if name in problem.free else float(values[name])
        estimates[name] = Estimate(name=name, value=value, low=low, high=high, basis=problem.basis_of(name))

    comparisons = {each: _unmatched(each) for each in problem.observations}
    chi2, freedom, p_value = None, max(len(matched) - len(problem.free), 0), None
    if estimation:
        residuals = estimation.residuals(place)
        chi2, worst = float(residuals @ residuals), float(abs(residuals).max())
        p_value = float(chdtrc(freedom, chi2)) if freedom else None
        is_bad = min(chdtrc(max(freedom, 1), chi2), len(matched) * chdtrc(1, worst**2)) < _BAD_FIT
        logs, variances = estimation.log_models(place), estimation.simulation_variances(place)
        for k, each in enumerate(matched):
            comparisons[each] = replace(
                comparisons[each],
                model=math.exp(logs[k]),
                model_error=math.exp(logs[k]) * math.sqrt(variances[k]),
                residual=float(residuals[k]),
                is_misfit=bool(is_bad and abs(residuals[k]) >= min(_NAMED_FROM, worst)),
                widened_by=float(estimation.scatters[k]),
            )
    return Calibration(
        estimates=estimates,
        comparisons=tuple(comparisons.values()),
        points=problem.points,
        source=problem.source,
        data_notes=problem.data_notes,
        lab_units=problem.lab_units,
        concentration=problem.concentration,
        trap=problem.trap,
        chi2=chi2,
        degrees_of_freedom=freedom,
        p_value=p_value,
        is_settled=intervals is not None,
        seed=seed,
        complete=False,
    )


def _unmatched(observation: Observation) -> Comparison:
    return Comparison(
        point=observation.point,
        quantity=observation.quantity,
        measured=observation.value,
        measured_error=observation.error,
        model=None,
        model_error=None,
        residual=None,
        is_misfit=True,
    )
