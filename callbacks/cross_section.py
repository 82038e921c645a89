"""The control for a bundle's arrangement, and its cross-section, in which assets/js/section.js lets a bond be cut."""

import math
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback, html

from mtsim import text
from mtsim.model.bundle import bond_count
from mtsim.model.contacts import Place, hexagonal_places, listed
from mtsim.model.parameters import ARRANGEMENTS
from mtsim.theory.closed_forms import bondless_stall_force

from .bindings import button, control, shows
from .edits import edited
from .parts import aria, named, store
from .state import Model, State

_SHEET_ARC = 0.8  # of a full turn. A flat sheet would leave its bonds too short to point at
_HINTS = {
    "ring": "A tube, as in a microtubule",
    "sheet": "The ring, cut open at its seam",
    "hexagonal": "A solid bundle, as in a filopodium",
    "none": "Strands that don't touch",
}


def places(model: Model) -> list[Place]:
    """Where the strands of one copy stand. Neighbours are about 1 apart."""
    n = model.bundle.n
    if model.arrangement == "hexagonal":
        return hexagonal_places(n)
    step = 2 * math.pi / max(n, 2) * (_SHEET_ARC if model.arrangement == "sheet" else 1)
    radius, angles = 0.5 / math.sin(step / 2), [math.pi / 2 - (i - (n - 1) / 2) * step for i in range(n)]
    return [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


def _identity(model: Model) -> str:
    """Of the bonds that the numbers in `Model.cut` refer to."""
    return f"{model.bundle.n} {model.contacts}"


def _picture(model: Model) -> dict[str, Any]:
    return {
        "of": _identity(model),
        "places": [(round(x, 3), round(-y, 3)) for x, y in places(model)],
        "bonds": listed(model.contacts, model.bundle.n),
        "cut": model.cut,
    }


def _with_cuts(state: State, wanted: object) -> State:
    """A click on a picture of other bonds, which was still on the screen, cuts nothing."""
    is_current = named(wanted).get("of") == _identity(state.model)
    return edited(state, "cut", named(wanted).get("cut")) if is_current else state


def _sum(model: Model) -> list[Any]:
    """The exact stall force, term by term."""
    bundle = model.bundle
    bonds, strands = bond_count(bundle) * bundle.copies, bundle.strand_count
    of_bonds = f"{text.number(bonds, 4)} bond{'' if bonds == 1 else 's'}"
    of_strands = f"{strands} strand{'' if strands == 1 else 's'}"
    return [
        html.Span([html.B(of_bonds), f" × {text.number(bundle.eps_l)} pN"]),
        html.Span(f"+ {of_strands} × {text.number(bondless_stall_force(bundle))} pN"),
    ]


def _choice(name: str) -> html.Button:
    shows(f"contacts-{name}", "aria-pressed", lambda state: str(state.model.contacts == name).lower())
    label, hint = name.capitalize(), _HINTS[name]
    return button(label, f"contacts-{name}", lambda s: edited(s, "contacts", name), title=hint, **aria(pressed=False))


def layout() -> html.Div:
    shows(store("section-model"), "data", lambda state: _picture(state.model))
    shows("bond-sum", "children", lambda state: state.model, _sum)
    shows("cut-hint", "hidden", lambda state: not listed(state.model.contacts, state.bundle.n))
    control(Input(store("cuts-wanted"), "data"), _with_cuts, problem="problem-arrangement")
    draws = ClientsideFunction("mtsim", "showSection")
    clientside_callback(draws, Input("section-model", "data"), prevent_initial_call=True)
    beside = [
        html.P("The formula gives", id="bond-sum-title"),
        html.P(id="bond-sum", role="status"),
        html.P("Click a bond to cut or restore it. A new N restores all.", id="cut-hint"),
    ]
    return html.Div(
        [
            html.Div([*map(_choice, ARRANGEMENTS)], className="segments", role="group", **aria(label="Arrangement")),
            html.P(id="problem-arrangement", className="problem", role="alert"),
            html.Div(id="section", disable_n_clicks=True),
            html.Div(beside),
        ],
        id="control-arrangement",
        disable_n_clicks=True,
    )
