"""The queue: the clients that wait for admission, in the order in which they came.

Most of a crowd's requests only ask for their place again. If each took the store's lock, they would hold up the jobs
that run. So a web worker answers them from its own copy of the queue, and writes them down with the next request that
may be admitted.
"""

import threading
import time

from .stores import Store, read_json, write_json

_PLACE_SECONDS = 18.0  # a place is kept this long; a page in the queue asks again well within it
_REFRESH_SECONDS = 0.3  # after this, one request goes to the store, and so refreshes the copy
_STALE_SECONDS = 3.0  # after this, all do


class WaitingQueue:
    def __init__(self, store: Store, front: int) -> None:
        """When there is room, any of the first `front` clients may take it, since the first may not be asking now."""
        self._store, self._front = store, front
        self._lock = threading.Lock()  # for the copy, which is all that follows
        self._places: dict[str, int] = {}
        self._unwritten: dict[str, int] = {}  # when the places that were answered from the copy expire
        self._admissible = 0  # the last place that might be admitted
        self._read_at = 0.0
        self._refresh_begun_at = 0.0

    def remembered_place(self, client: str) -> int | None:
        """From 1, by this process's copy; or None if only the store can tell."""
        with self._lock:
            now = time.monotonic()
            place = self._places.get(client, len(self._places) + 1)
            if not self._places or place <= self._admissible or now >= self._read_at + _STALE_SECONDS:
                return None
            if now >= self._refresh_begun_at + _REFRESH_SECONDS:
                self._refresh_begun_at = now
                return None
            self._places[client] = place
            self._unwritten[client] = _expiry()
            return place

    def place(self, client: str, room: int, skips: bool) -> int | None:
        """From 1; or None for a client that is admitted, and so leaves the queue. Call this within the store's lock.

        There is `room` for so many more jobs. A client that `skips` may have it wherever it stands.
        """
        written: dict[str, int] = read_json(self._store, "queue", {})
        with self._lock:
            expiries = written | self._unwritten | {client: _expiry()}  # one who is there already keeps its place
            queue = {other: expiry for other, expiry in expiries.items() if expiry > time.time()}
            place = list(queue).index(client) + 1
            is_admitted = room > 0 and (skips or place <= room + self._front)
            if is_admitted:
                del queue[client]
                room -= 1
            self._places = {other: k for k, other in enumerate(queue, start=1)}
            self._unwritten = {}
            self._admissible = room + self._front if room > 0 else 0
            self._read_at = self._refresh_begun_at = time.monotonic()
        if queue or written:
            write_json(self._store, "queue", queue)
        return None if is_admitted else place


def _expiry() -> int:
    """By the wall clock, since processes share it."""
    return round(time.time() + _PLACE_SECONDS)
