"""How every kernel is compiled: without the GIL, once, and cached on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from .kernel_cache import cache_for

_PACKAGE = Path(__file__).parents[1]
# All the folders that a kernel can take a function or a constant from. numba compiles those in, but drops a cached
# kernel only when the kernel's own file changes.
_COMPILED_IN = ("engines", "model")


def _hash_of_sources() -> str:
    digest = hashlib.sha256()
    for folder in _COMPILED_IN:
        for path in sorted((_PACKAGE / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


_STAMP = _hash_of_sources()


def kernel(function: Callable[..., Any]) -> Any:
    function.__qualname__ += f"_{_STAMP[:8]}"  # numba names its cache files after this
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = cache_for(function)  # what cache=True does, with a cache of our own
    return dispatcher


def inlined(function: Callable[..., Any]) -> Any:
    """A helper that is compiled into the kernels that call it."""
    return numba.njit(inline="always", error_model="numpy")(function)


def inner(function: Callable[..., Any]) -> Any:
    """A part of a kernel that allocates nothing, and so can skip numba's atomic reference counts."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    return numba.njit(**options)(function)


def outlined(function: Callable[..., Any]) -> Any:
    """Like `inner`, but it is compiled once and called, and not copied into each caller. For long or rare parts."""
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
    return numba.njit(**options)(function)
