"""The growing tip: real events for the browser to play, and the rates to show when it is paused."""

from itertools import islice

import numpy as np

from mtsim import ParameterError
from mtsim.measure import text
from mtsim.engines.plain import events
from mtsim.model.rate_law import ATTACH, DETACH, RateLaw, base_rates
from mtsim.model.parameters import check

from ..state import bundle_of, checked_model
from ..wiring import Message, Wiring

_BATCH = 120
_MOST_MONOMERS = 10**9


def connect(wiring: Wiring) -> None:
    wiring.question("events", next_events)
    wiring.question("rates", rates)


def _tip(request: Message) -> tuple[RateLaw, list[int]]:
    model = checked_model(request.get("model"))
    counts = request.get("counts") or [0] * model["n"]
    fits = isinstance(counts, list) and len(counts) == model["n"]
    if not (fits and all(type(count) is int and abs(count) < _MOST_MONOMERS for count in counts)):
        raise ParameterError(f"counts must be {model['n']} whole numbers of size below {_MOST_MONOMERS:,}.")
    return RateLaw(bundle_of(model), model["force"]), counts


def next_events(request: Message) -> Message:
    law, counts = _tip(request)
    rng = np.random.default_rng([check("seed", request.get("seed")), check("seed", request.get("batch"))])
    batch = [
        {
            "i": e.protofilament,
            "change": e.change,
            "contact": e.contact,
            "step": e.wall_step,
            "wait": rng.exponential(e.mean_wait),
        }
        for e in islice(events(law, counts, rng.random), _BATCH)
    ]
    return {"phases": law.phases.tolist(), "events": batch}


def rates(request: Message) -> Message:
    """For each protofilament, each of its two rates as a product."""
    law, counts = _tip(request)
    moves, base = law.moves(counts), base_rates(law.bundle)
    parts = {"contact": moves.contact.round(9), "step": moves.wall_step.round(9), "by_contact": moves.contact_factor}
    parts |= {"by_wall": moves.wall_factor, "rate": moves.rate, "base": np.outer(base, np.ones(len(counts)))}
    rows = [
        [{name: text.number(table[move, i]) for name, table in parts.items()} for move in (ATTACH, DETACH)]
        for i in range(len(counts))
    ]
    return {"rates": rows}
