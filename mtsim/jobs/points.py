"""Finished points, shared by all users. Whatever goes wrong here only means that a point is computed again.

A task names the record that it makes in `result_type`. msgspec turns any such record into plain values, and back.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from ..results.status import Status
from .logs import log
from .stores import RedisStore, Store, StoreError

CLAIM_SECONDS = 5.0
_EXTRA_BYTES_IN_REDIS = 300  # for a point: its key, its checksum, and its place in the list


def _engine_version() -> str:
    """Any change to the code that makes the numbers retires the saved ones."""
    root = Path(__file__).parents[1]
    sources = sorted(
        path
        for folder in ("model", "engines", "results", "measure", "calibrating")
        for path in (root / folder).rglob("*.py")
    )
    return hashlib.sha256(np.__version__.encode() + b"".join(path.read_bytes() for path in sources)).hexdigest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


class Points:
    def __init__(self, store: Store, size_limit: int) -> None:
        self._store, self._size_limit = store, size_limit
        self._version = _engine_version()
        self._complained = False

    def key(self, task: Any) -> str:
        return "point:" + _digest(self._version + repr(task))

    def load(self, task: Any) -> Any:
        """For a draft, the whole result will do."""
        return self._load(replace(task, draft=None)) or (self._load(task) if task.draft else None)

    def _load(self, task: Any) -> Any:
        key = self.key(task)
        try:
            checksum, _, text = self._store.get(key).partition(" ")
        except Exception:  # missing; or damaged, and a damaged pickle can raise anything
            return None
        if checksum != _digest(key + text):
            return None
        return msgspec.convert(json.loads(text), task.result_type)

    def save(self, task: Any, result: Any) -> None:
        """A draft's run may have turned out to be the whole one, and then serves for that."""
        is_draft = task.draft is not None and result.status is Status.DRAFT
        key = self.key(task if is_draft else replace(task, draft=None))
        text = json.dumps(msgspec.to_builtins(result))  # json, since msgspec's own encoder would turn NaN into null
        try:
            self._store.set(key, f"{_digest(key + text)} {text}")
            if isinstance(self._store, RedisStore):
                self._store.keep_newest(key, len(text) + _EXTRA_BYTES_IN_REDIS, self._size_limit)
        except StoreError as error:
            if not self._complained:
                log.warning("Points are not being saved: %s", error)
            self._complained = True
        else:
            self._complained = False

    def claim(self, key: str) -> bool:
        """Whether no other machine is computing this point. A claim lapses unless it is renewed."""
        with suppress(StoreError):
            return not isinstance(self._store, RedisStore) or self._store.add(f"claim:{key}", "1", CLAIM_SECONDS)
        return True

    def renew_claim(self, key: str, seconds: float = CLAIM_SECONDS) -> None:
        if isinstance(self._store, RedisStore):
            with suppress(StoreError):
                self._store.touch(f"claim:{key}", seconds)
