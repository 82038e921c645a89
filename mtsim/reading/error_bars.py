"""What kind of error a column holds, and the standard error that follows from it."""

import math
import re
from statistics import NormalDist
from typing import NamedTuple

from ..model.parameters import ParameterError, quote
from .columns import title
from .counts import Count, count_of, unexplained_whole_numbers
from .names import kinds_in
from .records import Choices, QuestionError
from .roles import Roles

KINDS = {
    "se": "standard errors", "sd": "standard deviations", "ci95": "95% confidence intervals",
    "ci90": "90% confidence intervals", "ci99": "99% confidence intervals", "2se": "two standard errors",
    "2sd": "two standard deviations", "variance": "variances",
}  # fmt: skip
_KIND = re.compile(r"2?s[ed]|variance|ci[5-9][0-9](?:\.[0-9]{1,2})?t?")


class Spread(NamedTuple):
    kind: str
    n: Count = None

    @property
    def needs_n(self) -> bool:
        return self.kind in ("sd", "2sd", "variance") or self.kind.endswith("t")

    def standard_error(self, size: float, count: float | None) -> float:
        """`size` is half the bar's length. A variance's root has been taken."""
        if self.kind.startswith("ci"):
            level = float(self.kind.strip("cit"))
            share = 0.5 + (68.27 if level == 68 else level) / 200  # "68%" stands for one σ
            if not self.kind.endswith("t"):
                return size / round(NormalDist().inv_cdf(share), 3)  # 1.96, as labs multiply by
            from scipy.special import stdtrit

            return size / float(stdtrit(max((count or 0) - 1, 1), share))
        return size / (2 if self.kind[0] == "2" else 1) / math.sqrt(count if count and self.needs_n else 1)


def spread_of(roles: Roles, role: str, choices: Choices, prose: str) -> Spread:
    """`prose` is the text around the table. Adds a note on whatever is assumed or converted."""
    value, bar = roles.taken[roles.measured[role]][0], roles.taken[role]
    holder = bar or [value]
    meaning, name = holder[0].meaning, title(holder)
    kind = {"cv": "sd"}.get(meaning.kind, meaning.kind)
    if bar and kind in ("", "unstated") and value.meaning.kind not in ("", "unstated"):  # as under "v (mean ± SD)"
        kind = value.meaning.kind
    if bar and any(word[0].isdigit() for word in meaning.label - value.meaning.label) and kind in ("unstated", ""):
        kind = "other"  # as "err95" is
    is_unstated = kind in ("", "unstated") and not (len(bar) > 1 and kind == "")
    # Under a name that means nothing to us, and beside what may be an n, an SD is as likely as a standard error.
    may_be_sd = bool(bar) and not bar[0].is_nameless and meaning.holds != "error" and role == "error"
    may_be_sd = may_be_sd and bool(unexplained_whole_numbers(roles) or choices.count not in (None, "none"))
    velocity_kind = (roles.taken["error"] or roles.taken[roles.measured["error"]])[0].meaning.kind
    if choices.error_kind and (role == "error" or meaning.kind == velocity_kind):
        kind = choices.error_kind.lower()
        if not _KIND.fullmatch(kind):
            raise ParameterError(f"The kind of error must be one of {', '.join(KINDS)}, ci95t; got {quote(kind)}.")
    elif is_unstated and kinds_in(prose) <= {"se"} and not may_be_sd:
        roles.notes.append(f"The file does not say if the errors in {name} are SDs: standard errors are assumed.")
        kind = "se"
    elif not _KIND.fullmatch(kind) or (len(bar) == 1 and meaning.side):
        hint = ": the text around the table mentions other kinds than the standard error"
        hint = hint if is_unstated and not may_be_sd else ""
        cause = f"It is not clear what kind of error is in {name}{hint}."
        if role != "error":
            raise QuestionError(f"{role}_column", cause, {"none": "no errors of the force"})
        raise QuestionError("error_kind", cause, KINDS, ("error_column", "no errors") if bar else None)
    spread = Spread(kind)
    if spread.needs_n or role == "error":
        spread = Spread(kind, count_of(roles, holder[0], value, choices, prose, spread.needs_n))
    has_n = spread.n or any(column.meaning.holds == "count" and column.has_numbers for column in roles.free())
    if role == "error" and kind.startswith("ci") and has_n and not (spread.needs_n or choices.error_kind):
        ways = {f"{kind}t": "Student's t with its n, as Prism and R do", kind: "the normal distribution"}
        raise QuestionError("error_kind", f"The intervals in {name} may have been made in two ways.", ways)
    roles.notes += _notes_on(spread, name, roles.measured[role].replace("_", " "))
    return spread


def _notes_on(spread: Spread, name: str, quantity: str) -> list[str]:
    kind, count = spread
    source = f"n = {count}" if count is None or isinstance(count, int) else f"n from {title([count])}"
    if kind.endswith("t"):
        if not count:
            raise ParameterError("An interval by Student's t needs its n: give the count.")
        return [f"{name}: {kind[2:-1]}% confidence intervals are undone by Student's t, with {source}."]
    if spread.needs_n and count:
        return [f"{name} holds {KINDS[kind]}: the standard error is SD/√n, with {source}."]
    if spread.needs_n:
        return [f"{name} holds {KINDS[kind]}, with no n: the SD is used as each {quantity}'s standard error."]
    notes = []
    if kind.startswith("ci"):
        width = 1 / spread.standard_error(1.0, None)
        notes.append(f"{name}: half of a {kind[2:]}% confidence interval is taken as {width:.3g} standard errors.")
    elif kind == "2se":
        notes.append(f"{name}: two standard errors, so they are halved.")
    if count:
        notes.append(f"Each error comes from n measurements, with {source}. The fit allows for how few they are.")
    return notes
