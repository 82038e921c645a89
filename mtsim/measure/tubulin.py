"""The tubulin preset, simulated as the experiments were done, beside what they found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.experiment import Experiment
from ..model.load import Load
from ..model.presets import preset
from ..results.catastrophes import Catastrophes
from ..text import with_error
from .catastrophes import RUN_EVENTS, Study

_WASH_AT, _SHORT_DROP = 2.5, 500.0
_DEEP, _DEEPER = 3000.0, 5000.0  # nm under the record: no GTP is left there to slow the fall
_TUNED = "tuned to it", "Duellberg et al., 2016"


class Comparison(NamedTuple):
    quantity: str
    simulated: str
    measured: str
    standing: str
    source: str


def studies(seed: int) -> list[Study]:
    def study(load: Load, runs: int, wash_at: float | None = None, drop: float = 500, micromolar: float = 20) -> Study:
        experiment = Experiment.checked(preset("tubulin", micromolar), load, wash_at, seed, RUN_EVENTS)
        return Study.checked(experiment, runs, drop)

    return [
        *(study(Load(), 32, _WASH_AT, drop) for drop in (_SHORT_DROP, _DEEP, _DEEPER)),  # the same runs, ever further
        study(Load(force=3.5), 48),
        study(Load(stiffness=0.02, gap=1000), 96),
        study(Load(), 48, micromolar=12),
        study(Load(), 16, micromolar=14),
    ]


def comparisons(results: Sequence[Catastrophes]) -> list[Comparison]:
    washed, deep, deeper, loaded, trapped, dilute, richer = results
    falls = np.subtract(deeper.times, deep.times)
    shrinkage = (_DEEPER - _DEEP) / falls.mean()
    shrinkage_error = shrinkage * falls.std(ddof=1) / falls.mean() / math.sqrt(len(falls))
    delay, slowed = washed.value - _WASH_AT - _SHORT_DROP / shrinkage, loaded.growth / washed.growth
    slowed_error = slowed * math.hypot(loaded.growth_error / loaded.growth, washed.growth_error / washed.growth)
    rows = (
        ("Growth", f"{with_error(washed.growth / 60, washed.growth_error / 60)} nm/s", "28 nm/s", *_TUNED),
        ("Delay after a washout", f"{with_error(60 * delay, 60 * washed.error)} s", "7.3 s", *_TUNED),
        ("Shrinkage", f"{with_error(shrinkage / 60, shrinkage_error / 60)} nm/s", "480 nm/s", *_TUNED),
        ("Growth at 3.5 pN, over that at 0", with_error(slowed, slowed_error), "0.17 at 3–4 pN",
         "a prediction", "Dogterom, Yurke, 1997"),
        ("Greatest force in the trap", f"{with_error(trapped.peak_force, trapped.peak_force_error)} pN",
         "about 5 pN", "a prediction", "as the paper sums up"),
        ("Lifetime at 12 µM; at 14 µM", f"{dilute.headline(with_error)}; {richer.headline(with_error)}",
         "6.4 min; 7.8 min", "far too steep", "Gardner et al., 2011"),
    )  # fmt: skip
    return [Comparison(*row) for row in rows]
