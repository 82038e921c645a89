"""Engines turn a bundle, a force and a seed into ever better estimates of the velocity. None knows the theory.

Each is a module with one function, `estimates`: see `protocol.py`. Listing them here loads none, and so no numba.
"""

from typing import NamedTuple

from ..model.bundle import Bundle
from .protocol import Engine, Kind

ENGINES = {
    engine.name: engine
    for engine in (
        Engine("gillespie", Kind.COUNTS, "Gillespie", "plain Gillespie, as in the paper"),
        Engine("weighted", Kind.WEIGHS, "weighted ensemble", "weighted ensemble"),
        Engine(
            "exact", Kind.SOLVES, "master equation", "exact (small N)", most_protofilaments=6, quick_protofilaments=4
        ),
        Engine("lattice", Kind.COUNTS, "lattice with nucleotides", "lattice with nucleotides", knows_nucleotides=True),
    )
}
METHODS = ("auto", *ENGINES)


class EngineChoice(NamedTuple):
    """The engines that serve one method, by their part in a measurement."""

    chosen: Engine | None  # the one that was asked for, if any
    counter: Engine
    weigher: Engine | None
    solver: Engine | None


def choose_engines(method: str, bundle: Bundle | None = None) -> EngineChoice:
    """The chosen engine plays its own part, and the first listed ones the rest. A counter, if chosen, works alone.

    With hydrolysis, the counting goes to an engine that knows nucleotides, and any other kind of engine is refused.
    """
    chosen = ENGINES.get(method)
    if bundle and bundle.k_hyd and not (chosen and chosen.knows_nucleotides):
        if chosen and chosen.kind is not Kind.COUNTS:
            chosen.check(bundle)
        chosen = next(engine for engine in ENGINES.values() if engine.knows_nucleotides)
    if chosen and chosen.kind is Kind.COUNTS:
        return EngineChoice(chosen, chosen, None, None)
    ranked = sorted(ENGINES.values(), key=lambda engine: engine is not chosen)
    counter, weigher = (next(e for e in ranked if e.kind is kind) for kind in (Kind.COUNTS, Kind.WEIGHS))
    return EngineChoice(chosen, counter, weigher, chosen if chosen and chosen.kind is Kind.SOLVES else None)
