"""A fit in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..measure import text
from .problem import FITTED, RATIO

if TYPE_CHECKING:
    from .summary import Fit


def headline(fit: Fit) -> str:
    """No number is put forward unless the data bound it on both sides."""
    if None in fit.stall[1:]:
        return fit.stall.words("pN")
    return f"{text.number(fit.stall.best)} pN ({fit.stall.words('')})"


def quality(fit: Fit) -> str:
    if fit.p_value is None:
        return "no errors given"
    return f"χ² = {text.number(fit.chi2)} for {fit.spare} degrees of freedom, p = {text.number(fit.p_value, 2)}"


def estimate_rows(fit: Fit) -> list[tuple[str, str, str, str]]:
    """Each parameter's symbol, best value, 95% interval and bounds."""
    rows = []
    for name, parameter in (FITTED | {"ratio": RATIO}).items():
        found, held = fit.estimates[name], fit.problem.is_held(name)
        bounds = "" if held else " to ".join(map(text.number, fit.problem.bounds[name]))
        rows.append(
            (
                parameter.symbol,
                f"{text.number(found.best)} {parameter.unit}".strip(),
                "held" if held else found.words(""),
                bounds,
            )
        )
    return rows
