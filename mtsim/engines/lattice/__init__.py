"""The lattice engine: bundles with a nucleotide in every monomer, run until their long-run velocity is precise enough.

Half of them start with a cap of GTP and half without, so that a bundle with two lasting phases can't hide one.
"""

from collections.abc import Iterator
from operator import methodcaller
from typing import Any

import numpy as np

from ...model.load import Load
from ...model.rate_law import Floats
from ..protocol import Estimate, Order, relaxation_steps, settling_steps
from .filaments import Filaments
from .long_run import long_run

_BUNDLES = 32
_CAP = 32  # layers
_MOST_STAMPS = 1 << 15  # for each bundle
_MOST_BATCHES = 16  # then neighbours are merged
_STRETCH = 1 << 14  # events for each bundle, between pauses
_WORTH_A_THREAD = 2000  # likewise
_TEAM = 4  # bundles that one thread takes at a time
_PATIENCE = 16  # times the settling steps: how long to wait for a tip to stop roughening


def estimates(order: Order) -> Iterator[Estimate]:
    bundle, force, seed, _, budget, workers, _ = order
    load, caps = Load(force=force), [0, _CAP] * (_TEAM // 2)
    groups = [Filaments(bundle, load, own, _TEAM, _MOST_STAMPS, caps) for own in seed.spawn(_BUNDLES // _TEAM)]
    is_coupled = bundle.n > 1 and bool(bundle.eps_l or force)

    def run(steps: int) -> Floats:
        """Each bundle's gain, time, and time in GDP, since the start."""
        for done in range(0, steps, _STRETCH):
            stretch = min(_STRETCH, steps - done)
            run_all: Any = workers.map if stretch >= _WORTH_A_THREAD else map
            list(run_all(methodcaller("run", stretch), groups))
            workers.pause(stretch * _BUNDLES)
        budget.spent += steps * _BUNDLES
        return np.array([np.concatenate([t.runs[key] for t in groups]) for key in ("gained", "clock", "gdp_time")])

    size = max(1, min(budget.left // _BUNDLES, 2 * settling_steps(bundle.n)) // 8)
    marks = [np.zeros((3, _BUNDLES)), *(run(size) for _ in range(7))]
    while True:
        marks.append(run(size))
        steps, dropped = size * (len(marks) - 1), (len(marks) - 1) // 4
        roughness = float(np.mean([group.roughness() for group in groups]))
        is_settled = not is_coupled or relaxation_steps(bundle.n, roughness) <= size * dropped
        is_last = budget.left < size * _BUNDLES
        may_trust = is_settled or is_last or steps >= _PATIENCE * settling_steps(bundle.n)
        doubt = sum(float(group.runs["doubt"].sum()) for group in groups)
        batches = np.diff(marks, axis=0).transpose(1, 2, 0)
        yield long_run(bundle, batches, dropped, steps, may_trust, is_settled, doubt)
        if is_last:
            return
        if len(marks) > _MOST_BATCHES and budget.left >= 2 * size * _BUNDLES:
            marks, size = marks[::2], 2 * size
