"""Curves of the steady state, which come as ever better snapshots."""

from collections.abc import Sequence

from ..measure import curves
from ..measure.panels import Panel
from ..measure.settings import Settings
from ..model.bundle import Bundle, check_bundle
from ..snapshots import Snapshots


def force_curve(
    bundle: Bundle,
    forces: Sequence[float] | None = None,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Snapshots:
    """Ever better snapshots of v(F), by default from no load to past stall. `.result()` gives the last.

    >>> curve = mtsim.force_curve(mtsim.Bundle(), [0, 10, 50], precision=0.05, seed=1).result()
    >>> [point.value > 0 for point in curve.points]
    [True, True, False]
    """
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots(Panel.of("force", curves.force_series(check_bundle(bundle), settings, forces)), threads)


def h_curve(
    bundle: Bundle,
    force: float = 0.0,
    h_values: Sequence[float] | None = None,
    *,
    precision: float = 0.01,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Snapshots:
    """Ever better snapshots of v(h), by default from 0 to d through every peak. The bundle's own geometry is unused.

    >>> flat, helix = mtsim.h_curve(mtsim.Bundle(n=4), force=5, h_values=[0, 2], seed=1).result().points
    >>> flat.value < helix.value
    True
    """
    settings = Settings.checked(seed, precision, method, max_events)
    return Snapshots(Panel.of("h", curves.h_series(check_bundle(bundle), force, settings, h_values)), threads)


def stall_curve(
    bundle: Bundle,
    against: str = "eps_l",
    values: Sequence[float] | None = None,
    *,
    pitch: float | None = None,
    precision: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    max_events: int | None = None,
    threads: int | None = None,
) -> Snapshots:
    """Ever better snapshots of the simulated stall force against "eps_l" or "n".

    As N changes, h keeps its value in nm; or, given a `pitch`, it follows as pitch·d/N.

    >>> curve = mtsim.stall_curve(mtsim.Bundle(), "n", [3, 6], pitch=1.5, seed=1).result()
    >>> [round(point.value) for point in curve.points]
    [11, 22]
    """
    settings = Settings.checked(seed, precision, method, max_events, for_stall=True)
    series = curves.stall_series(check_bundle(bundle), against, settings, values, pitch)
    return Snapshots(Panel.of("stall", series), threads)
