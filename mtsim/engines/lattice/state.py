"""All that the kernel knows of one run. Each kind of thing is a numpy record, whose fields the kernel reads by name."""

from typing import Any, NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined

Records = Any  # a numpy array of records; or one record
GOING, OUT_OF_EVENTS, ON_TIME, FELL, NEEDS_MEMORY = range(5)  # why the kernel stopped
# Not a plain −1: numba would then compile a variant of each function for that constant, and one crashes LLVM 20.
NO_STRAND: Any = np.int64(-1)
MOST_LEAD = 2  # layers: a neighbour that is further ahead, or further behind, makes no more difference

# fmt: off
STRAND = np.dtype([
    ("count", "i8"),  # of its monomers. The seed is monomer 0
    ("phase", "f8"),  # its offset modulo d
    ("tip", "f8"),  # nm
    ("reach", "f8"),  # where its tip would be with one more monomer, in nm
    ("theta_f", "f8"),
    ("piece", "u4"), ("copy", "u4"),
    ("k_on", "f8"), ("k_off", "f8"), ("exchange", "f8"),  # its bare rates
    ("unloaded_on", "f8"),  # with the lateral bonds
    ("release", "f8"),  # the load's factor on its off-rate: 1, unless it bears the wall
    # Its nucleotides: see nucleotides.py.
    ("is_gdp", "i8"),  # whether its deciding monomer is
    ("turns_at", "f8"),  # the minute at which its deciding monomer turns to GDP; infinite if it is GDP already
    ("uncovered_time_left", "f8"),  # as GTP, of a top monomer whose clock has stopped
    ("floor", "i8"),  # the lowest monomer that is remembered
    ("forgotten_until", "f8"),  # the latest minute at which a forgotten monomer turns to GDP
], align=True)

# A strand's bonds come in pairs: see ../bonds.py.
BOND_PAIR = np.dtype([
    ("neighbours", "u8", 2),
    ("next", "u8"),  # where in State.bonds the strand's next pair is; 0 if it has no more
    # The factors on the strand's rates: [bond, move, how many monomers the neighbour has more, from −MOST_LEAD on].
    ("factors", "f8", (2, 2, 2 * MOST_LEAD + 1)),
], align=True)

PIECE = np.dtype([
    ("size", "i8"),  # strands
    ("first", "i8"), ("last", "i8"),  # of their numbers. Strands of other pieces may lie between
    ("gained", "i8"),  # monomers
    ("gdp_strands", "i8"),  # whose deciding monomer is GDP
    ("defects", "i8"),
    ("next_defect", "f8"), ("next_rescue", "f8"),  # minutes; infinite if none is coming
    ("next_timed", "f8"),  # none of its timed events comes before this minute
], align=True)

RUN = np.dtype([
    # The model, as in Bundle and Load.
    ("d", "f8"), ("kt", "f8"), ("k_on", "f8"), ("k_off", "f8"), ("k_off_d", "f8"), ("k_hyd", "f8"),
    ("hyd_steps", "i8"), ("k_exchange", "f8"), ("k_age", "f8"), ("age_steps", "i8"), ("k_rescue", "f8"),
    ("deciding_depth", "i8"), ("force", "f8"), ("stiffness", "f8"), ("wash_at", "f8"),
    ("has_seed", "?"), ("is_washed", "?"), ("load_speeds_loss", "?"), ("bonds_speed_attachment", "?"),
    ("may_remember_more", "?"),  # whether State.turning_times may still be enlarged
    ("most_work", "f8"),  # that a load can release in one move, or the rate would overflow
    # The wall: see wall.py.
    ("wall_rests_at", "f8"), ("wall", "f8"), ("wall_row", "u8"), ("leader", "i8"),
    ("lifted_in_event", "i8"), ("wall_before", "f8"), ("leader_before", "i8"),  # of its last rise
    ("newest", "i8"), ("newest_off", "f8"),  # the strand, and its off-rate: see newest.py
    # Time.
    ("clock", "f8"),  # the minute of the last event
    ("next_timed", "f8"),  # no timed event comes before this minute
    ("has_started", "?"), ("events", "i8"), ("outcome", "i8"),
    # What is measured. Lengths are in monomers, summed over the strands of the longest copy.
    ("length", "i8"), ("record", "i8"), ("near_seed", "i8"), ("drop", "i8"),
    ("left_seed_at", "f8"), ("back_at_seed_at", "f8"),  # the minutes at which it last did so
    ("record_time", "f8"), ("record_left_seed_at", "f8"),
    ("furthest", "f8"),  # tip, in nm, since the last frame of a film
    ("furthest_before", "f8"),  # and up to that frame
    ("gdp_strands", "i8"), ("gdp_time", "f8"),  # the second is the integral of the first over time
    ("doubt", "i8"),  # how often it came back to, or looked at, a forgotten monomer that may still have been GTP
], align=True)
# fmt: on


class State(NamedTuple):
    runs: Records  # just one
    strands: Records
    bonds: Records  # each strand's first pair, and then all further pairs
    pieces: Records
    copy_lengths: Any  # monomers
    turning_times: Floats  # [level modulo a power of two, strand]: see nucleotides.py
    on_rates: Floats  # of each strand
    on_sums: Floats  # see choice.py
    off_rates: Floats  # with exchange
    off_sums: Floats
    pushes: Floats  # [row, strand]: see wall.py
    wall_of_row: Floats
    generators: Any
    draws: Floats  # see chance.py


@inlined
def at(index: int) -> Any:
    """An index that is not negative. numba then leaves out its check for that, which would cost a tenth of the time."""
    return np.uint64(index)
