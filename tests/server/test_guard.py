"""What the server refuses, and how it is operated."""

import base64
import json
import re
import sys

import pytest

from benchmarks.browser import Browser
from benchmarks.harness import Process, Server, free_port, wait_until
from support import ENDLESS, QUICK, program, until_running

pytestmark = pytest.mark.lowest


def test_security_headers(server):
    browser = Browser(server.port).open_page()
    policy = browser.last_headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "frame-ancestors 'self'" in policy and "unsafe-eval" not in policy
    assert browser.last_headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[]",
        '{"output": "nothing.data"}',
        '{"output": []}',
        '{"output": "tip-events.data", "inputs": [3]}',
        "[" * 50_000,
    ],
    ids=range(7),
)
def test_a_malformed_call_is_refused_without_a_traceback(server, body):
    status, answer = Browser(server.port).request("POST", "/_dash-update-component", body)
    assert status == 400 and b"Traceback" not in answer and json.loads(answer)["message"]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("n=1000000", "from 1 to 64"),
        ("&pin=n:1" * 9, "8 pins"),
        ("force=x", "force"),
        ({"n": 4}, "state"),
        ("method=1", "method"),
    ],
)
def test_a_job_checks_its_own_state(server, state, words):
    *_, last = Browser(server.port).open_page().job("explore", state)
    assert last["status"] == "failed" and words in last["words"]


@pytest.mark.parametrize(
    "source",
    [
        "address.hash", "go-to.data", "drag.data", "theme-choice.data", "slider-h.value", "box-offsets.value",
        "preset.value", "pin.n_clicks", "tip-wants.data", "tip-strand.data", "cycle-state.data", "cycle-path.data",
        "export-file.contents", "opened-document.data", "data-file.contents", "data-points.data",
    ],
)  # fmt: skip
def test_every_callback_checks_what_it_is_sent(server, source):
    browser = Browser(server.port).open_page()
    browser.change("address.hash", "")
    for junk in (7, "x", [[1]], {"n": []}, {"link": 3, "counts": "x", "data": [3]}):
        assert "went wrong" not in json.dumps(browser.change(source, junk)), junk


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    settings = {"MAX_JOBS": "2", "CORES": "1", "REQUEST_MB": "1", "PATH_PREFIX": "/lab/mt", "PASSWORD": "pässword"}
    settings |= {"FRAME_ANCESTORS": "https://course.example", "JOB_SECONDS": "4"}
    with Server(tmp_path_factory.mktemp("strict"), **{f"MTSIM_{k}": v for k, v in settings.items()}).ready() as running:
        yield running


def member(port, password="pässword"):
    token = base64.b64encode(f"anyone:{password}".encode()).decode()
    return Browser(port, "/lab/mt/", {"Authorization": f"Basic {token}"})


def test_the_password_guards_all_but_the_health_check(strict):
    assert (
        Browser(strict.port).request("GET", "/lab/mt/")[0] == member(strict.port, "wrong").request("GET", "/")[0] == 401
    )
    assert Browser(strict.port).request("POST", "/lab/mt/_dash-update-component", "{}")[0] == 401
    assert Browser(strict.port).request("GET", "/lab/mt/healthz")[0] == 200 and "pässword" not in strict.log.read_text()


def test_a_course_page_may_embed_it(strict):
    headers = member(strict.port).open_page().last_headers
    assert (
        "frame-ancestors https://course.example" in headers["Content-Security-Policy"]
        and "X-Frame-Options" not in headers
    )


def test_a_large_request_is_refused(strict):
    status, answer = member(strict.port).request("POST", "/lab/mt/_dash-update-component", " " * (2**20 + 1))
    assert status == 413 and b"1 MB" in answer


def test_past_the_cap_the_server_says_that_it_is_busy(strict):
    first, second, third = (member(strict.port).open_page() for _ in range(3))
    for k, browser in enumerate((first, second)):
        until_running(browser.job("explore", f"{ENDLESS}&seed={k}"))
    [answer] = third.job("explore", QUICK)
    assert (answer["status"], answer["place"]) == ("busy", 1) and "number 1 in the queue" in answer["words"]
    for browser in (first, second):
        assert [message["status"] for message in browser.job("explore", None)] == ["idle"]
    assert strict.health()["jobs"] == 0  # at once, and not only when their leases expire
    wait_until(lambda: next(m for m in third.job("explore", QUICK) if m)["status"] in ("running", "waiting", "done"))
    list(third.job("explore", None))


def test_a_job_ends_at_the_limit_on_work(strict):
    *_, last = member(strict.port).open_page().job("explore", ENDLESS)
    assert last["status"] == "failed" and "limit of 4 s" in last["words"]


@pytest.mark.parametrize("upstream_path", ["", "/"], ids=["prefix kept", "prefix stripped"])
def test_behind_nginx(strict, tmp_path, upstream_path):
    port, folders = (
        free_port(),
        "".join(f"{kind}_temp_path {tmp_path};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")),
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; error_log stderr; events {{}} "
        f"http {{ access_log off; {folders}"
        f"server {{ listen 127.0.0.1:{port}; root {tmp_path}/none; "
        f"location /lab/mt/ {{ proxy_pass http://127.0.0.1:{strict.port}{upstream_path}; }} }} }}"
    )
    with Process(
        [program("nginx", "nginx-light"), "-e", "stderr", "-c", str(tmp_path / "nginx.conf")], tmp_path / "log"
    ):
        wait_until((tmp_path / "pid").exists)
        browser = member(port).open_page()
        addresses = re.findall(r'(?:src|href)="(/[^"]*)"', browser.request("GET", "/lab/mt/")[1].decode())
        assert len(addresses) > 8
        for address in addresses:  # Dash answers an unknown address with the page, and with 200
            assert browser.request("GET", address)[0] == 200 and "html" not in browser.last_headers["Content-Type"]
        polls = browser.job("explore", QUICK)
        assert any(message["plots"]["force"]["points"] for message in polls if "plots" in message)
        list(browser.job("explore", None))


def test_waitress_and_spawn_serve_where_there_is_no_gunicorn_and_no_fork(tmp_path):
    like_windows = (
        "import os, sys, multiprocess, multiprocessing; sys.modules['gunicorn'] = None; del os.fork;"
        "multiprocess.set_start_method('spawn'); multiprocessing.set_start_method('spawn');"
        "from mtsim.cli import main; main()"
    )
    with Server(tmp_path, (sys.executable, "-c", like_windows)).ready() as running:
        browser = Browser(running.port).open_page()
        *_, last = browser.job("explore", QUICK)
        assert last["status"] == "done" and browser.last_headers["Server"] == "mtsim"
