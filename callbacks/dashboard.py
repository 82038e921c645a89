"""Puts the dashboard together."""

from pathlib import Path

from dash import Dash, html

from . import controls, downloads
from .page import render_page
from .hosting.guard import guard
from mtsim.jobs.logs import start_logging
from .hosting.managers import FolderManager, Manager, make_manager
from .hosting.routes import add_routes
from .hosting.settings import read_settings
from .hosting.supervisor import Supervisor
from .views import cycles, explore, fit, paper, tip
from .wiring import Wiring


def build() -> tuple[Dash, Manager]:
    settings = read_settings()
    start_logging(settings.log_level)
    manager = make_manager(settings)
    app = Dash(
        __name__,
        assets_folder=str(Path(__file__).parents[1] / "assets"),
        include_assets_files=False,
        index_string=render_page(settings.prefix),
        requests_pathname_prefix=settings.prefix,
        routes_pathname_prefix="/",
        background_callback_manager=manager,
        title="mtsim: how hard can a microtubule push?",
        update_title=None,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    wiring = Wiring(app)
    for view in (controls, downloads, explore, tip, paper, cycles, fit):
        view.connect(wiring)
    app.layout = html.Div(wiring.stores)
    guard(app, settings)
    add_routes(app.server, manager)
    if isinstance(manager, FolderManager):
        supervisor = app.server.extensions["mtsim"] = Supervisor(manager)
        app.server.before_request(supervisor.start)  # not now: the server may yet fork
    return app, manager
