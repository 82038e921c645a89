"""Starts a real server on loopback, and talks to it as the page does. The tests use this too."""

import http.client
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlencode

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
    """From MTSIM_CHROMIUM or the PATH."""
    names = (os.environ.get("MTSIM_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next((path for name in names if name and (path := shutil.which(name))), None)


class Process:
    """A process of our own, which is ended, with its children, on leaving the `with`."""

    def __init__(self, command: Sequence[str], log: Path, environment: Mapping[str, str] = {}, **options: Any) -> None:
        self.log = log
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("MTSIM_")}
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
            return json.loads(Browser(self.port).request("GET", "/healthz")[1])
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

    def engines(self) -> list[psutil.Process]:
        found = []
        for member in self.family():
            with suppress(psutil.Error):
                found += [member] if "serve_folder" in " ".join(member.cmdline()) else []
        return found


class Browser:
    """One tab: Dash's own protocol over a kept-alive connection."""

    def __init__(self, port: int, prefix: str = "/", headers: Mapping[str, str] = {}) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        self._prefix, self._headers = prefix, {"Content-Type": "application/json", **headers}
        self._seat, self._ticket, self._page_id = secrets.token_hex(8), 0, ""
        self._running: dict[str, str] = {}
        self.last_headers: Any = None

    def request(self, method: str, path: str, body: str | bytes | None = None) -> tuple[int, bytes]:
        try:
            self._connection.request(method, path, body, self._headers)
            response = self._connection.getresponse()
        except (http.client.RemoteDisconnected, BrokenPipeError, ConnectionResetError):  # an idle connection was closed
            self._connection.close()
            self._connection.request(method, path, body, self._headers)
            response = self._connection.getresponse()
        self.last_headers = response.headers
        return response.status, response.read()

    def open_page(self) -> Self:
        status, page = self.request("GET", self._prefix)
        assert status == 200, status
        config = page.decode().split('<script id="_dash-config" type="application/json">')[1].split("</script>")[0]
        self._page_id = json.loads(config)["end_id"]
        return self

    def _call(self, channel: str, value: Any, **query: str) -> Message:
        body = {
            "output": f"answer-{channel}.data",
            "outputs": {"id": f"answer-{channel}", "property": "data"},
            "inputs": [{"id": f"ask-{channel}", "property": "data", "value": value}],
            "changedPropIds": [f"ask-{channel}.data"],
        }
        path = f"{self._prefix}_dash-update-component?{urlencode(query | {'endId': self._page_id})}"
        status, answer = self.request("POST", path, json.dumps(body))
        assert status == 200, (status, answer)
        return json.loads(answer)

    def ask(self, channel: str, **request: Any) -> Message:
        return self._call(channel, request)["response"][f"answer-{channel}"]["data"]

    def job(self, channel: str, **request: Any) -> Iterator[Message]:
        """Start a job now, in place of the last. Iterating polls it; a poll without news gives {}."""
        self._ticket += 1
        old = {"oldJob": self._running[channel]} if channel in self._running else {}
        handles = self._call(channel, request | {"seat": self._seat + channel, "ticket": self._ticket}, **old)
        self._running[channel] = handles["job"]

        def polls() -> Iterator[Message]:
            while True:
                time.sleep(0.01)
                answer = self._call(channel, None, cacheKey=handles["cacheKey"], job=handles["job"])
                if "response" in answer:
                    yield answer["response"][f"answer-{channel}"]["data"]
                    return
                yield answer.get("progress", {}).get(f"progress-{channel}.data", {})

        return polls()


def document_of(message: Message, plot: str = "force") -> Message:
    return json.loads(message["plots"][plot]["content"])["document"]
