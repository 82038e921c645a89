"""Who waits for a job, and in what order.

Most of a crowd's requests only ask for a place. If each took the store's lock, they would hold up the jobs that run.
So a process answers them from its memory of the line, and writes them down with the next request that needs the lock.
"""

import threading
import time

from .stores import Store

_PLACE_SECONDS = 18.0  # a page in the line asks again well within this
_FRESH_SECONDS, _STALE_SECONDS = 0.3, 3.0  # of the memory. Between the two, one request goes to renew it


class WaitingQueue:
    def __init__(self, store: Store, front: int) -> None:
        """When there is room, any of those at the `front` may take it, since the first may not be asking just now."""
        self._store, self._front = store, front
        self._places: dict[str, int] = {}
        self._unwritten: dict[str, str] = {}
        self._let_in, self._read_at, self._renewed_at = 0, 0.0, 0.0
        self._memory = threading.Lock()

    def recalled_place(self, who: str) -> int:
        """From 1; or 0 if only the store can tell."""
        with self._memory:
            now, place = time.monotonic(), self._places.get(who, len(self._places) + 1)
            if not self._places or place <= self._let_in or now >= self._read_at + _STALE_SECONDS:
                return 0
            if now >= self._renewed_at + _FRESH_SECONDS:
                self._renewed_at = now
                return 0
            self._places[who], self._unwritten[who] = place, _deadline()
            return place

    def place(self, who: str, room: int, skips: bool) -> int:
        """Within the store's lock. From 1; or 0 for one who is let in, and so leaves the line."""
        written = str(self._store.get("line") or "").split()
        with self._memory:
            entries = dict(entry.split(":") for entry in written) | self._unwritten | {who: _deadline()}
            line = {other: until for other, until in entries.items() if float(until) > time.time()}
            place = list(line).index(who) + 1
            if room > 0 and (skips or place <= room + self._front):
                del line[who]
                place, room = 0, room - 1
            self._places, self._unwritten = {other: k for k, other in enumerate(line, start=1)}, {}
            self._let_in = room + self._front if room > 0 else 0
            self._read_at = self._renewed_at = time.monotonic()
        if line or written:
            self._store.set("line", " ".join(map(":".join, line.items())))
        return place


def _deadline() -> str:
    return f"{time.time() + _PLACE_SECONDS:.0f}"
