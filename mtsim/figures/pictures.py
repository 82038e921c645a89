"""A figure as SVG, PDF or PNG, for print. kaleido draws it with plotly's own script, in a Chrome without a window."""

import shutil
from os import environ
from typing import Any

from ..formats.export import Export
from ..model.parameters import ParameterError
from .palette import paint
from .parts import Figure
from .stamp import stamp
from .standalone import stamped

SUFFIXES = (".svg", ".pdf", ".png")
_WIDTH, _HEIGHT = 680, 450  # pixels, of which 96 make an inch: 18 cm, or two columns of a journal
_PNG_SCALE = 4  # 384 dots an inch
_STAMP_LETTERS = 96  # on a line, in the widest of the fonts
_FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
_AXIS = {"showline": True, "linecolor": "@ink", "ticks": "outside", "ticklen": 4, "tickcolor": "@ink"}
_GET_CHROME = "install Chrome or Chromium (kaleido_get_chrome fetches one), or set BROWSER_PATH to its program"


def picture(figure: Figure, export: Export, suffix: str) -> bytes:
    """With its parameters under it."""
    lines = stamp(export, _STAMP_LETTERS, with_preset=True)
    figure = stamped(figure, lines, export.complete, is_for_print=True)
    layout = figure["layout"]
    margin = layout["margin"] | {"r": max(layout["margin"]["r"], 24), "t": max(layout["margin"]["t"], 20)}
    axes = {key: axis | _AXIS for key, axis in layout.items() if key[1:5] == "axis"}
    layout = layout | axes | {"font": layout["font"] | {"family": _FONT}, "margin": margin, "template": {}}
    height = layout.get("height", _HEIGHT) + 15 * len(lines)
    return _drawn(paint(figure | {"layout": layout}), suffix, height)


def check_can_draw() -> None:
    """Only drawing shows that there is a Chrome, and that it starts."""
    _drawn({"data": [], "layout": {}}, ".svg", _HEIGHT)


def _drawn(figure: Figure, suffix: str, height: int) -> bytes:
    try:
        from kaleido import calc_fig_sync
        from kaleido.errors import ChromeNotFoundError
    except ImportError:
        raise ParameterError("Saving a picture needs the extra figures: pip install 'mtsim[figures]'.") from None
    size = {"width": _WIDTH, "height": height, "scale": _PNG_SCALE if suffix == ".png" else 1}
    browser: dict[str, Any] = {"mathjax": False}  # or it would be fetched from the internet
    if "BROWSER_PATH" not in environ:  # kaleido does not look for this one, which is the quickest
        browser["path"] = shutil.which("chromium-headless-shell")
    try:
        return bytes(calc_fig_sync(figure, size | {"format": suffix[1:]}, kopts=browser))
    except ChromeNotFoundError:
        raise ParameterError(f"Saving a picture needs Chrome: {_GET_CHROME}.") from None
    except Exception as error:  # a browser fails in many ways, which share no class
        cause = " ".join(str(error.args[0]).split())[:120].rstrip(".") if error.args else type(error).__name__
        raise ParameterError(f"Chrome could not draw the picture ({cause}): {_GET_CHROME}.") from error
