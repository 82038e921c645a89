"""Decides whether a request becomes a job now, or waits in the queue, where it costs no thread.

There are two limits: on all jobs, and on the jobs that are unserved, which means still without their first points.
Without the second, a crowd would share the cores so thinly that nobody saw a point before their next move.

A client is one callback on one open page. It has at most one job, and numbers its requests in sequence. Two of
them may reach different web workers at once, so its last request is compared and replaced only within the store's lock.
"""

from typing import NamedTuple

from .registry import JobRegistry
from .status import JobState, Status
from .stores import read_json, write_json
from .waiting import WaitingQueue

_UNSERVED_JOBS_PER_CORE = 15  # about as many as a core gives first points in a second
_CLIENT_SECONDS = 3600.0  # for which a client's last request is remembered


class _LastRequest(NamedTuple):
    sequence: int = 0
    job: str | None = None  # if it was admitted


class Admission:
    def __init__(self, registry: JobRegistry, max_jobs: int, cores: int) -> None:
        self._registry, self._store = registry, registry.store
        self._max_jobs = max_jobs
        self._max_unserved = _UNSERVED_JOBS_PER_CORE * cores
        self._queue = WaitingQueue(self._store, front=self._max_unserved)

    def request(self, client: str, sequence: int, job: str | None) -> Status:
        """Cancel the client's last job, and admit this one in its place if there is room. None only cancels.

        The job was admitted if the status is RUNNING.
        """
        last = self._last_request(client)
        if sequence < last.sequence:  # a newer request overtook this one on the way here
            return Status(JobState.CANCELLED)
        if job is None:
            status = Status(JobState.IDLE)
        elif not self._registry.worker_is_up():
            status = Status(JobState.STARTING)
        else:
            place = None if self._may_skip_queue(last) else self._queue.remembered_place(client)
            if place is None:
                return self._admit_or_queue(client, sequence, job)
            status = Status(JobState.QUEUED, place)

        # Most of a crowd's requests are repeats, which change nothing, and so need no lock.
        has_job = last.job is not None and self._registry.has_lease(last.job)
        if sequence == last.sequence and not has_job:
            return status
        with self._store.exclusive():
            last = self._last_request(client)
            if sequence < last.sequence:
                return Status(JobState.CANCELLED)
            self._replace(client, last, sequence, None)
        return status

    def _admit_or_queue(self, client: str, sequence: int, job: str) -> Status:
        registry = self._registry

        # Finding out which jobs no longer count is slow, so it is done outside the lock.
        listed, listed_unserved = registry.listed_jobs(), self._unserved_jobs()
        served = {other for other in listed_unserved if registry.is_served(other) or not registry.has_lease(other)}
        ended = set()
        if len(listed) >= self._max_jobs:
            ended = {other for other in listed if not registry.has_lease(other)}

        with self._store.exclusive():
            last = self._last_request(client)
            if sequence < last.sequence:
                return Status(JobState.CANCELLED)
            listed_unserved = self._unserved_jobs()
            jobs = [other for other in registry.listed_jobs() if other not in ended and other != last.job]
            unserved = [other for other in listed_unserved if other not in served and other != last.job]
            room = min(self._max_jobs - len(jobs), self._max_unserved - len(unserved))
            place = self._queue.place(client, room, skips=last.job in listed_unserved and self._may_skip_queue(last))
            if place is None:
                self._replace(client, last, sequence, job)
                registry.start(job)  # before it is listed: another request would take it for ended, without a lease
                self._write_lists([*jobs, job], [*unserved, job])
                return Status(JobState.RUNNING)
            self._replace(client, last, sequence, None)
            if ended or served or last.job in listed_unserved:
                self._write_lists(jobs, unserved)
            return Status(JobState.QUEUED, place)

    def _may_skip_queue(self, last: _LastRequest) -> bool:
        """Someone who moves a slider again before seeing a point has already queued for it."""
        return last.job is not None and not self._registry.is_served(last.job)

    def _last_request(self, client: str) -> _LastRequest:
        return _LastRequest(*read_json(self._store, f"client:{client}", ()))

    def _replace(self, client: str, last: _LastRequest, sequence: int, job: str | None) -> None:
        """Cancel the last request's job, and remember the new request. Call this within the store's lock."""
        if last.job:
            self._registry.cancel(last.job)
        write_json(self._store, f"client:{client}", (sequence, job), _CLIENT_SECONDS)

    def _unserved_jobs(self) -> list[str]:
        return list(read_json(self._store, "unserved-jobs", []))

    def _write_lists(self, jobs: list[str], unserved: list[str]) -> None:
        self._registry.list_jobs(jobs)
        write_json(self._store, "unserved-jobs", unserved)
