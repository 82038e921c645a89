"""Room for all 2N moves out of one shape, and how they are numbered. `moves.py` fills it in at each walker's step."""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import ATTACH, DETACH, Floats
from ..jit import inlined
from ..tables import LAYER, Heights

DEEPEST = 3  # layers under the wall: deeper tips are not told apart


class Moves(NamedTuple):
    chance: Floats  # [move]
    onward: Floats  # [move]: after a flicker, about the chance that the new leader stays for another move; else 1
    roughness: Floats  # [move]: of the shape after it
    key: Heights  # [move]: of the stratum that it leads to
    layers: Heights  # [move]: −1, 0 or 1, as the wall's bin is then in the layer below, the same one, or the next
    # The rest is room to work in.
    rates: Floats  # [ATTACH | DETACH, protofilament]
    depth: Heights  # [protofilament]: how many bins its tip lies under the wall's
    deeper: Heights  # [k]: how many tips lie k or more bins under the wall's


@inlined
def new_moves(n: int) -> Moves:
    return Moves(
        chance=np.empty(2 * n),
        onward=np.empty(2 * n),
        roughness=np.empty(2 * n),
        key=np.empty(2 * n, np.int32),
        layers=np.empty(2 * n, np.int32),
        rates=np.empty((2, n)),
        depth=np.empty(n, np.int32),
        deeper=np.empty(DEEPEST * n + 2, np.int32),
    )


@inlined
def attaching(protofilament: int) -> int:
    """The number of the move in which it takes a monomer."""
    return 2 * protofilament + ATTACH


@inlined
def detaching(protofilament: int) -> int:
    return 2 * protofilament + DETACH


@inlined
def make_move(shapes: Heights, row: int, move: int) -> None:
    protofilament, kind = move // 2, move % 2
    shapes[row, protofilament] += -LAYER if kind == DETACH else LAYER


@inlined
def copy_shape(source: Heights, row: int, target: Heights, target_row: int) -> None:
    for i in range(source.shape[1]):
        target[target_row, i] = source[row, i]
