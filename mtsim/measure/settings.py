"""How to run a measurement, as opposed to what to measure."""

import hashlib
from dataclasses import dataclass

import numpy as np

from ..engines import METHODS, EngineChoice, choose_engines
from ..model.bundle import Bundle
from ..model.parameters import PARAMETERS, check, check_choice, check_seed

RETRY_EVENTS = 1_500_000_000
STALL_PRECISION = 1e-3
STALL_EVENTS = 300_000_000  # for each velocity that the search measures
# These always enter a point's random numbers, in this order. Changing the list changes every seeded result.
_ALWAYS_HASHED = ("n", "h", "offsets", "eps_l", "theta_l", "theta_f", "k_on", "k_off", "d", "kt", "p_d", "k_off_d")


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
        method = check_choice("method", method, METHODS)
        engines = choose_engines(method)
        may_retry = max_events is None and engines.rare_event is not None and engines.exact is None
        if max_events is None:
            max_events = STALL_EVENTS if for_stall else PARAMETERS["max_events"].default
        return cls(
            check_seed(seed),
            check("precision", precision),
            method,
            check("max_events", max_events),
            may_retry,
        )

    def engines(self, bundle: Bundle) -> EngineChoice:
        return choose_engines(self.method, bundle)

    def as_parameters(self) -> dict[str, object]:
        # Not "method": a point has that key too, for the engine that made it.
        budget = None if self.may_retry else self.max_events
        return {"precision": self.precision, "method_asked": self.method, "max_events": budget}

    def stream(self, bundle: Bundle, force: float, purpose: str) -> np.random.SeedSequence:
        return random_stream(self.seed, bundle, force, purpose)


def random_stream(seed: int, bundle: Bundle, force: float, purpose: str) -> np.random.SeedSequence:
    """Random numbers of a point's own, so that its error is independent of its neighbours'.

    Any other parameter counts only away from its default, so that adding one changes no seeded result.
    """
    values = bundle.as_dict()
    if not bundle.k_hyd:
        del values["gdp_rule"]
    always = tuple(map(values.pop, _ALWAYS_HASHED))
    others = sorted((name, value) for name, value in values.items() if value != PARAMETERS[name].default)
    question = repr((always, force, purpose, *others))
    return np.random.SeedSequence([seed, int.from_bytes(hashlib.sha256(question.encode()).digest()[:16])])
