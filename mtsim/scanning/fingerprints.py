"""Hashes of a function's code and of each value that it holds, the same in every process.

A function holds its defaults and its closure; a partial, its arguments; an object, its attributes and its class. Each
is taken apart in turn. Global variables are not followed. Addresses, line numbers, the names of source files and the
order of sets are left out. A pickle would keep all of those, so it can't serve.
"""

import hashlib
import inspect
import sys
from collections.abc import Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

Parts = dict[str, Any]  # by name; one in brackets is not a name of the user's

_LITERALS = (type(None), type(...), bool, int, float, complex, str, bytes)
_LIBRARIES = {*sys.stdlib_module_names, "mtsim", "numba", "numpy", "pandas", "scipy"}
# Locks, open files, clients and the like: their state is that of the moment, and no setting of a measurement.
_MACHINERY = {
    "_io", "_queue", "_thread", "asyncio", "concurrent", "distributed", "logging", "multiprocessing", "queue", "socket",
    "tempfile", "threading", "tqdm", "weakref",
}  # fmt: skip
_DEEPEST_PATH = 6
_MOST_NAMED_PARTS = 50
_DEEPEST_VALUE = 100  # well within Python's limit on recursion


def public_name(function: object) -> str | None:
    """Such as "mtsim.theory.stall_force"; None unless the function is mtsim's own, whatever it calls itself."""
    if not isinstance(function, FunctionType) or not str(function.__module__).startswith("mtsim."):
        return None
    name, module = function.__name__, sys.modules.get(function.__module__)
    if module is None or vars(module).get(name) is not function:
        return None
    package = "mtsim.theory" if function.__module__.startswith("mtsim.theory") else "mtsim"
    return f"{package}.{name}"


def fingerprints(function: Any) -> dict[str, str]:
    """A hash for each part, by a path such as "function.options.scale"."""
    hasher = _Hasher()
    found = {}

    def visit(value: Any, path: str, holders: list[Any]) -> None:
        if any(value is holder for holder in holders):
            found[path] = "one of its holders"
            return
        parts = _named_parts(value)
        is_a_long_table = isinstance(value, dict | tuple) and len(parts) > _MOST_NAMED_PARTS
        if parts and not is_a_long_table and len(holders) < _DEEPEST_PATH:
            found[path] = type(value).__name__
            for name, part in parts.items():
                visit(part, f"{path}.{name}", [*holders, value])
        else:
            found[path] = hasher.hash_of(value)

    visit(function, "function", [])
    return found


def hash_of(value: Any) -> str:
    return _Hasher().hash_of(value)


