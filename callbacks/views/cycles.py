"""The paper's theory: one layer cycle step by step, and the approximation that allows more and more layers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from dash import ClientsideFunction, Input, Output, Patch, clientside_callback, html

from mtsim import text
from mtsim.figures.layers import layers_plot
from mtsim.figures.parts import MarkedCurve
from mtsim.measure.sweep import Pool, Snapshot, sweep
from mtsim.model.bundle import resized
from mtsim.model.parameters import check
from mtsim.model.rate_law import filling_order
from mtsim.results.curve import Curve, Label
from mtsim.theory.closed_forms import formula_stall_force
from mtsim.theory.cycles import cycle

from .. import link
from ..asking import insistent_callback
from ..bindings import button, segments, shows
from ..controls import hydrolysis_note
from ..edits import edited, new_seed, random_offsets
from ..job import Job, Update
from ..opening import resolved_points
from ..parts import aria, count, data, enlarger, named, readout, rich, rows, scrolling, store, table
from ..plots import PlotCard, content
from ..side_view import side_view
from ..state import NO_GEOMETRY, TAB, Option, State, choice

LABEL, WITH_CONTROLS = "Cycles", True
ORDER, SHAPE = (Option(name, 0, partial(check, "seed")) for name in ("order", "shape"))  # seeds; 0 is unshuffled
RING = choice("ring", "3", "2", "4")
_TOTALS = ("product", "formula", "totals", "verdict")


@insistent_callback(
    Output(store("cycle-path"), "data"),
    Output("cycle-steps-body", "children"),
    *(Output(f"cycle-{name}", "children") for name in _TOTALS),
    Input(store("cycle-state"), "data"),
    prevent_initial_call=True,
)
def one_cycle(address: object) -> list[Any] | None:
    if address is None:
        return None
    state = link.read(address)
    model = state.model.without_hydrolysis()
    if SHAPE.of(state):
        model = model.changed(NO_GEOMETRY | {"offsets": random_offsets(model, SHAPE.of(state))})
    bundle = model.bundle
    shuffled = np.random.default_rng(ORDER.of(state)).permutation(bundle.strand_count).tolist()
    steps = cycle(bundle, model.force, shuffled if ORDER.of(state) else filling_order(bundle))
    cells, log_product = [], 0.0
    for step in steps:
        log_ratio = math.log(step.forward) - math.log(step.backward)
        log_product += log_ratio  # from the rates themselves, never from the formula
        numbers = (round(step.contact, 9), round(step.wall_step, 9), step.forward, step.backward)
        cells.append(
            [step.protofilament + 1, *map(text.number, numbers), *map(text.exponential, (log_ratio, log_product))]
        )
    verdict = "The two directions balance: this load is the stall force."
    if abs(log_product) > 1e-6:
        verdict = "Above 1, so the bundle grows." if log_product > 0 else "Below 1, so the bundle shrinks."
    lengths = sum(step.contact for step in steps), sum(step.wall_step for step in steps)
    return [
        side_view(model)
        | {"events": [{"i": step.protofilament, "change": 1, "step": step.wall_step} for step in steps]},
        rows(cells),
        text.exponential(log_product),
        text.exponential((formula_stall_force(bundle) - model.force) * bundle.d / bundle.kt),
        ", ".join(f"{text.number(length, 4)} nm" for length in lengths),
        verdict,
    ]


@insistent_callback(
    Output(store("cycle-taken"), "data"),
    Output("cycle-position", "children"),
    Output("cycle-steps-body", "children", allow_duplicate=True),
    Input("cycle-path", "data"),
    Input("cycle-next", "n_clicks"),
    Input("cycle-back", "n_clicks"),
    prevent_initial_call=True,
)
def go_to_step(path: Any, forward: int | None, back: int | None) -> tuple[int, str, Patch] | None:
    steps, marked = len(named(path).get("events") or ()), Patch()
    if not steps:
        return None
    taken = (1 + count(forward) - count(back)) % (steps + 1)
    for k in range(steps):
        marked[k]["props"]["className"] = "now" if k == taken - 1 else "ahead" if k >= taken else ""
    return taken, f"Step {taken} of {steps}" if taken else "The start", marked


JOB = Job("layers")
LAYERS = PlotCard("layers", JOB, saved=lambda result: [(p.force, p.value) for p in resolved_points(result, "layers")])


@JOB.streams(LAYERS.output, Output("layer-stalls-body", "children"))
def layers(state: State, pool: Pool) -> Iterator[Update]:
    from mtsim.measure.layers import layer_study

    one_whole_copy = state.model.without_hydrolysis().with_all_bonds().changed({"copies": 1})
    bundle = resized(one_whole_copy.bundle, int(RING.of(state)), state.model.helix)
    study = layer_study(bundle)

    def values(snapshot: Snapshot) -> list[Any]:
        curves: dict[str, Any] = {label: series.points(snapshot) for label, series, _ in study}
        points = tuple(point for found in curves.values() for point in found)
        labels = tuple(Label(curve=label) for label, found in curves.items() for _ in found)
        result = Curve(points, snapshot.progress, state.seed, kind="layers", parameters=bundle.as_dict(), labels=labels)
        *approximations, exact = (MarkedCurve(label, [p.mark() for p in found]) for label, found in curves.items())
        roots = [(label, snapshot.results.get(root)) for label, _, root in study]
        stalls = [[label, "…" if r is None else f"{r.value:.6f} pN" if r.resolved else "none"] for label, r in roots]
        stalls.append(["the formula", f"{formula_stall_force(bundle):.6f} pN".replace("-", "−")])
        return [
            content(layers_plot(bundle, approximations, exact), result, asked=state, key=repr(bundle)),
            rows(stalls),
        ]

    tasks = [task for _, series, root in study for task in (*series.tasks, root)]
    return (Update(snapshot.progress, partial(values, snapshot)) for snapshot in sweep([tasks], pool, drafts=False))


def _cycle_card() -> html.Section:
    def asked(state: State) -> str | None:
        return (
            link.write(State(state.model, options=state.options).keeping(ORDER, SHAPE))
            if TAB.of(state) == "cycles"
            else None
        )

    shows("cycle-state", "data", asked)
    shows("unshuffle", "hidden", lambda state: not (ORDER.of(state) or SHAPE.of(state)))
    inputs = Input("cycle-path", "data"), Input("cycle-taken", "data")
    clientside_callback(ClientsideFunction("mtsim", "showCycle"), *inputs, prevent_initial_call=True)
    header = [
        html.H2("Why geometry can't matter: follow one layer"),
        button("Shuffle the order", "shuffle-order", lambda state: ORDER.set(state, new_seed())),
        button("Shuffle the geometry", "shuffle-shape", lambda state: SHAPE.set(state, new_seed())),
        button("Unshuffle", "unshuffle", lambda state: ORDER.set(SHAPE.set(state, 0), 0)),
        button(
            "Set the load to stall", "at-stall", lambda s: edited(s, "force", max(0.0, formula_stall_force(s.bundle)))
        ),
    ]
    story = (
        "Add one monomer to each protofilament, and the tip has its old shape again. Each step has a ratio of forward "
        "to backward rate. Shuffling changes the ratios, but never their product."
    )
    canvas = html.Canvas(
        id="cycle", role="img", **aria(label="The tip during the cycle. The table has the same steps.")
    )
    stepper = [
        html.Button("Back", id="cycle-back", **data(icon="back")),
        html.Span(id="cycle-position", role="status"),
        html.Button("Next step", id="cycle-next", className="primary", **data(icon="next")),
    ]
    picture = html.Div(
        [html.Div(canvas, className="stage"), html.Div(stepper, className="stepper")], className="cycle-picture"
    )
    steps = table("cycle-steps", ("Strand", "Δℓ (nm)", "Δx (nm)", "On (/min)", "Off (/min)", "Ratio", "Product so far"))
    formula = [rich("(k_on/k_off)"), html.Sup("N"), rich(" exp((ε_l·bonds − F)·d/kT)")]
    labels = ("Product of the ratios", formula, "All Δℓ, and all Δx", "So")
    totals = [readout(label, f"cycle-{name}") for label, name in zip(labels, _TOTALS, strict=True)]
    return html.Section(
        [
            html.Header([*header, enlarger("the cycle")]),
            html.P(story),
            html.Div([picture, scrolling(steps, "The steps of the cycle")], className="cycle"),
            html.Dl(totals, className="readout", **aria(live="polite")),
        ],
        id="card-cycle",
        className="card",
    )


def layout() -> list[Any]:
    def relevant(state: State) -> State:
        model = replace(state.model.without_hydrolysis(), force=0.0)
        return State(model, seed=state.seed, options=state.options).keeping(RING)

    JOB.follows("cycles", relevant)
    ring = segments(RING, "Protofilaments in the small bundle", {n: f"N = {n}" for n in "234"})
    story = (
        "It keeps only the shapes whose tips all lie within one layer of the wall. For a few strands with your "
        "bundle's other settings, we solve it, then allow more layers. Every cycle balances at the same load, so "
        "leaving some out changes the velocity and not the stall force."
    )
    prose = [html.H2("The one-layer approximation"), html.P(story), table("layer-stalls", ("Allowed", "v = 0 at"))]
    cards = [
        LAYERS.layout("Allow more layers: the curve converges, the stall force stays", ring, with_code=False),
        html.Section([*prose, JOB.status_line()], className="card prose"),
    ]
    aside = "Cycles are shown without hydrolysis, which breaks the balance that they rest on. k_hyd is left out here."
    return [hydrolysis_note("cycles", aside), _cycle_card(), html.Div(cards, className="beside")]
