"""What a tip does between a washout and its collapse."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..engines.protocol import Flux, Workers
from ..model.experiment import Experiment
from ..results.scatter import mean_of
from .experiment import filament_of

_TIMES = np.arange(0, 1, 0.002)  # min after the washout
_EARLY = 4 / 60  # min: hardly any tip has collapsed by then
_AT_ONCE = 0.02  # min: a collapse by then was already under way
_FALLING_FAST = (300.0, 800.0)  # nm under the length at the washout
_RUNS = 32


@dataclass(frozen=True)
class Washout:
    delay: Flux  # min, until a line through the fast fall meets the length at the washout
    early_shrinkage: Flux  # nm/min, just after the washout


@dataclass(frozen=True)
class WashoutTask:
    experiment: Experiment  # with a washout, which finds most runs over a micrometre long
    draft: None = None
    result_type: ClassVar = Washout

    def run(self, workers: Workers) -> Washout:
        assert self.experiment.wash_at is not None
        delays, early_losses = [], []
        for number in range(_RUNS):
            filament = filament_of(self.experiment, "washout", number)
            length = filament.film(self.experiment.wash_at + _TIMES, self.experiment.max_events).length
            workers.pause(filament.events)
            lost = length[0] - length
            is_falling = (lost >= _FALLING_FAST[0]) & (lost <= _FALLING_FAST[1])
            has_collapsed_before = length[0] <= _FALLING_FAST[1] or is_falling[_TIMES < _AT_ONCE].any()
            if is_falling.sum() > 1 and not has_collapsed_before:
                delays.append(np.polynomial.Polynomial.fit(lost[is_falling], _TIMES[is_falling], 1)(0.0))
                early_losses.append(np.interp(_EARLY, _TIMES, lost))
        return Washout(mean_of(np.array(delays)), mean_of(np.array(early_losses) / _EARLY))
