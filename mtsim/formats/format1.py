"""The oddities of format 1: what it does only because an earlier release did, and what earlier files lack."""

import re
from dataclasses import replace

from ..model.bundle import BUNDLE_NAMES, Bundle
from .export import KINDS_WITH_DATA, Export, Row

# In JSON the rows of the KINDS_WITH_DATA stand under "data", and not under "points". In CSV these columns have
# their units in the header, so that `mtsim fit` reads the file as it does any other.
COLUMNS_HEADED_WITH_UNITS = ("force", "velocity", "error", "force_error")

# In a CSV these go last, in this order, so that the columns of earlier releases keep their places.
LATER_COLUMNS = (
    "k_hyd", "gdp_rule", "gdp_share", "gdp_share_error", "error_is_bound", "complete", "note", "chi2", "p_value",
    "bad_fit", "kind", "status", "figure", "degrees_of_freedom", "replicates", "hyd_steps", "k_exchange", "k_age",
    "age_steps", "k_rescue", "has_dissolved", "dissolved", "regime", "read_as", "contacts", "copies",
)  # fmt: skip

_FIRST_PARAMETERS = ("n", "h", "offsets", "eps_l", "theta_l", "theta_f", "k_on", "k_off", "d", "kt", "p_d", "k_off_d")
_DRAFT_POINT = "A draft: the run had not finished this point."
_FITS_OWN_NOTE = re.compile(
    r"The model fits badly|The data have no errors|\d+ of the points have no error|Over so wide a range"
    r"|The result rests on upper bounds|The best curve is unresolved|The search ran out of rounds"
    r"|The data don't bound the stall force|The limit from (above|below) rests on|So the best value is only one"
)


def rows_key(kind: str) -> str:
    return "data" if kind in KINDS_WITH_DATA else "points"


def kind_of_unnamed_csv(rows: list[Row]) -> str:
    """The first release's CSV files have no column for their kind."""
    first = rows[0]
    if "row" in first:
        return "fit" if "stall_interval" in first else "data"
    if "panel" in first:
        return "figure"
    if "stall_force" in first:
        return "stall_curve"
    curves = {row.get("curve") for row in rows}
    offsets_by_curve = {(row.get("curve"), row.get("h")) for row in rows}
    return "h_curve" if len(offsets_by_curve) > len(curves) else "force_curve"


def completed(export: Export) -> Export:
    """With what the release that wrote it did not yet write."""
    if export.kind == "scan":  # its rows and parameters may be a user's own
        return export
    summary = dict(export.summary)
    if isinstance(summary.get("stall"), dict):
        summary["stall"] = _with_status(summary["stall"])
    if isinstance(summary.get("curve"), list):
        summary["curve"] = [_with_status(row) for row in summary["curve"]]
    if export.kind == "fit" and "data_notes" not in summary:
        summary["data_notes"] = [note for note in summary.get("notes", ()) if not _FITS_OWN_NOTE.match(note)]
    has_status = any(column.name == "status" for column in export.layout.rows)
    rows = [_with_status(row) for row in export.rows] if has_status else export.rows
    return replace(export, parameters=_with_later_parameters(export), summary=summary, rows=rows)


def _with_later_parameters(export: Export) -> Row:
    """A parameter that the model gained later does nothing at its default."""
    parameters, known = export.parameters, {*_FIRST_PARAMETERS, *(column.name for column in export.layout.rows)}
    if "k_on" not in parameters:
        return parameters
    later = [name for name in BUNDLE_NAMES if name not in known and name not in parameters]
    return parameters | {name: getattr(Bundle, name) for name in later}


def _with_status(row: Row) -> Row:
    """Before there was a status, only the note told a draft from a point that had missed its precision."""
    if row.get("status"):
        return row
    if row.get("note") == _DRAFT_POINT:
        return row | {"status": "draft"}
    if not row.get("resolved"):
        return row | {"status": "unresolved"}
    return row | {"status": "imprecise" if row.get("note") else "final"}
