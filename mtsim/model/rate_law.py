"""The rate law, written once. Every engine gets its rates from the functions here."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .bundle import Bundle
from .load import Load
from .strands import strands_of

Floats = NDArray[np.float64]
ATTACH, DETACH = 0, 1
RESCUED_LAYERS = 8  # a rescue turns so many of each strand's top monomers to fresh GTP
TOUCHING = 1e-7  # in units of d: rounding must not keep a tip from a barrier that it just reaches


def shares(bundle: Bundle) -> tuple[Floats, Floats]:
    """θ_l and θ_F for each strand."""
    strands = strands_of(bundle)
    return np.array(strands.theta_l), np.array(strands.theta_f)


def base_rates(bundle: Bundle) -> Floats:
    return np.array([bundle.k_on, bundle.effective_k_off])


def gdp_factor(bundle: Bundle) -> float:
    """What GDP in the deciding monomer does to a tip's off-rate."""
    return bundle.k_off_d / bundle.k_off if bundle.k_hyd else 1.0


def deciding_depth(bundle: Bundle) -> int:
    """How many monomers under a tip lies the one whose nucleotide counts. Those above it don't hydrolyse."""
    return int(bundle.gdp_rule == "below")


def contact_lengths(neighbour_lead: Floats, d: float) -> Floats:
    """Δℓ with one neighbour whose tip is `neighbour_lead` ahead. Rows: attach, detach."""
    return np.minimum(np.maximum([neighbour_lead, neighbour_lead + d], 0.0), d)


def contact_factors(bond_energy: Floats, theta_l: Any, kt: float) -> Floats:
    """What the lateral energies ε_l·Δℓ (rows: attach, detach) do to the two rates."""
    return np.exp([(1 - theta_l) * bond_energy[ATTACH] / kt, -theta_l * bond_energy[DETACH] / kt])


def wall_factors(work: Floats, theta_f: Any, kt: float) -> Floats:
    """What the work F·Δx (rows: attach, detach) does to the two rates."""
    return np.exp([-theta_f * work[ATTACH] / kt, (1 - theta_f) * work[DETACH] / kt])


def load_factors(bundle: Bundle, load: Load, wall: Any, step: Floats, theta_f: Any) -> Floats:
    """The same for any load, with the wall this far past the seed, and about to rise or fall by Δx (the rows)."""
    rise, fall = step
    # A stiff spring can throw a monomer off faster than a float holds; then "at once" is as good.
    released = np.minimum(load.work(wall - fall, fall), bundle.max_force * bundle.d)
    factors = wall_factors(np.array([load.work(wall, rise), released]), theta_f, bundle.kt)
    if load.is_rigid:
        factors[ATTACH] *= wall + rise <= load.gap + TOUCHING * bundle.d
    return factors


class Moves(NamedTuple):
    """All 2N moves from one state. Each array has the rows attach and detach, and a column for each protofilament."""

    contact: Floats  # Δℓ, nm
    wall_step: Floats  # Δx, nm
    contact_factor: Floats
    wall_factor: Floats
    rate: Floats  # 1/min


class RateLaw:
    """The moves of one bundle under one load, from any state. A state is each protofilament's count of monomers.

    The rates are those of GTP tips. The counts of a seed are 0.
    """

    def __init__(self, bundle: Bundle, load: Load | float) -> None:
        self.bundle, self.load = bundle, load if isinstance(load, Load) else Load(force=load)
        self.strands = strands_of(bundle)
        self.phases = np.array(self.strands.phases)
        self._theta_l, self._theta_f = shares(bundle)
        sides = self.strands.sides()
        self._owners = np.array([side.first for side in sides], int)
        self._neighbours = np.array([side.second for side in sides], int)
        self._shares = np.array([side.share for side in sides])
        self._sum_by_owner = np.eye(self.strands.n)[self._owners]  # [side, strand]
        self._base = base_rates(bundle)[:, None]

    def tips(self, counts: Sequence[int] | NDArray[Any]) -> Floats:
        return self.phases + np.asarray(counts) * self.bundle.d

    def moves(self, counts: Sequence[int] | NDArray[Any]) -> Moves:
        n, d, kt = self.strands.n, self.bundle.d, self.bundle.kt
        x = self.tips(np.asarray(counts) - max(counts))
        by_side = contact_lengths(x[self._neighbours] - x[self._owners], d) * self._shares
        contact, lateral = by_side @ self._sum_by_owner, (self.bundle.eps_l * by_side) @ self._sum_by_owner

        top, second = x.max(), np.sort(x)[-2] if n > 1 else -np.inf
        wall_step = np.array([np.maximum(0.0, x + d - top), (x == top) * min(top - second, d)])

        by_contact = contact_factors(lateral, self._theta_l, kt)
        wall = top + max(counts) * d - self.phases.max()
        by_wall = load_factors(self.bundle, self.load, wall, wall_step, self._theta_f)
        return Moves(contact, wall_step, by_contact, by_wall, self._base * by_contact * by_wall)


def filling_order(bundle: Bundle) -> list[int]:
    """The strands from the lowest offset (modulo d) to the highest; equal ones in the order of their numbers."""
    strands = strands_of(bundle)
    return sorted(range(strands.n), key=strands.phases.__getitem__)
