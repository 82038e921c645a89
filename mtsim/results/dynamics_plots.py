"""The figures of a `Dynamics`."""

from collections.abc import Sequence

from ..figures.dynamics import phases_plot, survivals_plot, tracks_plot, with_gamma
from ..figures.experiment import survival_plot
from ..figures.parts import Figure
from ..figures.table import Axis, table_plot
from ..formats.records import row_of
from .condition import COLUMNS, QUANTITIES, Condition
from .phases import Ending, Kind, Phase, Sketch
from .survival import kaplan_meier

TRACKS_DRAWN = 6
_SETTINGS = (
    Axis("concentration", "Concentration", "µM"),
    Axis("force", "Load", "pN"),
    Axis("stiffness", "Stiffness", "pN/nm"),
    Axis("label", "Condition", ""),
)


def timed_growths(phases: Sequence[Phase], point: int = 0) -> list[Phase]:
    return [phase for phase in phases if phase.kind is Kind.GROWTH and phase.is_start_seen and phase.point == point]


def survival_of(growths: Sequence[Phase]) -> list[tuple[float, float, float]]:
    return kaplan_meier([each.duration for each in growths], [each.ending is Ending.CUT_OFF for each in growths])


def survival_figure(points: Sequence[Condition], phases: Sequence[Phase]) -> Figure:
    """For one condition, with its error and its gamma distribution. For several, a curve for each."""
    if len(points) > 1:
        growths_of = {point.name: timed_growths(phases, k) for k, point in enumerate(points)}
        return survivals_plot({name: survival_of(growths) for name, growths in growths_of.items() if growths})
    (point,), growths = points, timed_growths(phases)
    cut_off = [phase.duration for phase in growths if phase.ending is Ending.CUT_OFF]
    figure = survival_plot(survival_of(growths), cut_off, [], f"{len(growths)} growths")["linear"]
    if not (point.lifetime and point.shape and growths):
        return figure
    # Against a bead or a barrier, it is the way there that makes early collapses rare, and not age.
    unseen_times = [phase.unseen_time for phase in growths]
    return with_gamma(figure, point.lifetime, point.shape, unseen_times, with_exponential=not point.stiffness)


def against_settings(points: Sequence[Condition]) -> dict[str, Figure]:
    """Each quantity that is known, against the first setting that varies. The lifetime comes first."""
    rows = [row_of(point, COLUMNS) for point in points]
    x, *others = [axis for axis in _SETTINGS if len({row[axis.column] for row in rows}) > 1] or [_SETTINGS[0]]
    figures = {}
    for quantity in sorted(QUANTITIES, key=lambda quantity: quantity.column != "lifetime"):
        if known := [row for row in rows if row[quantity.column] is not None]:
            error, left_out = f"{quantity.column}_error", len(rows) - len(known)
            figures[quantity.label] = table_plot(known, x, quantity, error, others, left_out)
    return figures or {"Growth": table_plot([], x, QUANTITIES[0], "growth_error", left_out=len(rows))}


def tracks_figure(sketches: Sequence[Sketch], phases: Sequence[Phase], first: int = 0) -> Figure:
    """A strip for each of a few of a lab's tracks, from this place on, with its phases coloured."""
    strips = []
    for place, sketch in enumerate(sketches[first : first + TRACKS_DRAWN], start=first):
        own = [(p.kind.value, p.start, p.end, p.ending.value) for p in phases if p.track == place + 1]
        strips.append((sketch.name, sketch.time, sketch.length, own))
    return tracks_plot(strips)


def phases_figure(phases: Sequence[Phase]) -> Figure:
    """Of simulated tracks, whose frames are not kept."""
    drawn = sorted({phase.track for phase in phases})[:TRACKS_DRAWN]
    lines = {
        kind.value: [
            (phase.start, phase.start_length or 0.0, phase.end, phase.end_length or 0.0)
            for phase in phases
            if phase.kind is kind and phase.track in drawn
        ]
        for kind in Kind
    }
    return phases_plot(lines)
