"""The rate law as the lattice kernel reads it. Heights and zones are those of `../tables.py`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import rate_law
from ...model.bundle import Bundle, phases
from ...model.load import Load
from ...model.rate_law import ATTACH, DETACH, Floats
from ..lanes import BLOCK
from ..tables import LAYER, rate_tables, wall_drops, wall_rises

GTP, GDP, ON_SEED, SEED = range(4)  # what decides a tip's off-rate: a nucleotide, the seed under it, or being the seed
_ENDLESS = 2**55  # layers
_WALL_PLACES = 4096  # in one table


class Chemistry(NamedTuple):
    # Without a load, [fed or washed out, then flat: protofilament, zone before, zone after, what decides, move].
    rates: Floats
    before: NDArray[np.int64]  # each protofilament's neighbours
    after: NDArray[np.int64]
    k_hyd: float
    depth: int  # see rate_law.deciding_depth


class Window(NamedTuple):
    """A spring's factors change with the wall's place, so one table serves only a stretch of layers."""

    lowest: int
    highest: int
    stride: int  # rows for each layer: N; or 0 if all layers are alike


class Walls(NamedTuple):
    """Some windows' tables, end to end. A row is a place of the wall: the highest tip's layer and rank."""

    push: Floats  # [place, protofilament]
    release: Floats  # [place, lead over the second]
    hurries: bool  # whether the load speeds any detachment; if not, `release` is empty


@lru_cache(maxsize=64)
def chemistry(bundle: Bundle) -> Chemistry:
    bond, ring = rate_tables(bundle, 0.0).bond, np.arange(bundle.n)
    rates = np.einsum("imb,ima->ibam", np.roll(bond[:, 1], 1, axis=0), bond[:, 0])[:, :, :, None] * np.ones(
        (2, 1, 1, 1, 4, 2)
    )
    rates[..., GDP, DETACH] *= rate_law.gdp_factor(bundle)
    rates[..., SEED, DETACH] = rates[1, ..., ATTACH] = 0
    neighbours = np.roll(ring, 1), np.roll(ring, -1)
    return Chemistry(rates.reshape(2, -1).copy(), *neighbours, bundle.k_hyd, rate_law.deciding_depth(bundle))


def window_near(bundle: Bundle, load: Load, layer: int) -> Window:
    """One that serves this layer, with room to move either way."""
    if not load.stiffness:
        return Window(-_ENDLESS, _ENDLESS, 0)
    span = _WALL_PLACES // bundle.n
    clear = int(load.gap / bundle.d) - 3  # up to here nothing touches
    if layer < clear - span // 4:
        return Window(-_ENDLESS, clear, 0)
    lowest = clear + (layer - clear - span // 4) // (span // 2) * (span // 2)
    return Window(lowest, lowest + span, bundle.n)


@lru_cache(maxsize=8)
def walls(bundle: Bundle, load: Load, windows: frozenset[Window]) -> tuple[Walls, dict[Window, int]]:
    """The tables, and the row at which each window would have layer 0."""
    hurries = bool(rate_law.shares(bundle)[1].min() < 1 and (load.force or load.stiffness))
    pushes, releases = zip(*(_tables(bundle, load, window, hurries) for window in windows), strict=True)
    starts = np.cumsum([0, *map(len, pushes)]).tolist()
    origins = {window: start - window.lowest * window.stride for window, start in zip(windows, starts, strict=False)}
    return Walls(np.concatenate(pushes), np.concatenate(releases), hurries), origins


@lru_cache(maxsize=16)  # up to 4 MB each
def _tables(bundle: Bundle, load: Load, window: Window, hurries: bool) -> tuple[Floats, Floats]:
    n, level, theta_f = bundle.n, np.sort(phases(bundle)), rate_law.shares(bundle)[1]
    layers = np.arange(window.lowest, window.highest + 1) if window.stride else np.zeros(1)
    wall = (layers[:, None] * bundle.d + level - level[-1])[..., None]  # [layer, rank of leader, 1]
    felt = load if window.stride else Load(force=load.force)

    def factors(step: Floats, theta: Floats) -> Floats:
        return rate_law.load_factors(bundle, felt, wall, np.array([step, step]), theta)

    push = np.zeros((len(layers) * n, -(-n // BLOCK) * BLOCK))
    push[:, :n] = factors(wall_rises(bundle).T, theta_f)[ATTACH].reshape(-1, n)
    if not hurries:
        return push, np.empty((0, LAYER + 1))
    leaders = theta_f[rate_law.filling_order(bundle), None]
    return push, factors(wall_drops(bundle), leaders)[DETACH].reshape(-1, LAYER + 1)
