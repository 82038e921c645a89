"""One run from a seed, frame by frame, packed small for a page to play."""

import base64
import zlib
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..engines.protocol import Workers
from ..model.experiment import Experiment
from ..model.strands import strands_of
from ..results.trace import Trace
from .trace import Tracing

_BYTES_A_FRAME = 156  # for the nucleotides of all strands: 96 layers of a microtubule, which fill the close-up
_MOST_LAYERS = 256


@dataclass(frozen=True, kw_only=True)
class Reel:
    """Of several copies, only the one that leads is seen close up. So `counts` and `gtp` are of each frame's leader."""

    trace: Trace
    shortfall: str
    phases: list[list[float]]  # [copy, strand], in layers past the seed's highest tip
    layers: int  # how deep under the tips `gtp` goes
    extent: float  # nm: the furthest that any tip got
    gtp: str  # a bit for each frame, strand and depth, deflated, in base64
    series: dict[str, str]  # see `_series`


@dataclass(frozen=True)
class ReelTask:
    experiment: Experiment
    minutes: float
    points: int
    draft: None = None
    result_type: ClassVar = Reel

    def run(self, workers: Workers) -> Reel:
        bundle, strands = self.experiment.bundle, strands_of(self.experiment.bundle)
        layers = min(8 * max(_BYTES_A_FRAME // bundle.n, 1), _MOST_LAYERS)
        *_, tracing = Tracing(self.experiment, self.minutes, self.points, layers).steps(workers.pause)
        trace, looks = tracing.result(), tracing.close_ups()

        by_copy = len(looks.wall), bundle.copies, bundle.n
        phases = (np.reshape(strands.phases, by_copy[1:]) - max(strands.phases)) / bundle.d
        counts = looks.counts.reshape(by_copy)
        is_gtp = looks.is_gtp.reshape(*by_copy, -1)
        defects = looks.defects.reshape(*by_copy[:2], -1)
        leaders = (counts + phases).max(axis=2).argmax(axis=1)
        of_leader = np.arange(len(leaders)), leaders
        series = {
            "leader": leaders[None],
            "counts": counts[of_leader].T,  # of each strand
            "lengths": counts.mean(axis=2).T * bundle.d,  # of each copy, in nm
            "caps": is_gtp.sum(axis=3).mean(axis=2).T,  # of each copy, in layers
            "defects": defects.max(axis=2).T,  # of each copy's oldest piece
            "cap": np.array([trace.cap]),
            "force": 1000 * np.nan_to_num([trace.force]),  # fN
        }
        return Reel(
            trace=trace,
            shortfall=tracing.shortfall,
            phases=phases.round(4).tolist(),
            layers=layers,
            extent=float(looks.wall.max()),
            gtp=_deflated(np.packbits(is_gtp[of_leader]).tobytes()),
            series={name: _series(rows) for name, rows in series.items()},
        )


def _series(rows: NDArray[Any]) -> str:
    """Rows of whole numbers, each as its changes from frame to frame, since those are small. As text, deflated."""
    changes = np.diff(np.round(rows).astype(np.int64), prepend=0)
    return _deflated(str(changes.tolist()).replace(" ", "").encode())


def _deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()
