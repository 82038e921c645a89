"""The kinds of table, the roles and choices that each has, and how one is recognised."""

from collections import Counter
from itertools import pairwise

from ..columns import Column
from ..names import meaning_of
from ..records import FORCE_VELOCITY, GROWTHS, TRACKS, Choices
from ..shape import Table
from .names import IDS, RATES, has_values

KINDS = {FORCE_VELOCITY: "velocities against force", TRACKS: "tracks", GROWTHS: "lifetimes or speeds"}
# The roles that a column can take, with their labels. Each is a choice, such as time_column, but for `count`.
ROLES_OF = {
    FORCE_VELOCITY: {
        "force": "Force", "velocity": "Velocity", "error": "Error", "force_error": "Force error", "count": "count n",
        "condition": "Condition",
    },
    TRACKS: {
        "time": "Time", "length": "Length", "x": "x", "y": "y", "track": "Track's name", "line": "Line's name",
        "force": "Force", "concentration": "Concentration", "condition": "Condition",
    },
    GROWTHS: {
        "lifetime": "Lifetime", "censored": "Censored or not", "growth": "Growth speed", "shrinkage": "Shrinkage speed",
        "catastrophe_rate": "Catastrophe rate", "rescue_rate": "Rescue rate", "error": "Error", "count": "count n",
        "force": "Force", "concentration": "Concentration", "condition": "Condition",
    },
}  # fmt: skip
# The units that can be chosen, such as time_unit. units.USUAL has the usual ones of each.
UNITS_OF = {
    FORCE_VELOCITY: ("force", "velocity", "error", "force_error"),
    TRACKS: ("time", "length", "force", "concentration"),
    GROWTHS: ("time", "velocity", "rate", "error", "force", "concentration"),
}
_OF_ALL = ("flip_force", "condition", "sheet", "decimal", "table", "doubtful", "header_rows", "use_rows", "skip_rows")
_OWN = {
    FORCE_VELOCITY: ("error_kind", "count"),
    TRACKS: ("concentration", "skip_tracks", "points", "last_zeros"),
    GROWTHS: ("concentration", "error_kind", "count", "censored_mark", "values", "negative_speeds"),
}


def choices_for(*kinds: str) -> tuple[str, ...]:
    """The names of the choices that bear on these kinds of table, as flags and keywords have them."""
    names = ["kind"] * (len(kinds) > 1)
    names += [f"{role}_column" for kind in kinds for role in ROLES_OF[kind] if role != "count"]
    names += [f"{unit}_unit" for kind in kinds for unit in UNITS_OF[kind]]
    return tuple(dict.fromkeys([*names, *(name for kind in kinds for name in _OWN[kind]), *_OF_ALL]))


def implied_by(choices: Choices) -> str | None:
    """The kind, if the user has given a column a role that only one kind has."""
    roles = {role for role, given in choices.columns.items() if given.lower() != "none"}
    fitting = [kind for kind in KINDS if roles <= ROLES_OF[kind].keys()]
    return choices.kind or (fitting[0] if len(fitting) == 1 else None)


def possible_kinds(table: Table, columns: list[Column]) -> list[str]:
    """One, if the table's names leave no doubt."""
    numeric = [c for c in columns if has_values(c) and c.meaning.holds == "value" and c.index != table.block_column]
    named = {column.meaning.quantity for column in numeric}
    in_a_fit = {meaning.quantity for meaning in map(meaning_of, table.headings) if meaning.is_sure}
    if in_a_fit == {"force", "velocity"} and "time" not in named and "shrinkage" not in named:
        named |= in_a_fit  # also where a unit is odd, or a column has no numbers
    unnamed = [c for c in numeric if not c.meaning.quantity and c.is_numeric and not (c.counts_rows and c.is_nameless)]
    has_speed, has_position = bool(named & {"velocity", "growth"}), bool(named & {"length", "x", "y"})
    has_more = bool(named & {"lifetime", "shrinkage", "censored", *RATES})
    if "time" in named and has_position:
        has_names = any(column.meaning.quantity in IDS for column in columns)
        names_growths = has_speed or any("catastroph" in column.name.lower() for column in numeric)
        is_one_row_each = (names_growths or not has_names) and not named & {"x", "y"} and not _runs_on(numeric)
        return [TRACKS, GROWTHS] if is_one_row_each or "lifetime" in named else [TRACKS]
    if "force" in named and (has_speed or (unnamed and not has_more and "time" not in named)):
        return [FORCE_VELOCITY, GROWTHS] if has_more else [FORCE_VELOCITY]
    if "time" in named and not has_speed and not has_more:
        varying = [column for column in unnamed if len(set(column.cells) - {""}) > min(3, len(column.cells) / 3)]
        if not varying:
            return list(KINDS) if _ticks(numeric) else [GROWTHS]
        return [TRACKS] if _ticks(numeric) else [TRACKS, GROWTHS]
    if has_speed and "time" in named and not has_more and _runs_on(numeric):
        return list(KINDS)  # speeds along a track are none of ours
    if has_speed and unnamed and not has_more and "concentration" not in named:
        return [FORCE_VELOCITY, GROWTHS]  # a column that means nothing to us may be the force
    if has_speed or has_more:
        return [GROWTHS]
    if {"x", "y"} <= named and (named & {"track", "line"} or any(c.meaning.unit for c in numeric)):
        return [TRACKS]
    has_concentrations = bool(unnamed) and all(column.meaning.concentration is not None for column in unnamed)
    if not has_position and (has_concentrations or len(unnamed) == 1 == len(named - {"concentration"})):
        return [GROWTHS]
    return list(KINDS)


def _steps(columns: list[Column]) -> list[float]:
    """In the first column of times."""
    time = next(column for column in columns if column.meaning.quantity == "time")
    return [b - a for a, b in pairwise(number for number in time.numbers if number is not None)]


def _runs_on(columns: list[Column]) -> bool:
    """Whether the time mostly rises, as a film's does, or is listed backwards."""
    steps = _steps(columns)
    return sum(step > 0 for step in steps) >= 0.6 * len(steps) or all(step < 0 for step in steps)


def _ticks(columns: list[Column]) -> bool:
    """Whether it rises in even steps, as not even sorted lifetimes do."""
    steps = Counter(f"{step:.1e}" for step in _steps(columns) if step > 0)
    return max(steps.values(), default=0) >= max(0.6 * len(_steps(columns)), 5)
