"""Choosing ancestors in proportion to their weights, and copying them."""

from typing import Literal

import numpy as np

from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.intrinsics import claim, u64
from rtscope.sampling.jit import kernel
from rtscope.sampling.workers import Workers

Scheme = Literal["multinomial", "systematic"]


def draw_ancestors(weights: Weights, count: int, scheme: Scheme, key: int) -> Integers:
    """`count` particle numbers, in rising order."""
    generator = np.random.default_rng(key)
    if scheme == "systematic":
        return evenly_spaced_ancestors(weights, count, generator.random())
    # Partial sums of exponential gaps are sorted uniforms, with no sort.
    sums = np.cumsum(generator.standard_exponential(count + 1))
    return _ancestors_at(weights, sums[:-1] * (weights.total / sums[-1]))


def evenly_spaced_ancestors(weights: Weights, count: int, offset: float = 0.5) -> Integers:
    return _ancestors_at(weights, (np.arange(count) + offset) * (weights.total / count))


def _ancestors_at(weights: Weights, positions: Doubles) -> Integers:
    ancestors = np.empty(len(positions), dtype=np.int64)
    _locate(weights.linear, weights.block_totals, positions, ancestors)
    return ancestors


@kernel
def _locate(linear: Floats, block_totals: Doubles, positions: Doubles, out: Integers) -> None:
    found, passed = 0, 0.0
    for block in range(len(block_totals)):
        reached, lane = passed, 0
        passed += block_totals[block]
        while found < len(positions) and positions[found] < passed and lane < LANES:
            if positions[found] < reached + linear[block * LANES + lane]:
                out[found] = block * LANES + lane
                found += 1
            else:
                reached += linear[block * LANES + lane]
                lane += 1
    # Rounding can leave the last positions just beyond the total.
    last = len(linear) - 1
    while found < len(positions):
        while linear[last] == 0:
            last -= 1
        out[found] = last
        found += 1


def copy_ancestors(workers: Workers, source: Floats, ancestors: Integers, target: Floats) -> None:
    """Fill `target` with the chosen particles of `source`. Padding lanes repeat the last one."""
    padded = np.pad(ancestors, (0, target.shape[0] * LANES - len(ancestors)), mode="edge")
    workers.run(_gather, source.reshape(-1), padded, target)


@kernel
def _gather(
    queue: Integers, scratch: Floats, source: Floats, ancestors: Integers, target: Floats
) -> None:
    rows = target.shape[1]
    while True:
        block = claim(queue)
        if block >= target.shape[0]:
            return
        offsets = ancestors[block * LANES :]
        for lane in range(LANES):
            offsets[lane] = (offsets[lane] // LANES) * rows * LANES + offsets[lane] % LANES
        for row in range(rows):
            for lane in range(LANES):
                target[block, row, lane] = source[u64(offsets[lane] + row * LANES)]
