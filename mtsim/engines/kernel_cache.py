"""numba's disk cache, made safe: whatever is wrong with it, the kernel is compiled instead."""

import hashlib
import logging
import pickle
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _ForgivingCache(function)
    except (RuntimeError, OSError):  # numba found no folder that it can write to
        _warn_once()
        return NullCache()


@cache
def _warn_once() -> None:
    logging.getLogger(__name__).warning(
        "The compiled kernels cannot be saved, so each start compiles them again. "
        "Set NUMBA_CACHE_DIR to a writable folder with free space."
    )


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _SealedFile(self._cache_file, self._impl.locator.get_source_stamp())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling garbage can raise anything
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            try:
                self.flush()  # saving reads the index first, so replace a damaged one
                super().save_overload(sig, data)
            except Exception:
                _warn_once()


class _SealedFile:
    """Saves each entry with a checksum and its origin.

    numba checks neither. It would run damaged machine code; and as it writes the index first, a disk that fills up
    can leave a new index pointing at an old kernel.
    """

    def __init__(self, file: Any, source_stamp: Any) -> None:
        self._file, self._origin = file, (numba.__version__, source_stamp)

    def flush(self) -> None:
        self._file.flush()

    def save(self, key: Any, data: Any) -> None:
        content = dumps((self._origin, key, data))
        self._file.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._file.load(key) or (None, b"")
        if checksum != hashlib.sha256(content).digest():
            return None
        origin, saved_key, data = pickle.loads(content)
        return data if (origin, saved_key) == (self._origin, key) else None
