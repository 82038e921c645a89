"""The standard numbers from a table in which a lab has already timed its growths, or averaged them."""

import math
from collections.abc import Sequence

import numpy as np

from .. import text
from ..engines.protocol import Flux
from ..model.parameters import Parameter, ParameterError
from ..reading.measurements import Mean, Sample
from ..results.condition import Condition
from ..results.phases import Ending, Kind, Phase
from ..results.scatter import mean_of
from ..results.status import Regime
from .conditions import as_fields, lifetimes_of, rate_of

DETECTION_LIMIT = Parameter(
    name="detection_limit", symbol="detection_limit", label="Detection limit", unit="min", default=None, low=0,
    high=1e6, help="In a table of lifetimes, the shortest that could have been seen.",
)  # fmt: skip
_FEWEST_TO_SHOW_A_LIMIT = 50  # lifetimes. Among fewer, the shortest is long by chance


def detection_limit_of(samples: Sequence[Sample], given: float | None) -> tuple[float, str]:
    """With the words that state it."""
    lifetimes = np.concatenate([np.empty(0), *(sample.lifetimes[~sample.is_censored] for sample in samples)])
    if not len(lifetimes):
        return 0.0, ""
    shortest = float(lifetimes.min())
    if given is not None and given > shortest * (1 + 1e-9):
        raise ParameterError(
            f"detection_limit must be at most the shortest lifetime, {text.number(shortest)} min; got {given:g} min."
        )
    if given is not None:
        return given, f"Lifetimes under {text.number(60 * given)} s could not be seen, as you said."
    if len(lifetimes) < _FEWEST_TO_SHOW_A_LIMIT:
        return 0.0, "No detection limit is allowed for. If short lifetimes could not be seen, give one."
    return shortest, f"The detection limit is taken to be the shortest lifetime, {text.number(60 * shortest)} s."


def growths_of(sample: Sample, detection_limit: float) -> list[Phase]:
    """A table tells how long they lasted, and no more."""
    return [
        Phase(
            track=0,
            kind=Kind.GROWTH,
            start=0.0,
            end=lifetime,
            start_length=None,
            end_length=None,
            ending=Ending.CUT_OFF if is_censored else Ending.CATASTROPHE,
            speed=None,
            fitted_time=0.0,
            unseen_time=min(detection_limit, lifetime),
        )
        for lifetime, is_censored in zip(sample.lifetimes.tolist(), sample.is_censored.tolist(), strict=True)
    ]


def _pooled(means: Sequence[Mean]) -> Flux:
    """Repeats of one mean. Their scatter counts if it is greater than their own errors say."""
    if len(means) == 1:
        return Flux(means[0].value, math.nan if means[0].error is None else means[0].error)
    value, from_scatter = mean_of(np.array([mean.value for mean in means]))
    return Flux(value, max(from_scatter, math.hypot(*(mean.error or 0.0 for mean in means)) / len(means)))


def summarise_table(growths: Sequence[Phase], samples: Sequence[Sample], means: Sequence[Mean]) -> Condition:
    """All are of one set of conditions. Each speed counts alike, however long it lasted."""
    found: dict[str, Flux | None] = {"catastrophe_rate": rate_of(growths, Ending.CATASTROPHE)}
    for quantity, speeds in (("growth", [s.growths for s in samples]), ("shrinkage", [s.shrinkages for s in samples])):
        if sum(map(len, speeds)):
            found[quantity] = mean_of(np.concatenate(speeds))
    for quantity in dict.fromkeys(mean.quantity for mean in means):
        found[quantity] = _pooled([mean for mean in means if mean.quantity == quantity])
    lifetimes, note = lifetimes_of(growths)
    catastrophes = sum(growth.ending is Ending.CATASTROPHE for growth in growths)
    regime = Regime.COLLAPSES if catastrophes else Regime.TOO_STABLE if growths else Regime.NOT_TOLD
    return Condition(
        concentration=None,
        force=None,
        tracks=0,
        catastrophes=catastrophes,
        rescues=0,
        regime=regime,
        note=note,
        **as_fields(found) | lifetimes,
    )
