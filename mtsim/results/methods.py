"""A paragraph for a paper's Methods. It is made from the export, so a result from a file has it too."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from .. import text
from ..formats.export import Export, Row, column_names
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.parameters import PARAMETERS
from ..model.presets import PRESETS

SOFTWARE = "The mtsim project, “mtsim: how hard can a growing microtubule or filament bundle push?”"
PAPER = (
    "J. Krawczyk and J. Kierfeld, “Stall force of polymerizing microtubules and filament bundles”, "
    "EPL 93, 28006 (2011), doi:10.1209/0295-5075/93/28006"
)
_MODEL = (
    "The model is that of Krawczyk and Kierfeld (2011): N rigid protofilaments gain and lose monomers at "
    "random, bond to their neighbours, and push a wall that rests on the highest tip."
)
_ENGINES = {
    "gillespie": "Gillespie's algorithm, which follows every event",
    "weighted": "a weighted ensemble, which steers runs towards rare events and undoes that bias with weights",
    "exact": "a numerical solution of the master equation",
    "lattice": "Gillespie's algorithm on a lattice that holds each monomer's nucleotide",
}
# What a parameter is called, where its label on the page would not do in a sentence.
_NAMES = {
    "n": "number of protofilaments", "h": "offset between neighbours", "offsets": "offsets",
    "eps_l": "lateral bond energy per length", "theta_l": "share of that energy that acts on the off-rate",
    "theta_f": "share of the load's work that acts on the on-rate", "p_d": "fixed chance that a tip is GDP",
    "k_hyd": "hydrolysis rate", "k_exchange": "rate of exchange of GDP for GTP at a tip", "k_age": "rate of defects",
    "age_steps": "number of defects that stops growth", "k_rescue": "rescue rate", "gdp_rule": "nucleotide rule",
    "hyd_steps": "number of steps of hydrolysis", "points": "number of points in time", "runs": "number of runs",
    "max_minutes": "time limit of a run", "precision": "relative standard error aimed for",
    "max_events": "budget of events", "drop": "fall that counts as a catastrophe", "wash_at": "time of washout",
    "method_asked": "choice of engine", "measured_by": "function", "code": "function's hash",
    "copies": "number of bundles under the wall",
    "k_off_d": "off-rate of GDP", "pitch": "h·N/d",
}  # fmt: skip
_RULES = {"own": "a tip's own nucleotide", "below": "the nucleotide of the monomer below a tip"}
_ARRANGEMENTS = {
    "ring": "The protofilaments stood in a ring.",
    "sheet": "The protofilaments stood in an open sheet.",
    "hexagonal": "The protofilaments stood on the most compact patch of a triangular lattice.",
    "none": "The protofilaments had no lateral contacts.",
}
_LISTED_CONTACTS = "The contacts are listed as pairs of protofilaments, counted from 0, with any share of a full bond."
_COPIES = "The bundles stood side by side without bonds between them, each d/(copies·N) higher than the one before."
_LOAD = ("force", "stiffness", "gap")
_SAID_ELSEWHERE = (*BUNDLE_NAMES, "against", "code_leaves_out")
_MOST_LISTED = 12  # values of one parameter
_EXACT, _FITTED = 12, 6  # digits


def paragraph(export: Export, how_measured: str, note: str) -> str:
    """`how_measured` and `note` are the result's own words."""
    source, version = export.summary.get("source"), export.origin.version
    has_model = bool(export.parameters.keys() & set(BUNDLE_NAMES))
    if export.is_of_lab_data:
        opening = f"Measurements{f' from “{source}”' if source else ''} were analysed with mtsim {version}."
    else:
        opening = f"The results were computed with mtsim {version}."
    is_said = "draft" in note.lower()
    return text.sentences(
        "" if export.complete or is_said else "This is a draft: the run had not finished.",
        opening,
        *([_MODEL, _bundle(export)] if has_model else []),
        *([] if export.is_of_lab_data else [_preset(export), _load(export)]),
        how_measured,
        _varied(export),
        _engines(export) if has_model else "",
        _settings(export),
        "" if export.seed is None else f"The random seed was {export.seed}.",
        f"Notes on this result: {note}" if note else "",
        f"Please cite {SOFTWARE}, version {version}" + (f"; and {PAPER}." if has_model else "."),
    )


