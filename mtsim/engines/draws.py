"""Random numbers in lanes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inlined
from .lanes import as_bits, as_float, load, store

_BITS_OF_ONE = 0x3FF << 52
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_BITS_OF_2_TO_52 = 0x433 << 52
_SERIES = tuple(2 / k for k in range(17, 0, -2))  # of 2·artanh(s)/s, in s²


@inlined
def uniform(state: NDArray[np.uint64]) -> Any:
    """The next number in [0, 1) in each lane, from Doty-Humphrey's SFC64 generator, the one that numpy ships."""
    a, b, c, counter = load(state, 0), load(state, 1), load(state, 2), load(state, 3)
    bits = a + b + counter
    store(state, 0, b ^ (b >> 11))
    store(state, 1, c + (c << 3))
    store(state, 2, ((c << 24) | (c >> 40)) + bits)
    store(state, 3, counter + 1)
    return as_float((bits >> 12) | _BITS_OF_ONE) - 1.0


@inlined
def logarithm(x: Any) -> Any:
    """Of positive lanes, to 1e-14. With x = m·2^e and m within √2 of 1, ln m = 2·artanh((m − 1)/(m + 1))."""
    shifted = as_bits(x) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    power = as_float((shifted >> 52) | _BITS_OF_2_TO_52) - (2.0**52 + 1023)
    m = as_float((shifted & ((1 << 52) - 1)) + _BITS_OF_ROOT_HALF)
    s = (m - 1.0) / (m + 1.0)
    square = s * s
    series = square * _SERIES[0] + _SERIES[1]
    for k in range(2, len(_SERIES)):
        series = series * square + _SERIES[k]
    return power * math.log(2) + s * series
