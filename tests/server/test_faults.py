"""Things that go wrong under a running server."""

import re
import shutil

import psutil
import pytest
from cancelling import MTSIM_WITH_ENDLESS_LEASES, WAYS_TO_CANCEL, cancelled_jobs, check_cancelling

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


def test_a_cached_answer_is_not_computed_again(lab, expected):
    assert as_the_page_would(lab) == expected
    first, *_, last = map(int, re.findall(r"(\d+) points computed", lab.log.read_text()))
    assert first > 0 and last == 0


@pytest.fixture(scope="module")
def lab_with_endless_leases(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("leases"), MTSIM_WITH_ENDLESS_LEASES, MTSIM_CORES="1").ready() as running:
        yield running


@pytest.mark.parametrize("cancel", WAYS_TO_CANCEL)
def test_a_cancelled_job_stops_computing(lab_with_endless_leases, cancel):
    check_cancelling(lab_with_endless_leases, [lab_with_endless_leases], cancel)


def test_a_job_ends_when_its_tab_stops_polling_and_not_before(lab):
    before = cancelled_jobs([lab])
    browser = Browser(lab.port).open_page()
    open_tab = until_running(browser.job("explore", ENDLESS))
    closed_tab = until_running(Browser(lab.port).open_page().job("explore", f"{ENDLESS}&seed=2"))

    def poll_only_the_open_tab():
        assert next(open_tab).get("status") in (None, "running", "waiting")
        return cancelled_jobs([lab]) > before

    wait_until(poll_only_the_open_tab)
    assert "interrupted" in [*closed_tab][-1]["words"]
    until_running(open_tab)  # its lease is the older, so it would have expired first
    assert lab.health()["jobs"] == 1 and len(lab.family()) == 4
    browser.stop("explore")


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
    """One job only needs its final precision, and newcomers keep the one core busy with rough curves."""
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


@pytest.mark.parametrize("victim", ["compute worker", "its web worker"])
def test_a_killed_process_is_reported_and_replaced(lab, expected, victim):
    polls = until_running(Browser(lab.port).open_page().job("explore", ENDLESS))
    [worker] = lab.compute_workers()
    (worker if victim == "compute worker" else worker.parent()).kill()
    wait_until(lambda: lab.health()["status"] != "ok")
    assert "interrupted" in [*polls][-1]["words"]
    assert as_the_page_would(lab) == expected
    assert len(lab.compute_workers()) == 1 and all(member.status() != psutil.STATUS_ZOMBIE for member in lab.family())


@pytest.mark.parametrize("harm", ["overwritten", "deleted"])
def test_a_ruined_cache_gives_no_wrong_number_and_no_dead_page(lab, expected, harm):
    if harm == "deleted":
        shutil.rmtree(lab.cache, ignore_errors=True)
    else:
        files = [*lab.cache.rglob("cache.db"), *lab.cache.rglob("cache.db-wal")]
        assert files
        for file in files:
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
    assert "is damaged: starting it afresh" in second.log.read_text()
