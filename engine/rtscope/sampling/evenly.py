"""`[block, lane]` of points that are spread more evenly than random ones.

They are the multiples of a `step`. Different irrational steps give points that act as independent.
"""

import functools
from statistics import NormalDist

import numpy as np

from rtscope.sampling.blocks import LANES, Floats


def even_levels(blocks: int, step: float) -> Floats:
    levels = np.arange(1, blocks * LANES + 1) * step % 1
    return levels.clip(1e-6, 1 - 1e-6).reshape(blocks, LANES).astype(np.float32)


@functools.lru_cache(maxsize=4)
def even_normals(blocks: int, step: float) -> Floats:
    """Shared between callers: do not write to it."""
    normals = map(NormalDist().inv_cdf, even_levels(blocks, step).ravel().tolist())
    return np.array(list(normals), np.float32).reshape(blocks, LANES)
