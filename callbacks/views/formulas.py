"""Two formulas with their live numbers, which lessons show on Explore."""

import math
from typing import Any

from dash import html

from mtsim.model.bundle import bond_count
from mtsim.text import number
from mtsim.theory.closed_forms import bondless_stall_force, formula_stall_force

from ..bindings import shows
from ..lessons import step_of
from ..parts import rich
from ..state import Model, State


def _model(card: str, state: State) -> Model | None:
    step = step_of(state)
    return state.model if step and card in step.panels + step.reveals else None


def _rates(model: Model | None) -> Any:
    if model is None:
        return None
    b, force = model.bundle, model.force
    if (b.strand_count, b.theta_f, b.hydrolyses_or_ages) != (1, 1, False):
        return html.P(rich("This formula is for one strand, with θ_F = 1 and no hydrolysis."))
    joins, leaves = b.k_on * math.exp(-force * b.d / b.kt), b.effective_k_off
    velocity = b.d * (joins - leaves)

    def row(label: str, formula: list[Any], rate: float) -> list[Any]:
        bar = html.Span(className=f"bar {label}", style={"width": f"{rate / max(b.k_on, leaves):.1%}"})
        return [html.B(label), html.Span([*formula, " = ", html.B(f"{number(rate)} /min")]), bar]

    exponent: list[Any] = ["−", html.Mark(number(force)), f" × {number(b.d)} / {number(b.kt)}"]
    joining = [rich("k_on"), " · e", html.Sup(html.I("−F·d/kT")), f" = {number(b.k_on)} · e", html.Sup(exponent)]
    total = f" · (joins − leaves) = {number(b.d)} nm × ({number(joins)} − {number(leaves)}) = "
    speed = html.Span([html.I("d"), total, html.B(f"{number(velocity)} nm/min")], className="wide")
    return [*row("joins", joining, joins), *row("leaves", [rich("k_off")], leaves), html.B("velocity"), speed]


def _sum(model: Model | None) -> Any:
    if model is None:
        return None
    b = model.bundle
    formula = rich("F_stall = bonds · ε_l + N · (kT/d) · ln(k_on/k_off) = ")
    bonds, strands = html.Mark(number(bond_count(b) * b.copies, 4)), html.Mark(b.strand_count)
    live: list[Any] = [bonds, " × ", html.Mark(number(b.eps_l)), " + ", strands]
    live.append(f" × {number(bondless_stall_force(b))} = ")
    return html.Span([formula, *live, html.B(f"{number(formula_stall_force(b))} pN")], className="wide")


def layout() -> list[html.Section]:
    shows("formula-rates", "children", lambda state: _model("rates", state), _rates)
    shows("formula-sum", "children", lambda state: _model("sum", state), _sum)
    return [
        html.Section(html.Div(id=f"formula-{name}"), id=f"card-{name}", className="card formula")
        for name in ("rates", "sum")
    ]
