"""What a job has to tell its page: only those values that the page doesn't have yet.

Dash's own progress sends every output with each report, though most plots have not changed. News goes as a side update
instead, as that of `set_props` does.
"""

import json
from collections.abc import Sequence
from typing import Any

from dash import Output
from plotly.io.json import to_json_plotly

from mtsim.jobs.registry import JobRegistry

Entry = tuple[str, str, Any]  # a component's id, a property, and its value
Props = dict[str, dict[str, Any]]  # by a component's id, and then by property


def merged(*all_news: str | None) -> Props:
    """A later value replaces an earlier one."""
    props: Props = {}
    for news in filter(None, all_news):
        for component, name, value in json.loads(news):
            props.setdefault(component, {})[name] = value
    return props


class NewsSender:
    """For one job. If a reply is lost, the page starts another job, which sends everything again."""

    def __init__(self, registry: JobRegistry, job: str, heading: Entry) -> None:
        """All news begins with the `heading`. By that, the page knows news that comes after it has moved on."""
        self._registry, self._job, self._heading = registry, job, json.dumps(heading)
        self._sent: dict[str, tuple[Any, str]] = {}  # by output: its value, and that as JSON

    @property
    def is_page_behind(self) -> bool:
        """It has not yet taken the last news."""
        return self._registry.has_news(self._job)

    def send(self, outputs: Sequence[Output], values: Sequence[Any]) -> None:
        entries, sent = [], dict(self._sent)
        for output, value in zip(outputs, values, strict=True):
            before = sent.get(str(output))
            if before and value is before[0]:
                continue
            entry = to_json_plotly([output.component_id, output.component_property, value])
            sent[str(output)] = value, entry
            if not before or entry != before[1]:
                entries.append(entry)
        self._sent = {}  # if the store fails now, untaken news may be lost, so the next has everything
        if untaken := self._registry.take_news(self._job):
            entries.insert(0, untaken[1:-1])
        self._registry.send_news(self._job, f"[{','.join([self._heading, *entries])}]")
        self._sent = sent
