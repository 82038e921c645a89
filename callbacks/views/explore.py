"""The first screen: the three plots for the bundle on the sliders, and for its pins."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from mtsim.measure import text
from mtsim import theory
from mtsim.formats import exports

from ..labels import difference
from ..snippets import panel_code
from ..state import Model, State, bundle_of, checked_state
from ..wiring import Message, Wiring

if TYPE_CHECKING:
    from mtsim.measure.sweep import Pool, Series, Snapshot
    from mtsim.figures.panels import Panel


def connect(wiring: Wiring) -> None:
    wiring.job("explore", explore)


def explore(request: Message, pool: "Pool") -> Iterator[Callable[[], Message]]:
    from mtsim.measure import curves
    from mtsim.measure.stall import StallTask
    from mtsim.measure.velocity import VelocityTask
    from mtsim.figures.panels import Panel

    from ..streaming import StreamedPanel, settings_of, stream

    state = checked_state(request.get("state"))
    bundle, (settings, stall_settings) = bundle_of(state), settings_of(state)
    here, marker = VelocityTask(bundle, state["force"], settings), StallTask(bundle, stall_settings)
    pitch = state["helix"] if state["against"] == "n" else None

    by_force = _with_pins(state, ("force",), lambda model: curves.force_series(bundle_of(model), settings))
    by_h = _with_pins(state, ("geometry",), lambda model: curves.h_series(bundle_of(model), model["force"], settings))
    stalls = {"measured": curves.stall_series(bundle, state["against"], stall_settings, pitch=pitch)}
    panels = {
        "force": Panel("force", by_force[0], styles=by_force[1], marker=marker, overlays=True),
        "h": Panel("h", by_h[0], styles=by_h[1]),
        "stall": Panel("stall", stalls, against=state["against"]),
    }

    def summary(snapshot: "Snapshot") -> Message:
        velocity, stall = snapshot.results.get(here), snapshot.results.get(marker)
        return {
            "velocity": text.velocity(velocity) if velocity else "",
            "stall": text.stall(stall) if stall else "",
            "remark": next((r.note for r in (stall, velocity) if r and r.note and theory.stall_force(bundle) > 0), ""),
        }

    streamed = {name: StreamedPanel(p, partial(_document, p, state), panel_code(p)) for name, p in panels.items()}
    return stream(streamed, pool, (here,), summary)


def _with_pins(
    state: State, ignore: tuple[str, ...], make: Callable[[Model], "Series"]
) -> tuple[dict[str, "Series"], tuple[int, ...]]:
    """The curves by label, and their styles. A pin keeps its colour, and is left out where it adds nothing."""
    curves, styles = {"simulated": make(state)}, [0]
    for number, pin in enumerate(state["pins"], start=1):
        label, series = difference(pin, state, ignore), make(pin)
        if all(series.tasks != other.tasks for other in curves.values()):
            curves[label if label and label not in curves else f"pin {number}"] = series
            styles.append(number)
    return curves, tuple(styles)


def _document(panel: "Panel", state: State, snapshot: "Snapshot") -> exports.Document:
    parameters = bundle_of(state).as_dict() | panel.tasks[0].settings.as_parameters()
    parameters |= {"h": {"force": state["force"]}, "stall": {"against": state["against"]}}.get(panel.kind, {})
    stall = snapshot.results.get(panel.marker) if panel.marker else None
    extras = {"stall": exports.row(stall)} if stall else {}
    complete = snapshot.finished.issuperset(panel.tasks)
    points = panel.rows(snapshot, parameters)
    return exports.document(
        f"{panel.kind}_curve", parameters, state["seed"], complete=complete, **extras, points=points
    )
