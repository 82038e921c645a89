"""The stall force, and the single ratchet."""

import math

import numpy as np

from ..model import rate_law
from ..model.bundle import Bundle, check_bundle


def stall_force(bundle: Bundle) -> float:
    """N·(ε_l + (kT/d)·ln(k_on/k_off)), in pN. A negative value means that the bundle shrinks even unloaded.

    It is the value without hydrolysis: no closed form holds with `k_hyd`, which this and the approximations ignore.
    """
    check_bundle(bundle)
    return bundle.n * (_lateral(bundle) + bundle.kt / bundle.d * math.log(bundle.k_on / bundle.effective_k_off))


def force_scale(bundle: Bundle) -> float:
    """The stall force, to lay out an axis by; for a bundle that never grows, the thermal force scale."""
    stall = stall_force(bundle) - bundle.n * bundle.kt / bundle.d * min(0.0, math.log(rate_law.gdp_factor(bundle)))
    return stall if stall > 1e-6 * bundle.kt / bundle.d else bundle.n * bundle.kt / bundle.d


def equal_sharing_velocity(bundle: Bundle, force: float) -> float:
    """One protofilament that bears F/N, and gains or loses a contact of length d with each monomer. In nm/min."""
    return float(equal_sharing_curve(bundle, np.array([check_bundle(bundle).check_force(force)]))[0])


def equal_sharing_curve(bundle: Bundle, forces: rate_law.Floats) -> rate_law.Floats:
    theta_l, theta_f = (theta.mean() for theta in rate_law.shares(bundle))
    by_contact = rate_law.contact_factors(np.full(2, _lateral(bundle) * bundle.d), theta_l, bundle.kt)
    by_wall = rate_law.wall_factors(np.array([forces / bundle.n * bundle.d] * 2), theta_f, bundle.kt)
    on, off = (rate_law.base_rates(bundle) * by_contact)[:, None] * by_wall
    return bundle.d * (on - off)


def _lateral(bundle: Bundle) -> float:
    return bundle.eps_l if bundle.n > 1 else 0.0
