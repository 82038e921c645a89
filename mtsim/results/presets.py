"""Which preset a result's bundle is, and at what concentration, as far as its parameters show."""

import math
from functools import cache

from ..formats.export import Row, column_names, plain
from ..model.bundle import BUNDLE_NAMES, Bundle
from ..model.presets import FREE_IN_A_PRESET, PRESETS

_SET_BY_OTHERS = ("n", "h", "offsets", "k_on")  # a scan leaves these out where a pitch or a concentration sets them


def inferred_preset(parameters: Row, rows: list[Row]) -> Row:
    """Those of `preset`, `concentration` and `preset_changes` that hold, and that the parameters don't have already.

    The changes include whatever the rows vary, such as h along a curve.
    """
    if not parameters.keys() & {"d", "kt"}:  # no bundle
        return {}
    columns = column_names(rows)
    varied = {name for name in BUNDLE_NAMES if name in columns and _is_varied(name, parameters, rows)}
    if varied and len({repr(row.get("curve")) for row in rows}) > 1:  # each curve may have another bundle
        return {}
    unknown = {name for name in (*_SET_BY_OTHERS, *varied) if name not in parameters}
    values = {name: parameters.get(name, getattr(Bundle, name)) for name in BUNDLE_NAMES if name not in unknown}
    if "preset" in parameters:  # a scan that was started from its name
        names = [name for name in PRESETS if name == parameters["preset"]]
    else:
        names = [name for name in PRESETS if _is_preset(name, values)]
    if len(names) != 1:
        return {}

    (name,), found = names, dict[str, object](preset=names[0])
    own, usual = _values_of(name), PRESETS[name].concentration
    changes = varied | unknown | {key for key, value in values.items() if value != own[key]}
    stated = [each["concentration"] for each in (parameters, *rows) if "concentration" in each]
    if usual and "k_on" not in varied and isinstance(values.get("k_on"), int | float):
        concentration = float(f"{values['k_on'] / own['k_on'] * usual:.12g}")
        if not all(isinstance(each, int | float) and math.isclose(each, concentration) for each in stated):
            return {}  # then k_on is not this preset's
        found["concentration"] = concentration
    if "concentration" in found or (stated and "k_on" not in varied):
        changes.discard("k_on")
    if "h" in changes and own["offsets"] is None and "offsets" not in varied and not values.get("offsets"):
        changes.discard("offsets")  # it is still a helix
    if changes:
        found["preset_changes"] = " ".join(key for key in BUNDLE_NAMES if key in changes)
    return {key: value for key, value in found.items() if key not in parameters}


def _is_varied(name: str, parameters: Row, rows: list[Row]) -> bool:
    return name not in parameters or any(row.get(name, parameters[name]) != parameters[name] for row in rows)


def _is_preset(name: str, values: Row) -> bool:
    free = (*FREE_IN_A_PRESET, "k_on") if PRESETS[name].concentration else FREE_IN_A_PRESET
    return all(value == _values_of(name)[key] for key, value in values.items() if key not in free)


@cache
def _values_of(name: str) -> Row:
    return dict(plain(PRESETS[name].bundle.as_dict()))
