"""A bundle that grows from a seed against a load, as in a lab."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engines import choose_engines
from ..engines.warm_up import warm_up
from ..model.bundle import Bundle, check_bundle
from ..model.load import Load, check_load
from ..model.parameters import check
from .settings import Settings

if TYPE_CHECKING:
    from ..engines.lattice.filaments import Filaments

STRETCH = 500_000  # events between pauses
_MOST_STAMPS = 1 << 19  # 4 MB for each run
NO_FORCE = "A rigid barrier has no force at any one moment; use a stiff spring to see one."


@dataclass(frozen=True)
class Experiment:
    bundle: Bundle
    load: Load
    wash_at: float | None
    seed: int
    max_events: int  # for each run

    @classmethod
    def checked(cls, bundle: object, load: object, wash_at: object, seed: object, max_events: object) -> Experiment:
        bundle, settings = check_bundle(bundle), Settings.checked(seed, 0, "lattice", max_events)
        wash = math.inf if wash_at is None else check("wash_at", wash_at)
        load = check_load(Load() if load is None else load, bundle)
        return cls(bundle, load, wash if wash < math.inf else None, settings.seed, settings.max_events)

    def as_parameters(self) -> dict[str, Any]:
        load = {name: "inf" if value == math.inf else value for name, value in asdict(self.load).items()}
        return self.bundle.as_dict() | load | {"wash_at": self.wash_at, "max_events": self.max_events}

    def filaments(self, purpose: str, numbers: range = range(1), drop: float | None = None) -> Filaments:
        """Their random numbers ignore the washout, so a run is the same with and without one, up to that minute."""
        from ..engines.lattice.filaments import Filaments

        warm_up(choose_engines("lattice"))
        bundle, load, wash_at = self.bundle, self.load, math.inf if self.wash_at is None else self.wash_at
        stream = Settings(self.seed, 0, "lattice", 0).stream(
            bundle, load.force, f"{purpose} {load.stiffness} {load.gap}"
        )
        seed = np.random.SeedSequence(stream.entropy, spawn_key=(numbers.start,))
        monomers = None if drop is None else max(1, math.ceil(drop * bundle.n / bundle.d - 1e-9))
        return Filaments(bundle, load, seed, len(numbers), _MOST_STAMPS, wash_at=wash_at, drop=monomers)
