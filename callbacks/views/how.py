"""The list of lessons, beside the equations."""

from typing import Any

from dash import Output, dcc, html

from ..bindings import follow
from ..lessons import LESSONS, Lesson
from ..parts import aria, rich, unseen
from ..state import PROJECTOR, THEME

LABEL, WITH_CONTROLS = "Lessons", False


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
    f"{_sub('F', 'stall')}<mo>=</mo><mi>B</mi>{_sub('ε', 'l')}<mo>+</mo><mi>N</mi><mfrac>{_KT}<mi>d</mi></mfrac>"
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
a seam where the ring closes. Other bundles differ only in which strands touch. Each such pair is a bond, and *B* is
their number: *N* in a ring, and 42 in a hexagonal bundle of 19.

## Two rates

A monomer that joins gains side contact Δℓ with its neighbours, worth *ε*<sub>l</sub> for each nanometre. If it sticks
out, it must also lift the wall by Δ*x*. Thermodynamics fixes the ratio of the two rates; *θ*<sub>l</sub> and
*θ*<sub>F</sub> say which of them feels each effect.

{_equations("The two rates", *_RATES)}

## One exact answer

However a layer goes on, it adds *N* monomers, makes *B·d* of contact, and lifts the wall by *d*. Growth stops when
that work uses up that energy:

{_equations("The stall force", _STALL)}

Neither *h* nor the *θ*s appear, nor where the bonds are. They decide how fast the bundle grows, and not how
hard it can push.

## Why real ones give way sooner

Tubulin joins carrying GTP, and soon turns it to GDP, which falls off far faster. A growing tip keeps a **cap** of GTP
only by outrunning that. A load slows growth, the cap runs out, and the tube collapses: a **catastrophe**. Hydrolysis
spends energy, so the formula above no longer holds. An old microtubule is also likelier to collapse than a
young one. We describe that with **defects**, put in by hand. The Experiment tab has this model.

## What the plots show

Points are simulated, with bars of one standard error; solid lines are theory. Gillespie's method draws events one by
one. Near stall it sees almost none, so a weighted ensemble follows the rare climbs instead, and counts the layers
gained and lost: *v* = *d*(*J*<sub>+</sub> − *J*<sub>−</sub>). The stall marker is where these cross. No simulation is
told the formula. Under it, Δ/σ is its distance from the exact value, in error bars.
"""
_CREDIT = (
    "The model is from J. Krawczyk and J. Kierfeld, “Stall force of polymerizing microtubules and filament bundles”, "
    "EPL 93, 28006 (2011). We added the GTP cap and the defects. There is no bending."
)


def _lesson(name: str, lesson: Lesson) -> html.Article:
    def addresses(look: tuple[str, bool]) -> list[str]:
        steps = [next(iter(lesson.steps)), *lesson.steps]
        return [f"#v=1&lesson={name}&step={step}&theme={look[0]}&projector={look[1]:d}" for step in steps]

    start = html.A(["Start", unseen(f" {lesson.title}")], id=f"start-{name}", className="button primary")
    links = [html.A(rich(step.title), id=f"go-{name}_{step.name}") for step in lesson.steps.values()]
    outputs = [Output(each.id, "href") for each in (start, *links)]  # type: ignore[attr-defined]
    follow(outputs, lambda state: (THEME.of(state), PROJECTOR.of(state)), addresses)
    parts = [html.H2(rich(lesson.title)), html.P(rich(lesson.summary)), html.Ol([*map(html.Li, links)]), start]
    return html.Article(parts, className="card prose")


def layout() -> list[Any]:
    guide = [dcc.Markdown(_GUIDE, dangerously_allow_html=True, className="guide"), html.P(_CREDIT, className="source")]
    cards = [_lesson(name, lesson) for name, lesson in LESSONS.items()]
    return [
        html.Section(cards, className="lessons", **aria(label="Lessons")),
        html.Article(guide, className="card prose"),
    ]
