"""A bundle that grows from a seed against a load, as in a lab."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from .bundle import Bundle, bundle_from_values, check_bundle
from .load import Load, check_load
from .parameters import check, check_seed
from .presets import stated_to_be_at


@dataclass(frozen=True)
class Experiment:
    bundle: Bundle
    load: Load
    wash_at: float | None  # the minute from which nothing attaches
    seed: int  # the random seed
    max_events: int  # for each run

    @classmethod
    def checked(cls, bundle: object, load: object, wash_at: object, seed: object, max_events: object) -> Self:
        bundle = check_bundle(bundle)
        minute = math.inf if wash_at is None else check("wash_at", wash_at)
        load = check_load(Load() if load is None else load, bundle)
        return cls(
            bundle, load, minute if minute < math.inf else None, check_seed(seed), check("max_events", max_events)
        )

    def as_parameters(self) -> dict[str, Any]:
        stated = {"concentration": self.bundle.stated_concentration} if self.bundle.stated_concentration else {}
        run = {"wash_at": self.wash_at, "max_events": self.max_events}
        return self.bundle.as_dict() | stated | asdict(self.load) | run

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any], seed: object) -> Self:
        """The reverse of `as_parameters`."""
        load = Load(force=parameters.get("force") or 0.0, stiffness=parameters["stiffness"], gap=parameters["gap"])
        bundle = bundle_from_values(parameters)
        if parameters.get("concentration") is not None:
            bundle = stated_to_be_at(check("concentration", parameters["concentration"]), bundle)
        return cls.checked(bundle, load, parameters["wash_at"], check("seed", seed), parameters["max_events"])
