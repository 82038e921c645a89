"""Which jobs there are, whether each is still wanted (its lease), and whether it is still running (its heartbeat).

Leases and heartbeats expire unless they are renewed, so a closed tab or a killed process leaves no job behind.
"""

from collections.abc import Iterable
from enum import StrEnum, auto

from .stores import Store, read_json, write_json

LEASE_SECONDS = 12.0
HEARTBEAT_SECONDS = 8.0
_SERVED_SECONDS = 360.0
_NEWS_SECONDS = 120.0  # far longer than a lease, so that a page that still polls misses none
_WORKER_HEARTBEAT = "heartbeat"  # the key that any compute worker renews, with or without jobs
_SET = "1"  # the value of a key whose presence says it all


class _Lease(StrEnum):
    HELD = auto()
    CANCELLED = auto()


class JobRegistry:
    def __init__(self, store: Store) -> None:
        self.store = store

    def listed_jobs(self) -> list[str]:
        """With any that have ended since the list was written."""
        return list(read_json(self.store, "listed-jobs", []))

    def list_jobs(self, jobs: list[str]) -> None:
        """Call this within the store's lock."""
        write_json(self.store, "listed-jobs", jobs)

    def jobs(self) -> list[str]:
        return [job for job in self.listed_jobs() if self.has_lease(job)]

    def start(self, job: str) -> None:
        """The first heartbeat covers the job's way to a compute worker."""
        self.store.set(f"lease:{job}", _Lease.HELD.value, LEASE_SECONDS)
        self.store.set(f"heartbeat:{job}", _SET, HEARTBEAT_SECONDS)

    def renew_lease(self, job: str) -> None:
        self.store.touch(f"lease:{job}", LEASE_SECONDS)

    def cancel(self, job: str) -> None:
        if self.has_lease(job):  # reading takes no lock, and writing does
            self.store.set(f"lease:{job}", _Lease.CANCELLED.value, LEASE_SECONDS)

    def has_lease(self, job: str) -> bool:
        return bool(self.store.get(f"lease:{job}") == _Lease.HELD)

    def was_cancelled(self, job: str) -> bool:
        """False for a lease that merely expired."""
        return bool(self.store.get(f"lease:{job}") == _Lease.CANCELLED)

    def mark_served(self, job: str) -> None:
        """The job has its first points, or has proved slow, or is over. So it no longer keeps others in the queue."""
        self.store.set(f"served:{job}", _SET, _SERVED_SECONDS)

    def is_served(self, job: str) -> bool:
        return self.store.get(f"served:{job}") is not None

    def send_news(self, job: str, news: str) -> None:
        """In place of any that the page has not yet taken."""
        self.store.set(f"news:{job}", news, _NEWS_SECONDS)

    def has_news(self, job: str) -> bool:
        return self.store.get(f"news:{job}") is not None

    def take_news(self, job: str) -> str | None:
        news: str | None = self.store.pop(f"news:{job}")
        return news

    def send_heartbeats(self, jobs: Iterable[str]) -> None:
        """Not in one transaction: a busy compute worker would hold the lock for long, and web workers would wait."""
        self.store.set(_WORKER_HEARTBEAT, _SET, HEARTBEAT_SECONDS)
        for job in jobs:
            self.store.set(f"heartbeat:{job}", _SET, HEARTBEAT_SECONDS)

    def is_alive(self, job: str) -> bool:
        return self.store.get(f"heartbeat:{job}") is not None and self.worker_is_up()

    def worker_is_up(self) -> bool:
        return self.store.get(_WORKER_HEARTBEAT) is not None

    def mark_worker_down(self) -> None:
        """Quicker than waiting for its heartbeat to expire."""
        self.store.delete(_WORKER_HEARTBEAT)
