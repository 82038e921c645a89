"""Units of force and velocity. One is understood whole, with its factor, or not at all."""

import re
from functools import lru_cache
from typing import NamedTuple

from .spelling import any_of, tidy, words


class Unit(NamedTuple):
    name: str
    measures: str  # a key of USUAL, or "share" for an error relative to its value
    size: float  # in nm, pN, minutes and µM, or as a fraction

    def times(self, factor: float) -> "Unit":
        return self if factor == 1 else Unit(f"{factor:g} {self.name}", self.measures, self.size * factor)


class Found(NamedTuple):
    unit: Unit | None
    rest: str  # the text without the unit
    is_whole: bool  # nothing in the rest could change what the numbers mean
    factor: float | None = None  # one that may have multiplied the numbers, or may multiply the unit


PERCENT, FRACTION = Unit("%", "share", 0.01), Unit("fraction", "share", 1.0)
USUAL = {
    "force": ("pN", "nN", "fN"),
    "velocity": ("nm/min", "nm/s", "µm/min", "µm/s", "nm/h", "µm/h"),
    "time": ("s", "min", "ms", "h"),
    "length": ("nm", "µm"),
    "rate": ("1/min", "1/s", "1/h"),
    "concentration": ("µM", "nM", "mM"),
}
_MEASURES = {
    "lifetime": "time", "x": "length", "y": "length", "growth": "velocity", "shrinkage": "velocity",
    "catastrophe_rate": "rate", "rescue_rate": "rate",
}  # fmt: skip

_METRE = "met(?:er|re)s?+"  # the plural's s is no second
LENGTHS = {
    "nm": (f"nm|nano{_METRE}", 1.0), "µm": (f"um|microns?+|micro{_METRE}", 1e3), "m": ("m", 1e9),
}  # fmt: skip
TIMES = {
    "s": ("s|secs?|seconds?", 60.0), "min": ("mins?|minutes?", 1.0), "h": ("h|hrs?|hours?", 1 / 60),
    "ms": ("ms|msecs?|milliseconds?", 6e4),
}  # fmt: skip
_FORCES = {
    "pN": ("p ?n|pico ?newtons?", 1.0), "nN": ("nn|nano ?newtons?", 1e3), "fN": ("fn|femto ?newtons?", 1e-3),
    "N": (r"newtons?|(?:(?<=force[ _][(\[])|(?<=load[ _][(\[])|(?<=-\d\d )|(?<=-\d ))n(?=[)\]])", 1e12),
}  # fmt: skip
_PER, _INVERSE = r"(?:[ _]*(?:/|per)[ _-]*|[ _·⋅*.-]+(?:per[ _.-]*)?)", r"(?: ?(?:\^|\*\*)?(?:-1|\(-1\))(?!\d))?"
_SPELLINGS = {
    # A lone m needs its slash or its exponent: "ms" is a time, and "m s" anything.
    Unit(f"{length}/{time}", "velocity", nm * per_min): (
        rf"(?:{of_length})(?:{_PER})?(?:{of_time}){_INVERSE}"
        if length != "m"
        else rf"m(?:/(?:{of_time})| (?:{of_time})\^?-1)"
    )
    for length, (of_length, nm) in LENGTHS.items()
    for time, (of_time, per_min) in TIMES.items()
} | {Unit(name, "force", size): spelling for name, (spelling, size) in _FORCES.items()}
_SPELLINGS |= {FRACTION: "fraction"}
_UNITS = list(_SPELLINGS)
# After a sign that is no letter and no separator, "m/s" is what a wrong encoding has left of "µm/s".
_UNIT = re.compile(rf"(?<![^\W\d_])(?<![?\ufffd])(?:{'|'.join(f'({s})' for s in _SPELLINGS.values())})(?![^\W\d_])")
_PERCENT = re.compile(r"%|(?<![a-z])(?:percent(?:age)?|pct)(?![a-z])")
_POWER = r"10 ?(?:\^|\*\*) ?\(?(?P<power>[-+]?\d\d?)\)?|10(?P<negative>-\d\d?)|1(?:\.0+)?e(?P<exponent>[-+]?\d\d?)"
_PLAIN = r"(?P<plain>10+|1(?:[, ]000)+|0\.0*1)"
_LEADING_FACTOR = re.compile(rf"(?:(?<![a-z])[x×*] ?|(?<![a-z\d.,^]))(?:{_POWER}|{_PLAIN})[ _*·×]*$")
_LOOSE_FACTOR = re.compile(rf"(?<![\d.])(?:{_POWER}|(?:(?<![a-z])x|[×*/÷])[ _]?{_PLAIN})(?![\d.^*-])")
_SCALING = re.compile(
    r"(?:(?<![a-z])x|[×*/÷^])[ _]?\d|\d ?[×*/]|\de[-+]?\d|[(\[] ?10+'?s? ?[)\]]|(?<![a-z])[vf] ?/ ?[vf]"
)
_CHANGING = any_of(
    r"log lg ln exp sqrt squared? inverse reciprocal norm normali[sz]ed scaled ratio per tens hundreds? thousands? "
    r"millions? tenths? kilo milli micro nano times"
)
# Of anything at all, in the symbols that all languages share: "(µM)", "[°C]", "_s", "/ min", "(1/min)".
_SOME_UNIT = re.compile(
    r"°[CF]|(?<![^\W\d_])[pnμum]M(?![^\W\d_])|"
    r"[(\[_/] ?(?:1/)?(?:[nμumck]?(?:m|s|g|l|L|mol|Hz|V|W)|M|K|min|sec|h|%|px)(?:\^?-?\d)?(?:/\w+)? ?(?:[)\]]|$)"
)
_GOES_ON = re.compile(r"[)\]]? ?(?:[/·⋅^*]|-\d)|\)?\d|[ _.](?:[nu]?m|s|min|p?n)(?:\^?-?\d|$|[)\]])(?<!_n)")


