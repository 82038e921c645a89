"""Engines turn a bundle, a force and a random seed into ever better estimates of the velocity.

None knows the theory. Each is a module with one function, `estimates`: see `protocol.py`. Listing them here loads
none, and so no numba.
"""

from typing import NamedTuple

from ..model.bundle import Bundle
from .protocol import Engine, Kind

ENGINES = {
    engine.name: engine
    for engine in (
        Engine("gillespie", Kind.DIRECT, "Gillespie", "plain Gillespie, as in the paper"),
        Engine("weighted", Kind.RARE_EVENT, "weighted ensemble", "weighted ensemble"),
        Engine(
            "exact", Kind.EXACT, "master equation", "exact (small N)", most_protofilaments=6, quick_protofilaments=4
        ),
        Engine("lattice", Kind.DIRECT, "lattice with nucleotides", "lattice with nucleotides", knows_nucleotides=True),
    )
}
METHODS = ("auto", *ENGINES)


class EngineChoice(NamedTuple):
    """The engine of each kind that a measurement may use."""

    chosen: Engine | None  # the one that was asked for, if any
    direct: Engine
    rare_event: Engine | None
    exact: Engine | None


def choose_engines(method: str, bundle: Bundle | None = None) -> EngineChoice:
    """The chosen engine stands for its own kind, and the first listed ones for the rest.

    A direct engine, if chosen, works alone. With hydrolysis the direct engine is one that knows nucleotides, and any
    other kind of engine is refused.
    """
    chosen = ENGINES.get(method)
    if bundle and bundle.k_hyd and not (chosen and chosen.knows_nucleotides):
        if chosen and chosen.kind is not Kind.DIRECT:
            chosen.check(bundle)
        chosen = next(engine for engine in ENGINES.values() if engine.knows_nucleotides)
    if chosen and chosen.kind is Kind.DIRECT:
        return EngineChoice(chosen, direct=chosen, rare_event=None, exact=None)

    def of_kind(kind: Kind) -> Engine:
        if chosen and chosen.kind is kind:
            return chosen
        return next(engine for engine in ENGINES.values() if engine.kind is kind)

    exact = chosen if chosen and chosen.kind is Kind.EXACT else None
    return EngineChoice(chosen, direct=of_kind(Kind.DIRECT), rare_event=of_kind(Kind.RARE_EVENT), exact=exact)
