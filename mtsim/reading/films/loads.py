"""The points of a force–velocity table as mean speeds of growth, each under its own conditions."""

from ...model.parameters import ParameterError
from ..measurements import Mean, Measurements
from ..records import Point
from ..selection import labels_of
from . import conditions, units
from .means import averaged
from .names import meaning_of
from .work import Work


def as_measurements(work: Work, points: list[Point]) -> Measurements:
    """Without the pulls, under which the model has no one velocity."""
    roles, table = work.roles, work.table
    stacking, velocity = roles.taken.pop("condition", []), roles.taken["velocity"][0]
    for column in [*roles.free(), velocity]:
        column.meaning = meaning_of(table.headings[column.index])
    conditions.find_concentration(work)
    roles.taken["condition"] = [column for column in stacking if column not in roles.taken["concentration"]]
    describer = conditions.Describer(work)
    places = {row.number: k for k, row in enumerate(table.rows)}
    points = [point for point in points if point.force >= 0]
    if not points:
        raise ParameterError("Every force is a pull. If this lab counts an opposing load as negative, flip the sign.")
    kept = [places[point.row] for point in points]
    labels = {column: labels_of(column, kept) for column in roles.taken["concentration"] + roles.taken["condition"]}
    means = []
    for k, point in enumerate(points):
        described = describer.of([(column, texts[k]) for column, texts in labels.items()], point.force, velocity)
        means.append(Mean(described, "growth", point.velocity, point.error, point.replicates))
    unit = units.named(work.reading.units.get("velocity") or "")
    return Measurements(means=averaged(means), speed_unit=units.plain_name(unit) if unit else None)
