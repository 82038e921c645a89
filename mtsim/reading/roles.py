"""Gives the columns their roles. An error belongs to one series, by its name or else by its place."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ..model.parameters import ParameterError
from . import series
from .columns import Column, chosen, key, options, title
from .records import Choices, QuestionError, listed

MEASURED = {"error": "velocity", "force_error": "force"}
_BEST_FIRST = ("se", "2se", "sd", "2sd", "variance", "cv", "ci", "un", "")  # where a series has errors of several kinds


@dataclass
class Roles:
    columns: list[Column]
    taken: dict[str, list[Column]] = field(default_factory=dict)  # by role, as far as they are known
    notes: list[str] = field(default_factory=list)
    question: QuestionError | None = None  # about names that say nothing; it waits until the force is settled
    measured: dict[str, str] = field(default_factory=MEASURED.copy)  # the role that each error's role belongs to

    def free(self) -> list[Column]:
        taken = {column for group in self.taken.values() for column in group}
        return [column for column in self.columns if column not in taken]


def assign(roles: Roles, choices: Choices, has_header: bool) -> None:
    """Fills in `roles`, so that it holds what is known even if a question is raised."""
    taken = roles.taken
    taken |= {role: chosen(roles.columns, role, given) for role, given in choices.columns.items()}
    if choices.count:
        taken["count"] = [] if choices.stated_count else chosen(roles.columns, "count", choices.count)
    series.mark_errors_by_size(roles.columns, roles.free())
    if set(taken.get("force", ())) & set(taken.get("velocity", ())):
        others = [[column] for column in roles.free() if column.is_numeric] or [taken["force"]]
        raise QuestionError("velocity_column", "The force and the velocity must be different columns.", options(others))
    forces, velocities = (series.named(roles.free(), quantity) for quantity in ("force", "velocity"))
    every_velocity = series.named(roles.columns, "velocity")
    unnamed = series.spare(roles.free())
    if "force" not in choices.units:  # a concentration or a time is no force
        forces = [column for column in forces if column.meaning.is_sure or not column.has_a_unit]
    possible = [column for column in unnamed if not column.has_a_unit or "force" in choices.units]
    if "force" not in taken and not forces and not possible and has_header:
        raise ParameterError(
            "This table has no force: no column has its name, or a unit such as pN. A fit needs velocities against "
            f"force, and the columns are {listed(column.name for column in roles.columns)}."
        )
    if "force" not in taken and not forces and possible:
        forces = possible[:1]
        unnamed = [column for column in unnamed if column is not forces[0]]
        roles.notes.append(
            f"No column is named as the force, so {title(forces)} was taken: check it."
            if has_header
            else "There is no header that fits the columns, so they were taken in order: check them."
        )
        if len(possible) > 1 and (velocities or "velocity" in taken or _starts_with_row_numbers(possible)):
            rivals = options([[column] for column in possible])
            is_plain = not has_header and "velocity" in taken and taken["velocity"][:1] == [roles.columns[1]]
            if not is_plain:
                raise QuestionError("force_column", "The table seems to have no force: no column is named so.", rivals)
    if "velocity" not in taken and velocities:
        taken["velocity"] = series.one_series(velocities, forces)
    elif "velocity" not in taken and unnamed:
        groups = series.series_among(unnamed) if has_header else [[column] for column in unnamed]
        taken["velocity"] = groups[0]
        if len(groups) > (1 if has_header else 2):
            roles.question = QuestionError("velocity_column", "No column is named as the velocity.", options(groups))
        elif has_header:
            roles.notes.append(f"No column is named as the velocity, so {title(groups[0])} was taken: check it.")
    if "force" not in taken and forces and taken.get("velocity"):
        taken["force"] = [series.force_of(taken["velocity"][0], forces, every_velocity)]
    for role in ("velocity", "force"):
        if not taken.get(role):
            numeric = [[column] for column in roles.free() if column.has_numbers]
            if not numeric:
                raise ParameterError(f"No column of numbers is left for the {role}.")
            raise QuestionError(f"{role}_column", f"No column is the {role}.", options(numeric))
    if len(taken["velocity"]) > 1:
        roles.notes.append(f"Columns {key(taken['velocity'])} are read as replicates: each value is a point.")
    if not has_header and "error" not in taken and len(rest := series.spare(roles.free())) == 1:
        taken["error"] = rest


def _starts_with_row_numbers(columns: list[Column]) -> bool:
    """Forces of 1, 2, 3 are usual too, but then the next column would fall."""
    following = [abs(number) for number in columns[1].numbers if number is not None]
    return len(columns) > 2 and columns[0].counts_rows and following == sorted(following)


def assign_errors(roles: Roles) -> None:
    claims = list(_claims(roles))
    for role, quantity in MEASURED.items():
        if role in roles.taken:
            continue
        values = roles.taken[quantity]
        mine = [(error, is_sure) for error, owner, is_sure in claims if owner in values and error in roles.free()]
        sure = best_bars([error for error, is_sure in mine if is_sure])
        doubtful = _bars([error for error, is_sure in mine if not is_sure])
        if role == "error":  # a column that has no name, right after the velocity
            after = [c for c in roles.free() if c.is_nameless and c.is_numeric and 0 < c.index - values[-1].index < 3]
            doubtful += [[column] for column in after if column.meaning.holds != "error"]
            doubtful = doubtful or [[c] for c in roles.free() if series.may_be_error_of(c, values[-1], roles.columns)]
        if len(values) > 1 or not (sure or doubtful):  # the scatter of replicates is their error
            roles.taken[role] = []
        elif len(sure) == 1:
            roles.taken[role] = sure[0]
            if quantity == "force" and not sure[0][0].meaning.quantity:
                roles.notes.append(f"{title(sure[0])} follows the force, so it is taken as the force's error.")
            elif not sure[0][0].meaning.quantity and sure[0][0].index > roles.taken["force"][0].index > values[0].index:
                roles.notes.append(f"{title(sure[0])} is taken as the velocity's error, not the force's: check it.")
        else:
            cause = f"It is not clear which column, if any, is the error of {title(values)}."
            raise QuestionError(f"{role}_column", cause, options(sure or doubtful) | {"none": "no errors"})


def best_bars(errors: list[Column]) -> list[list[Column]]:
    """The error bars of the kind that is nearest to a standard error."""
    bars = _bars(errors)
    return [bar for bar in bars if _rank(bar) == min(map(_rank, bars))]


def _rank(bar: list[Column]) -> int:
    kind = "" if bar[0].meaning.kind == "other" else bar[0].meaning.kind
    return next(k for k, start in enumerate(_BEST_FIRST) if kind.startswith(start))


def _bars(errors: list[Column]) -> list[list[Column]]:
    """Each error bar is one column, or its two ends."""
    lows, highs = ([c for c in errors if c.meaning.side == side] for side in ("low", "high"))
    pairs = [list(pair) for pair in zip(lows, highs, strict=False)]
    pairs += [
        [a, b]
        for a, b in pairwise(errors)
        if a.name == b.name and a.meaning.kind.startswith("ci") and b.index == a.index + 1
    ]
    return pairs + [[error] for error in errors if not any(error in pair for pair in pairs)]


def _claims(roles: Roles) -> Iterator[tuple[Column, Column, bool]]:
    """Each error, with a column that it may belong to, and whether it surely does."""
    force, velocity = roles.taken["force"][0], roles.taken["velocity"][0]
    quantities = {c: c.meaning.quantity for c in roles.columns if c.meaning.is_sure or not velocity.meaning.is_sure}
    quantities = {c: q for c, q in quantities.items() if q != "force" or c.meaning.is_whole}  # not a stiffness
    quantities = dict.fromkeys(roles.columns) | quantities | {force: "force", velocity: "velocity"}
    errors = [c for c in roles.free() if c.meaning.holds == "error" and c.has_numbers]
    values = [c for c in roles.columns if c in (force, velocity) or (c.meaning.holds == "value" and c.is_numeric)]
    values = [c for c in values if c not in roles.taken.get("count", ())]
    values = [c for c in values if quantities[c] or not (c.counts_rows or len(set(c.cells)) == 1)]
    for error in errors:
        said, label = error.meaning.quantity, error.meaning.label
        said = said if error.meaning.is_sure or not label else None  # as in "catastrophe rate SE"
        fitting = [column for column in values if said in (None, quantities[column])]
        if label and not (label == {"growth"} and [*quantities.values()].count("velocity") == 1):
            fitting = [column for column in fitting if label - error.meaning.bracketed <= column.meaning.label]
            for narrower in (frozenset.__le__, frozenset.__eq__):
                fitting = [column for column in fitting if narrower(label, column.meaning.label)] or fitting
        # Words that name no column are a remark, if the error's unit and place leave only the velocity.
        is_only_speed = said == "velocity" and error.meaning.unit and velocity.meaning.label <= {"growth"}
        if (
            not fitting
            and error.index == velocity.index + 1
            and said != "force"
            and (error.has_comment or is_only_speed)
        ):
            fitting = [velocity]
        if not fitting:  # it names something that no column does
            if not any(label & column.meaning.label for column in values if column not in (force, velocity)):
                yield error, force if said == "force" else velocity, False
            continue
        before = [column for column in fitting if column.index < error.index]
        owner = before[-1] if before else next((c for c in fitting if c is not force), force)
        velocity_has_one = any(velocity.index < other.index < force.index for other in errors)
        if owner is force and not said and velocity in before and not velocity_has_one:
            owner = velocity
        # Its place decides only if each earlier series that it could belong to has errors of its own.
        rivals = [column for column in before or fitting if quantities[column] == quantities[owner] is not None]
        is_sure = bool(rivals) and all(any(a.index < e.index < b.index for e in errors) for a, b in pairwise(rivals))
        if is_sure:
            yield error, owner, True
        elif velocity in (rivals or before):
            yield error, velocity, False
        elif force in rivals:
            yield error, force, False
