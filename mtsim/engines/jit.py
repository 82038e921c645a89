"""How every kernel is compiled: without the GIL, once, and cached on disk."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from .kernel_cache import cache_for

# numba drops a cached kernel only when its own file changes, but kernels take in parts and constants from others.
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
_COMPILED = (
    text for text in _SOURCES if re.search(rb"^(@(kernel|inlined|inner|intrinsic)|LAYER =|def kernel)", text, re.M)
)
_STAMP = hashlib.sha256(b"".join(_COMPILED)).hexdigest()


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
