"""What to simulate for each of the paper's figures."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..figures.captions import SHIFTS
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..results.curve import Curve, Label
from ..theory.closed_forms import formula_stall_force
from .curves import force_series, h_grid, h_series, stall_series
from .panels import Panel
from .settings import Settings
from .stall import StallTask
from .sweep import Series, Snapshot

_D = 8.0
_GEOMETRIES = {"h = 0": 0.0, "h = d/13": _D / 13, "h = 1.5·d/13": 1.5 * _D / 13, "h = d/2": _D / 2}
_BONDS = {"2a": (0.0, 1.0), "2b": (3.0, 0.0), "2c": (3.0, 1.0)}  # ε_l, θ_l
_EPS_L = (0.0, 1.0, 2.0, 3.0, 4.0, 5.0)
# At N = 13, θ_l = 0 and no load, the first two maxima are followed by dips that the usual grid steps over.
_DIPS = (1.08, 2.2)  # in units of d/N
_DIP_PRECISION = 0.0015  # the first is 1% deep, which is then five error bars
_SHARED = [name for name in BUNDLE_NAMES if name not in ("n", "h", "offsets", "eps_l", "theta_l")]


def figure_panels(name: str, settings: Settings, stall_settings: Settings) -> list[Panel]:
    if name in _BONDS:
        bundles = {
            label: Bundle(h=h, eps_l=_BONDS[name][0], theta_l=_BONDS[name][1]) for label, h in _GEOMETRIES.items()
        }
        curves = {label: force_series(bundle, settings) for label, bundle in bundles.items()}
        linear = Panel("force", curves, "Linear", "linear", StallTask(bundles["h = d/13"], stall_settings))
        return [linear, replace(linear, title="Logarithmic", scale="log")]
    if name == "4":
        return [_offset_panel(n, theta_l, settings) for theta_l in (1.0, 0.0) for n in (4, 13)]
    if name == "3a":
        offsets = np.random.default_rng(settings.seed).uniform(0, _D, 13).round(2).tolist()
        bundles = {
            "h = 1.5·d/13": Bundle(),
            "h = d/13 (+20 pN)": Bundle(h=_D / 13),
            "random (+40 pN)": Bundle(offsets=offsets),
            "h = 1 nm (+60 pN)": Bundle(h=1.0),
        }
    else:
        bundles = {f"N = {n}": Bundle(n=n, h=_D / n) for n in (4, 5, 6, 8, 10, 11, 13, 15)}
    curves = {label: stall_series(bundle, "eps_l", stall_settings, _EPS_L) for label, bundle in bundles.items()}
    return [Panel("stall", curves, "Stall force against the lateral bond", shift=SHIFTS.get(name, 0.0))]


def _offset_panel(n: int, theta_l: float, settings: Settings) -> Panel:
    bundle = Bundle(n=n, theta_l=theta_l)
    forces = [round(share * formula_stall_force(bundle), 2) for share in (0, 0.1, 0.25, 0.5, 0.99)]
    curves = {f"{force:g} pN": h_series(bundle, force, settings) for force in forces}
    if (n, theta_l) == (13, 0):
        curves["0 pN"] = _with_every_maximum(bundle, settings)
    return Panel("h", curves, f"N = {n}, θ_l = {theta_l:g}")


def _with_every_maximum(bundle: Bundle, settings: Settings) -> Series:
    dips = [place * bundle.d / bundle.n for place in _DIPS]
    h_values = sorted([*h_grid(bundle.n, bundle.d), *dips, *(bundle.d - h for h in dips)])
    series = h_series(bundle, 0.0, replace(settings, precision=min(settings.precision, _DIP_PRECISION)), h_values)
    return series._replace(options=series.options | {"h_values": h_values})


def figure_result(name: str, panels: list[Panel], snapshot: Snapshot) -> Curve:
    settings = panels[0].tasks[-1].settings  # as asked for: the first curve may be finer
    distinct = panels[:1] if name in _BONDS else panels  # figure 2 shows the same points on two scales
    points, labels = list[Any](), list[Label]()
    for panel in distinct:
        curve = panel.curve(snapshot)
        points += curve.points
        labels += [Label(panel.title, label.curve) for label in curve.labels]
    is_complete = all(panel.is_complete(snapshot) for panel in panels)
    parameters = {key: getattr(Bundle(), key) for key in _SHARED} | settings.as_parameters()
    return Curve(
        tuple(points),
        1.0 if is_complete else snapshot.progress,
        settings.seed,
        kind="figure",
        parameters=parameters,
        labels=tuple(labels),
        figure=name,
    )
