"""A bundle from the side, for assets/js/lattice.js: its strands as columns, with a gap where two don't touch."""

from typing import Any

from mtsim.model.strands import strands_of

from .cross_section import places
from .state import Model

_GAP, _GAP_BETWEEN_ROWS = 0.35, 0.8  # in columns. Copies are as far apart as rows
_CAPTIONS = {"ring": "the ring, unrolled", "sheet": "the sheet", "hexagonal": "row by row", "none": "separate strands"}


def _rows(model: Model) -> list[list[int]]:
    """A hexagonal bundle is taken apart into the rows of its cross-section. Any other is one row."""
    numbers = range(model.bundle.n)
    if model.arrangement != "hexagonal":
        return [list(numbers)]
    rows: dict[float, list[int]] = {}
    for (_, y), i in sorted(zip(places(model), numbers, strict=True)):
        rows.setdefault(y, []).append(i)
    return [rows[y] for y in sorted(rows, reverse=True)]


def side_view(model: Model) -> dict[str, Any]:
    """Heights are in layers, and places across in columns."""
    bundle, strands = model.bundle, strands_of(model.bundle)
    neighbours: list[list[int]] = [[] for _ in range(strands.n)]
    for side in strands.sides():
        neighbours[side.first].append(side.second)

    lefts, left = [0.0] * strands.n, 0.0
    for row in ([i + copy * bundle.n for i in row] for copy in range(bundle.copies) for row in _rows(model)):
        for i, following in zip(row, [*row[1:], None], strict=True):
            lefts[i] = left
            left += 1 + (_GAP_BETWEEN_ROWS if following is None else 0 if following in neighbours[i] else _GAP)

    last = bundle.n - 1
    has_seam = model.arrangement == "ring" and bundle.copies == 1 and neighbours[last].count(0) > (last == 1)
    caption = _CAPTIONS.get(model.arrangement or "", "in the order of their numbers")
    pitch = (bundle.h or 0.0) / bundle.d
    return {
        "phases": [phase / bundle.d for phase in strands.phases],
        "rises": [i * (pitch - round(pitch)) for i in range(bundle.n)] * bundle.copies,  # along the helix, for shading
        "lefts": lefts,
        "neighbours": neighbours,
        "hasSeam": has_seam,
        "caption": f"{bundle.copies} copies" if bundle.copies > 1 else caption if bundle.n > 1 else "",
        "d": bundle.d,
        "force": model.force,
    }
