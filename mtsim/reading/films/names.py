"""What a column's name says that it holds, in a table of tracks, lifetimes or speeds."""

import re
from collections.abc import Iterable
from functools import lru_cache

from .. import limits, names
from ..cells import looks_numeric
from ..columns import Column
from ..names import LEVELS, Meaning
from ..records import Cell
from ..spelling import any_of, tidy, words
from ..terms import Terms
from ..units import Unit
from . import units

IDS = ("track", "line", "film")
RATES = ("catastrophe_rate", "rescue_rate")
_LEADING = ("time", "lifetime", "growth", "shrinkage", "velocity", "force", *RATES)

GROWTH = any_of(r"grow\w* elongation polymeri[sz]\w* assembly vg vgr gr wachstum\w* croissance")
SHRINKAGE = any_of(r"shrink\w* shorten\w* depol\w* disassembly vs vsh schrumpf\w*")
_CATASTROPHE = any_of(r"catastrophes? katastrophen? cat [fk]cat [fk][ _]?c")
_RESCUE = any_of(r"rescues? res [fk]res [fk][ _]?r")
_FREQUENCY = any_of(r"rates? freq\w* [fk] [fk](?:cat|res|c|r)")
_SPEED = any_of("velocity velocities vel speeds? v vg vgr vs vsh rates? slope geschwindigkeit vitesse velocidad")
_TIME = any_of(r"times? t timepoints? timestamps? elapsed zeit temps tiempo")
_LIFETIME = any_of(r"life[ _-]?(?:times?|spans?) life durations? ages? ttc survival lebensdauer dauer durée")
_OTHER_TIME = any_of(
    r"start\w* begin\w* end stop first last pause\w* lag nucleation wait\w* dt δt interval exposure step"
)
LENGTH = any_of(r"lengths? len l länge laenge longueur longitud")
POSITION = any_of(r"positions? pos distances? dist displacement tips? height extension coord\w* location")
_X, _Y = (any_of(rf"{axis} {axis}m {axis}(?:pos|coord)\w* pos(?:ition)?{axis}") for axis in "xy")
_UNRELATED = any_of(
    r"\w*intensity int quality radius diameter width area perimeter angle orientation amplitude contrast snr z zpos\w* "
    r"visibility colou?r signal background brightness mass ecc ep size gr[ae]y precision d2[srp] fps channel curvature"
)
TUBULIN = any_of(r"tubulin\w* tub tb")
CONCENTRATION = any_of(r"conc\w* konz\w* c")
OTHER_SUBSTANCE = any_of(
    r"taxol paclitaxel nocodazole? colchicine vinblastine eribulin drug eb mal bim xmap clasp tau mcak kip\w* kinesin "
    r"stathmin map g[td]p gmpcpp atp kcl nacl salt mg mgcl glycerol protein inhibitor"
)
_ID_WORDS = {
    "line": any_of(r"events? lines? segments? seg roi"),
    "track": any_of(
        r"tracks? trackid tid traces? traj\w* filaments? microtubules? mt mtid molecule particle object seed"
    ),
    "film": any_of(
        r"movies? films? videos? files? filename images? stack kymo\w* experiments? exp cell chamber sample fov field "
        r"date day replicate rep repeat trial run operator user"
    ),
}
ID = any_of(r"id nr no n° num number name index label #")
CENSORED = any_of(r"(?:un|not[ _]?|right[ _-]?)?cens\w* zensiert")
_STATED = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?)[ _-]?$")
_WITH_UNIT = re.compile(r"\d+:\d\d:[\d.,]+|[-+]?[\d.,]+ ?(\D+)")
_MOST_WORDS = 8  # of a name. More make a sentence
_OWN_WORDS = (
    GROWTH, SHRINKAGE, _CATASTROPHE, _RESCUE, _FREQUENCY, _SPEED, _TIME, _LIFETIME, LENGTH, POSITION, _X, _Y, CENSORED,
    TUBULIN, any_of("to until at of in per mean average avg force load"),
)  # fmt: skip


