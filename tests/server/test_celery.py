"""The same callbacks on Celery, with a real Redis and two workers."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from cancelling import MTSIM_WITH_ENDLESS_LEASES, WAYS_TO_CANCEL, check_cancelling

from benchmarks.browser import Browser
from benchmarks.harness import MTSIM, Process, Server, free_port, wait_until
from mtsim.jobs.stores import RedisStore
from support import ENDLESS, QUICK, numbers, program, until_running


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("celery"), free_port()
    command = [
        program("redis-server", "redis-server"),
        "--bind",
        "127.0.0.1",
        "--port",
        str(port),
        "--save",
        "",
        "--dir",
        str(folder),
    ]
    settings = {"MTSIM_REDIS_URL": f"redis://127.0.0.1:{port}/0", "MTSIM_CORES": "1"}
    with ExitStack() as stack:

        def start_redis():
            return stack.enter_context(Process(command, folder / "redis.log"))

        redis, web = start_redis(), stack.enter_context(Server(folder, MTSIM_WITH_ENDLESS_LEASES, **settings))
        wait_until(lambda: "no engine" in web.health()["status"])
        workers = [
            stack.enter_context(Process([*MTSIM, "worker"], folder / f"worker{k}.log", settings)) for k in range(2)
        ]
        wait_until(lambda: all("compute worker is ready" in worker.log.read_text() for worker in workers), 200)
        yield SimpleNamespace(web=web.ready(), workers=workers, redis=redis, start_redis=start_redis, settings=settings)


def finish(server, state):
    browser = Browser(server.port).open_page()
    return numbers(wait_until(lambda: (last := [*browser.job("explore", state)][-1])["status"] == "done" and last, 90))


def logs(cluster):
    return [worker.log.read_text() for worker in cluster.workers]


def test_celery_gives_the_same_numbers_as_diskcache(cluster, server):
    assert finish(cluster.web, QUICK) == finish(server, QUICK)


def test_both_workers_serve_and_share_their_points(cluster):
    def computed():
        return sum(map(int, re.findall(r"(\d+) points computed", "".join(logs(cluster)))))

    before, state = computed(), f"{QUICK}&seed=2"
    answers = [
        numbers([*polls][-1])
        for polls in [Browser(cluster.web.port).open_page().job("explore", state) for _ in range(6)]
    ]
    together = computed() - before
    finish(cluster.web, f"{QUICK}&seed=3")
    assert all(answer == answers[0] for answer in answers) and all("done after" in log for log in logs(cluster))
    assert together < 1.2 * (computed() - before - together)  # six users cost what one does


@pytest.mark.parametrize("cancel", WAYS_TO_CANCEL)
def test_a_cancelled_job_stops_computing(cluster, cancel):
    check_cancelling(cluster.web, cluster.workers, cancel)


def test_redis_can_be_restarted(cluster):
    browser = Browser(cluster.web.port).open_page()
    cluster.redis.stop()
    assert "cannot be written" in cluster.web.health()["status"]
    assert [*browser.job("explore", QUICK)][-1]["words"].startswith("The server can't take jobs")
    cluster.redis = cluster.start_redis()
    cluster.web.ready()
    assert finish(cluster.web, QUICK)


def test_web_workers_agree_on_signatures_though_one_started_while_redis_was_down(cluster, tmp_path):
    browser = Browser(cluster.web.port).open_page()
    cluster.redis.stop()
    with Server(tmp_path, **cluster.settings) as late:
        wait_until(lambda: "cannot be written" in late.health()["status"])
        Browser(late.port).open_page()
        cluster.redis = cluster.start_redis()
        assert finish(late.ready(), QUICK)
        polls = browser.job("explore", f"{QUICK}&seed=4")
        browser.move_to(late.port)
        assert [*polls][-1]["status"] == "done"


def test_redis_serves_as_many_threads_as_a_server_has(cluster):
    client = RedisStore(cluster.settings["MTSIM_REDIS_URL"]).client
    with ThreadPoolExecutor(150) as threads:
        assert list(threads.map(lambda _: client.blpop("nothing", 1), range(150))) == [None] * 150


def test_killed_workers_are_reported(cluster):
    polls = until_running(Browser(cluster.web.port).open_page().job("explore", ENDLESS))
    for worker in cluster.workers:
        worker.process.kill()
    assert "interrupted" in [*polls][-1]["words"]
    wait_until(lambda: "no engine" in cluster.web.health()["status"])


def test_redis_drops_the_oldest_points_beyond_its_size(cluster):
    store = RedisStore(cluster.settings["MTSIM_REDIS_URL"].removesuffix("0") + "1")
    for name, size in {"old": 400, "large": 500, "new": 200}.items():
        store.set(name, "x")
        store.keep_newest(name, size, size_limit=1000)
    assert [store.get(name) for name in ("old", "large", "new")] == [None, "x", "x"]
