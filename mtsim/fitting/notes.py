"""What a fit assumed, and where it fell short, in plain words."""

from collections.abc import Sequence

import numpy as np

from .. import text
from ..model.rate_law import Floats
from ..results.velocity import Velocity
from .likelihood import Likelihood

OUT_OF_ROUNDS = (
    "The search ran out of rounds while good fits still reached its edge. The intervals may be too narrow, and a "
    "better fit may lie beyond them. Narrower bounds, or a held parameter, would help."
)


def on_quality(likelihood: Likelihood, chi2: float, spare: int, bad_fit: bool) -> list[str]:
    noise, notes = likelihood.noise, []
    if bad_fit:
        how = (
            f"χ² is {text.number(chi2)} for {spare} degrees of freedom"
            if noise.known
            else "the points lie far from any curve"
        )
        notes.append(
            f"The model fits badly: {how}. The intervals are widened to match the scatter, but don't rely on them. "
            "Check the units, N and the geometry."
        )
        if noise.known and np.isinf(noise.freedom).all():
            notes[-1] += " If each error comes from only a few replicates, give their number: the fit allows for that."
    if not noise.known:
        share = text.number(10 * np.sqrt(chi2 / spare), 2)
        notes.append(
            f"The data have no errors, so all points got the same relative one. Their scatter puts it at {share}%."
        )
    if noise.filled_in:
        notes.append(
            f"{noise.filled_in} of the points have no error, and were given the others' median relative error."
        )
    if (own := likelihood.surface.errors(noise.forces).max()) > 0.1:
        notes.append(
            f"Over so wide a range, the simulated model is known to {own:.0%} at worst. The intervals allow for that."
        )
    return notes


def on_bounds(forces: Floats) -> list[str]:
    """For the forces of the points at which, for some fit within the intervals, the model is known only roughly."""
    if not len(forces):
        return []
    return [
        f"The result rests on upper bounds {_where(forces.tolist())}, where some simulations were unresolved. The "
        "model's velocity is not known there, and a point counts only as far as it lies outside what they allow."
    ]


def on_curve(curve: Sequence[Velocity]) -> list[str]:
    forces = [point.force for point in curve if not point.resolved]
    if not forces:
        return []
    return [
        f"The best curve is unresolved at {len(forces)} of its {len(curve)} points, {_where(forces)}: only an upper "
        "bound on its speed is known there."
    ]


def _where(forces: list[float]) -> str:
    low, high = text.number(min(forces)), text.number(max(forces))
    return f"at {low} pN" if low == high else f"between {low} and {high} pN"