def on_standard_errors(export: Export) -> str:
    """For a kind of result that says nothing more about its error bars."""
    has_errors = any(name == "error" or name.endswith("_error") for name in column_names(export.rows))
    return "Each error is one standard error." if has_errors else ""


def on_sources(preset: str) -> str:
    return f"mtsim gives that preset's sources as: “{PRESETS[preset].source}”"


def listed(parts: Iterable[str]) -> str:
    *most, last = parts
    return f"{', '.join(most)} and {last}" if most else last


def written(value: Any, digits: int = _EXACT) -> str:
    """Unlike in a headline, with all its digits, so that it can be typed in again."""
    if isinstance(value, list | tuple):
        return f"({', '.join(written(each, digits) for each in value)})"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def with_values(name: str, values: Sequence[Any], unit: str) -> str:
    """Such as "F = 0, 1 and 2 pN"."""
    values = list({json.dumps(value): value for value in values}.values())
    symbol = PARAMETERS[name].symbol if name in PARAMETERS else name
    if len(values) > _MOST_LISTED and all(isinstance(value, int | float) for value in values):
        ends = f"{written(min(values), _FITTED)} to {written(max(values), _FITTED)} {unit}".rstrip()
        return f"{symbol} at {len(values)} values from {ends} (the exported table lists them)"
    words = f"{symbol} = {listed(written(value, _FITTED) for value in values)} {unit}".rstrip()
    is_rounded = any(written(value, _FITTED) != written(value) for value in values)
    return f"{words} (rounded)" if is_rounded else words


def _setting(name: str, value: Any, export: Export, digits: int = _EXACT) -> str:
    """Such as "on-rate k_on = 200 /min"."""
    known = PARAMETERS.get(name)
    words = _NAMES.get(name) or (known.label.lower() if known else "")
    symbol = known.symbol if known and name in BUNDLE_NAMES and name != "gdp_rule" else name
    amount = f"{written(value, digits)} {export.units.get(name, '')}".rstrip()
    if words in ("", symbol):
        return f"{symbol} = {amount}"
    return f"{words} {symbol} = {amount}" if name in BUNDLE_NAMES else f"{words} ({symbol}) = {amount}"


def _own_values(export: Export) -> dict[str, list[Any]]:
    """For each input that the rows have, in place of the parameters: their values. A scan's grid says its own."""
    inputs = {*BUNDLE_NAMES, "concentration", *(column.name for column in export.layout.rows if column.is_parameter)}
    if "grid" in export.summary:
        return {name: list(values) for name, values in export.summary["grid"].items()}
    if any(column.name == "time" for column in export.layout.rows):  # the rows are moments or runs, and no set-ups
        return {}
    found = {}
    for name in column_names(export.rows):
        if name in inputs:
            shared = export.parameters.get(name, export.inferred.get(name))
            values = [row.get(name, shared) for row in export.rows]
            if any(value not in (None, shared) for value in values):
                found[name] = [value for value in values if value is not None]
    return found


def _varied(export: Export) -> str:
    own = [with_values(name, values, export.units.get(name, "")) for name, values in _own_values(export).items()]
    if not own:
        return ""
    return f"The {'grid had every combination of' if 'grid' in export.summary else 'points had'} {'; '.join(own)}."


