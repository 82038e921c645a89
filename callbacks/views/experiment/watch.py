"""The one run that is watched. It is simulated whole, and assets/js/watch.js plays it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from mtsim.measure.phases import swings
from mtsim.measure.reel import Reel, ReelTask
from mtsim.measure.sweep import Pool
from mtsim.results.base import Result
from mtsim.results.trace import Trace

from ... import link
from ...glossary import explained
from ...job import Job, Update
from ...parts import aria, data, enlarger, store
from ...plots import PlotCard, content
from ...state import State
from .code import code
from .setup import DROP, MINUTES, NAME, POINTS, SETUP, TIMING, WASH_AT, drop_of, experiment_of, relevant

_EVENTS = 30_000_000
_SAVED_POINTS = 60
_DESCRIPTION = "The filament against its load, and its tip close up. GTP is green. The plot beside it has the same run."


def _saved(result: Result) -> list[tuple[Any, Any]]:
    points = list(zip(result.time, result.length, strict=True)) if isinstance(result, Trace) else []
    return points[:: len(points) // _SAVED_POINTS + 1]


JOB = Job("watch", also_fills=["watch", "watch-numbers"])
TRACE = PlotCard("trace", JOB, saved=_saved)


def _falls(lengths: Sequence[float], drop: float) -> list[int]:
    """The frames at which a catastrophe is complete: it is `drop` under its record."""
    return [swing.seen for swing in swings(np.array(lengths), drop) if not swing.rises]


def _to_play(state: State, reel: Reel) -> dict[str, Any]:
    """For assets/js/watch.js. Lengths are in nm past the seed's highest tip."""
    run = reel.trace
    bundle, load = run.experiment.bundle, run.experiment.load
    return {
        "key": link.write(WASH_AT.set(state, WASH_AT.default)),
        "washAt": run.experiment.wash_at,
        "setup": SETUP.of(state),
        "hydrolyses": bool(bundle.k_hyd),
        "step": run.minutes / (run.points - 1),
        "d": bundle.d,
        "phases": reel.phases,
        "gap": load.gap,
        "extent": max(reel.extent, load.gap * 1.25 if load.is_spring else load.gap, 50 * bundle.d),
        "layers": reel.layers,
        "gtp": reel.gtp,
        "series": reel.series,
        "ages": bool(bundle.k_age),
        "fatalDefects": bundle.age_steps,
        "falls": _falls(run.length, drop_of(state, load)),
    }


@JOB.streams(Output(store("reel"), "data"), TRACE.output, Output("watch-note", "children"))
def watch(state: State, pool: Pool) -> Iterator[Update]:
    experiment = replace(experiment_of(state, _EVENTS), max_events=_EVENTS)  # for all copies together
    [(_, reel)] = pool.run([ReelTask(experiment, MINUTES.of(state), POINTS.of(state))], 0)

    def values() -> list[Any]:
        run = reel.trace
        own = {"minutes": run.minutes, "points": run.points}
        snippets = code(state, "trace", [(experiment, own)], "result.length")
        plot = content(run.against_time(with_cap=False), run, snippets, asked=state, key=link.write(state))
        return [_to_play(state, reel), plot, reel.shortfall]

    yield Update(1.0, values, is_bare=True)


def layout() -> list[html.Section]:
    JOB.follows(NAME, lambda state: relevant(state, MINUTES, POINTS, DROP, TIMING))
    inputs = Input("reel", "data"), Input("watch-speed", "value")
    clientside_callback(ClientsideFunction("mtsim", "feedWatch"), *inputs, prevent_initial_call=True)
    speed = [
        html.Span("11× real time", id="label-watch-speed"),
        dcc.Slider(0, 6, 0.5, id="watch-speed", value=3.5, marks=None, allow_direct_input=False),
    ]
    header = [
        html.H2("One run"),
        explained("GTP", "hydrolysis", "cap", "catastrophe", "defect", "rescue", "seed", "optical trap"),
        html.Div(speed, className="speed", **data(field="watch-speed")),
        html.Button("Pause", id="watch-play", disable_n_clicks=True),
        enlarger("one run"),
    ]
    stage = html.Div(html.Canvas(id="watch", role="img", **aria(label=_DESCRIPTION)), className="stage")
    line = html.P([html.Span(id="watch-numbers"), html.B(id="watch-news", role="status")], className="event")
    return [
        html.Section([html.Header(header), JOB.status_line(), stage, line], id="card-watch", className="card"),
        TRACE.layout("The same run, against time"),
    ]
