"""The one run that is watched. It is simulated whole, and assets/js/watch.js plays it."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from mtsim.measure.phases import swings
from mtsim.measure.sweep import Pool
from mtsim.measure.trace import Tracing
from mtsim.model.strands import strands_of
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
_BYTES_A_FRAME = 260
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


def _reel(state: State, tracing: Tracing) -> dict[str, Any]:
    """Lengths are in nm past the seed's highest tip. `gtp` has a bit for each frame, strand and depth.

    Of several copies, only the one that leads is seen close up. So `counts` and `gtp` are of each frame's leader.
    """
    run, frames = tracing.result(), tracing.frames
    bundle, load, strands = run.experiment.bundle, run.experiment.load, strands_of(run.experiment.bundle)
    walls, by_copy = [round(frame.wall, 2) for frame in frames], (len(frames), bundle.copies, bundle.n)
    phases = (np.reshape(strands.phases, by_copy[1:]) - max(strands.phases)) / bundle.d
    counts = np.reshape([frame.counts for frame in frames], by_copy)
    is_gtp = np.reshape([frame.is_gtp for frame in frames], (*by_copy, -1))
    defects = np.reshape([frame.defects for frame in frames], (*by_copy[:2], -1)).max(axis=2)  # of its oldest piece
    leaders = (counts + phases).max(axis=2).argmax(axis=1)
    of_leader = np.arange(len(frames)), leaders
    return {
        "key": link.write(WASH_AT.set(state, WASH_AT.default)),
        "washAt": run.experiment.wash_at,
        "setup": SETUP.of(state),
        "hydrolyses": bool(bundle.k_hyd),
        "step": run.minutes / (run.points - 1),
        "d": bundle.d,
        "phases": phases.round(4).tolist(),
        "leader": leaders.tolist(),
        "gap": load.gap,
        "extent": max(*walls, load.gap * 1.25 if load.is_spring else load.gap, 50 * bundle.d),
        "layers": frames[0].is_gtp.shape[1],
        "counts": counts[of_leader].ravel().tolist(),
        "gtp": base64.b64encode(np.packbits(is_gtp[of_leader]).tobytes()).decode(),
        "wall": walls,
        "length": np.round(run.length, 1).tolist(),
        "lengths": (counts.mean(axis=2).T * bundle.d).round().astype(int).tolist(),  # of each copy
        "caps": is_gtp.sum(axis=3).mean(axis=2).T.round().astype(int).tolist(),  # of each copy, in layers
        "force": np.nan_to_num(run.force).round(3).tolist(),
        "cap": run.cap,
        "defects": defects.T.tolist() if bundle.k_age else None,
        "fatalDefects": bundle.age_steps,
        "falls": _falls(run.length, drop_of(state, load)),
    }


@JOB.streams(Output(store("reel"), "data"), TRACE.output, Output("watch-note", "children"))
def watch(state: State, pool: Pool) -> Iterator[Update]:
    experiment = replace(experiment_of(state, _EVENTS), max_events=_EVENTS)  # for all copies together
    layers = 8 * min(_BYTES_A_FRAME // experiment.bundle.n, 32)
    tracing = Tracing(experiment, MINUTES.of(state), POINTS.of(state), layers)
    pool.call(lambda: list(tracing.steps()), 0)
    run = tracing.result()
    snippets = code(state, "trace", [(experiment, {"minutes": run.minutes, "points": run.points})], "result.length")
    plot = content(run.against_time(with_cap=False), run, snippets, asked=state, key=link.write(state))
    yield Update(1.0, lambda: [_reel(state, tracing), plot, tracing.shortfall], is_bare=True)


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
