"""The page's words, each explained once, to be shown wherever it appears."""

import re
from typing import Any

from dash import html

from .parts import aria, rich

WORDS = {
    "stall force": "The load at which monomers join as often as they leave. Beyond it, the bundle shrinks.",
    "monomer": "One building block, 8 nm long in a microtubule.",
    "protofilament": "One strand: a single row of monomers. A microtubule is a tube of 13 of them.",
    "pN": "A piconewton: about the weight of one red blood cell.",
    "three-start": "Once round the ring, the strands rise by three half-monomers, as in a real microtubule. "
    "Two-start and four-start helices rise by two and by four.",
    "filopodium": "A thin finger that a cell pushes out ahead of itself, with a bundle of actin filaments inside.",
    "actin": "The protein of the cell's thinnest filaments. Each of its monomers adds 2.7 nm.",
    "seam": "Where the ring closes. After a whole turn of a helix, the last strand may be out of step with the first.",
    "Δℓ and Δx": "Δℓ is the length of side contact that a monomer makes or breaks. Δx is how far it moves the wall.",
    "Δ/σ": "The simulated value minus the exact one, in error bars. If both are right, 95% of points lie within ±2.",
    "error bar": "One standard error. The true value lies within two of them 95% of the time.",
    "upper bound": "Drawn as a triangle. Too little happened to measure the speed, which lies somewhere below it.",
    "hollow points": "On a logarithmic plot, these are speeds of shrinking.",
    "offset": "How far each strand is shifted from the last. At the ticks, the ring closes without a seam.",
    "GTP": "The fuel that a monomer carries when it joins. A monomer with GTP tends to stay in place.",
    "hydrolysis": "GTP turning to GDP, after which a monomer falls off far more easily.",
    "cap": "The fresh GTP monomers near the tip, which hold it together.",
    "catastrophe": "The sudden switch from growing to shrinking, when the cap is lost.",
    "lifetime": "How long a growth lasts, from leaving the seed or from a rescue until its catastrophe.",
    "drop": "A growth or a shrinkage counts only if it is at least this long. Raise it if noise is taken for "
    "catastrophes, and lower it if real ones are missed.",
    "shape": "Of the gamma distribution that fits the lifetimes. At 1, age doesn't matter. At 3, a catastrophe takes "
    "about three steps.",
    "defect": "A lasting flaw at the tip. In this model the third one stops growth.",
    "rescue": "The switch from shrinking back to growing.",
    "seed": "The short, stable piece that a filament grows from.",
    "optical trap": "A focused laser that holds a bead, and pulls it back like a spring.",
    "censored": "A run that ended before its catastrophe. It shows only that its lifetime is at least so long.",
    "χ²": "Each point's distance from the fitted curve, in error bars, squared and then summed. "
    "A good fit has about 1 for each point.",
}  # fmt: skip


def _entries(words: list[str]) -> html.Dl:
    return html.Dl([part for word in words for part in (html.Dt(word), html.Dd(rich(WORDS[word])))], className="words")


def explained(*words: str) -> html.Details:
    """A question mark that opens on a click, a tap or a key."""
    hint = f"Explain: {', '.join(words)}"
    return html.Details(
        [html.Summary("?", title=hint, **aria(label=hint)), html.Div(_entries(list(words)))], className="menu term"
    )


def words_in(text: str) -> Any:
    found = [word for word in WORDS if re.search(rf"(?<!\w){re.escape(word)}s?(?!\w)", text, re.IGNORECASE)]
    return found and html.Details([html.Summary(f"Words: {', '.join(found)}"), _entries(found)])
