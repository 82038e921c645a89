"""Admission, the shared points and the pool, in this process."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from mtsim import Bundle
from mtsim.engines.protocol import Workers
from mtsim.jobs import points as points_module
from mtsim.jobs.admission import Admission
from mtsim.jobs.points import Points
from mtsim.jobs.pool import JobPool, TaskRunner
from mtsim.jobs.registry import JobRegistry
from mtsim.jobs.scheduler import RunningJob
from mtsim.jobs.status import JobState, Status
from mtsim.jobs.stores import DiskStore
from mtsim.measure.settings import Settings
from mtsim.measure.stall import StallTask
from mtsim.measure.velocity import VelocityTask

ADMITTED = Status(JobState.RUNNING)
SETTINGS = Settings(1, 0.05, "auto", 10**7)
TASKS = [VelocityTask(Bundle(), 5.0, SETTINGS), VelocityTask(Bundle(), 47.0, SETTINGS), StallTask(Bundle(), SETTINGS)]


@pytest.fixture
def store(tmp_path):
    return DiskStore(tmp_path / "cache" / "points", 2**18)


def trust_the_copy_of_the_queue_for(seconds, monkeypatch):
    for name in ("_REFRESH_SECONDS", "_STALE_SECONDS"):
        monkeypatch.setattr(f"mtsim.jobs.waiting.{name}", seconds)


def queued(place):
    return Status(JobState.QUEUED, place)


def test_a_crowd_queues_and_is_admitted_in_order(store, monkeypatch):
    trust_the_copy_of_the_queue_for(60, monkeypatch)
    registry = JobRegistry(store)
    admission = Admission(registry, max_jobs=96, cores=1)

    def ask(user, sequence=0):
        return admission.request(f"client{user}", sequence, f"job{user}.{sequence}")

    assert ask(0) == Status(JobState.STARTING)
    registry.send_heartbeats([])
    assert [ask(user) for user in range(37)] == [ADMITTED] * 15 + [queued(place) for place in range(1, 23)]
    assert ask(20, sequence=1) == queued(6)  # a moved slider keeps its place
    assert ask(3, sequence=1) == ADMITTED  # and its admission
    registry.mark_served("job0.0")
    trust_the_copy_of_the_queue_for(0, monkeypatch)
    assert [ask(36), ask(99), ask(15), ask(16)] == [queued(22), queued(23), ADMITTED, queued(1)]


def test_a_crowd_gets_its_places_without_the_lock_and_other_web_workers_learn_them(store, monkeypatch):
    registry = JobRegistry(store)
    registry.send_heartbeats([])
    one, other = (Admission(registry, max_jobs=1, cores=1) for _ in range(2))
    assert [one.request(f"client{user}", 0, f"job{user}") for user in (0, 1)] == [ADMITTED, queued(1)]
    with monkeypatch.context() as patch:
        trust_the_copy_of_the_queue_for(60, patch)
        patch.setattr(store, "exclusive", None)
        assert all(one.request(f"client{user}", 0, "job") == queued(user) for user in range(2, 300))
    trust_the_copy_of_the_queue_for(0, monkeypatch)
    assert one.request("client1", 0, "job") == queued(1)
    assert other.request("client150", 0, "job") == queued(150)


@pytest.mark.parametrize("state", JobState)
def test_a_status_passes_between_processes_whole(state):
    status = Status(state, place=7, reason='a "reason", in µM {}')
    received = Status.from_json(status.to_json().encode())
    assert received == status and received.state is state


def test_forty_who_ask_together_compute_once(store):
    runner, together = TaskRunner(Points(store, 0), 2), threading.Barrier(40)

    def ask(_):
        job = RunningJob()
        pool = JobPool(runner, job, lambda: None)
        together.wait()
        results = dict(pool.run(TASKS, 0))
        pool.close()
        return results, job.points_computed

    with ThreadPoolExecutor(40) as executor:
        answers = list(executor.map(ask, range(40)))
    expected = {k: task.run(Workers()) for k, task in enumerate(TASKS)}
    assert sum(computed for _, computed in answers) == len(TASKS) and all(results == expected for results, _ in answers)


def test_a_stale_or_altered_point_is_not_believed(store, monkeypatch):
    points, (task, other, _) = Points(store, 0), TASKS
    points.save(task, result := task.run(Workers()))
    saved = store.get(points.key(task))
    assert points.load(task) == result
    store.set(points.key(other), saved)
    assert points.load(other) is None
    with monkeypatch.context() as patch:
        patch.setattr(points_module, "_engine_version", lambda: "another")
        assert Points(store, 0).load(task) is None
    store.set(points.key(task), saved.replace('"value": 1', '"value": 9'))
    assert points.load(task) is None


def test_the_cache_stays_within_its_size(store):
    for k in range(3000):
        store.set(f"point:{k}", "x" * 500)
    assert store.cache().volume() < 2 * 2**18 and store.get("point:2999") and not store.get("point:0")


def test_a_full_disk_costs_only_the_saving(store):
    points, result = Points(store, 0), TASKS[0].run(Workers())
    connection = store.cache()._con
    connection.execute("PRAGMA max_page_count = 1")  # SQLite now fails as it does on a full disk
    tasks = [VelocityTask(Bundle(), float(force), SETTINGS) for force in range(100)]
    for task in tasks:
        points.save(task, result)
    with pytest.raises(sqlite3.OperationalError, match="full"):
        store.cache().set("more", "x" * 5000)
    assert points.load(tasks[-1]) is None
