"""How every kernel is compiled: without the GIL, once, and cached on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from .kernel_cache import cache_for

# numba drops a cached kernel only when its own file changes, but these files are compiled into kernels elsewhere.
_SHARED_SOURCES = (
    "jit.py", "tables.py", "rates.py", "gillespie/lanes.py",
    *(f"weighted/{name}.py" for name in ("records", "hashing", "strata", "expansion", "generation")),
)  # fmt: skip
_STAMP = hashlib.sha256(b"".join((Path(__file__).parent / name).read_bytes() for name in _SHARED_SOURCES)).hexdigest()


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
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
    return numba.njit(**options)(function)
