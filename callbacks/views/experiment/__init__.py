"""A filament that grows from a seed against a load: one run to watch, and what many runs say."""

from typing import Any

from dash import html

from . import comparison, opened, runs, setup, watch  # noqa: F401 - `opened` enters itself in opening.py

LABEL, WITH_CONTROLS = "Experiment", False


def layout() -> list[Any]:
    cards = html.Div([*watch.layout(), *runs.cards()], className="bench")
    return [
        setup.layout(),
        html.Div([html.Div([*runs.headline(), cards], className="view"), comparison.layout()], className="results"),
    ]
