"""The routes beside Dash's own: the health check, and compression."""

import gzip

from flask import Flask, Response, jsonify, request

from mtsim import __version__
from mtsim.jobs.stores import StoreError

from .managers import Manager


def add_routes(server: Flask, manager: Manager) -> None:
    packed: dict[str, bytes] = {}

    @server.get("/healthz")
    def health() -> tuple[Response, int]:
        """200 only if a job could run now. A full server is healthy, and says how full."""
        report: dict[str, object] = {"version": __version__, "max_jobs": manager.registry.max_jobs}
        try:
            if not manager.registry.engine_is_up():  # an engine's pulse already proves that it can be written
                manager.store.set("health", "1", 5)
            status = "ok" if manager.registry.engine_is_up() else "no engine is running; it may be starting"
            report["jobs"] = len(manager.registry.jobs())
        except StoreError:
            status = "the job store cannot be written"
        response = jsonify(report | {"status": status})
        response.cache_control.no_store = True
        return response, 200 if status == "ok" else 503

    @server.after_request
    def compress_libraries(response: Response) -> Response:
        """Forty laptops fetch these megabytes over one access point. Each is compressed once."""
        is_library = request.path.startswith("/_dash-component-suites/")
        if is_library and response.status_code == 200 and "gzip" in request.accept_encodings:
            if request.path not in packed and len(packed) < 32:
                packed[request.path] = gzip.compress(response.get_data(), 5)
            if request.path in packed:
                response.set_data(packed[request.path])
                response.content_encoding = "gzip"
                response.vary.add("Accept-Encoding")
        return response
