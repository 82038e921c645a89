"""What kind of error a column holds, and the standard error that follows from it."""

import math
import re
from statistics import NormalDist
from typing import NamedTuple

from ..model.parameters import ParameterError, quote
from .columns import Column, chosen, options, title
from .names import counts_in, kinds_in
from .records import Choices, QuestionError
from .roles import MEASURED, Roles

_KINDS = {
    "se": "standard errors", "sd": "standard deviations", "ci95": "95% confidence intervals",
    "ci90": "90% confidence intervals", "ci99": "99% confidence intervals", "2se": "two standard errors",
    "2sd": "two standard deviations", "variance": "variances",
}  # fmt: skip
_KIND = re.compile(r"2?s[ed]|variance|ci[5-9][0-9](?:\.[0-9]{1,2})?t?")


class Spread(NamedTuple):
    kind: str
    n: Column | int | None = None

    def standard_error(self, size: float, count: float | None) -> float:
        """`size` is half the bar's length. A variance's root has been taken."""
        if self.kind.startswith("ci"):
            level = float(self.kind.strip("cit"))
            share = 0.5 + (68.27 if level == 68 else level) / 200  # "68%" stands for one σ
            if not self.kind.endswith("t"):
                return size / round(NormalDist().inv_cdf(share), 3)  # 1.96, as labs multiply by
            from scipy.special import stdtrit

            return size / float(stdtrit(max((count or 0) - 1, 1), share))
        return size / (2 if self.kind[0] == "2" else 1) / math.sqrt(count or 1)


def spread_of(roles: Roles, role: str, choices: Choices, prose: str) -> Spread:
    """`prose` is the text around the table. Adds a note on whatever is assumed or converted."""
    value, bar = roles.taken[MEASURED[role]][0], roles.taken[role]
    holder = bar or [value]
    meaning, name = holder[0].meaning, title(holder)
    kind = {"cv": "sd"}.get(meaning.kind, meaning.kind)
    if bar and kind in ("", "unstated") and value.meaning.kind not in ("", "unstated"):  # as under "v (mean ± SD)"
        kind = value.meaning.kind
    if bar and any(word[0].isdigit() for word in meaning.label - value.meaning.label) and kind in ("unstated", ""):
        kind = "other"  # as "err95" is
    is_unstated = kind in ("", "unstated") and not (len(bar) > 1 and kind == "")
    velocity_kind = (roles.taken["error"] or roles.taken["velocity"])[0].meaning.kind
    if choices.error_kind and (role == "error" or meaning.kind == velocity_kind):
        kind = choices.error_kind.lower()
        if not _KIND.fullmatch(kind):
            raise ParameterError(f"The kind of error must be one of {', '.join(_KINDS)}, ci95t; got {quote(kind)}.")
    elif is_unstated and kinds_in(prose) <= {"se"}:
        roles.notes.append(f"The file does not say if the errors in {name} are SDs: standard errors are assumed.")
        return Spread("se")
    elif not _KIND.fullmatch(kind) or (len(bar) == 1 and meaning.side):
        hint = ": the text around the table mentions other kinds than the standard error" * is_unstated
        cause = f"It is not clear what kind of error is in {name}{hint}."
        if role != "error":
            raise QuestionError(f"{role}_column", cause, {"none": "no errors of the force"})
        raise QuestionError("error_kind", cause, _KINDS, ("error_column", "no errors") if bar else None)
    if kind == "se":
        return Spread(kind)
    if kind.startswith("ci") and not kind.endswith("t"):
        if role == "error" and not choices.error_kind and _count(roles, holder[0], value, choices, ""):
            ways = {f"{kind}t": "Student's t with its n, as Prism and R do", kind: "the normal distribution"}
            raise QuestionError("error_kind", f"The intervals in {name} may have been made in two ways.", ways)
        roles.taken.pop("count", None)
        width = 1 / Spread(kind).standard_error(1.0, None)
        roles.notes.append(
            f"{name}: half of a {kind[2:]}% confidence interval is taken as {width:.3g} standard errors."
        )
        return Spread(kind)
    count = None if kind == "2se" else _count(roles, holder[0], value, choices, prose)
    source = f"n from {title([count])}" if isinstance(count, Column) else f"n = {count}"
    if kind.endswith("t"):
        if not count:
            raise ParameterError("An interval by Student's t needs its n: give the count.")
        roles.notes.append(f"{name}: {kind[2:-1]}% confidence intervals are undone by Student's t, with {source}.")
    elif kind == "2se":
        roles.notes.append(f"{name}: two standard errors, so they are halved.")
    elif count:
        roles.notes.append(f"{name} holds {_KINDS[kind]}: the standard error is SD/√n, with {source}.")
    else:
        roles.notes.append(
            f"{name} holds {_KINDS[kind]}, with no n: the SD is used as each {MEASURED[role]}'s standard error."
        )
    return Spread(kind, count)


def _count(roles: Roles, error: Column, value: Column, choices: Choices, prose: str) -> Column | int | None:
    """The n that goes with an error."""
    if choices.count and (stated := re.fullmatch(r"[nN] ?= ?([1-9][0-9]{0,8})", choices.count)):
        return int(stated[1])
    if choices.count:
        found = chosen(roles.columns, "count", choices.count)
    elif stated_count := error.meaning.n or value.meaning.n:
        return stated_count
    else:
        counts = [c for c in roles.columns if c.meaning.holds == "count" and c.has_numbers and not c.is_nameless]
        counts += [c for c in roles.free() if c not in counts and c.is_numeric and re.match("#|n[A-Z]", c.name)]
        counts = [c for c in counts if c in roles.free() or c in roles.taken.get("count", ())]
        found = [c for c in counts if c.meaning.label <= value.meaning.label and not c.counts_rows]
        found = [c for c in found if c.meaning.holds == "count"]
        found = [c for c in found if c.meaning.label == value.meaning.label] or found
        if len(found) > 1:  # each series is followed by its own
            later = [
                c.index for c in roles.columns if c.index > value.index and c.meaning.holds == "value" and c.is_numeric
            ]
            found = [c for c in found if value.index < c.index < min(later, default=len(roles.columns))]
        replicates = sum(column.meaning.is_replicate and column.is_numeric for column in roles.free())
        mentioned = counts_in(prose) + [replicates] * (replicates > 1)
        if len(found) != 1 and (counts or mentioned):
            answers = options([[c] for c in counts[:6]]) | {f"n={n}": f"n={n}" for n in mentioned[:5] if n}
            cause = f"It is not clear which n, if any, goes with {title([error])}."
            raise QuestionError("count", cause, answers | {"none": "no n"})
    roles.taken["count"] = found
    return found[0] if found else None
