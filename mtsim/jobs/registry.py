"""Which jobs there are. Every entry expires unless it is renewed, so nothing that is killed can leave one behind.

A job's lease is renewed by its browser's polls: without one, the job stops. Its pulse is renewed by the engine that
runs it: without one, the browser is told that the job is lost.

Only a few jobs at a time are fresh: still without their rough curves. Others wait in a line, where they cost no thread.
"""

from collections.abc import Iterable

from .stores import Store
from .waiting import WaitingQueue

LEASE_SECONDS = 12.0
PULSE_SECONDS = 8.0
_SEAT_SECONDS = 3600.0
_FRESH_JOBS = 15  # for each core: about as many as it gives rough curves in five seconds


class JobRegistry:
    def __init__(self, store: Store, max_jobs: int, cores: int) -> None:
        self.store, self.max_jobs, self.max_fresh = store, max_jobs, _FRESH_JOBS * cores
        self._line = WaitingQueue(store, front=self.max_fresh)

    def admit(self, job: str, seat: str, sequence: int, stop: bool) -> str:
        """Give a browser's seat to its newest job, which ends the one before.

        Returns "" or why the job can't run. After "busy" comes the seat's place in the line.
        """
        last_sequence, _, last_job = (self.store.get(f"seat:{seat}") or "-1 ").partition(" ")
        if int(last_sequence) > sequence:  # overtaken on the way here
            return "stopped"
        self.end(last_job)
        if stop:
            self.store.set(f"seat:{seat}", f"{sequence} ", _SEAT_SECONDS)
            return "idle"
        if not self.engine_is_up():
            return "starting"
        who, has_its_turn = seat[:12], bool(last_job) and not self.store.get(f"served:{last_job}")  # a moving slider
        if not has_its_turn and (place := self._line.recalled_place(who)):
            return f"busy {place}"
        # Finding out who has left is slow, so it is done outside the lock.
        listed, fresh = self._listed("jobs"), self._listed("fresh")
        served = {other for other in fresh if self.store.get(f"served:{other}") or not self.is_wanted(other)}
        ended = {other for other in listed if not self.is_wanted(other)} if len(listed) >= self.max_jobs else set()
        with self.store.exclusive():
            jobs = [other for other in self._listed("jobs") if other not in ended and other != last_job]
            still_fresh = [other for other in self._listed("fresh") if other not in served]
            room = min(self.max_jobs - len(jobs), self.max_fresh - len(still_fresh))
            if place := self._line.place(who, room, skips=has_its_turn and last_job in fresh):
                if ended or served:
                    self._list(jobs, still_fresh)
                return f"busy {place}"
            self._list([*jobs, job], [*still_fresh, job])
            self.store.set(f"seat:{seat}", f"{sequence} {job}", _SEAT_SECONDS)
            self.store.set(f"lease:{job}", "1", LEASE_SECONDS)
            self.store.set(f"pulse:{job}", "1", PULSE_SECONDS)
        return ""

    def _listed(self, name: str) -> list[str]:
        return str(self.store.get(name) or "").split()

    def _list(self, jobs: list[str], fresh: list[str]) -> None:
        self.store.set("jobs", " ".join(jobs))
        self.store.set("fresh", " ".join(fresh))

    def mark_served(self, job: str) -> None:
        """It goes on, but no longer keeps a newcomer waiting."""
        self.store.set(f"served:{job}", "1", _SEAT_SECONDS / 10)

    def jobs(self) -> list[str]:
        return [job for job in self._listed("jobs") if self.is_wanted(job)]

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
