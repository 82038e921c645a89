"""Puts the dashboard together."""

import mimetypes
from functools import cached_property

from dash import Dash
from flask import Response

from mtsim import ParameterError
from mtsim.jobs.logs import log, start_logging

from . import index, page
from .hosting.compression import compressed
from .hosting.guard import guard
from .hosting.managers import FolderManager, Manager, NotRunningError, make_manager
from .hosting.routes import add_routes
from .hosting.settings import read_settings
from .hosting.supervisor import Supervisor
from .parts import tell

# Windows's registry can call these plain text, and a browser then refuses them.
_FILE_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def _on_error(error: Exception) -> None:
    """Any callback may raise ParameterError, and the user reads its message."""
    if isinstance(error, ParameterError):
        tell(str(error))
    elif not isinstance(error, NotRunningError):
        log.error("A callback failed.", exc_info=error)
        tell("Something went wrong on the server. Its log has the details.")


class _App(Dash):
    @cached_property
    def _layout_text(self) -> bytes:
        return bytes(super().serve_layout().get_data())

    def serve_layout(self) -> Response:
        """It is the same for everyone, and a class asks for it all at once."""
        return Response(self._layout_text, mimetype="application/json")


def build() -> tuple[Dash, Manager]:
    """Once in a process, since Dash keeps its callbacks in one global list."""
    settings = read_settings()
    start_logging(settings.log_level)
    for suffix, kind in _FILE_TYPES.items():
        mimetypes.add_type(kind, suffix)
    manager = make_manager(settings)
    app = _App(
        __name__,
        assets_folder=str(index.ASSETS),
        assets_path_ignore=["^js$"],  # main.mjs imports them
        index_string=index.template(settings.prefix),
        requests_pathname_prefix=settings.prefix,
        routes_pathname_prefix="/",
        background_callback_manager=manager,
        on_error=_on_error,
        title="mtsim: how hard can a microtubule push?",
        update_title=None,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    app.renderer = index.RENDERER
    app.layout = page.LAYOUT
    app.server.extensions["mtsim-manager"] = manager
    guard(app, settings)
    add_routes(app.server, manager)
    app.server.after_request(compressed)
    if isinstance(manager, FolderManager):
        supervisor = app.server.extensions["mtsim"] = Supervisor(manager)
        app.server.before_request(supervisor.start)  # not now: the server may yet fork
    else:
        manager.share_secret(app.server)
    return app, manager
