"""A small hash table for kernels, from a 64-bit key to a row of numbers."""

import numpy as np

from ..jit import inlined, inner
from .records import HashTable

_MIX = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio: Fibonacci hashing


@inlined
def new_table(slots: int, columns: int) -> HashTable:
    used = np.empty(slots // 2 + 2, np.int64)
    used[0] = 0
    return HashTable(np.zeros(slots, np.uint64), np.empty(slots, np.int32), np.empty((slots // 2 + 1, columns)), used)


@inlined
def row_of(table: HashTable, key: np.uint64) -> int:
    """The row of `key`. A new key gets zeroed values; if the table is half full, it gets −1."""
    keys, rows, values, used = table
    mask = len(keys) - 1
    slot = int(np.int64((key * _MIX) >> np.uint64(40)) & mask)
    while keys[slot] != key and keys[slot] != 0:
        slot = (slot + 1) & mask
    if keys[slot] == 0:
        if 2 * used[0] >= mask:
            return -1
        keys[slot], rows[slot], used[used[0] + 1] = key, used[0], slot
        used[0] += 1
        for column in range(values.shape[1]):
            values[rows[slot], column] = 0.0
    return int(rows[slot])


@inner
def clear(table: HashTable) -> None:
    for k in range(table.used[0]):
        table.keys[table.used[k + 1]] = 0
    table.used[0] = 0
