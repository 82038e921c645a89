"""The state in which a run starts."""

import math
from functools import lru_cache

import numpy as np

from ...model import rate_law
from ...model.bundle import Bundle
from ...model.load import Load
from ...model.strands import Strands, strands_of
from ..bonds import bond_pairs
from .chance import EVENTS_AHEAD, SPARE, seeded
from .choice import zero_rates
from .nucleotides import GDP, NOT_YET_DRAWN
from .state import BOND_PAIR, MOST_LEAD, NO_STRAND, PIECE, RUN, STRAND, Records, State

_FIRST_ROWS = 256  # of turning times
_NEVER = 2**62


@lru_cache(maxsize=16)
def _template(bundle: Bundle, load: Load) -> State:
    """Making it takes longer than a short run does, so each run starts from a copy."""
    strands = strands_of(bundle)
    n, pieces = strands.n, strands.pieces()
    records = _strands(bundle, strands)
    records["piece"] = pieces
    piece_records = np.zeros(pieces.max() + 1, PIECE)
    piece_records["size"], piece_records["next_rescue"] = np.bincount(pieces), math.inf
    members = [np.flatnonzero(pieces == piece) for piece in range(len(piece_records))]
    piece_records["first"], piece_records["last"] = [own[0] for own in members], [own[-1] for own in members]
    piece_records["next_timed"] = math.inf
    rates, sums = zero_rates(n)
    push_rows = 2 * n + 1 if load.force or load.is_spring else 1
    return State(
        runs=_run(bundle, strands, load),
        strands=records,
        bonds=_bonds(bundle, strands),
        pieces=piece_records,
        copy_lengths=np.zeros(max(strands.copies) + 1, np.int64),
        turning_times=np.full((_FIRST_ROWS, n), GDP if bundle.k_hyd else math.inf),
        on_rates=rates,
        on_sums=sums,
        off_rates=rates,
        off_sums=sums,
        pushes=np.ones((push_rows, n)),
        wall_of_row=np.full(push_rows, math.nan),
        generators=np.zeros(0, np.uint64),
        draws=np.zeros((SPARE + 1, EVENTS_AHEAD)),
    )


def _strands(bundle: Bundle, strands: Strands) -> Records:
    records = np.zeros(strands.n, STRAND)
    records["phase"], records["theta_f"], records["copy"] = strands.phases, strands.theta_f, strands.copies
    records["tip"], records["reach"] = records["phase"], records["phase"] + bundle.d
    records["uncovered_time_left"], records["forgotten_until"] = NOT_YET_DRAWN, -math.inf
    records["floor"], records["release"] = -rate_law.deciding_depth(bundle), 1.0
    return records


def _bonds(bundle: Bundle, strands: Strands) -> Records:
    if not bundle.eps_l:  # then no bond changes a rate
        strands = strands._replace(contacts=())
    pairs, phase = bond_pairs(strands), np.array(strands.phases)
    records = np.zeros(len(pairs.owner), BOND_PAIR)
    records["neighbours"] = pairs.neighbours
    for i in range(strands.n):
        own = [i, *range(pairs.further[i], pairs.further[i + 1])]
        records["next"][own[:-1]] = own[1:]

    shares = np.array([side.share for side in strands.sides()] + [0.0])[pairs.sides]  # the last is for NO_BOND
    extra_layers = np.arange(-MOST_LEAD, MOST_LEAD + 1)
    lead = (phase[pairs.neighbours] - phase[pairs.owner, None])[..., None] + extra_layers * bundle.d
    energy = bundle.eps_l * shares[..., None] * rate_law.contact_lengths(lead, bundle.d)
    factors = rate_law.contact_factors(energy, np.array(strands.theta_l)[pairs.owner, None, None], bundle.kt)
    records["factors"] = factors.transpose(1, 2, 0, 3)
    return records


def _run(bundle: Bundle, strands: Strands, load: Load) -> Records:
    run = np.zeros(1, RUN)
    for name in ("d", "kt", "k_on", "k_off_d", "k_hyd", "hyd_steps", "k_exchange", "k_age", "age_steps", "k_rescue"):
        run[name] = getattr(bundle, name)
    run["k_off"], run["deciding_depth"] = bundle.effective_k_off, rate_law.deciding_depth(bundle)
    run["force"], run["stiffness"], run["most_work"] = load.force, load.stiffness, bundle.max_force * bundle.d
    run["load_speeds_loss"] = min(strands.theta_f) < 1 and bool(load.force or load.is_spring)
    run["bonds_speed_attachment"] = min(strands.theta_l) < 1 and bundle.eps_l > 0
    if load.stiffness:
        slack = rate_law.TOUCHING * bundle.d if load.is_rigid else 0.0
        run["wall_rests_at"] = max(strands.phases) + load.gap + slack
    else:
        run["wall_rests_at"] = -math.inf if load.force else math.inf
    run["leader"], run["newest"], run["wash_at"], run["drop"] = NO_STRAND, NO_STRAND, math.inf, _NEVER
    run["lifted_in_event"] = _NEVER
    run["furthest_before"], run["may_remember_more"] = -math.inf, True
    return run


def _fresh(bundle: Bundle, load: Load, seed: np.random.SeedSequence) -> State:
    return State(*map(_copy, _template(bundle, load)))._replace(generators=seeded(seed))


def _copy(array: Records) -> Records:
    """Records go by their bytes, since numpy would copy them field by field, which is ten times slower."""
    return np.frombuffer(bytearray(array.tobytes()), array.dtype) if array.dtype.names else array.copy()


def on_a_seed(bundle: Bundle, load: Load, seed: np.random.SeedSequence) -> State:
    state = _fresh(bundle, load, seed)
    state.runs["has_seed"] = True
    return state


@lru_cache(maxsize=16)
def _constant_load(force: float) -> Load:
    """Checking it for each replicate would take a tenth of a sketch's time."""
    return Load(force=force)


def on_an_endless_lattice(bundle: Bundle, force: float, cap: int, seed: np.random.SeedSequence) -> State:
    """All is GDP, but for so many layers of fresh GTP on top."""
    state = _fresh(bundle, _constant_load(force), seed)
    if bundle.k_hyd and cap:
        levels = np.arange(1 - cap, 1 - rate_law.deciding_depth(bundle))
        steps, rng = bundle.hyd_steps, np.random.default_rng(seed)
        state.turning_times[levels] = rng.gamma(steps, 1 / (steps * bundle.k_hyd), (len(levels), len(state.strands)))
        state.strands["floor"] = levels[0]
    elif bundle.k_hyd and rate_law.deciding_depth(bundle):
        state.strands["uncovered_time_left"] = GDP
    return state
