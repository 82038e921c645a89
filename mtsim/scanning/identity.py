"""What makes two scans the same one, so that one may take over the other's rows."""

from typing import Any

from ..model.bundle import Bundle
from ..model.load import Load
from ..results.scan import Scan
from . import older_files
from .fingerprints import fingerprints, hash_of, public_name
from .plan import Plan

_USERS_FUNCTION = "your own function"
_ABOUT_THE_FUNCTION = ("measured_by", "code", "code_leaves_out")
# For a keyword of a user's function, None may differ from nothing given.
_NONE_IS_THE_DEFAULT = ("h", "offsets", "pitch", "concentration")


class Identity:
    """The fixed parameters, and the function: mtsim's by its full name, and a user's by a hash of all that it holds.

    A function may keep notes in what it holds, such as a list of its calls, a counter or a cache. Those are no
    settings, and must not keep it from resuming. So a value that is seen to change while the scan runs is left out of
    the hash, and the file lists it in `code_leaves_out`.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._fixed = plan.fixed_parameters()
        self._public_name = public_name(plan.measure)
        self._at_start = {} if self._public_name else fingerprints(plan.measure)
        self._left_out: set[str] = set()

    def parameters(self) -> dict[str, Any]:
        """For the scan's result and its file."""
        if self._public_name:
            return self._fixed | {"measured_by": self._public_name}
        self._leave_out_what_has_changed()
        parameters = self._fixed | {"measured_by": _USERS_FUNCTION, "code": self._code(self._left_out)}
        if self._left_out:
            parameters["code_leaves_out"] = " ".join(sorted(self._left_out))
        return parameters

    def continue_from(self, saved: Scan) -> None:
        self._left_out |= _left_out_of(saved)

    def difference_from(self, saved: Scan) -> str | None:
        """Words that follow "The file holds", or None if it is this scan. The grid's values and the seed are apart."""
        plan = self._plan
        if saved.measurement != plan.name or set(saved.grid) != set(plan.grid):
            return f"no scan of {plan.name} over {', '.join(plan.grid)}"
        measured_by = self._public_name or _USERS_FUNCTION
        saved_by = self._measured_by(saved) or measured_by
        if saved_by != measured_by:
            return f"a scan of {saved_by}, not of {measured_by}"
        for name in saved.parameters | self._fixed:
            if name not in _ABOUT_THE_FUNCTION and not self._has_same_value(saved, name):
                if name not in saved.parameters:
                    return f"a scan without {name}"
                return f"a scan with {name} = {saved.parameters[name]}"
        if not self._public_name and not self._has_same_code(saved):
            return f"a scan with another version of {plan.name}, or other values in it"
        return None

    def _measured_by(self, saved: Scan) -> str | None:
        if not older_files.is_older(saved):
            return str(saved.parameters["measured_by"])
        if "code" in saved.parameters:
            return _USERS_FUNCTION
        return older_files.public_name(saved)

    def _has_same_value(self, saved: Scan, name: str) -> bool:
        if name in older_files.LATER_PARAMETERS and name in self._fixed and name not in saved.parameters:
            return bool(self._fixed[name] == getattr(Bundle, name))
        if not self._public_name and (name in saved.parameters) != (name in self._fixed):
            return name in _NONE_IS_THE_DEFAULT and saved.parameters.get(name) is self._fixed.get(name)
        return _is_equal(saved.parameters.get(name), self._fixed.get(name))

    def _has_same_code(self, saved: Scan) -> bool:
        if older_files.is_older(saved):
            return saved.parameters.get("code") in (None, older_files.code_of(self._plan.measure))
        return saved.parameters.get("code") == self._code(_left_out_of(saved))

    def _code(self, left_out: set[str]) -> str:
        kept = sorted(item for item in self._at_start.items() if not _is_within(item[0], left_out))
        return "#" + hash_of([kept, self._unrecorded_keywords()])[:16]

    def _unrecorded_keywords(self) -> dict[str, Any]:
        """Those that the parameters have no place for."""
        return {
            name: value
            for name, value in self._plan.keywords.items()
            if name in _ABOUT_THE_FUNCTION or (isinstance(value, Load) and name != "load")
        }

    def _leave_out_what_has_changed(self) -> None:
        now = fingerprints(self._plan.measure)
        changed = {path for path in now | self._at_start if now.get(path) != self._at_start.get(path)}
        paths = self._left_out | changed
        self._left_out = {path for path in paths if not _is_within(_holder_of(path), paths)}


def _left_out_of(saved: Scan) -> set[str]:
    return set(str(saved.parameters.get("code_leaves_out", "")).split())


def _is_within(path: str, holders: set[str]) -> bool:
    while path and path not in holders:
        path = _holder_of(path)
    return bool(path)


def _holder_of(path: str) -> str:
    return path.rpartition(".")[0]


def _is_equal(first: Any, second: Any) -> bool:
    """2 is 2.0, but True is not 1."""
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_is_equal, first, second))
    return bool(first == second) and isinstance(first, bool) == isinstance(second, bool)
