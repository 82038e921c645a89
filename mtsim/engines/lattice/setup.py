"""The state in which a run starts."""

import math
from functools import lru_cache

import numpy as np

from ...model import rate_law
from ...model.bundle import Bundle
from ...model.load import Load
from ...model.strands import Contact, Strands
from .nucleotides import GDP, NOT_YET_DRAWN
from .state import BLOCK, BOND, GROUP, MOST_LEAD, PIECE, RUN, STRAND, Records, State

_FIRST_ROWS = 256  # of turning times
_NEVER = 2**62


@lru_cache(maxsize=16)
def _template(bundle: Bundle, strands: Strands, load: Load) -> State:
    """Making it takes longer than a short run does, so each run starts from a copy."""
    n, pieces = strands.n, strands.pieces()
    records, bonds = _strands_and_bonds(bundle, strands)
    records["piece"] = pieces
    piece_records = np.zeros(pieces.max() + 1, PIECE)
    piece_records["size"], piece_records["next_rescue"] = np.bincount(pieces), math.inf
    blocks = math.ceil(n / BLOCK)
    push_rows = 2 * n + 1 if load.force or load.is_spring else 1
    return State(
        runs=_run(bundle, strands, load),
        strands=records,
        bonds=bonds,
        pieces=piece_records,
        copy_lengths=np.zeros(max(strands.copies) + 1, np.int64),
        turning_times=np.full((_FIRST_ROWS, n), GDP if bundle.k_hyd else math.inf),
        rates=np.zeros(blocks * BLOCK),
        group_rates=np.zeros(blocks * GROUP),
        block_rates=np.zeros(blocks),
        pushes=np.ones((push_rows, n)),
        wall_of_row=np.full(push_rows, math.nan),
    )


def _strands_and_bonds(bundle: Bundle, strands: Strands) -> tuple[Records, Records]:
    records = np.zeros(strands.n, STRAND)
    records["phase"], records["theta_f"], records["copy"] = strands.phases, strands.theta_f, strands.copies
    records["tip"], records["reach"] = records["phase"], records["phase"] + bundle.d
    records["uncovered_time_left"], records["forgotten_until"] = NOT_YET_DRAWN, -math.inf
    records["floor"] = -rate_law.deciding_depth(bundle)

    sides = [side for side in strands.sides() if bundle.eps_l * side.share > 0]  # the others change no rate
    without_a_bond = set(range(strands.n)) - {i for i, _, _ in sides}
    sides = sorted(
        [*sides, *(Contact(i, i, 0.0) for i in without_a_bond)]
    )  # the kernel expects at least one for each strand
    bonds, extra_layers = np.zeros(len(sides), BOND), np.arange(-MOST_LEAD, MOST_LEAD + 1)
    for bond, (i, neighbour, share) in zip(bonds, sides, strict=True):
        lead = strands.phases[neighbour] - strands.phases[i] + extra_layers * bundle.d
        energy = bundle.eps_l * share * rate_law.contact_lengths(lead, bundle.d)
        bond["neighbour"], bond["factors"] = (
            neighbour,
            rate_law.contact_factors(energy, strands.theta_l[i], bundle.kt).T,
        )
    records["first_bond"] = np.searchsorted([i for i, _, _ in sides], range(strands.n))
    bonds["is_last"][records["first_bond"].astype(int) - 1] = True  # the one before each first, and the very last
    return records, bonds


def _run(bundle: Bundle, strands: Strands, load: Load) -> Records:
    run = np.zeros(1, RUN)
    for name in ("d", "kt", "k_on", "k_off_d", "k_hyd", "hyd_steps", "k_exchange", "k_age", "age_steps", "k_rescue"):
        run[name] = getattr(bundle, name)
    run["k_off"], run["deciding_depth"] = bundle.effective_k_off, rate_law.deciding_depth(bundle)
    run["force"], run["stiffness"], run["most_work"] = load.force, load.stiffness, bundle.max_force * bundle.d
    run["load_speeds_loss"] = min(strands.theta_f) < 1 and bool(load.force or load.is_spring)
    if load.stiffness:
        slack = rate_law.TOUCHING * bundle.d if load.is_rigid else 0.0
        run["wall_rests_at"] = max(strands.phases) + load.gap + slack
    else:
        run["wall_rests_at"] = -math.inf if load.force else math.inf
    run["release"], run["wait"], run["wash_at"], run["drop"] = 1.0, math.nan, math.inf, _NEVER
    run["furthest_before"], run["may_remember_more"] = -math.inf, True
    return run


def on_a_seed(bundle: Bundle, strands: Strands, load: Load) -> State:
    state = State(*(array.copy() for array in _template(bundle, strands, load)))
    state.runs["has_seed"] = True
    return state


def on_an_endless_lattice(bundle: Bundle, strands: Strands, force: float, cap: int, rng: np.random.Generator) -> State:
    """All is GDP, but for so many layers of fresh GTP on top."""
    state = State(*(array.copy() for array in _template(bundle, strands, Load(force=force))))
    if bundle.k_hyd and cap:
        levels = np.arange(1 - cap, 1 - rate_law.deciding_depth(bundle))
        steps = bundle.hyd_steps
        state.turning_times[levels] = rng.gamma(steps, 1 / (steps * bundle.k_hyd), (len(levels), strands.n))
        state.strands["floor"] = levels[0]
    elif bundle.k_hyd and rate_law.deciding_depth(bundle):
        state.strands["uncovered_time_left"] = GDP
    return state
