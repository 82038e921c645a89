"""Which jobs there are. Every entry expires unless it is renewed, so nothing that is killed can leave one behind.

A job's lease is renewed by its browser's polls: without one, the job stops. Its pulse is renewed by the engine that
runs it: without one, the browser is told that the job is lost.
"""

from collections.abc import Iterable

from .stores import Store

LEASE_SECONDS = 5.0
PULSE_SECONDS = 4.0
_SEAT_SECONDS = 3600.0


class Board:
    def __init__(self, store: Store, max_jobs: int) -> None:
        self.store, self.max_jobs = store, max_jobs

    def admit(self, job: str, seat: str, ticket: int, stop: bool) -> str:
        """Give a browser's seat to its newest job, which ends the one before. Returns "" or why the job can't run."""
        with self.store.exclusive():
            last_ticket, _, last_job = (self.store.get(f"seat:{seat}") or "-1 ").partition(" ")
            if int(last_ticket) > ticket:  # overtaken on the way here
                return "stopped"
            self.end(last_job)
            if stop:
                return "stopped"
            if not self.engine_is_up():
                return "starting"
            jobs = (self.store.get("jobs") or "").split()
            if len(jobs) >= self.max_jobs and len(jobs := self.jobs()) >= self.max_jobs:
                return "busy"
            self.store.set("jobs", " ".join([*jobs, job]))
            self.store.set(f"seat:{seat}", f"{ticket} {job}", _SEAT_SECONDS)
            self.store.set(f"lease:{job}", "1", LEASE_SECONDS)
            self.store.set(f"pulse:{job}", "1", PULSE_SECONDS)
        return ""

    def jobs(self) -> list[str]:
        return [job for job in (self.store.get("jobs") or "").split() if self.is_wanted(job)]

    def renew(self, job: str) -> None:
        self.store.touch(f"lease:{job}", LEASE_SECONDS)

    def end(self, job: str) -> None:
        self.store.delete(f"lease:{job}")

    def is_wanted(self, job: str) -> bool:
        return self.store.get(f"lease:{job}") is not None

    def is_alive(self, job: str) -> bool:
        return self.store.get(f"pulse:{job}") is not None

    def beat(self, jobs: Iterable[str]) -> None:
        with self.store.exclusive():
            self.store.set("engine", "1", PULSE_SECONDS)
            for job in jobs:
                self.store.set(f"pulse:{job}", "1", PULSE_SECONDS)

    def engine_is_up(self) -> bool:
        return self.store.get("engine") is not None
