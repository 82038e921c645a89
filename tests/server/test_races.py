"""Two requests at once: the second arrives before each of the first one's uses of the store in turn."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count, permutations

import flask
import pytest
from mtsim._web.callbacks.hosting.managers import FolderManager, NotRunningError
from mtsim._web.callbacks.hosting.settings import read_settings

from mtsim.jobs.admission import Admission
from mtsim.jobs.registry import JobRegistry
from mtsim.jobs.status import JobState
from mtsim.jobs.stores import DiskStore, StoreError


class MockStore:
    """Like Redis: its lock keeps out other holders, but not readers."""

    def __init__(self):
        self.values, self._lock = {}, threading.Lock()
        self._uses_left, self._interrupt = -1, None
        self._rival_is_stuck_or_done = threading.Event()

    def _use(self):
        self._uses_left -= 1
        if self._uses_left == -1:
            self._interrupt()

    def get(self, key, default=None):
        self._use()
        return self.values.get(key, default)

    def set(self, key, value, expire=None):
        self._use()
        self.values[key] = value

    def delete(self, key):
        self._use()
        self.values.pop(key, None)

    @contextmanager
    def exclusive(self):
        self._use()
        if self._lock.locked():
            self._rival_is_stuck_or_done.set()
        with self._lock:
            yield

    def race(self, first, rival, uses):
        """What both return, if the rival comes after so many uses. None if the first is over by then."""
        futures = []
        with ThreadPoolExecutor(1) as thread:

            def interrupt():
                futures.append(thread.submit(rival))
                futures[0].add_done_callback(lambda _: self._rival_is_stuck_or_done.set())
                assert self._rival_is_stuck_or_done.wait(30)

            self._uses_left, self._interrupt = uses, interrupt
            result = first()
        return (result, futures[0].result()) if futures else None


def races(first, rival, before=(), max_jobs=96):
    """The registry after each way to interleave two requests, which go to different web workers."""
    for uses in count():
        registry = JobRegistry(MockStore())
        registry.send_heartbeats([])
        one, other = (Admission(registry, max_jobs, cores=1) for _ in range(2))
        for request in before:
            one.request(*request)
        if not registry.store.race(partial(one.request, *first), partial(other.request, *rival), uses):
            assert uses > 2
            return
        yield registry


def leased(registry):
    jobs = [key.removeprefix("lease:") for key in registry.store.values if key.startswith("lease:")]
    return [job for job in jobs if registry.has_lease(job)]


@pytest.mark.parametrize("before", [[], [("page", 1, "oldest")]])
@pytest.mark.parametrize(("older", "newer"), [("older", "newer"), ("older", None), (None, "newer")])
def test_only_a_clients_newest_request_has_a_job(before, older, newer):
    for first, rival in permutations([("page", 2, older), ("page", 3, newer)]):
        for registry in races(first, rival, before):
            assert leased(registry) == registry.jobs() == ([newer] if newer else [])


def test_a_request_that_is_sent_twice_has_one_job():
    for registry in races(("page", 1, "first"), ("page", 1, "repeated")):
        assert len(leased(registry)) == 1


def test_two_clients_cannot_both_have_the_last_room():
    for registry in races(("page", 1, "one"), ("other page", 1, "other"), max_jobs=1):
        assert len(leased(registry)) == 1 and leased(registry) == registry.jobs()


@pytest.mark.parametrize("refusal", [JobState.STARTING, JobState.QUEUED])
def test_a_request_that_had_to_wait_still_outranks_an_older_one(refusal):
    registry = JobRegistry(MockStore())
    admission = Admission(registry, max_jobs=1, cores=1)
    if refusal is JobState.QUEUED:
        registry.send_heartbeats([])
        admission.request("other page", 1, "other")
    assert admission.request("page", 3, "newer").state is refusal
    registry.send_heartbeats([])
    registry.cancel("other")
    assert Admission(registry, max_jobs=1, cores=1).request("page", 2, "older").state is JobState.CANCELLED


@pytest.mark.parametrize("worker_has_noticed", [False, True])
def test_stop_during_a_poll_is_not_taken_for_a_lost_job(tmp_path, worker_has_noticed):
    """The page would start a lost job again."""
    manager = FolderManager(read_settings({"MTSIM_CACHE_DIR": str(tmp_path)}))

    def stop():
        manager.terminate_job("job")
        if worker_has_noticed:
            manager.handle.set("job", JobState.LOST)

    def poll():
        with flask.Flask(__name__).app_context():
            flask.g.has_waited = True  # for news, in the poll's first half
            try:
                return manager.get_result("job", "job")
            except NotRunningError as error:
                return error.status.state

    for uses in count():
        manager.handle = manager.registry.store = MockStore()
        manager.registry.send_heartbeats([])
        manager.registry.start("job")
        results = manager.handle.race(poll, stop, uses)
        if not results:
            break
        assert results[0] in (manager.UNDEFINED, JobState.CANCELLED) and poll() is JobState.CANCELLED
    assert uses > 2


def test_two_threads_that_meet_the_same_damage_start_afresh_once(tmp_path):
    store = DiskStore(tmp_path / "cache" / "jobs", 2**20)

    def meet_damage(cache):
        raise sqlite3.DatabaseError("database disk image is malformed")

    def mend_and_write():
        with suppress(StoreError):
            store._use(meet_damage)
        store.set("lease", "held")

    def meet_damage_late(cache):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(mend_and_write).result()
        meet_damage(cache)

    with pytest.raises(StoreError):
        store._use(meet_damage_late)
    assert store.get("lease") == "held"
