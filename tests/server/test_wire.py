"""What goes to the page: little, compressed, and nothing twice. An export is made only when it is asked for."""

import gzip
import http.client
import json
import re
import shutil
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from dash import Output
from plotly.offline import get_plotlyjs

from benchmarks.browser import Browser, figure_of
from benchmarks.harness import wait_until
from callbacks.hosting.managers import FolderManager
from callbacks.hosting.news import NewsSender, merged
from callbacks.hosting.settings import read_settings
from mtsim.jobs.registry import JobRegistry
from mtsim.jobs.status import JobState, Status
from mtsim.jobs.stores import DiskStore, StoreError
from support import QUICK


def fetch(server, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    response = connection.getresponse()
    return response, response.read()


@pytest.mark.parametrize("path", ["/_dash-layout", "/_dash-dependencies", "/assets/js/plot.js"])
def test_a_reply_is_compressed_for_those_who_can_read_that(server, path):
    packed_reply, packed = fetch(server, path, Accept_Encoding="gzip, br")
    assert packed_reply.headers["Content-Encoding"] == "gzip" and "Accept-Encoding" in packed_reply.headers["Vary"]
    for refusal in ("identity", "gzip;q=0"):
        plain_reply, plain = fetch(server, path, Accept_Encoding=refusal)
        assert plain_reply.headers["Content-Encoding"] is None
        assert gzip.decompress(packed) == plain and len(packed) < len(plain) / 2


def test_the_page_names_a_plotly_that_a_browser_may_keep(server):
    [path] = re.findall(r'id="plotly-script" async src="([^"]+)"', fetch(server, "/")[1].decode())
    reply, packed = fetch(server, path, Accept_Encoding="gzip")
    assert "max-age=31536000" in reply.headers["Cache-Control"] and get_plotlyjs() in gzip.decompress(packed).decode()


def test_news_has_only_what_changed_and_loses_nothing_that_was_not_taken(tmp_path, monkeypatch):
    registry = JobRegistry(DiskStore(tmp_path / "jobs", 2**20))
    news, outputs = NewsSender(registry, "job", ("status", "answered", 3)), [Output("a", "data"), Output("b", "data")]

    def taken():
        props = merged(registry.take_news("job"))
        assert props.pop("status") == {"answered": 3} and not news.is_page_behind
        return {name: own["data"] for name, own in props.items()}

    news.send(outputs, [[1], None])
    assert news.is_page_behind and taken() == {"a": [1], "b": None}
    news.send(outputs, [[1], "new"])
    assert taken() == {"b": "new"}
    for values in ([[2], "new"], [[3], "new"], [[3], "newer"]):
        news.send(outputs, values)
    assert taken() == {"a": [3], "b": "newer"}
    news.send(outputs, [[4], "newer"])
    with monkeypatch.context() as broken, pytest.raises(StoreError):
        broken.setattr(registry, "send_news", Mock(side_effect=StoreError))
        news.send(outputs, [[4], "newest"])
    news.send(outputs, [[4], "newest"])
    assert taken() == {"a": [4], "b": "newest"}


def test_an_export_is_not_sent_unasked_and_has_the_numbers_that_were_drawn(server):
    browser = Browser(server.port).open_page()
    *_, last = browser.job("explore", f"{QUICK}&seed=41")
    content = last["plots"]["force"]
    assert json.loads(content["bulk"])["document"] is None
    drawn = next(trace for trace in figure_of(content)["data"] if trace.get("meta") == "simulated")
    exported = {row["force"]: row["velocity"] for row in browser.export("force")["points"]}
    assert len(drawn["x"]) > 15 and drawn["y"] == pytest.approx([exported[x] for x in drawn["x"]], rel=1e-4)


def test_numbers_that_the_cache_has_lost_are_simulated_again_and_not_exported_in_part(server):
    browser, asked = Browser(server.port).open_page(), f"{QUICK}&seed=42"
    list(browser.job("explore", asked))
    whole = browser.export("force")
    (folder,) = server.cache.glob("*/points")
    DiskStore(folder, 2**28).cache().clear()
    reply = browser.change("json-force.n_clicks", 2)
    assert "no longer has these numbers" in reply["message-text.children"] and "resume-explore.n_clicks" in reply
    assert "download.data" not in reply
    list(browser.job("explore", asked))
    assert [row["velocity"] for row in browser.export("force")["points"]] == [
        row["velocity"] for row in whole["points"]
    ]


def test_stop_ends_the_longest_watched_run(server):
    browser = Browser(server.port).open_page()
    browser.change("address.hash", "#tab=experiment&minutes=10000&concentration=39&setup=free&seed=43")
    before = server.log.read_text().count("job watch: cancelled")
    polls = browser.job("watch", browser.values["request-watch.data"]["asked"])
    browser.stop("watch")
    assert [*polls][-1]["status"] == "stopped"
    wait_until(lambda: server.log.read_text().count("job watch: cancelled") > before)


@pytest.mark.parametrize(("free", "state"), [(0, JobState.DISK_FULL), (2**30, JobState.STARTING)])
def test_a_full_disk_is_named(tmp_path, monkeypatch, free, state):
    manager = FolderManager(read_settings({"MTSIM_CACHE_DIR": str(tmp_path)}))
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free))
    assert manager._with_its_cause(Status(JobState.STARTING)).state is state
    assert manager._with_its_cause(Status(JobState.QUEUED, 3)) == Status(JobState.QUEUED, 3)
