"""Starts a real server on loopback. The tests use this too."""

import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

Message = dict[str, Any]
MTSIM = (sys.executable, "-m", "mtsim")
ROOT = Path(__file__).parents[1]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_until(condition: Callable[[], Any], seconds: float = 30) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not so after {seconds} s")
        time.sleep(0.05)
    return result


def find_chromium() -> str | None:
    """From MTSIM_CHROMIUM or the PATH. The headless shell draws the same pages with far less work."""
    names = (
        os.environ.get("MTSIM_CHROMIUM"),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    return next((path for name in names if name and (path := shutil.which(name))), None)


class Process:
    """A process of our own, which is ended, with its children, on leaving the `with`."""

    def __init__(self, command: Sequence[str], log: Path, environment: Mapping[str, str] = {}, **options: Any) -> None:
        self.log = log
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("MTSIM_")}
        inherited["MTSIM_AHEAD"] = "nothing"  # so that a server computes only what it is asked for
        with log.open("a") as file:
            options.setdefault("cwd", ROOT)
            options.setdefault("env", inherited | dict(environment))
            self.process = subprocess.Popen(command, stdout=file, stderr=file, start_new_session=True, **options)

    def family(self) -> list[psutil.Process]:
        head = psutil.Process(self.process.pid)
        return [head, *head.children(recursive=True)]

    def stop(self) -> None:
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(12)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


class Server(Process):
    def __init__(
        self, folder: Path, program: Sequence[str] = MTSIM, port: int | None = None, cwd: Path = ROOT, **settings: str
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self.cache = port or free_port(), folder / "cache"
        self.url = f"http://127.0.0.1:{self.port}/"
        command = [*program, "serve", "--port", str(self.port)]
        super().__init__(command, folder / "server.log", {"MTSIM_CACHE_DIR": str(self.cache)} | settings, cwd=cwd)

    def health(self) -> Message:
        with suppress(OSError, http.client.HTTPException):
            connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
            connection.request("GET", "/healthz")
            return json.loads(connection.getresponse().read())
        return {"status": "down"}

    def ready(self) -> Self:
        """The first start compiles the kernels."""
        try:
            wait_until(lambda: self.process.poll() is not None or self.health()["status"] == "ok", 240)
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.stop()
            raise
        return self

    def wait_until_idle(self) -> None:
        wait_until(lambda: self.health().get("jobs") == 0)

    def compute_workers(self) -> list[psutil.Process]:
        found = []
        for member in self.family():
            with suppress(psutil.Error):
                found += [member] if "serve_folder" in " ".join(member.cmdline()) else []
        return found
