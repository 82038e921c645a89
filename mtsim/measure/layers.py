"""The one-layer approximation and its successors: the master equation with the tips held within a few layers."""

import math
import time
from dataclasses import dataclass
from typing import Any

from scipy.optimize import brentq

from ..engines import exact
from ..engines.protocol import Workers
from ..model.bundle import Bundle
from ..results.stall_force import StallForce
from ..results.velocity import Velocity
from ..theory.closed_forms import force_scale
from .settings import Settings
from .stall import StallTask
from .sweep import Series
from .velocity import VelocityTask

_DEPTHS = (1, 2, 3, 6)


@dataclass(frozen=True)
class LayersTask:
    """With a force, the velocity of the truncated model; without, the force at which it changes sign."""

    bundle: Bundle
    depth: int
    force: float | None = None
    draft: None = None

    @property
    def result_type(self) -> type:
        return StallForce if self.force is None else Velocity

    def drafts(self) -> tuple[None, None]:
        return None, None

    def run(self, workers: Workers) -> Velocity | StallForce:
        started = time.perf_counter()

        def velocity(force: float) -> float:
            workers.pause(0)
            return exact.truncated_velocity(self.bundle, force, self.depth)[0]

        def record() -> dict[str, Any]:
            seconds = time.perf_counter() - started
            return {"error": 0.0, "method": "exact", "events": 0, "seconds": seconds, "bundle": self.bundle, "seed": 0}

        if self.force is not None:
            return Velocity(value=velocity(self.force), resolved=True, force=self.force, **record())
        low, high = 0.0, min(self.bundle.kt / self.bundle.d, self.bundle.max_force)
        while velocity(high) > 0 and high < self.bundle.max_force:
            low, high = high, min(2 * high, self.bundle.max_force)
        found = velocity(low) > 0 >= velocity(high)
        root = brentq(velocity, low, high, xtol=1e-10 * high) if found else math.nan
        return StallForce(value=root, resolved=found, interval=(low, high) if found else (None, None), **record())


def layer_study(bundle: Bundle) -> list[tuple[str, Series, Any]]:
    """For each depth, and then for the exact engine: a label, the curve, and the task that finds its stall force."""
    shares = (0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1.03, 1.1)
    forces = [force for share in shares if (force := share * force_scale(bundle)) <= bundle.max_force]

    def series(tasks: list[Any]) -> Series:
        return Series(tasks, [bundle] * len(tasks), bundle, {})

    study = [
        (
            f"{depth} layer{'s' * (depth > 1)}",
            series([LayersTask(bundle, depth, f) for f in forces]),
            LayersTask(bundle, depth),
        )
        for depth in _DEPTHS
    ]
    settings = Settings(0, 0.01, "exact", 10_000_000)
    converged = [VelocityTask(bundle, force, settings) for force in forces]
    return [*study, ("exact engine", series(converged), StallTask(bundle, settings))]
