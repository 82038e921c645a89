"""How to run a measurement, as opposed to what to measure."""

import hashlib
import secrets
from dataclasses import dataclass

import numpy as np

from ..bundle import Bundle
from ..parameters import METHODS, PARAMETERS, check, check_choice

RETRY_EVENTS = 1_500_000_000
STALL_PRECISION = 1e-3
STALL_EVENTS = 300_000_000  # for each velocity that the search measures


@dataclass(frozen=True)
class Settings:
    seed: int
    precision: float
    method: str
    max_events: int
    may_retry: bool = False  # with a larger budget, if the default one leaves the result unresolved

    @classmethod
    def checked(
        cls, seed: object, precision: object, method: object, max_events: object, for_stall: bool = False
    ) -> "Settings":
        """None stands for the default. A seed that is not given is drawn."""
        if precision is None:
            precision = STALL_PRECISION if for_stall else PARAMETERS["precision"].default
        may_retry = max_events is None and method in ("auto", "weighted")
        if max_events is None:
            max_events = STALL_EVENTS if for_stall else PARAMETERS["max_events"].default
        return cls(
            secrets.randbelow(2**32) if seed is None else check("seed", seed),
            check("precision", precision),
            check_choice("method", method, METHODS),
            check("max_events", max_events),
            may_retry,
        )

    def as_parameters(self) -> dict[str, object]:
        # Not "method": a point has that key too, for the engine that made it.
        budget = None if self.may_retry else self.max_events
        return {"precision": self.precision, "method_asked": self.method, "max_events": budget}

    def stream(self, bundle: Bundle, force: float, purpose: str) -> np.random.SeedSequence:
        """Random numbers of a point's own, so that its error is independent of its neighbours'."""
        question = repr((tuple(bundle.as_dict().values()), force, purpose))
        return np.random.SeedSequence([self.seed, int.from_bytes(hashlib.sha256(question.encode()).digest()[:16])])