def without_concentration(text: str) -> tuple[str, float | None]:
    """The text without the concentration of tubulin that it states, and that in µM. Another substance's stays."""
    stated = [(match, _STATED.search(text[: match.start()])) for match in units.MOLAR.finditer(text)]
    found = []
    for match, number in stated:
        if not number:
            continue
        before = re.split(r"[+,;/&]| with | and |M\b", text[: number.start()])[-1]
        after = re.split(r"[+,;/&\d]| with | and ", text[match.end() :])[0]
        beside, unit = words(f"{before} {after}"), units.molar(match)
        if TUBULIN.search(beside) or (unit.size == 1 and not OTHER_SUBSTANCE.search(beside)):
            rest = f"{text[: number.start()]} {text[match.end() :]}"
            found.append((bool(TUBULIN.search(beside)), rest, float(number[1].replace(",", ".")) * unit.size))
    found = [each for each in found if each[0]] or found
    return found[0][1:] if len(found) == 1 else (text, None)


def _with_molar_case(text: str) -> str:
    """In "12 um" or "lifetime_12um" a program has lowered the M. In "MT 1 um" and "length 2 um" it is a length."""
    spelled = words(text)
    if any(pattern.search(spelled) for pattern in (LENGTH, POSITION, _X, _Y, _ID_WORDS["track"])):
        return text
    return re.sub(r"(?<=\d)([ _]?)(?:[uμ]m|[UΜ]M)(?![^\W_]|/|[ _]?(?:per|min|s\W*-))", r"\1uM", text)


def _without_amounts(text: str) -> str:
    """The "50 nM" of "EB1 50 nM" and the "2 pN" of "lifetime at 2 pN" are not the column's unit."""
    return re.sub(r"(?<![\w.(\[])(\d[\d.,]*) ?(?:[μunm]M|pN)(?![a-z])", r"\1", text)


@lru_cache(maxsize=8192)
def meaning_of(name: str) -> Meaning:
    text, concentration = without_concentration(_with_molar_case(tidy(name[:400])))
    text = _without_amounts(text)
    spelled = words(text)
    is_rate = bool(_CATASTROPHE.search(spelled) or _RESCUE.search(spelled)) and not _TIME.search(spelled)
    found = units.find(text, is_rate)
    unit = found.unit
    is_common = unit is None or unit.measures in ("force", "share") or (unit.measures == "velocity" and unit.size > 0)
    meaning = names.meaning_of(text if is_common else found.rest)
    if not is_common:
        meaning = meaning._replace(unit=unit, is_whole=found.is_whole, factor=found.factor)
    rest = found.rest
    if unit and unit.measures == "length" and (_TIME.search(rest) or _LIFETIME.search(rest)) and unit == units.PIXEL:
        meaning = meaning._replace(unit=units.FRAME)  # down a kymograph
    if unit and unit.name == "µm" and (re.search("conc|konz", rest) or TUBULIN.fullmatch(rest.strip(" _[]"))):
        meaning = meaning._replace(unit=Unit("µM", "concentration", 1.0))
    quantity = _quantity(rest, meaning.unit)
    holds = meaning.holds
    if holds == "count" and (meaning.unit or quantity in ("time", "censored") or _is_an_id(rest)):
        holds = "value"
    if holds == "error" and meaning.side and not meaning.kind and not re.search("lower|upper|[lu]c[il]", rest):
        holds = "value"  # "plus" and "minus" are a filament's ends
    label = frozenset(word for word in meaning.label if not any(own.fullmatch(word) for own in _OWN_WORDS))
    is_short = all(len(level.split()) <= _MOST_WORDS for level in spelled.split(LEVELS)[-2:])
    return meaning._replace(
        quantity=quantity,
        is_sure=quantity not in (None, "other") and is_short,
        holds=holds,
        label=label,
        bracketed=meaning.bracketed & label,
        concentration=concentration,
    )


def _is_an_id(text: str) -> bool:
    """As "track number" is, and "number of tracks" is not."""
    return any(pattern.match(text.strip()) for pattern in _ID_WORDS.values()) and bool(ID.search(text))


