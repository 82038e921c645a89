"""A fit, or just the data, as a document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ... import text
from .. import exports
from ..reading import Point
from .problem import FITTED, RATIO

if TYPE_CHECKING:
    from .summary import Fit


def data_document(points: Sequence[Point], source: str, notes: list[str]) -> exports.Document:
    return exports.document("data", {}, None, source=source, notes=notes, data=[point._asdict() for point in points])


def fit_document(fit: Fit, source: str, seed: int, notes: list[str]) -> exports.Document:
    fitted = iter(zip(fit.model.tolist(), fit.residuals.tolist(), strict=True))
    rows = []
    for point in fit.problem.points:
        model, residual = next(fitted) if point.force >= 0 else (None, None)
        rows.append(point._asdict() | {"model_velocity": exports.finite(model), "residual": exports.finite(residual)})
    estimates = {
        name: {
            "value": found.best,
            "interval": found[1:],
            "bounds": fit.problem.bounds[name],
            "held": fit.problem.is_held(name),
        }
        for name, found in fit.estimates.items()
    }
    return exports.document(
        "fit", fit.bundle.as_dict(), seed, source=source, stall_force=fit.stall.best, stall_interval=fit.stall[1:],
        estimates=estimates, chi2=fit.chi2 if fit.p_value is not None else None, degrees_of_freedom=fit.spare,
        p_value=fit.p_value, bad_fit=fit.bad_fit, notes=notes + fit.notes, data=rows,
        curve=[exports.row(point) for point in fit.curve],
    )  # fmt: skip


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
