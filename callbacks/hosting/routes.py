"""The routes beside Dash's own: plotly's script, and the health check."""

from enum import StrEnum

from flask import Flask, Response, jsonify

from mtsim import __version__
from mtsim.jobs.stores import StoreError

from . import plotly_script
from .managers import Manager


class Health(StrEnum):
    """The `status` of /healthz. Monitors may match these words, so they stay as they are."""

    OK = "ok"
    NO_COMPUTE_WORKER = "no engine is running; it may be starting"
    NO_STORE = "the job store cannot be written"


def _check_health(manager: Manager) -> Health:
    """Raises StoreError if the store can't be written."""
    if manager.registry.worker_is_up():  # its heartbeat also proves that the store can be written
        return Health.OK
    manager.store.set("health", "1", 5)
    return Health.NO_COMPUTE_WORKER


def add_routes(server: Flask, manager: Manager) -> None:
    server.add_url_rule(f"/{plotly_script.PATH}", "plotly", plotly_script.serve)

    @server.get("/healthz")
    def healthz() -> tuple[Response, int]:
        """200 only if a job could run now. A full server is healthy, and says how full."""
        report: dict[str, object] = {"version": __version__, "max_jobs": manager.settings.max_jobs}
        try:
            health = _check_health(manager)
            report["jobs"] = len(manager.registry.jobs())
        except StoreError:
            health = Health.NO_STORE
        response = jsonify(report | {"status": health})
        response.cache_control.no_store = True
        return response, 200 if health is Health.OK else 503