def _quantity(text: str, unit: Unit | None) -> str | None:
    """The unit narrows down what the words can mean. "other" is something known that mtsim has no use for."""
    measure = unit.measures if unit and unit.measures != "share" else None
    if CENSORED.search(text) and not measure:
        return "censored"
    if measure == "rate" or (not measure and _FREQUENCY.search(text)):
        for quantity, pattern in zip(RATES, (_CATASTROPHE, _RESCUE), strict=True):
            if pattern.search(text):
                return quantity
    if _UNRELATED.search(text) or re.search("°[cf]|frame[ _]?rate|pixel[ _]?value", text):
        return "other"
    if measure == "velocity" or (measure in (None, "rate") and _SPEED.search(text)):
        return "shrinkage" if SHRINKAGE.search(text) else "growth" if GROWTH.search(text) else "velocity"
    if measure == "time" or (not measure and (_TIME.search(text) or _LIFETIME.search(text))):
        return _kind_of_time(text)
    if measure == "force" or (not measure and re.search(r"(?<![a-z])(?:force|load|kraft)", text)):
        return "force"
    if measure == "concentration" or (not measure and re.search(r"(?<![a-z])(?:conc|konz|tubulin\W*$)", text)):
        return "concentration"
    if measure == "rate":
        return "other"
    if not ID.search(text) or measure:
        for quantity, pattern in (("x", _X), ("y", _Y), ("length", LENGTH), ("length", POSITION)):
            if pattern.search(text):
                return quantity
        if measure == "length":
            return "length"
        if GROWTH.search(text) or SHRINKAGE.search(text):
            return "shrinkage" if SHRINKAGE.search(text) else "growth"
    return _kind_of_id(text)


def _kind_of_id(text: str) -> str | None:
    """ "MT 1" and "Track A" head one track's lengths, and are no ids. "Track" and "unique track id" are."""
    if re.search(r"\d", text):
        return None
    if GROWTH.search(text):
        return "line"
    for quantity, pattern in _ID_WORDS.items():
        if pattern.search(text) and (ID.search(text) or not re.search(r"[^\W_]", pattern.sub("", text))):
            return quantity
    return None


def is_numbering(texts: Iterable[str]) -> bool:
    """Whether labels only count films or filaments, as "MT1", "MT2" or "movie_3.tif" do."""
    spelled = [words(text) for text in texts if text]
    return all(re.search(r"\d", text) and any(each.search(text) for each in _ID_WORDS.values()) for text in spelled)


def _kind_of_time(text: str) -> str:
    if SHRINKAGE.search(text) or _RESCUE.search(text):
        return "other"
    if _LIFETIME.search(text) and not re.search("pause|lag|nucleation|wait|contact", text):
        return "lifetime"
    if _OTHER_TIME.search(re.sub(r"(?:plus|minus|[-+])\W?[ _]?end", "", text)):
        return "other"
    return "lifetime" if GROWTH.search(text) or _CATASTROPHE.search(text) else "time"


def own_words(name: str) -> str:
    """What sets a column apart from others of its quantity, as it is written: "MT 1" in "Length of MT 1 (nm)"."""
    text = without_concentration(_with_molar_case(tidy(name)))[0]
    unit = meaning_of(name).unit
    if unit and "/" in unit.name:
        text = re.sub(r"[^\s(\[]+/[^\s)\]]+", lambda match: "" if units.named(match[0]) else match[0], text)
    text = re.sub(r"[(\[][^)\]]*[)\]]", lambda match: " " if units.named(match[0]) else match[0], text)
    kept = []
    for word in re.split(r"[\s_|/]+", re.sub(r"\.\d+$", "", text) if re.search(r"[^\d]\.\d+$", text) else text):
        spelled = words(word).strip("()[],:/")
        is_unit = unit is not None and units.named(word) == unit
        if spelled and not is_unit and not any(own.fullmatch(spelled) for own in _OWN_WORDS):
            kept.append(word)
    return " ".join(kept).strip(" ,:;-+/").removeprefix("(").removesuffix(")").replace("μ", "µ")


def has_values(column: Column) -> bool:
    """Numbers, also as a clock shows them or with a unit of ours, as in "35 s"."""
    written = [_WITH_UNIT.fullmatch(str(cell)) for cell in column.cells[:20] if cell != ""]
    return column.has_numbers or (bool(written) and all(m and (not m[1] or units.named(m[1])) for m in written))


def names_a_table(cells: Iterable[Cell]) -> bool:
    found = [meaning_of(cell) for cell in cells if isinstance(cell, str) and cell and not looks_numeric(cell)]
    found = [meaning for meaning in found if meaning.holds == "value"]
    has_concentrations = sum(meaning.concentration is not None for meaning in found) > 1
    return has_concentrations or any(meaning.quantity in _LEADING and meaning.is_sure for meaning in found)


FILMS = Terms(meaning_of, units.named, names_a_table, _LEADING, limits.LONG, fewest_numbers=1)
