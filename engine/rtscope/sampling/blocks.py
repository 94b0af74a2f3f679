"""The memory layout that every kernel shares.

Particles are stored as float32 `[block, row, lane]`. A row of a block is one variable of 256
particles, so a loop over its lanes compiles to vector instructions, and a whole block fits in the
processor's cache while a day's work is done on it.
"""

import math

import numpy as np
from numpy.typing import NDArray

LANES = 256

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]

CACHE_LINE = 64


def block_count(particles: int) -> int:
    return -(-particles // LANES)


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    buffer = np.zeros(size + CACHE_LINE // 4, dtype=np.float32)
    offset = -buffer.ctypes.data % CACHE_LINE // 4
    return buffer[offset : offset + size].reshape(shape)
