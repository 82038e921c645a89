"""How it works: the equations, and four guided experiments."""

from typing import Any, NamedTuple

from dash import dcc, html

from ..bindings import shows
from ..parts import aria, data, rich, unseen
from ..state import PROJECTOR, THEME

LABEL, WITH_CONTROLS = "How it works", False


class Experiment(NamedTuple):
    question: str
    prediction: str
    check: str
    link: str


EXPERIMENTS = (
    Experiment(
        "Does a flat tip push as hard as a helix?",
        "A flat tip must lift the wall by a whole monomer at once, so it should be far slower. But a layer is "
        "worth the same energy either way, so it should stall at the same load.",
        "The flat tip is drawn beside the pinned microtubule. Compare them at 24 pN, then see where each turns.",
        "v=1&n=13&h=0&eps_l=3&theta_l=1&force=24&scale=log&pin=n:13;helix:1.5;eps_l:3;theta_l:1;force:24",
    ),
    Experiment(
        "Where does most of the force come from?",
        "Adding a monomer is worth 0.71 pN to each protofilament, and its side bond 3 pN. Without bonds, the stall "
        "force should fall from 48 pN to 9 pN.",
        "The bonds are off, and the real microtubule is pinned. Drag ε_l up and watch the marker climb the line.",
        "v=1&n=13&helix=1.5&eps_l=0&theta_l=1&force=5&scale=log&pin=n:13;helix:1.5;eps_l:3;theta_l:1;force:5",
    ),
    Experiment(
        "Is there a best offset?",
        "Growth waits for its slowest step. It should be fastest when every monomer gains the same contact, which "
        "happens at h = i·d/N: three peaks for four protofilaments.",
        "Count the peaks in the plot against h. Set N to 5 and count again; then raise θ_l to 1.",
        "v=1&n=4&h=2&eps_l=3&theta_l=0&force=0&scale=linear",
    ),
    Experiment(
        "Could an experiment find the stall force by waiting?",
        "Long before stall, a layer takes hours, and then years. A method that only watches and counts, like a "
        "microscope or plain Gillespie, should see nothing there.",
        "Only the paper's method is on: it gives upper bounds and an interval. Under More, set the engine to auto.",
        "v=1&n=13&h=0&eps_l=3&theta_l=1&force=5&scale=log&method=gillespie",
    ),
)


def _sub(base: str, index: str) -> str:
    return f"<msub><mi>{base}</mi><mtext>{index}</mtext></msub>"


def _rest(index: str) -> str:
    return f'<mo stretchy="false">(</mo><mn>1</mn><mo>−</mo>{_sub("θ", index)}<mo stretchy="false">)</mo>'


def _function(name: str) -> str:
    return f'<mspace width="0.2em"></mspace><mi>{name}</mi><mspace width="0.2em"></mspace>'


_KT = "<mrow><mi>k</mi><mi>T</mi></mrow>"
_BOND = _sub("ε", "l") + '<mi mathvariant="normal">Δ</mi><mi>ℓ</mi>'
_WORK = '<mi>F</mi><mi mathvariant="normal">Δ</mi><mi>x</mi>'
_RATES = [
    f"<msubsup><mi>k</mi><mtext>{way}</mtext><mo>∗</mo></msubsup><mo>=</mo>{_sub('k', way)}{_function('exp')}"
    f"<mfrac><mrow>{gain}<mo>−</mo>{loss}</mrow>{_KT}</mfrac>"
    for way, gain, loss in (
        ("on", _rest("l") + _BOND, _sub("θ", "F") + _WORK),
        ("off", _rest("F") + _WORK, _sub("θ", "l") + _BOND),
    )
]
_STALL = (
    f"{_sub('F', 'stall')}<mo>=</mo><mi>N</mi>{_sub('ε', 'l')}<mo>+</mo><mi>N</mi><mfrac>{_KT}<mi>d</mi></mfrac>"
    f"{_function('ln')}<mfrac>{_sub('k', 'on')}{_sub('k', 'off')}</mfrac>"
)


def _equations(label: str, *formulas: str) -> str:
    """As MathML, which browsers set themselves: MathJax would be two megabytes more."""
    maths = "".join(f'<math display="block">{formula}</math>' for formula in formulas)
    return f'<div class="equation" tabindex="0" role="group" aria-label="{label}">{maths}</div>'


_GUIDE = f"""
## A tube that grows against a wall

A microtubule is a ring of *N* rigid strands, the protofilaments. Monomers of length *d* join and leave at their tips.
A wall rests on the highest tip, pressed down by a load *F*. Each strand is shifted from the last by *h*, which leaves
a seam where the ring closes.

## Two rates

A monomer that joins gains side contact Δℓ with its neighbours, worth *ε*<sub>l</sub> for each nanometre. If it sticks
out, it must also lift the wall by Δ*x*. Thermodynamics fixes the ratio of the two rates; *θ*<sub>l</sub> and
*θ*<sub>F</sub> say which of them feels each effect.

{_equations("The two rates", *_RATES)}

## One exact answer

However a layer goes on, it adds *N* monomers, makes *N·d* of contact, and lifts the wall by *d*. Growth stops when
that work uses up that energy:

{_equations("The stall force", _STALL)}

Neither *h* nor the *θ*s appear. They decide how fast the bundle grows, and not how hard it can push.

## Why real ones give way sooner

Tubulin joins carrying GTP, and soon turns it to GDP, which falls off far faster. A growing tip keeps a **cap** of GTP
only by outrunning that. A load slows growth, the cap runs out, and the tube collapses: a **catastrophe**. Hydrolysis
spends energy, so the formula above no longer holds. The Experiment tab has this model.

## What the plots show

Points are simulated, with bars of one standard error; solid lines are theory. Gillespie's method draws events one by
one. Near stall it sees almost none, so a weighted ensemble follows the rare climbs instead, and counts the layers
gained and lost: *v* = *d*(*J*<sub>+</sub> − *J*<sub>−</sub>). The stall marker is where these cross. No simulation is
told the formula. Under it, Δ/σ is its distance from the exact value, in error bars.
"""
_CREDIT = (
    "The model is from J. Krawczyk and J. Kierfeld, “Stall force of polymerizing microtubules and filament bundles”, "
    "EPL 93, 28006 (2011). We added the GTP cap. There is no bending."
)


def _experiment(number: int, experiment: Experiment) -> html.Article:
    name = f"experiment-{number}"
    # A teacher keeps the look that suits the room.
    shows(name, "href", lambda s: f"#{experiment.link}&theme={THEME.of(s)}&projector={PROJECTOR.of(s):d}")
    label: list[Any] = ["Set the sliders", unseen(f" for experiment {number}")]
    return html.Article(
        [
            html.H2([html.Span(number, className="number"), experiment.question]),
            html.P([html.B("Prediction. "), rich(experiment.prediction)]),
            html.P([html.B("Test it. "), rich(experiment.check)]),
            html.A(label, id=name, className="button primary", **data(experiment=number)),
        ],
        className="card prose",
    )


def layout() -> list[Any]:
    guide = [dcc.Markdown(_GUIDE, dangerously_allow_html=True, className="guide"), html.P(_CREDIT, className="source")]
    cards = [_experiment(number, experiment) for number, experiment in enumerate(EXPERIMENTS, start=1)]
    return [
        html.Article(guide, className="card prose"),
        html.Section(cards, className="experiments", **aria(label="Four experiments")),
    ]
