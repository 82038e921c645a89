"""What every request passes: the path prefix, the password, the limits, and the security headers."""

import hmac
from collections.abc import Callable, Iterable
from typing import Any

from dash import Dash
from flask import Response, g, jsonify, request
from werkzeug.exceptions import BadRequest, HTTPException, RequestEntityTooLarge

from mtsim.jobs.logs import log

from .settings import MEGABYTE, ServerSettings

_JOB_BYTES = MEGABYTE  # a job's request is stored, and holds at most a table of numbers


def guard(app: Dash, settings: ServerSettings) -> None:
    server = app.server
    server.config["MAX_CONTENT_LENGTH"] = settings.request_bytes
    server.wsgi_app = _without_prefix(server.wsgi_app, settings.prefix)
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'none'; "
        f"frame-ancestors {settings.frame_ancestors}"
    )

    @server.before_request
    def check_request() -> Response | None:
        if settings.password and request.path != "/healthz":
            given = (request.authorization and request.authorization.password) or ""
            if not hmac.compare_digest(given.encode(), settings.password.encode()):
                challenge = {"WWW-Authenticate": 'Basic realm="mtsim", charset="UTF-8"'}
                return Response("This server needs its password, with any user name.", 401, challenge, "text/plain")
        if request.method == "POST" and request.path == "/_dash-update-component":
            _check_call(app)
        return None

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        response.headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
        if settings.frame_ancestors == "'self'":
            response.headers["X-Frame-Options"] = "SAMEORIGIN"
        return response

    @server.errorhandler(Exception)
    def explain(error: Exception) -> tuple[Response, int]:
        if isinstance(error, RequestEntityTooLarge):
            limits = f"{settings.request_bytes // MEGABYTE} MB, or {_JOB_BYTES // MEGABYTE} MB to start a job"
            return jsonify(message=f"The request is too large: the limit is {limits}."), 413
        if isinstance(error, HTTPException):
            return jsonify(message=error.description), error.code or 400
        log.exception("A request for %r failed.", request.path)
        return jsonify(message="Something went wrong on the server. Its log has the details."), 500


def _check_call(app: Dash) -> None:
    """Only a call to one of the app's callbacks, with as many values as it takes, gets as far as Dash."""
    if request.content_encoding:  # it would be unpacked without a limit
        raise BadRequest("Compressed requests are not accepted.")
    try:
        body = request.get_json()
        callback = app.callback_map[body["output"]]
        runs_on_server = "callback" in callback
        well_formed = runs_on_server and all(_matches(body.get(kind), callback[kind]) for kind in ("inputs", "state"))
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        well_formed = False
    if not well_formed:
        raise BadRequest("This is not a call that the page makes. If the server was upgraded, reload the page.")
    g.is_for_a_job = bool(callback.get("background")) or "cancelJob" in request.args
    if callback.get("background") and len(request.get_data()) > _JOB_BYTES:
        raise RequestEntityTooLarge


def _matches(given: Any, expected: list[Any]) -> bool:
    given = given or []
    return len(given) == len(expected) and all(isinstance(entry, dict | list) for entry in given)


def _without_prefix(wsgi_app: Callable[..., Iterable[bytes]], prefix: str) -> Callable[..., Iterable[bytes]]:
    """Work whether or not the proxy strips the prefix."""

    def strip(environment: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environment.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environment["PATH_INFO"] = path[len(prefix) - 1 :] or "/"
        return wsgi_app(environment, start_response)

    return strip
