"""Which points make a curve."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ..model.bundle import Bundle, resized
from ..model.parameters import ARRANGEMENTS, PARAMETERS, PITCH, ParameterError, check_choice, check_list
from ..theory.closed_forms import force_scale
from .settings import Settings
from .stall import StallTask
from .sweep import Series
from .velocity import VelocityTask

STALL_AXES = ("eps_l", "n")
MOST_POINTS = 100_000
# Dense at low load, where a linear plot falls fastest, and on both sides of stall; never at it, where v is noise.
_SHARES_OF_STALL = (
    0, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98,
    1.02, 1.05, 1.1, 1.15,
)  # fmt: skip
_STALL_GRID = {"eps_l": (0.0, 1.0, 2.0, 3.0, 4.0, 5.0), "n": (1, 4, 7, 10, 13, 16, 20)}


def force_series(bundle: Bundle, settings: Settings, forces: Sequence[float] | None = None) -> Series:
    if forces is None:
        grid = (float(f"{share * force_scale(bundle):.6g}") for share in _SHARES_OF_STALL)
        forces = [force for force in grid if force <= bundle.max_force]
    forces = [bundle.check_force(force) for force in _checked_grid("force", forces)]
    return Series([VelocityTask(bundle, force, settings) for force in forces], [bundle] * len(forces), bundle, {})


def h_grid(n: int, d: float) -> list[float]:
    """From 0 to d, with every peak at i·d/N and points between. The flank next to 0 is steep, so it gets more."""
    parts = 2 * n * max(1, round(12 / n)) if n <= 32 else 2 * n
    half = sorted({d * i / parts for i in range(parts // 2 + 1)} | {d / parts / 2})
    return half + [d - h for h in reversed(half[:-1])]


def h_series(bundle: Bundle, force: float, settings: Settings, h_values: Sequence[float] | None = None) -> Series:
    """On the default grid, h and d − h share one simulation if the mirrored bundle has the same rates."""
    force = bundle.check_force(force)
    grid = h_grid(bundle.n, bundle.d) if h_values is None else _checked_grid("h", h_values)
    shown = [replace(bundle, h=h, offsets=None) for h in grid]
    is_reversible = bundle.contacts in ("ring", "sheet", "none")  # numbered from its other end, it is the same
    mirrors = h_values is None and is_reversible and np.ptp(bundle.theta_l) == np.ptp(bundle.theta_f) == 0
    simulated = [shown[min(k, len(shown) - 1 - k)] for k in range(len(shown))] if mirrors else shown
    return Series([VelocityTask(each, force, settings) for each in simulated], shown, bundle, {"force": force})


def stall_series(
    bundle: Bundle, against: str, settings: Settings, values: Sequence[float] | None = None, pitch: float | None = None
) -> Series:
    """Against N, h stays as it is in nm, unless a `pitch` in units of d is given; free offsets are cut or repeated.

    A list of contacts says nothing of more strands, so its default grid ends at its own N.
    """
    check_choice("against", against, STALL_AXES)
    pitch = None if pitch is None else PITCH.check(pitch)
    own = getattr(bundle, against)
    chosen = settings.engines(bundle).chosen
    quick = chosen and chosen.quick_protofilaments
    usual = range(1, quick // bundle.copies + 1) if against == "n" and quick else _STALL_GRID[against]
    if against == "n" and bundle.contacts not in ARRANGEMENTS:
        usual = tuple(n for n in usual if n < own)
    bundles = []
    for value in sorted({*usual, own}) if values is None else _checked_grid(against, values):
        try:
            varied = replace(bundle, eps_l=value) if against == "eps_l" else resized(bundle, int(value), pitch)
        except ParameterError:
            if values is None:  # the default grid just ends where the rates would overflow, or the strands be too many
                continue
            raise
        bundles.append(varied)
    options = {name: v for name, v in (("against", against), ("values", values), ("pitch", pitch)) if v is not None}
    return Series([StallTask(each, settings) for each in bundles], bundles, bundle, options)


def _checked_grid(name: str, values: object) -> tuple[float, ...]:
    if isinstance(values, Iterable) and not isinstance(values, str) and getattr(values, "ndim", 1) > 0:
        values = list(islice(values, MOST_POINTS + 1))  # so that a huge grid is refused at once
    listed = check_list(PARAMETERS[name], values)
    if len(listed) > MOST_POINTS:
        raise ParameterError(f"A curve can have from 1 to {MOST_POINTS:,} values of {name}; got more.")
    if not listed:
        raise ParameterError(f"A curve needs at least one value of {name}; got none.")
    return listed
