"""Engines turn a bundle, a force and a random seed into ever better estimates of the velocity.

None knows the theory. Each is a module with one function, `estimates`: see `protocol.py`. Listing them here loads
none, and so no numba.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from ..model.bundle import Bundle
from ..model.parameters import MAX_PROTOFILAMENTS, MAX_STRANDS, ParameterError
from .protocol import Estimate, Kind, VelocityRequest


class Engine(NamedTuple):
    """What is known of an engine without loading its module."""

    name: str  # of its module in this folder, of its method, and in its results
    kind: Kind
    label: str  # beside a result
    menu: str  # in a list to choose from
    cost: float = 1  # of one unit of its work, in Gillespie events
    most_strands: int = MAX_PROTOFILAMENTS  # in all copies together
    quick_protofilaments: int | None = None  # where a default grid of N should end
    knows_nucleotides: bool = False

    def check(self, bundle: Bundle) -> None:
        if bundle.hydrolyses_or_ages and not self.knows_nucleotides:
            raise ParameterError(
                f"The {self.name} engine knows only the tips' heights, so it needs k_hyd = 0 and k_age = 0. "
                "Use the method auto."
            )
        if bundle.strand_count > self.most_strands:
            counted = "N" if bundle.copies == 1 else "N times copies"
            raise ParameterError(
                f"The {self.name} engine needs {counted} from 1 to {self.most_strands}; got {bundle.strand_count}."
            )

    def estimates(self, request: VelocityRequest) -> Iterator[Estimate]:
        """Ever better estimates, until the budget is spent. Calls the function of this name in the engine's module."""
        self.check(request.bundle)
        return import_module(f".{self.name}", __package__).estimates(request)


ENGINES = {
    engine.name: engine
    for engine in (
        Engine("gillespie", Kind.DIRECT, "Gillespie", "plain Gillespie, as in the paper"),
        Engine("weighted", Kind.RARE_EVENT, "weighted ensemble", "weighted ensemble"),
        Engine("exact", Kind.EXACT, "master equation", "exact (small N)", most_strands=6, quick_protofilaments=4),
        Engine(
            "lattice",
            Kind.DIRECT,
            "lattice with nucleotides",
            "lattice with nucleotides",
            most_strands=MAX_STRANDS,
            knows_nucleotides=True,
        ),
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

    A direct engine, if chosen, works alone. With hydrolysis, or with more strands than one copy can have, the direct
    engine is the one that knows nucleotides, and any other kind of engine is refused.
    """
    chosen = ENGINES.get(method)
    needs_lattice = bundle is not None and (bundle.hydrolyses_or_ages or bundle.strand_count > MAX_PROTOFILAMENTS)
    if bundle and needs_lattice and not (chosen and chosen.knows_nucleotides):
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
