"""Explore's growing tip: real events for assets/js/tip.js to play, and the rates to show when it is paused."""

from itertools import islice
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from mtsim import ParameterError
from mtsim.engines.plain import events
from mtsim.measure import text
from mtsim.model.bundle import phases
from mtsim.model.parameters import check
from mtsim.model.rate_law import RateLaw, base_rates

from .. import link
from ..asking import insistent_callback
from ..bindings import shows
from ..parts import aria, data, named, rows, store, unseen
from ..state import Model, State

_BATCH = 120
_MOST_MONOMERS = 10**9
_DESCRIPTION = (
    "The unrolled ring of protofilaments under the wall, and its length against time. "
    "Space pauses; the arrow keys then show each protofilament's rates."
)


def lattice(model: Model) -> dict[str, Any]:
    """What assets/js/lattice.js needs to draw a bundle. Heights are in layers."""
    d = model.bundle.d
    pitch = (model.bundle.h or 0.0) / d
    return {"phases": [p / d for p in phases(model.bundle)], "rise": pitch - round(pitch), "d": d, "force": model.force}


def _tip(request: Any) -> tuple[State, RateLaw, list[int]]:
    request = named(request)
    state, counts = link.read(request.get("link")), request.get("counts")
    fits = isinstance(counts, list) and len(counts) == state.bundle.n
    if not (fits and all(type(count) is int and abs(count) < _MOST_MONOMERS for count in counts)):
        raise ParameterError(f"counts must be {state.bundle.n} whole numbers of size below {_MOST_MONOMERS:,}.")
    return state, RateLaw(state.bundle, state.model.force), counts


@insistent_callback(Output(store("tip-events"), "data"), Input(store("tip-wants"), "data"), prevent_initial_call=True)
def next_events(request: Any) -> dict[str, Any]:
    state, law, counts = _tip(request)
    rng = np.random.default_rng([state.seed, check("seed", request.get("batch"))])
    batch = [
        {
            "i": e.protofilament,
            "change": e.change,
            "contact": e.contact,
            "step": e.wall_step,
            "wait": rng.exponential(e.mean_wait),
        }
        for e in islice(events(law, counts, rng.random), _BATCH)
    ]
    return {"request": request, "events": batch}


@insistent_callback(
    Output("tip-rates", "children"),
    Output("tip-rates", "className"),
    Input(store("tip-strand"), "data"),
    prevent_initial_call=True,
)
def rates(request: Any) -> tuple[Any, str]:
    """Each of one protofilament's two rates, as a product."""
    if request is None:
        return None, ""
    _, law, counts = _tip(request)
    i, moves = check("seed", request.get("strand")) % len(counts), law.moves(counts)
    factors = {
        "bare rate": base_rates(law.bundle),
        "Δℓ (nm)": moves.contact[:, i].round(9),
        "× for the bond": moves.contact_factor[:, i],
        "Δx (nm)": moves.wall_step[:, i].round(9),
        "× for the load": moves.wall_factor[:, i],
        "rate (/min)": moves.rate[:, i],
    }
    head = html.Tr([html.Th(title) for title in (f"Strand {i + 1}", "joins", "leaves")])
    body = rows([name, *map(text.number, pair)] for name, pair in factors.items())
    return html.Table(html.Tbody([head, *body])), "left" if i >= 0.65 * len(counts) else ""


def layout() -> html.Section:
    shows(
        store("tip-model"),
        "data",
        lambda state: State(state.model, seed=state.seed),
        lambda state: lattice(state.model) | {"link": link.write(state), "seed": state.seed},
    )
    inputs = Input("tip-model", "data"), Input("tip-events", "data"), Input("tip-speed", "value")
    clientside_callback(ClientsideFunction("mtsim", "feedTip"), *inputs, prevent_initial_call=True)
    speed = [
        html.Span("Speed", id="label-speed"),
        dcc.Slider(0, 6, 0.5, id="tip-speed", value=2, marks=None, allow_direct_input=False),
    ]
    header = [
        html.H2("The growing tip"),
        html.Div(speed, className="speed", **data(field="speed")),
        html.Button("Pause", id="tip-play", disable_n_clicks=True),
        html.Button(
            unseen("Single step"), id="tip-step", title="One event", disable_n_clicks=True, **data(icon="next")
        ),
    ]
    canvas = html.Canvas(id="tip", tabIndex=0, role="img", **aria(label=_DESCRIPTION, describedby="tip-event"))
    stage = html.Div([canvas, html.Div(id="tip-rates", role="status")], className="stage")
    return html.Section(
        [html.Header(header), stage, html.P(id="tip-event", className="event")], id="card-tip", className="card"
    )
