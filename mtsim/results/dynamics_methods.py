"""How a `Dynamics` was measured, in the words of a paper's Methods."""

from collections.abc import Sequence

from .. import text
from .condition import Condition

_CUT = (
    "Each track was cut into growths and shrinkages, each at least as long as the drop; waiting at the seed is "
    "neither, and a pause is part of the phase that it falls in. A free growth ends at its greatest length. "
    "A speed is the slope of a line through a phase's frames, averaged over the time in such phases. The rate "
    "of catastrophes is their number over all the time spent growing, and that of rescues is over the time spent "
    "shrinking; a fall to the seed is no rescue."
)
_LIFETIMES = (
    "The lifetime and its shape are those of the gamma distribution of greatest likelihood. Growths that were cut off "
    "count as censored, and each counts given that it lasted long enough to be seen. A likelihood-ratio test compared "
    "that distribution with an exponential."
)
_CONTACTS = "A contact lasts from the first touch until the collapse begins, and its peak force is its greatest."
_ERRORS = (
    "Each error is one standard error, from the scatter between growths and not between frames. For few growths it is "
    "widened, by Student's t, so that two errors still hold the truth 95 times in 100."
)


def how_measured(points: Sequence[Condition], is_simulated: bool) -> str:
    tracks, catastrophes = sum(point.tracks for point in points), sum(point.catastrophes for point in points)
    origin = "simulated from a seed" if is_simulated else "measured"
    frames = sorted({text.number(60 * point.frame) for point in points if point.frame and not is_simulated})
    return text.sentences(
        f"{tracks} tracks were {origin}, with {catastrophes} catastrophes. {_CUT}" if tracks else "",
        f"Frames were {' or '.join(frames)} s apart." if frames else "",
        "" if tracks else "The table held times, speeds or means. Each of its speeds counted alike.",
        _LIFETIMES if any(point.shape for point in points) else "",
        _CONTACTS if any(point.contact_time for point in points) else "",
        _ERRORS,
    )
