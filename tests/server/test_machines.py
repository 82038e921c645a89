"""Machines unlike the developer's: few open files, and Windows's habits."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cancelling import mtsim_after

from benchmarks.browser import Browser
from benchmarks.harness import Server
from support import ENDLESS, until_running


def test_a_class_fits_in_256_open_files_even_as_a_hard_limit(tmp_path):
    limited = mtsim_after("import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))")
    with Server(tmp_path, limited, MTSIM_CORES="3").ready() as server, ThreadPoolExecutor(40) as room:

        def student(seed):
            browser = Browser(server.port).open_page()
            return until_running(browser.job("explore", f"{ENDLESS}&seed={seed}"))

        assert len(list(room.map(student, range(40)))) == 40
        assert max(member.num_fds() for member in server.family()) < 128 and server.health()["status"] == "ok"
    assert "rror" not in server.log.read_text()


def test_a_soft_limit_on_open_files_is_raised(tmp_path):
    import resource

    limited = mtsim_after("import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1024))")
    with Server(tmp_path, limited).ready() as server:
        assert server.compute_workers()[0].rlimit(resource.RLIMIT_NOFILE) == (1024, 1024)


def test_scripts_are_scripts_whatever_the_registry_says(tmp_path):
    registry = "import mimetypes; [mimetypes.add_type('text/plain', end) for end in ('.js', '.mjs', '.css')]"
    kinds = {"assets/main.mjs": "javascript", "assets/js/plot.js": "javascript", "assets/css/base.css": "css"}
    kinds["_dash-component-suites/dash/dcc/async-graph.js"] = "javascript"
    with Server(tmp_path, mtsim_after(registry)).ready() as server:
        browser = Browser(server.port)
        for path, kind in kinds.items():
            assert browser.request("GET", f"/{path}")[0] == 200 and kind in browser.last_headers["Content-Type"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_compute_worker_has_no_stdin_to_block_on(tmp_path):
    with_a_pipe = mtsim_after("import os; os.dup2(os.pipe()[0], 0)")  # under pytest, stdin is /dev/null already
    with Server(tmp_path, with_a_pipe).ready() as server:
        [worker] = server.compute_workers()
        assert Path(f"/proc/{worker.ppid()}/fd/0").is_fifo()
        assert Path(f"/proc/{worker.pid}/fd/0").readlink() == Path("/dev/null")
