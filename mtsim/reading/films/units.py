"""Units of time, length, rate and concentration, beside those of force and velocity."""

import math
import re

from .. import units
from ..spelling import tidy, words
from ..units import Found, Unit

PIXEL, FRAME = Unit("pixels", "length", math.nan), Unit("frames", "time", math.nan)
_PER_FRAME = Unit("per frame or in pixels", "velocity", math.nan)
MOLAR = re.compile(r"(?<![^\W\d_])(?:([μunm])(?:M|mol/[lL])|(?i:(micro|nano|milli)[- ]?molar))(?![a-z])")
_MOLARS = {"µM": 1.0, "nM": 1e-3, "mM": 1e3}
_PREFIXES = {"μ": "µM", "u": "µM", "micro": "µM", "n": "nM", "nano": "nM", "m": "mM", "milli": "mM"}
_PIXELS, _FRAMES = "px|pxl?s?|pix|pixels?", "frames?|slices?"
_TIMES = {Unit(name, "time", 1 / per_min): spelling for name, (spelling, per_min) in units.TIMES.items()}
_LENGTHS = {Unit(name, "length", nm): spelling for name, (spelling, nm) in units.LENGTHS.items()}
_ANY_TIME, _ANY_LENGTH = "|".join(_TIMES.values()), "|".join(_LENGTHS.values())


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?<![?\ufffd'])(?:{pattern})(?![^\W\d_])")


_UNSCALED_SPEED = _word(
    rf"(?:{_PIXELS})[ _]?(?:/|per)[ _]?(?:{_FRAMES}|{_ANY_TIME})|(?:{_ANY_LENGTH})[ _]?(?:/|per)[ _]?(?:{_FRAMES})"
)
_SPELLINGS = {
    unit: _word(spelling) for unit, spelling in (_TIMES | _LENGTHS | {PIXEL: _PIXELS, FRAME: _FRAMES}).items()
}
_RATES = {
    Unit(f"1/{unit.name}", "rate", 1 / unit.size): re.compile(
        rf"(?:(?<![\w.])1 ?|events? ?|#)?(?:/|(?<![a-z])per)[ _]?(?:{spelling})(?![a-z])|"
        rf"(?<![a-z])(?:{spelling}) ?(?:\^|\*\*)?\(?-1(?!\d)" + "|(?<![a-z])hz(?![a-z])" * (unit.name == "s")
    )
    for unit, spelling in _TIMES.items()
}
_SIZED = re.compile(r"(\d*[.,]?\d+(?:e[-+]?\d\d?)?) ?([^\d.,].*)")
_OF_ONE = re.compile(rf" ?(?:/|per) ?(?:{_PIXELS}|{_FRAMES})$")


def molar(match: re.Match[str]) -> Unit:
    """Of a match of MOLAR."""
    name = _PREFIXES[(match[1] or match[2]).lower()]
    return Unit(name, "concentration", _MOLARS[name])


def find(name: str, is_rate: bool) -> Found:
    """The unit in a heading. "/min" is a time in "t/min", and a rate only where the name says that it `is_rate`."""
    if in_molar := MOLAR.search(name):
        return _checked(molar(in_molar), words(name[: in_molar.start()]), words(name[in_molar.end() :]))
    text = words(name)
    if unscaled := _UNSCALED_SPEED.search(text):
        return Found(_PER_FRAME, text.replace(unscaled[0], " "), is_whole=False)
    found = units.find(text)
    if found.unit:
        return found
    for unit, pattern in _RATES.items():
        match = pattern.search(text)
        if match and (is_rate or not match[0].startswith("/") or text[: match.start()].endswith(("(", "["))):
            return _checked(unit, text[: match.start()], text[match.end() :])
    matches = [(match, unit) for unit, pattern in _SPELLINGS.items() for match in pattern.finditer(text)]
    matches = [(match, unit) for match, unit in matches if _stands_as_unit(match, unit)]
    if not matches:
        return found
    # As in "frame time (s)" and "length min (nm)", the one in brackets counts, or else the last.
    bracketed = [(match, unit) for match, unit in matches if _is_bracketed(text[: match.start()])]
    match, unit = max(bracketed or matches, key=lambda each: each[0].start())
    found = _checked(unit, text[: match.start()], text[match.end() :])
    rest = _SPELLINGS[unit].sub(" ", found.rest)
    return found._replace(rest=rest, is_whole=found.is_whole and len({unit for _, unit in bracketed}) < 2)


def _is_bracketed(before: str) -> bool:
    return len(re.findall(r"[(\[]", before)) > len(re.findall(r"[)\]]", before))


def _stands_as_unit(match: re.Match[str], unit: Unit) -> bool:
    """Not the s of "s.d.", the h of "track h", or the min of "after 5 min"."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if re.match(r"\.[a-z]", after):
        return False
    if _is_bracketed(before):
        return not re.search(r"/[^(\[]*$", before)  # "(dimers/s)" is no time
    if unit.measures == "time" and (re.search(r"(?:^| )[\d.]+ ?$", before) or (unit == FRAME and "rate" in after)):
        return False
    if unit == PIXEL and re.match(r" ?(?:value|size|width|intensity)", after):
        return False
    if match[0] in ("h", "m"):
        return bool(re.search(r"(?:time|length|position|\bt|/|\|)[ _]*$", before))
    return match[0] not in ("s", "min") or bool(re.match(r"[ _.\d]*(?:$|\||±|mean|sd|se|std|err)", after))


def _checked(unit: Unit, before: str, after: str) -> Found:
    """Whatever shares a unit's brackets is a part of it, and so is an exponent or a further unit."""
    inside = re.split(r"[(\[,;]", before)[-1] + re.split(r"[)\],;±]", after)[0] if _is_bracketed(before) else ""
    rest = re.sub(r"[(\[] *(?:in)? *[)\]]", " ", f"{before.rstrip('/ ')} {after}")
    others = units.find(rest)
    is_whole = inside.strip() in ("", "in", "mean", "avg") and not re.match(r"[)\]]? ?[/·⋅^*]|-?\d(?!\d* ?\|)", after)
    return Found(
        unit, rest, is_whole and others.is_whole and not others.unit and math.isfinite(unit.size), others.factor
    )


def named(text: str) -> Unit | None:
    """The unit, if the text is one and nothing else. It may be pixels or frames, whose size is unknown."""
    text = tidy(text[:80]).strip("()[] ")
    found = find(f"({text})", is_rate=False)
    if found.unit and not found.rest.strip("()[]. ") and (found.is_whole or math.isnan(found.unit.size)):
        return found.unit
    return units.named(text)


def given(text: str, measure: str) -> Unit | None:
    """A unit as the user may give it: also a frame's time or a pixel's size, such as "0.5 s" or "160 nm/px"."""
    text = tidy(text[:80])
    if measure == "concentration":
        text = re.sub(r"(?i)(?<![a-z])([μunm])m$", lambda match: f"{match[1].lower()}M", text)
    sized = _SIZED.fullmatch(_OF_ONE.sub("", text))
    unit = named(text)
    if not unit and sized and (size := float(sized[1].replace(",", "."))) > 0:
        if measure == "time" and sized[2].lower() in ("fps", "hz"):
            return Unit(f"{1 / size:g} s", "time", 1 / 60 / size)
        unit = named(sized[2])
        unit = unit and unit.times(size)
    return unit if unit and 1e-30 < unit.size < 1e30 else None


def plain_name(unit: Unit) -> str:
    """Of the unit to plot in: "s" for "0.5 s"."""
    return re.sub(r"^m(?=/|$)", "µm", unit.name.split(" ")[-1])
