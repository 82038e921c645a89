"""Which jobs there are. Every entry expires unless it is renewed, so nothing that is killed can leave one behind.

A job's lease is renewed by its browser's polls: without one, the job stops. Its pulse is renewed by the engine that
runs it: without one, the browser is told that the job is lost.
"""

import time
from collections.abc import Iterable

from .stores import Store

LEASE_SECONDS = 5.0
PULSE_SECONDS = 8.0
_FULL_SECONDS = 0.2  # how long a web worker believes its last count
_SEAT_SECONDS = 3600.0


class Board:
    def __init__(self, store: Store, max_jobs: int) -> None:
        self.store, self.max_jobs = store, max_jobs
        self._full_until = 0.0

    def admit(self, job: str, seat: str, ticket: int, stop: bool) -> str:
        """Give a browser's seat to its newest job, which ends the one before. Returns "" or why the job can't run."""
        last_ticket, _, last_job = (self.store.get(f"seat:{seat}") or "-1 ").partition(" ")
        if int(last_ticket) > ticket:  # overtaken on the way here
            return "stopped"
        self.end(last_job)
        if stop:
            self.store.set(f"seat:{seat}", f"{ticket} ", _SEAT_SECONDS)
            return "idle"
        if not self.engine_is_up():
            return "starting"
        # Finding out who has left is slow, so it is done outside the lock; and a refusal takes no lock at all.
        ended = {last_job}
        if len(listed := set(self._listed()) - ended) >= self.max_jobs:
            if time.monotonic() < self._full_until:
                return "busy"
            self._full_until = time.monotonic() + _FULL_SECONDS
            ended |= {other for other in listed if not self.is_wanted(other)}
            if len(listed - ended) >= self.max_jobs:
                return "busy"
            self._full_until = 0.0
        with self.store.exclusive():
            jobs = [other for other in self._listed() if other not in ended]
            if len(jobs) >= self.max_jobs:
                return "busy"
            self.store.set("jobs", " ".join([*jobs, job]))
            self.store.set(f"seat:{seat}", f"{ticket} {job}", _SEAT_SECONDS)
            self.store.set(f"lease:{job}", "1", LEASE_SECONDS)
            self.store.set(f"pulse:{job}", "1", PULSE_SECONDS)
        return ""

    def _listed(self) -> list[str]:
        return str(self.store.get("jobs") or "").split()

    def jobs(self) -> list[str]:
        return [job for job in self._listed() if self.is_wanted(job)]

    def renew(self, job: str) -> None:
        self.store.touch(f"lease:{job}", LEASE_SECONDS)

    def end(self, job: str) -> None:
        if self.is_wanted(job):  # reading takes no lock
            self.store.set(f"lease:{job}", "ended", LEASE_SECONDS)

    def is_wanted(self, job: str) -> bool:
        return bool(self.store.get(f"lease:{job}") == "1")

    def was_ended(self, job: str) -> bool:
        """On purpose, and not by lapsing."""
        return bool(self.store.get(f"lease:{job}") == "ended")

    def is_alive(self, job: str) -> bool:
        return self.store.get(f"pulse:{job}") is not None and self.engine_is_up()

    def beat(self, jobs: Iterable[str]) -> None:
        """Not in one transaction: a busy engine would hold the lock for long, and web workers would wait."""
        self.store.set("engine", "1", PULSE_SECONDS)
        for job in jobs:
            self.store.set(f"pulse:{job}", "1", PULSE_SECONDS)

    def engine_is_up(self) -> bool:
        return self.store.get("engine") is not None
