"""Talks to a server as Dash's renderer does, with no browser: a class of these fits on the server's own cores."""

import gzip
import http.client
import json
import time
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, Self
from urllib.parse import urlencode

from .harness import Message


def _props(node: Any) -> Iterator[Message]:
    """Those of every component that has an id."""
    if isinstance(node, list):
        for child in node:
            yield from _props(child)
    elif isinstance(node, dict) and "props" in node:
        yield from [node["props"]] if "id" in node["props"] else []
        yield from _props(node["props"].get("children"))


def _outputs(callback: Message) -> list[Message]:
    names = callback["output"].removeprefix("..").removesuffix("..").split("...")
    return [dict(zip(("id", "property"), name.split(".", 1), strict=True)) for name in names]


class Browser:
    """One tab, on a kept-alive connection. It keeps each property's value, by "id.property"."""

    def __init__(self, port: int, prefix: str = "/", headers: Mapping[str, str] = {}) -> None:
        self.move_to(port)
        self._prefix = prefix
        self._headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip", **headers}
        self._callback_of: dict[str, Message] = {}  # by the name of an input
        self._page_id = ""
        self.sequence, self.jobs = 0, dict[str, str]()
        self.values: Message = {}
        self.last_headers: Any = None

    def another_connection(self) -> Self:
        """Of the same tab, for another thread."""
        other = copy(self)
        other.move_to(self._connection.port)
        return other

    def move_to(self, port: int) -> None:
        """As a load balancer may, between any two requests."""
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)

    def request(self, method: str, path: str, body: str | bytes | None = None) -> tuple[int, bytes]:
        try:
            self._connection.request(method, path, body, self._headers)
            response = self._connection.getresponse()
        except (http.client.RemoteDisconnected, BrokenPipeError, ConnectionResetError):  # an idle connection was closed
            self._connection.close()
            self._connection.request(method, path, body, self._headers)
            response = self._connection.getresponse()
        self.last_headers = response.headers
        is_packed = response.headers["Content-Encoding"] == "gzip"
        return response.status, gzip.decompress(response.read()) if is_packed else response.read()

    def open_page(self) -> Self:
        layout, callbacks = (
            json.loads(self.request("GET", f"{self._prefix}_dash-{part}")[1]) for part in ("layout", "dependencies")
        )
        on_server = [each | {"outputs": _outputs(each)} for each in callbacks if not each["clientside_function"]]
        self._callback_of = {f"{x['id']}.{x['property']}": each for each in on_server[::-1] for x in each["inputs"]}
        self.values = {f"{props['id']}.{name}": value for props in _props(layout) for name, value in props.items()}
        status, page = self.request("GET", self._prefix)
        assert status == 200, status
        config = page.decode().split('<script id="_dash-config" type="application/json">')[1].split("</script>")[0]
        self._page_id = json.loads(config)["end_id"]
        return self

    def _call(self, changed: str, **query: str) -> Message:
        """Call the server's callback that has this input, and keep what it sets."""

        def filled(kind: str, callback: Message) -> list[Message]:
            values = {} if "job" in query else self.values  # a poll sends none
            return [each | {"value": values.get(f"{each['id']}.{each['property']}")} for each in callback[kind]]

        callback = self._callback_of[changed]
        outputs = callback["outputs"]
        body = {"output": callback["output"], "outputs": outputs if ".." in callback["output"] else outputs[0]}
        body |= {"inputs": filled("inputs", callback), "state": filled("state", callback), "changedPropIds": [changed]}
        path = f"{self._prefix}_dash-update-component?{urlencode(query | {'endId': self._page_id})}"
        status, text = self.request("POST", path, json.dumps(body))
        assert status == 200, (status, text)
        answer = json.loads(text)
        answer["set"] = answer.get("progress", {}) | {
            f"{name}.{prop}": value
            for part in ("sideUpdate", "response")
            for name, props in answer.get(part, {}).items()
            for prop, value in props.items()
        }
        self.values |= answer["set"]
        return answer

    def change(self, name: str, value: Any, shows: bool = True) -> Message:
        """Set an input, such as "slider-n.value". Returns what its callback set, and the one that `shows` a state."""
        self.values[name] = value
        news = self._call(name)["set"]
        return news | (self.change("to-show.data", news["state.data"]) if shows and "state.data" in news else {})

    def job(self, name: str, asked: Any) -> Iterator[Message]:
        """Start a job now, in place of the last. Iterating polls it; a poll without news gives {}.

        A message has all the plots that the job has sent so far, if any of them is new.
        """
        self.sequence += 1
        self.values[source := f"request-{name}.data"] = {"sequence": self.sequence, "asked": asked}
        handles = self._call(source, **({"oldJob": self.jobs[name]} if name in self.jobs else {}))
        self.jobs[name] = handles["job"]

        def polls() -> Iterator[Message]:
            answer: Message = {}
            plots: Message = {}
            while "response" not in answer:
                time.sleep(0.001)
                answer = self._call(source, cacheKey=handles["cacheKey"], job=handles["job"])
                news = _news(name, answer["set"])
                plots = plots | news.get("plots", {})
                yield news | ({"plots": plots} if plots and ("plots" in news or "response" in answer) else {})

        return polls()

    def stop(self, name: str) -> None:
        """Press a job's Stop button."""
        self.values[button := f"stop-{name}.n_clicks"] = 1
        self._call(button, cancelJob=self.jobs[name])

    def export(self, plot: str) -> Message:
        """Save a plot's data as JSON."""
        self.values["state.data"] = self.values.get("state.data") or self.values[f"content-{plot}.data"]["asked"]
        return json.loads(self.change(f"json-{plot}.n_clicks", 1)["download.data"]["content"])


def _news(job: str, values: Message) -> Message:
    line = {"status": ".data-status", "place": ".data-place", "words": "-words.children", "progress": "-bar.value"}
    news = {key: values[f"status-{job}{prop}"] for key, prop in line.items() if f"status-{job}{prop}" in values}
    plots = {name[len("content-") : -len(".data")]: v for name, v in values.items() if name.startswith("content-")}
    return news | ({"plots": plots} if plots else {})


def figure_of(content: Message) -> Message:
    """What a plot's card draws, on the linear scale."""
    return json.loads(content["bulk"])["figures"]["linear"]
