"""All that the kernel knows of one run, as one record, so that every part lies at a fixed distance from its start."""

import numpy as np

from ...model.parameters import MAX_PROTOFILAMENTS
from ..lanes import BLOCK, QUAD

GOING, SPENT, ON_TIME, FELL, LEFT_TABLE, STAMPS_FULL = range(6)  # why a run stopped
NEVER = 2**62
DRAWS = 4 * BLOCK  # made at a time
_EACH = (MAX_PROTOFILAMENTS,)

# fmt: off
RUN = np.dtype([
    ("heights", "i8", _EACH),  # −NEVER past the last protofilament
    ("tips", "f8", _EACH),  # the same as floats, whose greatest is found faster
    ("on", "f8", _EACH),  # the rates without the load
    ("off", "f8", _EACH),
    ("ladder", "f8", _EACH),  # running sums of the rates, down each of four columns
    ("zones", "i8", _EACH),  # of the bond to the next
    ("deciding", "i8", _EACH),  # GTP, GDP, ON_SEED or SEED
    ("uncovered", "i8", _EACH),  # the tip's own nucleotide, if the monomer below it decides
    ("floors", "i8", _EACH),  # the lowest count of monomers whose stamp is kept; under it, all is GDP
    ("forgotten", "f8", _EACH),  # the latest stamp that was dropped
    ("census", "f8", (4,)),  # how many protofilaments have each value of `deciding`
    ("top", "i8"),
    ("bath", "i8"),  # its row of Chemistry.rates: 1 after a washout
    # Random numbers: the generator's state, and those in store.
    ("random", "u8", (4, BLOCK)), ("waits", "f8", (DRAWS,)), ("shares", "f8", (DRAWS,)), ("draws_left", "i8"),
    # Its table in `Walls`: the layers that it serves, and the row of layer 0.
    ("lowest", "i8"), ("highest", "i8"), ("stride", "i8"), ("origin", "i8"),
    # When to stop, and why it did.
    ("last_event", "i8"), ("until", "f8"), ("outcome", "i8"),
    # From one step of an event to the next.
    ("starts", "f8", (QUAD,)),  # of the ladder's columns
    ("factors", "f8", (2,)),  # on detachment: of any tip, and of the leader
    ("chosen", "i8"),  # protofilament; or −1 if none is to move
    ("rest", "f8"),  # what the draw left of its two rates
    # What is measured.
    ("clock", "f8"),
    ("events", "i8"),
    ("gained", "i8"),  # monomers, by all protofilaments
    ("record", "i8"),  # of `gained`
    ("record_times", "f8", (2,)),  # the second is when the record was set; the first takes the other writes
    ("departures", "f8", (2,)),  # from the seed: the latest, and the last one before it that led to a record
    ("peak", "i8"),  # of `top`
    ("gdp_time", "f8"),  # summed over the protofilaments
    ("doubt", "f8"),  # how many monomers are expected to have been wrongly taken for GDP, at most
    ("padding", "f8", (7,)),  # to whole lines of the cache
])
# fmt: on
