"""The routes beside Dash's own: the health check, and compression."""

import gzip
from enum import StrEnum

from flask import Flask, Response, jsonify, request

from mtsim import __version__
from mtsim.jobs.stores import StoreError

from .managers import Manager

_MOST_COMPRESSED_FILES = 32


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
    compressed: dict[str, bytes] = {}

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

    @server.after_request
    def compress_libraries(response: Response) -> Response:
        """Forty laptops fetch these megabytes over one access point. Each is compressed once."""
        is_library = request.path.startswith("/_dash-component-suites/")
        if is_library and response.status_code == 200 and "gzip" in request.accept_encodings:
            if request.path not in compressed and len(compressed) < _MOST_COMPRESSED_FILES:
                compressed[request.path] = gzip.compress(response.get_data(), 5)
            if request.path in compressed:
                response.set_data(compressed[request.path])
                response.content_encoding = "gzip"
                response.vary.add("Accept-Encoding")
        return response
