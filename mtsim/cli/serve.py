"""The commands serve and worker."""

import ctypes
import os
import secrets
import socket
import sys
from argparse import Namespace
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..jobs.folders import is_on_network, private_folder
from ..model.parameters import Parameter, ParameterError

_PORT = Parameter(name="--port", symbol="--port", label="", help="", default=8050, low=1, high=65535, whole=True)
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")
_M_ARENA_MAX = -8  # glibc's number for its limit on heaps
_SPARE_THREADS = 24  # beside one for each job's poll
_WANTED_OPEN_FILES = 10_240
_MOST_CONNECTIONS = 1000
_MOST_WAITRESS_CONNECTIONS = 500  # select() on Windows takes 512 sockets


def _server_module(name: str) -> Any:
    return import_module(f"mtsim._web.callbacks.hosting.{name}")


def _settings() -> Any:
    settings = _server_module("settings").read_settings()
    if settings.redis_url and not (find_spec("celery") and find_spec("redis")):
        raise ParameterError(
            'MTSIM_REDIS_URL needs the celery extra: in the project\'s folder, pip install ".[celery]".'
        )
    return settings


def _raise_open_file_limit() -> int:
    """Allow as many open files as the system does, since macOS starts at 256. Returns how many may be connections."""
    try:
        import resource
    except ImportError:  # Windows
        return _MOST_WAITRESS_CONNECTIONS
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _MOST_CONNECTIONS
    wanted = _WANTED_OPEN_FILES if hard == resource.RLIM_INFINITY else min(_WANTED_OPEN_FILES, hard)
    if wanted > soft:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
    return min(_MOST_CONNECTIONS, soft // 2)


def _application() -> Any:
    return import_module("mtsim._web.app").server


def _check_address(host: str, port: int) -> None:
    """Find out now, and in one line, that the address can't be had."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, UnicodeError) as error:
        cause = str(error).split(" (while")[0]  # the rest repeats the address
        raise ParameterError(f"Cannot listen on {host!r}, port {port}: {cause}.") from None


def _check_cache_folder(folder: Path) -> None:
    private_folder(folder)
    if is_on_network(folder):
        advice = "Set MTSIM_CACHE_DIR to a folder on a local disk."
        print(f"The cache in {folder} is on a network drive, where it may fail. {advice}", file=sys.stderr)


def serve(options: Namespace) -> None:
    host, port = options.host, _PORT.check(options.port)
    settings = _settings()
    if os.environ.get("MTSIM_LESSONS"):  # a slip in one gets its line now, and not a traceback from each web worker
        import_module("mtsim._web.callbacks.page")
    _check_address(host, port)
    if not settings.redis_url:
        _check_cache_folder(settings.cache_dir)
        # Dash would keep its secret in the cache, and web workers would disagree once that was deleted.
        os.environ.setdefault("DASH_SECRET_KEY", secrets.token_hex(32))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if host in _THIS_MACHINE:  # one person's laptop, which should not work for minutes unasked
        os.environ.setdefault("MTSIM_AHEAD", "steps")
    with suppress(OSError, AttributeError, TypeError):  # glibc would keep a heap for every few of our many threads
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"mtsim is at http://{address}{settings.prefix}", file=sys.stderr, flush=True)
    connections = _raise_open_file_limit()
    threads = min(settings.max_jobs + _SPARE_THREADS, connections * 3 // 4)
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:  # Windows
        _serve_with_waitress(address, threads, min(connections, _MOST_WAITRESS_CONNECTIONS))
    else:
        _serve_with_gunicorn(BaseApplication, address, settings, threads, connections)


def _supervisor(server: Any) -> Any:
    """What keeps the compute worker running. None with Celery, or if the app could not be built."""
    return getattr(server, "extensions", {}).get("mtsim")


def _start_compute_worker(server: Any) -> None:
    if supervisor := _supervisor(server):
        supervisor.start()


def _stop_compute_worker(server: Any) -> None:
    if supervisor := _supervisor(server):
        supervisor.stop()


def _serve_with_gunicorn(base: Any, address: str, settings: Any, threads: int, connections: int) -> None:
    configuration = {
        "bind": address,
        "workers": settings.workers,
        "worker_class": "gthread",
        "threads": threads,
        "worker_connections": connections,
        "graceful_timeout": 4,
        "keepalive": 20,
        "loglevel": settings.log_level.lower(),
        "accesslog": "-" if settings.log_level == "DEBUG" else None,
        "control_socket_disable": True,
        "post_worker_init": lambda worker: _start_compute_worker(worker.wsgi),
        "worker_exit": lambda arbiter, worker: _stop_compute_worker(getattr(worker, "wsgi", None)),
    }

    class Server(base):
        def load_config(self) -> None:
            for name in configuration.keys() & self.cfg.settings.keys():
                self.cfg.set(name, configuration[name])

        def load(self) -> Any:
            return _application()

    Server().run()


def _serve_with_waitress(address: str, threads: int, connections: int) -> None:
    import waitress

    server = _application()
    _start_compute_worker(server)
    try:
        waitress.serve(server, listen=address, threads=threads, connection_limit=connections, ident="mtsim")
    finally:
        _stop_compute_worker(server)


def worker(options: Namespace) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not _settings().redis_url:
        raise ParameterError("mtsim worker needs MTSIM_REDIS_URL, such as redis://localhost:6379/0; it is not set.")
    _raise_open_file_limit()
    _server_module("worker").serve_celery()
