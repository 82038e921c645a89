"""Explore's growing tip: real events for assets/js/tip.js to play, and the rates to show when it is paused."""

from itertools import islice
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from mtsim import ParameterError, text
from mtsim.engines.plain import events
from mtsim.engines.plain_lattice import PlainLattice
from mtsim.model.parameters import check
from mtsim.model.rate_law import RateLaw, base_rates, deciding_depth, gdp_factor

from .. import link
from ..asking import insistent_callback
from ..bindings import shows
from ..glossary import explained
from ..parts import aria, data, enlarger, named, rows, store, unseen
from ..side_view import side_view
from ..state import State

_LONGEST_BATCH = 120
_MOST_MONOMERS = 10**9
_REMEMBERED = 64  # layers; the picture shows fewer
_DESCRIPTION = (
    "The protofilaments side by side under the wall, and its length against time. "
    "Space pauses; the arrow keys then show each protofilament's rates."
)


def _are_counts(values: Any, most: int) -> bool:
    return (
        isinstance(values, list)
        and len(values) <= most
        and all(type(x) is int and abs(x) < _MOST_MONOMERS for x in values)
    )


def _tip(request: Any) -> tuple[State, RateLaw, list[int], list[set[int]]]:
    """The last is the counts of each protofilament's GTP monomers, if there is hydrolysis."""
    request = named(request)
    state, counts = link.read(request.get("link")), request.get("counts")
    n, gtp = state.bundle.strand_count, request.get("gtp") if state.bundle.k_hyd else []
    if not (counts and _are_counts(counts, n) and len(counts) == n):
        raise ParameterError(f"counts must be {n} whole numbers of size below {_MOST_MONOMERS:,}.")
    if not (
        isinstance(gtp, list)
        and len(gtp) == n * bool(state.bundle.k_hyd)
        and all(_are_counts(own, _REMEMBERED) for own in gtp)
    ):
        raise ParameterError(f"gtp must be {n} lists of at most {_REMEMBERED} whole numbers.")
    return state, RateLaw(state.bundle, state.model.force), counts, [set(own) for own in gtp]


@insistent_callback(Output(store("tip-events"), "data"), Input(store("tip-wants"), "data"), prevent_initial_call=True)
def next_events(request: Any) -> dict[str, Any]:
    state, law, counts, gtp = _tip(request)
    rng = np.random.default_rng([state.seed, check("seed", request.get("batch"))])
    stream = (
        PlainLattice(law, counts, [list(own) for own in gtp]).events(rng.random)
        if gtp
        else events(law, counts, rng.random)
    )
    batch = [
        {
            "i": e.protofilament,
            "change": e.change,
            "contact": e.contact,
            "step": e.wall_step,
            "turned": e.turned,
            "refreshed": e.refreshed,
            "wait": rng.exponential(e.mean_wait),
        }
        for e in islice(stream, min(check("seed", request.get("size")), _LONGEST_BATCH))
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
    state, law, counts, gtp = _tip(request)
    i, moves = check("seed", request.get("strand")) % len(counts), law.moves(counts)
    is_gdp = bool(gtp) and counts[i] - deciding_depth(law.bundle) not in gtp[i]
    by_nucleotide = np.array([1, gdp_factor(law.bundle) if is_gdp else 1])
    factors = {
        "bare rate": base_rates(law.bundle),
        **({f"× for {'GDP' if is_gdp else 'GTP'}": by_nucleotide} if gtp else {}),
        "Δℓ (nm)": moves.contact[:, i].round(9),
        "× for the bond": moves.contact_factor[:, i],
        "Δx (nm)": moves.wall_step[:, i].round(9),
        "× for the load": moves.wall_factor[:, i],
        "rate (/min)": moves.rate[:, i] * by_nucleotide,
    }
    lefts = side_view(state.model)["lefts"]
    head = html.Tr([html.Th(title) for title in (f"Strand {i + 1}", "joins", "leaves")])
    body = rows([name, *map(text.number, pair)] for name, pair in factors.items())
    return html.Table(html.Tbody([head, *body])), "left" if lefts[i] > 0.62 * max(lefts) else ""


def layout() -> html.Section:
    shows(
        store("tip-model"),
        "data",
        lambda state: State(state.model, seed=state.seed),
        lambda state: (
            side_view(state.model)
            | {"link": link.write(state), "seed": state.seed, "hydrolyses": bool(state.bundle.k_hyd)}
        ),
    )
    inputs = Input("tip-model", "data"), Input("tip-events", "data"), Input("tip-speed", "value")
    clientside_callback(ClientsideFunction("mtsim", "feedTip"), *inputs, prevent_initial_call=True)
    speed = [
        html.Span("Speed", id="label-speed"),
        dcc.Slider(0, 6, 0.5, id="tip-speed", value=2, marks=None, allow_direct_input=False),
    ]
    header = [
        html.H2("The growing tip"),
        explained("protofilament", "monomer", "seam", "Δℓ and Δx"),
        html.Div(speed, className="speed", **data(field="speed")),
        html.Button("Pause", id="tip-play", disable_n_clicks=True),
        html.Button(
            unseen("Single step"), id="tip-step", title="One event", disable_n_clicks=True, **data(icon="next")
        ),
        enlarger("the growing tip"),
    ]
    canvas = html.Canvas(id="tip", tabIndex=0, role="img", **aria(label=_DESCRIPTION, describedby="tip-event"))
    stage = html.Div([canvas, html.Div(id="tip-rates", role="status")], className="stage")
    return html.Section(
        [html.Header(header), stage, html.P(id="tip-event", className="event")], id="card-tip", className="card"
    )
