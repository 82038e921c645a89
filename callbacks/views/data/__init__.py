"""Your data: a lab's file is read, and then fitted, or analysed and calibrated. It stays in the browser's tab."""

from typing import Any

from dash import html

from . import films, fit, reading, taking

LABEL, WITH_CONTROLS = "Your data", True


def layout() -> list[Any]:
    fitting = html.Div(fit.layout(reading.points_card()), id="analysis", hidden=True)
    return [taking.layout(), reading.layout(), fitting, films.layout()]