def _bundle(export: Export) -> str:
    own = _own_values(export)
    given = {name: export.parameters[name] for name in BUNDLE_NAMES if name in export.parameters and name not in own}

    def is_on(name: str) -> bool:
        return name in own or given.get(name, getattr(Bundle, name)) != getattr(Bundle, name)

    unused = {name for name in ("p_d", "k_hyd", "k_exchange", "k_age", "k_rescue", "hyd_steps") if not is_on(name)}
    unused |= {name for name in ("contacts", "copies") if not is_on(name)}
    unused |= set() if is_on("k_hyd") else {"gdp_rule"}
    unused |= set() if is_on("k_hyd") or is_on("p_d") or is_on("k_age") else {"k_off_d"}
    unused |= set() if is_on("k_age") else {"age_steps"}
    digits = _FITTED if export.is_of_lab_data else _EXACT
    parts = [
        _setting(name, value, export, digits) + (_as_pitch(export.parameters) if name == "h" else "")
        for name, value in given.items()
        if value is not None and name not in unused
    ]
    decides = _RULES.get(str(given.get("gdp_rule")), "its nucleotide")
    return text.sentences(
        "" if "contacts" in own else _ARRANGEMENTS.get(given.get("contacts", "ring"), _LISTED_CONTACTS),
        _COPIES if is_on("copies") else "",
        f"mtsim adds hydrolysis of GTP, and {decides} sets that tip's off-rate." if is_on("k_hyd") else "",
        "Defects arise at random, and enough of them stop growth." if is_on("k_age") else "",
        "A filament without a cap gets a new one at random." if is_on("k_rescue") else "",
        "" if is_on("k_hyd") or is_on("p_d") else "There was no hydrolysis.",
        f"The parameters were: {'; '.join(parts)}." if parts else "",
    )


def _as_pitch(parameters: Row) -> str:
    """Only that gives h to the last bit, and so the same random numbers."""
    n, d = parameters.get("n"), parameters.get("d")
    if isinstance(n, int | float) and isinstance(d, int | float):
        for pitch, words in ((1.5, "1.5·d/N"), (1.0, "d/N")):
            if parameters["h"] == pitch * d / n:
                return f", which is {words}"
    return ""


def _preset(export: Export) -> str:
    known = export.parameters | export.inferred
    name, concentration = known.get("preset"), known.get("concentration")
    if not isinstance(name, str) or name not in PRESETS:
        return "" if concentration is None else f"The concentration was {written(concentration)} µM."
    amount = "" if concentration is None else f" at a concentration of {written(concentration)} µM"
    changed = [PARAMETERS[n].symbol if n in PARAMETERS else n for n in str(known.get("preset_changes", "")).split()]
    but = f", except for {listed(changed)}" if changed else ""
    return f"This is mtsim's preset “{name}”{amount}{but}. {on_sources(name)}"


def _load(export: Export) -> str:
    own = _own_values(export)
    force, stiffness, gap = (None if name in own else export.parameters.get(name) for name in _LOAD)
    place = "" if gap is None else f", {written(gap)} nm from the seed"
    if stiffness == "inf":
        return f"The bundle grew against a rigid barrier{place}."
    if stiffness:
        return f"The bundle grew against a spring of stiffness {written(stiffness)} pN/nm{place}."
    if "stiffness" in own:
        return f"The bundle grew against a spring{place}."
    if force is None:
        return ""
    return f"The load was constant, at {written(force)} pN." if force else "There was no load."


def _engines(export: Export) -> str:
    rows = [*export.rows, *(row for row in export.summary.get("curve") or () if isinstance(row, dict))]
    used = dict.fromkeys(row["method"] for row in rows if isinstance(row.get("method"), str) and row["method"])
    columns = {column.name for column in export.layout.rows if column.unit}
    if not used and ("stiffness" in export.parameters or columns & {"diffusion", "cap", "growth"}):
        used = {"lattice": None}  # it makes every run from a seed, and every diffusion constant
    engines = [f"“{name}” ({_ENGINES[name]})" if name in _ENGINES else f"“{name}”" for name in used]
    if not engines:
        return ""
    return f"The engines were {listed(engines)}." if len(engines) > 1 else f"The engine was {engines[0]}."


def _settings(export: Export) -> str:
    """All other parameters, so that none can be forgotten."""
    own = _own_values(export)
    said = {*_SAID_ELSEWHERE, *own, *(() if export.is_of_lab_data else (*_LOAD, "preset", "concentration"))}
    others = sorted(name for name, value in export.parameters.items() if value is not None and name not in said)
    parts = [_setting(name, export.parameters[name], export) for name in others]
    return f"The settings were: {'; '.join(parts)}." if parts else ""
