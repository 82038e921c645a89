"""What a likelihood says: intervals, a map and a band."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import text
from ..figures.fit import MOST_RISE, RISE_AT_95, Band, Map, Profile
from ..model.rate_law import Floats
from ..results.fit import ESTIMATED, Estimate, Fit, Interval
from .likelihood import BAD_FIT, Landscape, Likelihood, zoomed
from .notes import on_bounds, on_quality
from .problem import SIMULATED_K_ON, Box, Problem
from .surface import Prediction

_SYMBOLS = {name: parameter.symbol for name, parameter in ESTIMATED.items()}
_TOO_MUCH_SCATTER = 0.5  # relative, for data without errors


def summarise(likelihood: Likelihood, box: Box, seed: int) -> Fit:
    """A draft: it still lacks its simulated curve."""
    problem, noise, wide = likelihood.problem, likelihood.noise, likelihood.over(box)
    close_box, land = box, wide
    for _ in range(2):  # a finer grid, which needs no new simulations
        close_box = zoomed(close_box, land, 3 * likelihood.allowance(land), 0.1)
        land = likelihood.over(close_box)
    best, chi2 = land.best, float(land.chi2.min())
    allowance = likelihood.allowance(land)
    allowed = land.chi2 <= chi2 + allowance
    log_k_on = [land.log_k_on, *likelihood.range_of_log_k_on(land, chi2 + allowance)]
    log_ratio = problem.log_ratio(land.log_stall, land.eps_l)
    ranges = {
        "k_on": np.exp(log_k_on),
        "k_off": np.exp(log_k_on - log_ratio),
        "eps_l": np.array([land.eps_l] * 3),
        "ratio": np.exp([log_ratio] * 3),
    }
    estimates = {
        name: _estimate(problem, name, float(values[0][best]), values[1][allowed].min(), values[2][allowed].max())
        for name, values in ranges.items()
    }
    stall_interval, notes = _stall_interval(
        problem, land, chi2 + allowance, {name: values[0] for name, values in ranges.items()}
    )

    def curves(where: Any, forces: Floats, scale: Floats) -> Prediction:
        shape = likelihood.surface.predict(np.ravel(land.log_stall[where]), np.ravel(land.eps_l[where]), forces)
        return shape.times(np.exp(np.ravel(scale[where])) / SIMULATED_K_ON)

    model = curves(best, noise.forces, log_k_on[0])
    vague = likelihood.is_vague(curves(allowed, noise.forces, log_k_on[0])).any(axis=0)
    forces = noise.forces.min() + np.ptp(noise.forces) * np.linspace(0, 1, 60) ** 1.5
    extremes = np.vstack([edge for scale in log_k_on[1:] for edge in curves(allowed, forces, scale)[1:]])
    spare = likelihood.spare(land)
    scatter, p_value = float(np.sqrt(land.misfit / spare)), likelihood.p_value(land)
    bad_fit = p_value < BAD_FIT if p_value is not None else 0.1 * scatter > _TOO_MUCH_SCATTER
    shown = zoomed(box, wide, 12 * allowance, 0.1)
    rise = (land.chi2.min(axis=1) - chi2) * RISE_AT_95 / allowance
    residuals = likelihood.residuals(model)[0][0] / (1.0 if noise.known else max(scatter, 1e-9))
    notes = on_quality(likelihood, land.misfit, spare, bad_fit) + on_bounds(noise.forces[vague]) + notes
    mapped = close_box if np.ptp(shown.log_stall) > 3 * np.ptp(close_box.log_stall) else shown
    return Fit(
        stall_force=float(np.exp(land.log_stall[best])),
        stall_interval=stall_interval,
        bundle=problem.bundle_at(land.log_stall[best], land.eps_l[best], estimates["k_on"]["value"]),
        seed=seed,
        complete=False,
        estimates=estimates,
        chi2=None if p_value is None else land.misfit,
        degrees_of_freedom=spare,
        p_value=p_value,
        bad_fit=bad_fit,
        notes=(*problem.data.notes, *notes),
        data=problem.data,
        lab_units=problem.data.lab_units,
        model_velocities=_at_each_point(problem, model.value[0]),
        residuals=_at_each_point(problem, residuals),
        band=Band(_rounded(forces), _rounded(extremes.min(axis=0)), _rounded(extremes.max(axis=0))),
        profile=Profile(_rounded(np.exp(land.log_stall[:, 0])), _rounded(rise)),
        map=_map(likelihood, mapped, chi2, allowance),
    )


def _at_each_point(problem: Problem, at_fitted_points: Floats) -> tuple[float | None, ...]:
    """With None for each pull, which is not fitted, and for what is not finite."""
    values = iter(at_fitted_points.tolist())
    with_pulls = (next(values) if point.force >= 0 else np.nan for point in problem.data.points)
    return tuple(value if np.isfinite(value) else None for value in with_pulls)


def _rounded(values: Iterable[float]) -> tuple[float, ...]:
    """These are only drawn, so six digits do, and keep a saved fit small."""
    return tuple(float(f"{value:.6g}") for value in np.clip(np.nan_to_num(list(values)), -1e300, 1e300))


def _at_bound(problem: Problem, name: str, value: float, end: int) -> bool:
    """Whether a value lies on a bound of the search. ε_l = 0 is nature's bound, and doesn't count."""
    bound = problem.bounds[name][end]
    return (
        not problem.is_held(name) and bound != 0 and abs(value - bound) <= (0.005 if name == "eps_l" else 0.03) * bound
    )


def _estimate(problem: Problem, name: str, best: float, least: float, most: float) -> Estimate:
    low, high = (
        None if _at_bound(problem, name, value, end) else float(value) for end, value in enumerate((least, most))
    )
    return Estimate(value=best, interval=(low, high), bounds=problem.bounds[name], held=problem.is_held(name))


def _stall_interval(
    problem: Problem, land: Landscape, limit: float, values: dict[str, Floats]
) -> tuple[Interval, list[str]]:
    profile, log_stall, notes = land.chi2.min(axis=1), land.log_stall[:, 0], []
    inside = np.flatnonzero(profile <= limit)
    ends: list[float | None] = []
    for last, step, side in ((inside[0], -1, "below"), (inside[-1], 1, "above")):
        beyond = min(max(last + step, 0), len(profile) - 1)
        share = (limit - profile[last]) / (profile[beyond] - profile[last]) if beyond != last else 0.0
        force = float(np.exp(log_stall[last] + share * (log_stall[beyond] - log_stall[last])))
        place = (last, int(np.argmin(land.chi2[last])))
        touched = [name for name in values if any(_at_bound(problem, name, values[name][place], k) for k in (0, 1))]
        at_the_end = beyond == last and np.ptp(problem.whole_box.log_stall) > 1e-6
        # A bound that the user chose is knowledge; a default one is only where we stopped looking.
        is_open = at_the_end or any(map(problem.has_default_bounds, touched))
        ends.append(None if is_open else force)
        because = (
            f"the bounds on {' and '.join(_SYMBOLS[name] for name in touched)}" if touched else "the edge of the search"
        )
        if is_open:
            notes.append(
                f"The data don't bound the stall force from {side}: at {text.number(force)} pN the fit meets {because}."
            )
        elif touched:
            notes.append(f"The limit from {side} rests on {because}, and not on the data alone.")
    if None in ends:
        notes.append(
            "So the best value is only one of many that fit. Points at higher loads, or a held parameter, would help."
        )
    return (ends[0], ends[1]), notes


def _map(likelihood: Likelihood, box: Box, chi2: float, allowance: float) -> Map | None:
    problem, (low, high) = likelihood.problem, likelihood.problem.log_ratios
    if problem.is_held("eps_l") or high - low < 1e-9:
        return None
    side = 70 if len(likelihood.sigma) < 300 else 35
    log_stall, eps_l = np.meshgrid(np.linspace(*box.log_stall, side), np.linspace(*box.eps_l, side), indexing="ij")
    rise = (likelihood.at(log_stall, eps_l).chi2 - chi2) * RISE_AT_95 / allowance
    log_ratio = problem.log_ratio(log_stall, eps_l)
    is_within_bounds = (low <= log_ratio) & (log_ratio <= high)
    shown = np.where(is_within_bounds, np.clip(rise, 0, MOST_RISE), MOST_RISE).round(2)
    return Map(_rounded(np.exp(log_stall[:, 0])), _rounded(eps_l[0]), tuple(map(tuple, shown.tolist())))