class _Hasher:
    """Hashes each object once, however often it is met and though it may hold itself."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, str]] = {}  # keeps the object, so that its id is not used again

    def hash_of(self, value: Any, depth: int = 0) -> str:
        if type(value) in _LITERALS:
            return _sha256(repr(value).encode())
        if depth > _DEEPEST_VALUE:
            return "too deep"
        if id(value) not in self._known:
            self._known[id(value)] = value, "one of its holders"
            content = type(value).__name__, self._content(value, depth + 1)
            self._known[id(value)] = value, _sha256(repr(content).encode())
        return self._known[id(value)][1]

    def _content(self, value: Any, depth: int) -> Any:
        if type(value) is np.ndarray or isinstance(value, np.generic):
            if value.dtype.hasobject:
                return self.hash_of(value.tolist(), depth)
            return str(value.dtype), value.shape, _sha256(value.tobytes())
        if type(value) is list:
            return [self.hash_of(item, depth) for item in value.copy()]
        if isinstance(value, set | frozenset):
            return sorted(self.hash_of(item, depth) for item in list(value))
        if isinstance(value, CodeType):
            arguments = inspect.getargs(value)
            instructions = value.co_code, value.co_exceptiontable, value.co_names, value.co_freevars
            return tuple(arguments), instructions, self.hash_of(value.co_consts, depth)
        return [(name, self.hash_of(part, depth)) for name, part in sorted(_named_parts(value).items())]


def _named_parts(value: Any) -> Parts:
    """Nothing, for what is hashed whole or has no settings."""
    if type(value) in (*_LITERALS, list, np.ndarray) or isinstance(value, set | frozenset | np.generic | CodeType):
        return {}
    if type(value) is tuple:
        return {str(index): item for index, item in enumerate(value)}
    if isinstance(value, dict) and _package(type(value)) in _LIBRARIES:
        return _by_key(value)
    if isinstance(value, ModuleType):
        return {"(name)": value.__name__}
    if isinstance(value, FunctionType):
        return _parts_of_function(value)
    if isinstance(value, MethodType):
        return {"(method)": value.__func__, "self": value.__self__}
    if isinstance(value, partial):
        return {"(function)": value.func, "(arguments)": value.args} | _by_key(value.keywords)
    if isinstance(value, property):
        return {"(getter)": value.fget}
    if isinstance(value, type):
        return _parts_of_class(value)
    return _parts_of_object(value)


def _parts_of_function(function: FunctionType) -> Parts:
    if public_name(function):
        return {"(name)": public_name(function)}
    code = function.__code__
    parts: Parts = {"(code)": code, "(attributes)": vars(function)}
    positional = code.co_varnames[: code.co_argcount]
    parts |= dict(zip(reversed(positional), reversed(function.__defaults__ or ()), strict=False))
    parts |= function.__kwdefaults__ or {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            parts[name] = cell.cell_contents
        except ValueError:  # the variable has no value yet
            continue
    return parts


def _parts_of_class(cls: type) -> Parts:
    parts: Parts = {"(name)": cls.__name__}
    if _package(cls) in _LIBRARIES:
        return parts
    parts["(bases)"] = cls.__bases__
    for name, member in list(vars(cls).items()):
        is_bookkeeping = name.startswith(("__", "_abc_")) and not isinstance(member, FunctionType | staticmethod)
        if not is_bookkeeping and not inspect.ismemberdescriptor(member):
            parts[name] = member
    return parts


def _parts_of_object(value: Any) -> Parts:
    parts: Parts = {"(class)": type(value)}
    package = _package(type(value))
    if package in _MACHINERY or value is np.random.mtrand._rand:  # scipy's distributions hold that global generator
        return parts
    if package in _LIBRARIES and hasattr(value, "__wrapped__"):  # as by functools.cache, staticmethod or numba
        return parts | {"(function)": value.__wrapped__}
    try:
        recipe = value.__reduce_ex__(4)  # how pickle would make it again
    except Exception:
        if isinstance(value, Mapping):
            return parts | _by_key(value)
        return parts | _by_key(getattr(value, "__dict__", {}))
    if isinstance(recipe, str):
        return parts | {"(name)": recipe}
    arguments = recipe[1]
    state, items, pairs = (*recipe[2:], None, None, None)[:3]
    parts["(arguments)"] = tuple(argument for argument in arguments if argument is not type(value))
    if isinstance(state, dict):
        parts |= _by_key(state)
    elif state is not None:
        parts["(state)"] = state
    if items is not None:
        parts["(items)"] = list(items)
    if pairs is not None:
        parts["(pairs)"] = dict(pairs)
    return parts


def _by_key(mapping: Mapping[Any, Any]) -> Parts:
    parts = {}
    for key, value in dict(mapping).items():  # a copy, since a running point may add to it
        is_a_name = type(key) is str and key.isidentifier()
        parts[key if is_a_name else f"({hash_of(key)[:12]})"] = value
    return parts


def _package(cls: type) -> str:
    if cls.__module__ == "builtins" and "__module__" in vars(cls):  # written in Python, and run by `exec`
        return "__main__"
    return str(cls.__module__).partition(".")[0]


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
