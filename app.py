"""Builds the Dash app. `server` is what gunicorn runs: `gunicorn app:server`, or better, `mtsim serve`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING or not __package__:
    from callbacks.dashboard import build
else:  # inside the wheel
    from .callbacks.dashboard import build

app, manager = build()
server = app.server
