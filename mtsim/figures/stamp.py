"""The line under an exported picture that says what it is of."""

import textwrap
from typing import Any

from .. import text
from ..formats.export import Export
from ..model.parameters import PARAMETERS
from .captions import heading

_WIDTH = 118  # letters
_UNSAID = ("max_events", "points", "max_minutes")
_NEUTRAL = ("p_d", "k_hyd", "k_exchange", "k_age", "k_rescue", "stiffness", "gap")  # at 0 they do nothing


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_value, value))
    return text.number(value, 4) if isinstance(value, float) else str(value)


def stamp(export: Export, width: int = _WIDTH, with_preset: bool = False) -> list[str]:
    """Lines of plotly's HTML. A parameter that changes from point to point is left to the axes and the legend."""
    given, rows = export.parameters, export.rows
    own = [row for row in rows if row.get("curve") == rows[0].get("curve")]
    unused = {*_UNSAID, *(name for name in _NEUTRAL if not given.get(name))}
    unused |= {name for name in given if export.kind != "trace" and len({repr(row.get(name)) for row in own}) > 1}
    unused |= set() if given.get("k_hyd") else {"gdp_rule", *(() if given.get("p_d") else ["k_off_d"])}
    unused |= {name for name in ("hyd_steps", "contacts", "copies") if given.get(name) == PARAMETERS[name].default}
    unused |= set() if given.get("k_age") else {"age_steps"}
    unused |= {"force"} if given.get("stiffness") else set()
    parts = []
    for name, value in given.items():
        if value is not None and name not in unused and (name in PARAMETERS or name == "offsets"):
            symbol, unit = (PARAMETERS[name].symbol, PARAMETERS[name].unit) if name in PARAMETERS else (name, "nm")
            parts.append(f"{symbol} = {_value(value)} {unit}".rstrip().replace(" ", "\N{NO-BREAK SPACE}", 3))
    source = [f"Data: {export.summary['source']}."] if export.summary.get("source") else []
    if figure := export.summary.get("figure"):
        source.append(f"{heading(str(figure))}. After Krawczyk and Kierfeld, EPL 93, 28006 (2011).")
    if with_preset and "preset" in (known := given | export.inferred):
        amount = f" at {_value(known['concentration'])} µM" if export.inferred.get("concentration") else ""
        source.append(f"Preset {known['preset']}{amount}{', with changes' if 'preset_changes' in known else ''}.")
    seed = "" if export.seed is None else f", seed {export.seed}"
    lines = textwrap.wrap(text.sentences(*source, ", ".join(parts) + "." * bool(parts)), width)
    credit = f"mtsim {export.origin.version}{seed}."  # never broken over two lines
    if lines and len(lines[-1]) + len(credit) < width:
        credit = f"{lines.pop()} {credit}"
    return [text.subscripted(line) for line in (*lines, credit)]
