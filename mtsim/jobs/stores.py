"""Keys and values that the server's processes share: in a folder through diskcache, or in Redis."""

import json
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import diskcache
from filelock import FileLock

from ..model.parameters import ParameterError
from .databases import PooledCache
from .folders import private_folder
from .logs import log

REDIS_CONNECTIONS = 2**16  # only opened as threads need them; past its limit, a pool raises an error
_RECHECK_SECONDS = 0.1  # between looks at whether the file is still there
_INBOX = "~inbox"  # the prefix of jobs on their way to the compute worker; it sorts after every other key


class StoreError(Exception):
    """The store can't be used just now."""


class DiskStore:
    """A diskcache that starts afresh when its files are damaged or deleted."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self.folder, self._size_limit = folder, size_limit
        self._cache: Any = None
        self._identity: int | None = None
        self._recheck_at = 0.0
        self._opening = threading.Lock()
        self._writing = threading.RLock()

    def get(self, key: str, default: Any = None) -> Any:
        return self._use(lambda cache: cache.get(key, default))

    def set(self, key: str, value: Any, expire: float | None = None) -> None:
        self._write(lambda cache: cache.set(key, value, expire))

    def add(self, key: str, value: Any, expire: float | None = None) -> bool:
        return bool(self._write(lambda cache: cache.add(key, value, expire)))

    def touch(self, key: str, expire: float) -> None:
        self._write(lambda cache: cache.touch(key, expire))

    def delete(self, key: str) -> None:
        self._write(lambda cache: cache.delete(key))

    def pop(self, key: str) -> Any:
        """Get and delete in one step. Looking first spares most calls the write lock."""
        return None if self.get(key) is None else self._write(lambda cache: cache.pop(key))

    def push(self, value: Any, expire: float) -> None:
        self._write(lambda cache: cache.push(value, prefix=_INBOX, expire=expire))

    def pull(self) -> Any:
        """The oldest value that was pushed, or None."""
        # Looking first keeps an idle compute worker from taking the write lock.
        last_key = self._use(lambda cache: next(iter(cache.iterkeys(reverse=True)), ""))
        if not last_key.startswith(_INBOX):
            return None
        return self._write(lambda cache: cache.pull(prefix=_INBOX)[1])

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        try:
            with self._writing, self.cache().lent() as cache, cache.transact(retry=False):
                yield
        except (sqlite3.Error, diskcache.Timeout) as error:
            raise StoreError(repr(error)) from error

    def cache(self) -> Any:
        if self._cache is not None and time.monotonic() < self._recheck_at:
            return self._cache
        identity = self._file_identity()
        self._recheck_at = time.monotonic() + _RECHECK_SECONDS
        if self._cache is None or identity is None or identity != self._identity:
            with self._opening:
                if self._cache is None or self._identity != self._file_identity():
                    self._open()
        return self._cache

    def _file_identity(self) -> int | None:
        """Changes when another process starts the cache afresh."""
        try:
            return (self.folder / "cache.db").stat().st_ino
        except OSError:
            return None

    def _open(self, damaged_file: int | None = None) -> None:
        """Open the cache, and failing that start it afresh. Another process may have replaced the damaged file."""
        try:
            private_folder(self.folder.parent)
            with FileLock(self.folder.with_suffix(".lock"), timeout=10):
                is_damaged = damaged_file is not None and damaged_file == self._file_identity()
                if not (self._try_to_open(is_damaged) or self._try_to_open(is_damaged=True)):
                    raise StoreError(f"cannot create a cache in {self.folder}")
        except (OSError, ParameterError) as error:
            raise StoreError(str(error)) from error

    def _try_to_open(self, is_damaged: bool) -> bool:
        if is_damaged:
            log.warning("The cache in %s is damaged: starting it afresh.", self.folder)
        if is_damaged or self._file_identity() is None:
            shutil.rmtree(self.folder, ignore_errors=True)
        try:
            self._cache = PooledCache(private_folder(self.folder), self._size_limit)
        except sqlite3.DatabaseError:
            return False
        self._identity = self._file_identity()
        return True

    def _write(self, action: Callable[[Any], Any]) -> Any:
        """One thread at a time: left to SQLite, rivals sleep and try again, and an unlucky one starves."""
        with self._writing:
            return self._use(action)

    def _use(self, action: Callable[[Any], Any]) -> Any:
        cache = None
        try:
            cache = self.cache()
            with cache.lent():
                return action(cache)
        except (sqlite3.Error, diskcache.Timeout, OSError) as error:
            is_damage = type(error) is sqlite3.DatabaseError or "no such table" in str(error)
            if is_damage:
                with self._opening:
                    if cache is self._cache:  # or another thread has started it afresh already
                        self._open(damaged_file=self._identity)
            raise StoreError(repr(error)) from error


class RedisStore:
    def __init__(self, url: str) -> None:
        import redis

        self.client: Any = redis.Redis.from_url(
            url, socket_timeout=3, socket_connect_timeout=1, max_connections=REDIS_CONNECTIONS, decode_responses=True
        )
        self._errors = (redis.RedisError, UnicodeError)

    def get(self, key: str) -> Any:
        with self._guarded():
            return self.client.get(f"mtsim:{key}")

    def set(self, key: str, value: str, expire: float | None = None) -> None:
        with self._guarded():
            self.client.set(f"mtsim:{key}", value, px=int(expire * 1000) if expire else None)

    def add(self, key: str, value: str, expire: float | None = None) -> bool:
        with self._guarded():
            return bool(self.client.set(f"mtsim:{key}", value, px=int(expire * 1000) if expire else None, nx=True))

    def touch(self, key: str, expire: float) -> None:
        with self._guarded():
            self.client.pexpire(f"mtsim:{key}", int(expire * 1000))

    def delete(self, key: str) -> None:
        with self._guarded():
            self.client.delete(f"mtsim:{key}")

    def pop(self, key: str) -> Any:
        with self._guarded():
            return self.client.pipeline().get(f"mtsim:{key}").delete(f"mtsim:{key}").execute()[0]

    def keep_newest(self, key: str, size: int, size_limit: int) -> None:
        """Note a new key with the bytes that it takes, and delete the oldest of those noted beyond the limit."""
        with self._guarded():
            self.client.lpush("mtsim:kept", f"{size} {key}")
            total = self.client.incrby("mtsim:kept-bytes", size)
            while total > size_limit and (oldest := self.client.rpop("mtsim:kept")):
                its_size, its_key = oldest.split()
                self.client.delete(f"mtsim:{its_key}")
                total = self.client.decrby("mtsim:kept-bytes", int(its_size))

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        with self._guarded(), self.client.lock("mtsim:lock", timeout=3, sleep=0.003, blocking_timeout=4):
            yield

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except self._errors as error:
            raise StoreError(f"{type(error).__name__}: {error}") from error


Store = DiskStore | RedisStore


def read_json(store: Store, key: str, default: Any) -> Any:
    text = store.get(key)
    return default if text is None else json.loads(text)


def write_json(store: Store, key: str, value: Any, expire: float | None = None) -> None:
    store.set(key, json.dumps(value), expire)
