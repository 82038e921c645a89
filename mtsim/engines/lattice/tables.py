"""The rate law as the lattice kernel reads it. Heights and zones are those of `../tables.py`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model import rate_law
from ...model.bundle import Bundle, phases
from ...model.load import Load
from ...model.rate_law import ATTACH, DETACH, Floats
from ..lanes import QUAD
from ..tables import LAYER, rate_tables, wall_drops, wall_rises

GTP, GDP, ON_SEED, SEED = range(4)  # what decides a tip's off-rate: a nucleotide, the seed under it, or being the seed
_ENDLESS = 2**55  # layers
_WALL_PLACES = 4096  # in one table


class Chemistry(NamedTuple):
    bare: Floats  # [protofilament, zone of the bond before, zone of the bond after, move]: the rates without a load
    leaving: Floats  # [GTP, GDP, ON_SEED or SEED]: the factor on the off-rate
    k_hyd: float
    depth: int  # see rate_law.deciding_depth


class Wall(NamedTuple):
    """A spring's factors change with the wall's place, so a table serves only a stretch of layers."""

    push: Floats  # [place, protofilament]; the place is the highest tip's layer·stride + its rank
    release: Floats  # [place, lead over the second]
    lowest: int  # layer
    highest: int
    stride: int  # N; or 0 if all layers are alike
    hurries: bool  # whether the load speeds any detachment


def padded(n: int) -> int:
    return -(-n // QUAD) * QUAD


@lru_cache(maxsize=64)
def chemistry(bundle: Bundle, is_washed: bool) -> Chemistry:
    bond = rate_tables(bundle, 0.0).bond
    bare = np.einsum("imb,ima->ibam", np.roll(bond[:, 1], 1, axis=0), bond[:, 0]).copy()
    bare[..., ATTACH] *= not is_washed
    leaving = np.array([1.0, rate_law.gdp_factor(bundle), 1.0, 0.0])
    return Chemistry(bare, leaving, bundle.k_hyd, rate_law.deciding_depth(bundle))


def wall_near(bundle: Bundle, load: Load, layer: int) -> Wall:
    """A table that serves this layer, with room to move either way."""
    if not load.stiffness:
        return _wall(bundle, load, -_ENDLESS, _ENDLESS, 0)
    span = _WALL_PLACES // bundle.n
    clear = int(load.gap / bundle.d) - 3  # up to here nothing touches
    if layer < clear - span // 4:
        return _wall(bundle, Load(), -_ENDLESS, clear, 0)
    lowest = clear + (layer - clear - span // 4) // (span // 2) * (span // 2)
    return _wall(bundle, load, lowest, lowest + span, bundle.n)


@lru_cache(maxsize=16)  # 2.6 MB each
def _wall(bundle: Bundle, load: Load, lowest: int, highest: int, stride: int) -> Wall:
    n, level = bundle.n, np.sort(phases(bundle))
    layers = np.arange(lowest, highest + 1) if stride else np.zeros(1)
    wall = (layers[:, None] * bundle.d + level - level[-1])[..., None]  # [layer, rank of leader, 1]
    theta_f = rate_law.shares(bundle)[1]

    def factors(step: Floats, theta: Floats) -> Floats:
        return rate_law.load_factors(bundle, load, wall, np.array([step, step]), theta)

    push = np.zeros((len(layers) * n, padded(n)))
    push[:, :n] = factors(wall_rises(bundle).T, theta_f)[ATTACH].reshape(-1, n)
    hurries = bool(theta_f.min() < 1 and (load.force or load.stiffness))
    release = np.ones((1, LAYER + 1))
    if hurries:
        leaders = theta_f[rate_law.filling_order(bundle), None]
        release = factors(wall_drops(bundle), leaders)[DETACH].reshape(-1, LAYER + 1)
    return Wall(push, release, lowest, highest, stride, hurries)
