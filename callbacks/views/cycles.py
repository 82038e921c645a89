"""The paper's theory: one layer cycle step by step, and the approximation that allows more and more layers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mtsim import Bundle, theory
from mtsim.measure import text
from mtsim.model.bundle import phases, resized
from mtsim.formats import exports
from mtsim.model.rate_law import filling_order
from mtsim.theory.cycles import cycle

from ..edits import random_offsets
from ..state import State, bundle_of, checked_state
from ..wiring import Message, Wiring, plot_message

if TYPE_CHECKING:
    from mtsim.measure.sweep import Pool, Snapshot


def connect(wiring: Wiring) -> None:
    wiring.question("cycle", one_cycle)
    wiring.job("layers", layers)


def _shuffled(state: State) -> Bundle:
    bundle = bundle_of(state)
    return (
        replace(bundle, h=None, offsets=tuple(random_offsets(bundle.n, bundle.d, state["shape"])))
        if state["shape"]
        else bundle
    )


def one_cycle(request: Message) -> Message:
    state = checked_state(request.get("state"))
    bundle, force = _shuffled(state), state["force"]
    order = (
        np.random.default_rng(state["order"]).permutation(bundle.n).tolist()
        if state["order"]
        else filling_order(bundle)
    )
    rows, log_product = list[Message](), 0.0
    for step in cycle(bundle, force, order):
        log_ratio = math.log(step.forward) - math.log(step.backward)
        log_product += log_ratio  # from the rates themselves, never from the formula
        lengths = (text.number(round(length, 9)) for length in (step.contact, step.wall_step))
        cells = [
            *lengths,
            text.number(step.forward),
            text.number(step.backward),
            *map(text.exponential, (log_ratio, log_product)),
        ]
        rows.append(
            {"i": step.protofilament, "change": 1, "contact": step.contact, "step": step.wall_step, "cells": cells}
        )
    verdict = "The two directions balance: this load is the stall force."
    if abs(log_product) > 1e-6:
        verdict = "Above 1, so the bundle grows." if log_product > 0 else "Below 1, so the bundle shrinks."
    return {
        "phases": phases(bundle),
        "steps": rows,
        "product": text.exponential(log_product),
        "formula": text.exponential((theory.stall_force(bundle) - force) * bundle.d / bundle.kt),
        "totals": [text.number(sum(row[name] for row in rows), 4) for name in ("contact", "step")],
        "verdict": verdict,
    }


def layers(request: Message, pool: "Pool") -> Iterator[Callable[[], Message]]:
    from mtsim.figures.layers import layers_plot
    from mtsim.measure.layers import layer_study
    from mtsim.measure.sweep import sweep

    state = checked_state(request.get("state"))
    bundle = resized(bundle_of(state), int(state["ring"]), state["helix"])
    study = layer_study(bundle)
    tasks = [task for _, series, root in study for task in (*series.tasks, root)]

    def message(snapshot: "Snapshot") -> Message:
        curves: dict[str, Any] = {label: series.points(snapshot) for label, series, _ in study}
        points = [{"curve": label, **exports.row(point)} for label, found in curves.items() for point in found]
        document = exports.document("layers", bundle.as_dict(), state["seed"], points=points)
        plot = plot_message(repr(bundle), snapshot.progress == 1, layers_plot(bundle, curves), document, None)
        roots = [(label, snapshot.results.get(root)) for label, _, root in study]
        table = [[label, "…" if r is None else f"{r.value:.6f} pN" if r.resolved else "none"] for label, r in roots]
        table.append(["the formula", f"{theory.stall_force(bundle):.6f} pN".replace("-", "−")])
        return {"progress": snapshot.progress, "plots": {"layers": plot}, "stalls": table}

    return (partial(message, snapshot) for snapshot in sweep(tasks, pool, drafts=False))
