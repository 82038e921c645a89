"""What becomes of the rows that can't be read, or are in doubt. The user's word on a row counts before any rule."""

import re
from collections import defaultdict
from dataclasses import dataclass

from ..model.parameters import ParameterError
from .accounting import Account
from .cells import without_remark
from .records import Cell, Choices, QuestionError, naming_rows, numbered, quoted

SUMMARY = "a summary of other rows"
OVERLONG = "more cells than the header has names, as if commas marked both columns and decimals"
_MOST_REASONS = 4  # that a message spells out
_MOST_NAMED = 5000  # rows that an answer names one by one


def remark_in(cell: Cell) -> str:
    number = re.sub(r"^\((.*)\)$", r"-\1", str(without_remark(cell)).removesuffix("*"))
    return f"a remark on the number {number}, in {quoted(cell)}"


@dataclass
class Rulings:
    """Each method takes reasons by the rows' numbers. A row that is left out gets its reason in the account."""

    noun: str
    choices: Choices
    account: Account
    wanted: set[int]  # the rows that the user has switched on. Those switched off have their reason
    notes: list[str]

    def leave_out(self, reasons: dict[int, str]) -> None:
        if overruled := {number: why for number, why in reasons.items() if number in self.wanted}:
            self.notes.append(f"{self._said(overruled)}, but used.")
        self.account.reasons |= {number: why for number, why in reasons.items() if number not in overruled}

    def settle_unreadable(self, reasons: dict[int, str]) -> None:
        if self.wanted & reasons.keys():
            self.account.asked = reasons
            raise ParameterError(f"{self._said({number: reasons[number] for number in self.wanted & reasons.keys()})}.")
        if reasons and self.choices.doubtful != "skip":
            if len(reasons) > _MOST_NAMED:
                raise self._ask(reasons, "doubtful", {"skip": "leave out"})
            before = [self.choices.skip_rows] if self.choices.skip_rows else []
            raise self._ask(reasons, "skip_rows", {",".join([*before, naming_rows(reasons)]): "leave out"})
        self.leave_out(reasons)

    def settle_doubts(self, reasons: dict[int, str]) -> None:
        asked = {number: why for number, why in reasons.items() if number not in self.wanted}
        if self.choices.doubtful == "use":
            self.wanted = self.wanted | reasons.keys()
        elif self.choices.doubtful is None and asked:
            raise self._ask(asked, "doubtful", {"skip": "leave out", "use": "count as measurements"})
        self.leave_out(reasons)

    def _ask(self, reasons: dict[int, str], needs: str, answers: dict[str, str]) -> QuestionError:
        self.account.asked = reasons
        return QuestionError(needs, f"{self._said(reasons)}.", answers)

    def _said(self, reasons: dict[int, str]) -> str:
        by_reason = defaultdict(list)
        for number, why in sorted(reasons.items()):
            by_reason[why].append(number)
        said = [f"{numbered(self.noun, rows)}: {why}" for why, rows in list(by_reason.items())[:_MOST_REASONS]]
        if rest := [number for rows in list(by_reason.values())[_MOST_REASONS:] for number in rows]:
            said.append(f"{numbered(self.noun, rest)}: also in doubt")
        return "; ".join(said)
