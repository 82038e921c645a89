"""Decides whether a request becomes a job now, or waits in the queue, where it costs no thread.

There are two limits: on all jobs, and on the jobs that are unserved, which means still without their rough curves.
Without the second, a crowd would share the cores so thinly that nobody saw a curve before their next move.

A client is one callback on one open page. It has at most one job, and numbers its requests in sequence.
"""

from .registry import JobRegistry
from .status import JobState, Status
from .stores import read_json, write_json
from .waiting import WaitingQueue

_UNSERVED_JOBS_PER_CORE = 15  # about as many as a core gives rough curves in five seconds
_CLIENT_SECONDS = 3600.0  # for which a client's last request is remembered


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
        last_sequence, last_job = read_json(self._store, f"client:{client}", (-1, None))
        if sequence < last_sequence:  # a newer request overtook this one on the way here
            return Status(JobState.CANCELLED)
        if last_job:
            self._registry.cancel(last_job)
        if job is None:
            self._remember(client, sequence, None)
            return Status(JobState.IDLE)
        if not self._registry.worker_is_up():
            return Status(JobState.STARTING)

        # Someone who moves a slider again before seeing a curve has already queued for it.
        may_skip_queue = last_job is not None and not self._registry.is_served(last_job)
        place = None if may_skip_queue else self._queue.remembered_place(client)
        if place is None:
            place = self._admit_or_queue(client, sequence, job, last_job, may_skip_queue)
        return Status(JobState.RUNNING) if place is None else Status(JobState.QUEUED, place)

    def _admit_or_queue(
        self, client: str, sequence: int, job: str, last_job: str | None, may_skip_queue: bool
    ) -> int | None:
        """Returns the client's place in the queue, or None if the job is admitted."""
        registry = self._registry

        # Finding out which jobs no longer count is slow, so it is done outside the lock.
        listed, listed_unserved = registry.listed_jobs(), self._unserved_jobs()
        served = {other for other in listed_unserved if registry.is_served(other) or not registry.has_lease(other)}
        ended = set()
        if len(listed) >= self._max_jobs:
            ended = {other for other in listed if not registry.has_lease(other)}

        with self._store.exclusive():
            jobs = [other for other in registry.listed_jobs() if other not in ended and other != last_job]
            unserved = [other for other in self._unserved_jobs() if other not in served]
            room = min(self._max_jobs - len(jobs), self._max_unserved - len(unserved))
            place = self._queue.place(client, room, skips=may_skip_queue and last_job in listed_unserved)
            if place is None:
                self._write_lists([*jobs, job], [*unserved, job])
                self._remember(client, sequence, job)
                registry.start(job)
            elif ended or served:
                self._write_lists(jobs, unserved)
        return place

    def _remember(self, client: str, sequence: int, job: str | None) -> None:
        write_json(self._store, f"client:{client}", (sequence, job), _CLIENT_SECONDS)

    def _unserved_jobs(self) -> list[str]:
        return list(read_json(self._store, "unserved-jobs", []))

    def _write_lists(self, jobs: list[str], unserved: list[str]) -> None:
        self._registry.list_jobs(jobs)
        write_json(self._store, "unserved-jobs", unserved)
