"""Uniform random numbers and their logarithms, for several independent runs at once: see `lanes.py`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inlined
from .lanes import as_bits, as_float, load, store

# A float64 is a sign bit, 11 bits of exponent (stored with a bias), and 52 bits of fraction.
_FRACTION_BITS = 52
_FRACTION_MASK = (1 << _FRACTION_BITS) - 1
_EXPONENT_BIAS = 1023
_BITS_OF_ONE = _EXPONENT_BIAS << _FRACTION_BITS
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_BITS_OF_2_TO_52 = (_EXPONENT_BIAS + 52) << _FRACTION_BITS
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
    from_1_to_2 = as_float((bits >> (64 - _FRACTION_BITS)) | _BITS_OF_ONE)  # the top bits become the fraction
    return from_1_to_2 - 1.0


@inlined
def logarithm(x: Any) -> Any:
    """Of positive lanes, to 1e-14. With x = m·2^e and m within √2 of 1, ln m = 2·artanh((m − 1)/(m + 1))."""
    shifted = as_bits(x) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)  # the exponent now steps up at √2, and not at 2
    # A whole number k, put in the fraction of 2^52, makes the float 2^52 + k.
    power = as_float((shifted >> _FRACTION_BITS) | _BITS_OF_2_TO_52) - (2.0**52 + _EXPONENT_BIAS)
    m = as_float((shifted & _FRACTION_MASK) + _BITS_OF_ROOT_HALF)
    s = (m - 1.0) / (m + 1.0)
    square = s * s
    series = square * _SERIES[0] + _SERIES[1]
    for k in range(2, len(_SERIES)):
        series = series * square + _SERIES[k]
    return power * math.log(2) + s * series
