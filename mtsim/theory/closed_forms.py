"""The stall force, and the single ratchet."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model import rate_law
from ..model.bundle import Bundle, bond_count, check_bundle, contacts_of

STRANDS_LEFT_BEHIND = (
    "Some strands have too few bonds to grow even without a load. They fall behind the rest, "
    "so the bundle has no one stall force, and the formula does not hold."
)


@dataclass(frozen=True)
class StallFormula:
    """F = ε_l·Σs + N·(kT/d)·ln(k_on/k_off) for one geometry, solved for each of its unknowns. It takes arrays too."""

    bundle: Bundle  # its own ε_l and rates are not used

    @property
    def thermal_force(self) -> float:
        """What the stall force gains when k_on/k_off grows by a factor of e."""
        return self.bundle.strand_count * self.bundle.kt / self.bundle.d

    def force(self, eps_l: Any, log_ratio: Any) -> Any:
        bundle = self.bundle
        return bundle.strand_count * (bonds_per_strand(bundle) * eps_l + bundle.kt / bundle.d * log_ratio)

    def log_ratio(self, force: Any, eps_l: Any) -> Any:
        bundle = self.bundle
        return (force / bundle.strand_count - bonds_per_strand(bundle) * eps_l) * bundle.d / bundle.kt

    def eps_l(self, force: Any, log_ratio: Any) -> Any:
        """Without bonds any ε_l will do, and this gives 0."""
        bundle, bonds = self.bundle, bonds_per_strand(self.bundle)
        return (force / bundle.strand_count - log_ratio * bundle.kt / bundle.d) / bonds if bonds else 0.0 * force


def bonds_per_strand(bundle: Bundle) -> float:
    """1 in a ring, and towards 3 in a large hexagonal bundle."""
    return bond_count(bundle) / bundle.n


def stall_force(bundle: Bundle) -> float:
    """ε_l·Σs + N·(kT/d)·ln(k_on/k_off) for each copy, in pN. Σs is the number of bonds, which is N in a ring.

    A negative value means that the bundle shrinks even unloaded. No closed form holds with `k_hyd`. For such a bundle
    it warns, and gives the value without hydrolysis.

    >>> round(mtsim.theory.stall_force(mtsim.Bundle(n=13, eps_l=3)), 2)
    48.24
    """
    warn_if_it_hydrolyses(check_bundle(bundle), "stall_force")
    if leaves_strands_behind(bundle):
        warnings.warn(STRANDS_LEFT_BEHIND, stacklevel=2)
    return formula_stall_force(bundle)


def formula_stall_force(bundle: Bundle) -> float:
    """Without the warning, for callers that say themselves that it leaves out hydrolysis."""
    return float(StallFormula(bundle).force(bundle.eps_l, math.log(bundle.k_on / bundle.effective_k_off)))


def leaves_strands_behind(bundle: Bundle) -> bool:
    """Whether some part of the bundle would push harder by itself, than all its strands do together.

    The best part is found as a linear programme, with a variable from 0 to 1 for each strand and each bond.
    """
    each, contacts = bondless_stall_force(bundle), contacts_of(bundle)
    if each >= 0 or bundle.contacts in ("ring", "none"):
        return False
    from scipy.optimize import linprog  # only now, since a web worker seldom needs scipy

    gains = np.array([each] * bundle.n + [bundle.eps_l * contact.share for contact in contacts])
    variable = np.eye(len(gains))
    needs_both_strands = [variable[bundle.n + k] - variable[i] for k, bond in enumerate(contacts) for i in bond[:2]]
    if not needs_both_strands:
        return False
    best = -linprog(-gains, needs_both_strands, np.zeros(len(needs_both_strands)), bounds=(0, 1)).fun
    return bool(best > max(gains.sum(), 0.0) + 1e-6 * -each)


def bondless_stall_force(bundle: Bundle) -> float:
    """What each strand adds to the stall force, beside its bonds."""
    return bundle.kt / bundle.d * math.log(bundle.k_on / bundle.effective_k_off)


def warn_if_it_hydrolyses(bundle: Bundle, simulation: str) -> None:
    """For the public functions of this folder. `simulation` names the function that does take hydrolysis."""
    if bundle.hydrolyses_or_ages:
        warnings.warn(
            "The theory has no hydrolysis and no ageing, so this is the value without them. "
            f"With them, use mtsim.{simulation}.",
            stacklevel=3,
        )


def force_scale(bundle: Bundle) -> float:
    """The stall force, to lay out an axis by; for a bundle that never grows, the thermal force scale."""
    thermal_force = StallFormula(bundle).thermal_force
    stall = formula_stall_force(bundle) - thermal_force * min(0.0, math.log(rate_law.gdp_factor(bundle)))
    return stall if stall > 1e-6 * bundle.kt / bundle.d else thermal_force


def equal_sharing_velocity(bundle: Bundle, force: float) -> float:
    """One protofilament that bears F/N, and gains or loses its share of the bonds with each monomer. In nm/min.

    It leaves out `k_hyd`, and warns if the bundle has one.

    >>> round(mtsim.theory.equal_sharing_velocity(mtsim.Bundle(eps_l=0), force=0))
    1200
    """
    warn_if_it_hydrolyses(check_bundle(bundle), "velocity")
    return float(equal_sharing_curve(bundle, np.array([bundle.check_force(force)]))[0])


def equal_sharing_curve(bundle: Bundle, forces: rate_law.Floats) -> rate_law.Floats:
    theta_l, theta_f = (theta.mean() for theta in rate_law.shares(bundle))
    by_contact = rate_law.contact_factors(
        np.full(2, bonds_per_strand(bundle) * bundle.eps_l * bundle.d), theta_l, bundle.kt
    )
    by_wall = rate_law.wall_factors(np.array([forces / bundle.strand_count * bundle.d] * 2), theta_f, bundle.kt)
    on, off = (rate_law.base_rates(bundle) * by_contact)[:, None] * by_wall
    return bundle.d * (on - off)
