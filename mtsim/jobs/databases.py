"""A few SQLite connections, lent to whichever thread uses a diskcache.

Left to itself, diskcache opens the database anew in every thread, and a class has hundreds of threads.
"""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import diskcache

_CONNECTIONS = 6
_TIMEOUT = 5  # seconds to wait for another process's write


class PooledCache(diskcache.Cache):
    def __init__(self, folder: Path, size_limit: int) -> None:
        super().__init__(folder, timeout=_TIMEOUT, size_limit=size_limit, disk_min_file_size=2**30, sqlite_mmap_size=0)
        self.close()
        self._spare: list[tuple[int, sqlite3.Connection]] = []
        self._available = threading.Semaphore(_CONNECTIONS)

    @contextmanager
    def lent(self) -> Iterator[Any]:
        """Use the cache only within this."""
        if getattr(self._local, "con", None):
            yield self
            return
        with self._available:
            process, connection = self._take()
            self._local.pid, self._local.con = process, connection  # where diskcache looks for its connection
            try:
                yield self
            finally:
                self._local.con = None
                self._spare.append((process, connection))

    def _take(self) -> tuple[int, sqlite3.Connection]:
        """A connection, and the id of the process that opened it."""
        with suppress(IndexError):  # no spare is left
            while True:
                process, connection = self._spare.pop()
                if process == os.getpid():  # one from before a fork is of no use
                    return process, connection
        path = Path(self.directory) / diskcache.core.DBNAME
        connection = sqlite3.connect(path, _TIMEOUT, isolation_level=None, check_same_thread=False)
        connection.executescript("PRAGMA synchronous = 0; PRAGMA cache_size = 64")
        return os.getpid(), connection
