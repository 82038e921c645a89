"""What a column's name says that it holds."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from . import units
from .cells import looks_numeric
from .records import Cell
from .spelling import any_of, words
from .units import Unit

LEVELS = " | "  # joins the rows of a header

FORCE = any_of("forces? loads? f kraft fuerza forza")
_VELOCITY = any_of("velocity velocities vel speeds? v vg geschwindigkeit vitesse velocidad")
_HINTS = {"force": any_of("x"), "velocity": any_of("y growth rates? elongation")}
_JOINED_ERROR = re.compile(r"(?<![^\W\d_])(?:[dδσ]([vf])|([vfxy])err?)(?![^\W\d_])")
_SPACE = r"[\s._-]*"
_STANDARD = rf"(?:s(?:t|td|tan|tand|tandard){_SPACE}|s\.?)"  # however far it is cut short
_KINDS = {  # the first that fits counts, and its words are taken out
    "se": any_of(
        rf"{_STANDARD}err(?:or)?s? (?:sd|{_STANDARD}dev\w*){_SPACE}of{_SPACE}"
        rf"(?:the{_SPACE})?mean sems? se s\.e\.m s\.e standardfehler"
    ),
    "cv": any_of(rf"cv c\.v rsd coef\w*{_SPACE}(?:of{_SPACE})?var\w*"),
    "sd": any_of(rf"{_STANDARD}dev(?:iation)?[sp]? deviation sds? s\.d std standardabweichung stabw"),
    "variance": any_of("variance var varianz"),
    "ci": any_of(rf"ci c\.i cl conf(?:idence)?(?:{_SPACE}(?:int(?:erval)?|limit|level)s?)? [lu]c[il]"),
    "other": any_of("iqr mad range interquartile quartiles? fwhm spread hdi hpd moe margin rmse? tolerance"),
    "unstated": any_of("err errors? sigma σ unc uncert(?:ainty|ainties)? delta δ fehler erreur ±"),
}
_LEVEL = re.compile(r"(?<![\d.])((?:68|80|9\d)(?:\.\d{1,2})?)(?![\d.]*\d) ?(?:%|percent|pct)?|0\.(9\d)(?!\d)")
_PERCENTILE = re.compile(r"(?<![\d.])(2\.5|97\.5) ?%")
_MULTIPLE = re.compile(r"(?<![\w.])(\d(?:\.\d+)?) ?[x×*·-]? ?(?=σ|sigma|s\.?[de]|st[ad])")
_STATED_COUNT = re.compile(r"(?<![^\W\d_])n ?= ?(\d{1,9})(?![\d.]*\d| ?(?:-|to) ?\d)")
_SIDES = {
    "low": any_of("lower low lo lwr lb lc[il] minus ymin"),
    "high": any_of("upper high hi upr ub uc[il] plus ymax"),
}
_COUNT = any_of("n counts? nobs number num sample.?size replicates reps samples events trials mts")
_COUNTED = any_of("microtubules filaments cells obs observations runs points tracks traces total no size")
_OTHER_STATISTIC = any_of(r"(?<![/(\[])min(?![\^-])(?:imum)? max(?:imum)? sum q[13] stall residuals?")
_REPLICATE = any_of(r"(?:rep|repl|replicate|repeat|trial|run|measurement)(?:[\s_][a-z](?=$|\s))?")
_RELATIVE = any_of("rel relative fractional")
_FILLER = any_of(
    "mean average avg of the in on for and values? bars? abs absolute half width halfwidth bound limit interval "
    "dbl int rates? [xy] bootstrap(?:ped)? statistical stat estimated? experimental"
)
_UNNAMED = re.compile(r"unnamed: \d+(?:_level_\d+)?|\.\.\.\d+")  # what pandas and R put for an empty name


class Meaning(NamedTuple):
    quantity: str | None  # "force" or "velocity"; films/names.py knows more
    is_sure: bool  # and not just hinted at, as by "y" or "rate"
    holds: str  # "value", "error", "count", or "statistic" for a minimum and the like
    unit: Unit | None
    is_whole: bool  # the unit is all that there is to know about the scale
    factor: float | None
    kind: str  # of the error: a key of _KINDS, "ci95" and the like, or "2se"
    side: str  # "low" or "high", for one end of an error bar
    is_relative: bool
    n: int | None  # as in "n = 25"
    is_replicate: bool
    label: frozenset[str]  # the words that remain, which tell one series from another
    bracketed: frozenset[str]  # those of them that may be a unit
    concentration: float | None = None  # of tubulin, as in "Lifetime at 12 µM"

    @property
    def is_known(self) -> bool:
        return bool(self.quantity or self.unit) or self.holds != "value"

    @property
    def is_plain(self) -> bool:
        return self.is_known and not self.label


def is_unnamed(name: str) -> bool:
    return not name or bool(_UNNAMED.fullmatch(name.lower()))


def names_both(names: Iterable[Cell]) -> bool:
    found = (meaning_of(name) for name in names if isinstance(name, str) and name and not looks_numeric(name))
    return {"force", "velocity"} <= {meaning.quantity for meaning in found if meaning.holds == "value"}


def counts_in(text: str) -> list[int]:
    return list(dict.fromkeys(map(int, _STATED_COUNT.findall(words(text)))))


def kinds_in(text: str) -> set[str]:
    """The kinds of error that a title or a comment mentions."""
    return set(_take_kinds(words(text))[0]) & {"se", "sd", "cv", "variance", "ci"}


def _take_kinds(text: str) -> tuple[list[str], str]:
    found = []
    for kind, pattern in _KINDS.items():
        text, times = pattern.subn(" ", text)
        found += [kind] * bool(times)
    return found, text


def _kind_of(text: str) -> tuple[str, str]:
    """The kind of error that a name states, and the name without it."""
    multiple, percentile = _MULTIPLE.search(text), _PERCENTILE.search(text)
    kinds, text = _take_kinds(_PERCENTILE.sub(" ci 95 ", _MULTIPLE.sub(" ", text)))
    stated = [kind for kind in kinds if kind != "unstated"]
    kind = "other" if len(stated) > 1 else next(iter(stated or kinds), "")
    is_bound = any(side.search(text) for side in _SIDES.values())
    if (level := _LEVEL.search(text)) and (kind == "ci" or ((kind or is_bound) and (is_bound or "%" in level[0]))):
        kind = f"ci{level[1] or level[2]}" if kind in ("ci", "unstated", "") else "other"
        text = _LEVEL.sub(" ", text)
    if kind and re.search("full|width", text) and "half" not in text:
        kind = "other"
    if multiple and kind and multiple[1] != "1":
        kind = f"2{kind}" if multiple[1] == "2" and kind in ("se", "sd") else "other"
    return kind, text + (f" {'low' if percentile[1] == '2.5' else 'high'}" if percentile else "")


@lru_cache(maxsize=8192)
def meaning_of(name: str) -> Meaning:
    spelled = _JOINED_ERROR.sub(lambda match: f"{match[1] or match[2]} error", words(name[:400]))
    spelled = re.sub(r"(?<![^ (])([-+])(?= ?err)|(?<=err)(?:or)? ?([-+])(?![\w/])", _sign_as_word, spelled)
    spelled = re.sub(r"^[a-z]{1,2}\(([xy])\d?( error)?±?\)", r"\1\2", spelled)  # Origin's "C(yEr±)"
    spelled = re.sub(r"(?<=mean) ?([-+]) ?(?=s[det])", _sign_as_word, re.sub(r"^\d+: ?", "", spelled))
    spelled = re.sub(r"(?<![a-z])(?:sd|std|σ|sigma) ?/ ?(?:√|sqrt) ?(?:n|\(n\))", "sem", spelled)
    spelled = re.sub(r"(?<![a-z])(?:sd|std|σ|sigma)\^2", "variance", spelled)
    stated = _STATED_COUNT.search(spelled)
    spelled = _STATED_COUNT.sub(" ", spelled)
    # "v ± SEM" holds values, though it says what kind of error goes with them.
    alone = [level for level in spelled.split(LEVELS) if not re.search(r"[^\W_][^\w|]*±.*\w", level)]
    own_kind = _kind_of(LEVELS.join(alone))[0]
    kind, text = _kind_of(spelled)
    kind = own_kind if own_kind not in ("", "unstated") else kind
    if kind == "variance":
        text = re.sub(r"(?<=[a-z)\]])(?:\^|\*\*)?2|(?<=\^-)2", "", text).replace("^-", "").replace("((", "(")
    found = units.find(re.sub(r"[(\[][ ,;]*[)\]]|(?<=[(\[])[ ,;]+", "", text))
    quantity, is_sure = _quantity(found)
    rest = found.rest
    bracketed = " ".join(re.findall(r"(?<=[(\[])[^)\]]*|\w+ ?/ ?\w+", rest))
    is_count = not own_kind and bool(
        _COUNT.search(rest.split(LEVELS)[-1]) or _COUNT.fullmatch(rest.split(LEVELS)[0].strip())
    )
    is_count |= spelled.endswith(f"{LEVELS}size")  # as pandas calls it
    is_count &= not units.find(spelled.split(LEVELS)[-1]).unit or "count" in rest
    side = next((side for side, pattern in _SIDES.items() if pattern.search(rest) or pattern.fullmatch(spelled)), "")
    label = _label(rest, is_count) - ({"fit"} if own_kind else set())
    plain_label = frozenset(word for word in label if not any(side.fullmatch(word) for side in _SIDES.values()))
    is_an_end = not own_kind and re.search("plus|minus", rest)  # of the filament
    if not is_an_end and (own_kind.startswith("ci") or not plain_label or re.search("lower|upper", rest)):
        label = plain_label
    else:
        side = ""  # as in "low salt"
    holds = (
        "error"
        if own_kind or side
        else "count"
        if is_count
        else "statistic"
        if _OTHER_STATISTIC.search(rest) or re.fullmatch(r"\d+%", spelled.split(LEVELS)[-1])
        else "value"
    )
    return Meaning(
        quantity, is_sure, holds, found.unit, found.is_whole, found.factor, kind, side,
        kind == "cv" or bool(_RELATIVE.search(rest)), int(stated[1]) if stated else None, bool(_REPLICATE.search(rest)),
        label, _label(bracketed, is_count) & label,
    )  # fmt: skip


def _sign_as_word(match: re.Match[str]) -> str:
    return " plus " if "+" in match[0] else " minus "


def _quantity(found: units.Found) -> tuple[str | None, bool]:
    if found.unit and found.unit.measures != "share":
        return found.unit.measures, True
    for level in reversed(re.sub(r"[(\[]\w[)\]]", "", found.rest).split(LEVELS)):  # "(V)" is volts
        for quantity, pattern in (("velocity", _VELOCITY), ("force", FORCE)):
            if pattern.search(level):
                return quantity, True
    return next((quantity for quantity, pattern in _HINTS.items() if pattern.search(found.rest)), None), False


def _label(text: str, is_count: bool) -> frozenset[str]:
    for known in (FORCE, _VELOCITY, _FILLER, _REPLICATE, _RELATIVE, *(_COUNT, _COUNTED) * is_count):
        text = known.sub(" ", text)
    return frozenset(re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", text))
