"""Things that go wrong under a running server."""

import re
import shutil

import psutil
import pytest

from benchmarks.browser import Browser
from benchmarks.harness import Server, wait_until
from support import ENDLESS, QUICK, numbers, until_running


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("lab"), MTSIM_CORES="1").ready() as running:
        yield running


@pytest.fixture(scope="module")
def expected(lab):
    return as_the_page_would(lab)


def as_the_page_would(server, state=QUICK):
    """Try again until the job is done."""
    browser = wait_until(lambda: server.health()["status"] == "ok" and Browser(server.port).open_page(), 60)
    return numbers(wait_until(lambda: (last := [*browser.job("explore", state)][-1])["status"] == "done" and last, 60))


def ended_early(server):
    return server.log.read_text().count("ended early")


def test_a_cached_answer_is_not_computed_again(lab, expected):
    assert as_the_page_would(lab) == expected
    assert re.findall(r"(\d+) points computed", lab.log.read_text())[-1] == "0"


def test_a_moved_slider_and_a_closed_tab_end_their_jobs(lab):
    browser, before = Browser(lab.port).open_page(), ended_early(lab)
    old = until_running(browser.job("explore", ENDLESS))
    until_running(browser.job("explore", f"{ENDLESS}&seed=2"))
    assert [*old][-1]["status"] == "stopped"
    wait_until(lambda: ended_early(lab) == before + 2)  # nobody polls the second
    assert lab.health()["jobs"] == 0 and len(lab.family()) == 4


def test_a_request_that_was_overtaken_does_not_replace_the_newer_one(lab):
    browser = Browser(lab.port).open_page()
    browser.sequence = 10
    newer = until_running(browser.job("explore", ENDLESS))
    browser.sequence, browser.jobs = 5, {}
    assert [message["status"] for message in browser.job("explore", QUICK)] == ["stopped"]
    until_running(newer)
    browser.sequence = 20
    list(browser.job("explore", None))


def test_a_waiting_user_is_told_so(lab):
    """One job only needs polish, and newcomers keep the one core busy with rough curves."""
    patient, others = Browser(lab.port).open_page(), [Browser(lab.port).open_page() for _ in range(6)]
    polls = patient.job("explore", f"{QUICK}&precision=0&seed=3")
    next(message for message in polls if float(message.get("progress", 0)) > 0.4)
    for count, message in enumerate(polls):
        if message.get("status") == "waiting" or count > 20:
            break
        for k, browser in enumerate(others):
            browser.job("explore", f"n=20&seed={10 * count + k}")
    assert message["status"] == "waiting"
    for browser in (patient, *others):
        list(browser.job("explore", None))


@pytest.mark.parametrize("victim", ["engine", "its web worker"])
def test_a_killed_process_is_reported_and_replaced(lab, expected, victim):
    polls = until_running(Browser(lab.port).open_page().job("explore", ENDLESS))
    [engine] = lab.engines()
    (engine if victim == "engine" else engine.parent()).kill()
    wait_until(lambda: lab.health()["status"] != "ok")
    assert "interrupted" in [*polls][-1]["words"]
    assert as_the_page_would(lab) == expected
    assert len(lab.engines()) == 1 and all(member.status() != psutil.STATUS_ZOMBIE for member in lab.family())


@pytest.mark.parametrize("harm", ["overwritten", "deleted"])
def test_a_ruined_cache_gives_no_wrong_number_and_no_dead_page(lab, expected, harm):
    if harm == "deleted":
        shutil.rmtree(lab.cache, ignore_errors=True)
    for file in [] if harm == "deleted" else [*lab.cache.rglob("cache.db"), *lab.cache.rglob("cache.db-wal")]:
        with file.open("r+b") as database:
            database.write(b"junk" * (file.stat().st_size // 4))
    assert as_the_page_would(lab) == expected


def test_sigterm_ends_everything_and_a_restart_survives_a_damaged_cache(tmp_path, expected):
    with Server(tmp_path).ready() as first:
        until_running(Browser(first.port).open_page().job("explore", ENDLESS))
        family = first.family()
        first.process.terminate()
        assert first.process.wait(20) == 0 and not psutil.wait_procs(family, 10)[1]
    assert "Traceback" not in first.log.read_text()
    for file in first.cache.rglob("cache.db*"):
        file.write_bytes(b"junk" * 1000)
    with Server(tmp_path).ready() as second:
        assert as_the_page_would(second) == expected
