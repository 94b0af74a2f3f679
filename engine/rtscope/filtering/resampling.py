"""Choosing ancestors in proportion to their weights, and copying them."""

from typing import Literal

import numpy as np

from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.intrinsics import claim, i64
from rtscope.sampling.jit import kernel
from rtscope.sampling.vectors import WIDTH, prefetch
from rtscope.sampling.workers import Workers

_AHEAD = 3 * LANES

Scheme = Literal["multinomial", "systematic"]


def draw_ancestors(weights: Weights, count: int, scheme: Scheme, key: int) -> Integers:
    """`count` particle numbers, in rising order."""
    generator = np.random.default_rng(key)
    if scheme == "systematic":
        return evenly_spaced_ancestors(weights, count, generator.random())
    # Partial sums of exponential gaps are sorted uniforms, with no sort.
    positions = generator.standard_exponential(count + 1)
    _accumulate(positions, weights.total)
    return _ancestors_at(weights, positions[:-1])


def evenly_spaced_ancestors(weights: Weights, count: int, offset: float = 0.5) -> Integers:
    positions = np.arange(count, dtype=np.float64)
    positions += offset
    positions *= weights.total / count
    return _ancestors_at(weights, positions)


def _ancestors_at(weights: Weights, positions: Doubles) -> Integers:
    """Takes over the memory of `positions`: fresh pages would cost as much as the search."""
    ancestors = positions.view(np.int64)
    _locate(weights.linear, weights.block_totals, positions, ancestors)
    return ancestors


@kernel
def _accumulate(gaps: Doubles, total: float) -> None:
    reached = 0.0
    for index in range(len(gaps)):
        reached += gaps[index]
        gaps[index] = reached
    for index in range(len(gaps)):
        gaps[index] *= total / reached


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
    workers.run(_gather, source.reshape(-1), ancestors, target)


@kernel
def _gather(
    queue: Integers, scratch: Floats, source: Floats, ancestors: Integers, target: Floats
) -> None:
    rows, offsets = target.shape[1], scratch.reshape(-1).view(np.uint64)
    while True:
        block = claim(queue)
        if block >= target.shape[0]:
            return
        for lane in range(LANES):
            ancestor = ancestors[min(block * LANES + lane, len(ancestors) - 1)]
            offsets[lane] = ancestor // LANES * rows * LANES + ancestor % LANES
        # Ancestors rise, so most come from the blocks of the first and the last.
        first, last = i64(offsets[0]) & -LANES, i64(offsets[LANES - 1]) & -LANES
        for row in range(rows):
            values, copies = source[row * LANES :], target[block, row]
            for lane in range(_AHEAD, _AHEAD + LANES, WIDTH):
                prefetch(copies, lane)
                prefetch(values, first + lane)
                prefetch(values, last + lane)
            for lane in range(LANES):
                copies[lane] = values[offsets[lane]]