@lru_cache(maxsize=4096)
def find(text: str) -> Found:
    """The unit in a header, which is spelled as by `words`."""
    matches = list(_UNIT.finditer(text))
    units = {_UNITS[(match.lastindex or 1) - 1] for match in matches}
    unit, is_whole, rest = None, len(units) < 2, text
    if matches:
        match = matches[-1]
        unit, before, after = _UNITS[(match.lastindex or 1) - 1], text[: match.start()], text[match.end() :]
        is_bracketed = len(re.findall(r"[(\[]", before)) > len(re.findall(r"[)\]]", before))
        if factor := _LEADING_FACTOR.search(before):
            before = before[: factor.start()]
            opens = not before.strip() or before.rstrip()[-1] in "([/|" or factor[0][0] in "x×*"
            unit, is_whole = unit.times(_size(factor)), is_whole and (opens or not factor["plain"])
        # Whatever shares a unit's brackets is a part of it, unless a comma sets it off.
        inside = re.split(r"[(\[,;]", before)[-1] + re.split(r"[)\],;±]", after)[0] if is_bracketed else ""
        is_whole &= inside.strip() in ("", "in", "mean", "avg", "average") and not _GOES_ON.match(after)
        is_whole &= not ("/" in match[0] and re.search(r"-1\)?$", match[0]))
        rest = _UNIT.sub(" ", f"{before.rstrip('/ ')} {after}")
    if _PERCENT.search(rest):
        unit, rest = PERCENT, _PERCENT.sub(" ", rest)
    loose = _LOOSE_FACTOR.search(rest)
    is_whole &= not (loose or _SCALING.search(rest) or _CHANGING.search(rest))
    return Found(unit, rest, is_whole, _size(loose) if loose else None)


def _size(factor: re.Match[str]) -> float:
    power = factor["power"] or factor["negative"] or factor["exponent"]
    return float(f"1e{power}" if power else re.sub("[, ]", "", factor["plain"])[:30])


def measure_of(role: str) -> str:
    """What the unit of a column in this role measures."""
    return _MEASURES.get(role, role)


def has_any_unit(text: str) -> bool:
    """Of a concentration, a time, a length or the like."""
    return bool(_SOME_UNIT.search(tidy(text)))


def named(text: str) -> Unit | None:
    """The unit, if the text is one and nothing else."""
    found = find(re.sub(r"^n$", "newton", words(text[:80])))
    return found.unit if found.is_whole and not found.rest.strip("()[]. ") else None
