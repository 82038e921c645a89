"""Every colour, for plots and page alike. The series are Okabe and Ito's colour-blind-safe hues, darkened on white."""

import json
import re
from typing import Any

# fmt: off
COLOURS = {           # light      dark
    "page":          ("#f2f4f7", "#10151c"),
    "card":          ("#ffffff", "#1a212b"),
    "ink":           ("#18212e", "#e8edf4"),
    "muted":         ("#515d6e", "#a7b2c2"),
    "edge":          ("#cdd4de", "#394556"),
    "grid":          ("#e6eaf0", "#29333f"),
    "accent":        ("#0064a3", "#6cbcf0"),
    "on-accent":     ("#ffffff", "#0c1620"),
    "tint":          ("#e5f0f8", "#20344a"),
    "band":          ("#c3dcee", "#2c4f70"),
    "warning":       ("#8f3500", "#ffb784"),
    "warning-tint":  ("#fdefe3", "#3a2718"),
    "stall":         ("#c24e00", "#ff9a52"),
    "shade":         ("rgba(194,78,0,0.09)", "rgba(255,154,82,0.12)"),  # plotly 6 refuses eight hex digits
    "ghost":         ("#b9c1cd", "#4d596a"),
    "monomer":       ("#5f9fcb", "#3d7cab"),
    "monomer-light": ("#b3d3ea", "#78aed6"),
    "gtp":           ("#2fae7f", "#35c792"),
    "gtp-light":     ("#8fdcbd", "#8be6c3"),
    "gdp":           ("#b3d3ea", "#365a78"),
    "gtp-ink":       ("#00785a", "#3ddcaa"),
    "fresh":         ("#f2b705", "#ffd23f"),
    "contact":       ("#d11f3c", "#ff6b81"),
    "step":          ("#00785a", "#3ddcaa"),
    "wall":          ("#3c4858", "#c3ccd9"),
    "series0":       ("#0072b2", "#56b4e9"),
    "series1":       ("#c98500", "#e69f00"),
    "series2":       ("#008a64", "#2fc79b"),
    "series3":       ("#b5548a", "#e093be"),
    "series4":       ("#3a3a3a", "#dddddd"),
    "series5":       ("#3f9fd4", "#9ad6f7"),
    "series6":       ("#7a5bc7", "#b49cf0"),
    "series7":       ("#8a7d00", "#f0e442"),
    "series8":       ("#8c4a2f", "#d9a183"),
}
# fmt: on
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "hexagon", "star", "pentagon", "triangle-left", "cross")


def series_colour(index: int) -> str:
    return f"@series{index % len(SYMBOLS)}"


def paint(figure: dict[str, Any]) -> dict[str, Any]:
    """The figure in the light theme."""
    return json.loads(re.sub(r'"@([a-z0-9-]+)"', lambda name: f'"{COLOURS[name[1]][0]}"', json.dumps(figure)))


def css() -> str:
    light, dark = (";".join(f"--{name}:{pair[k]}" for name, pair in COLOURS.items()) for k in (0, 1))
    return f":root{{{light}}}:root[data-theme=dark]{{{dark};color-scheme:dark}}"
