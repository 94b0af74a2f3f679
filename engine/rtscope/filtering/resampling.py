"""Choosing ancestors in proportion to their weights, and copying them."""

from typing import Literal, NamedTuple

import numpy as np

from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.intrinsics import claim, i64, u64
from rtscope.sampling.jit import inline, kernel, subroutine
from rtscope.sampling.shuffles import REGISTER, shuffle
from rtscope.sampling.workers import Workers

_POINT = 32
_ONE = 1 << _POINT

Scheme = Literal["multinomial", "systematic"]


def draw_ancestors(weights: Weights, count: int, scheme: Scheme, key: int) -> Integers:
    """`count` particle numbers, in rising order. `key` comes from `stream_key`."""
    if scheme == "systematic":
        return evenly_spaced_ancestors(weights, count, (key >> 10) / 2**53 % 1)
    # Partial sums of exponential gaps are sorted uniforms, with no sort.
    positions = np.random.default_rng(key).standard_exponential(count + 1)
    _accumulate(positions, weights.total)
    ancestors = positions[:-1].view(np.int64)  # Fresh pages would cost as much as the search.
    _locate(weights.linear, weights.block_totals, positions[:-1], ancestors)
    return ancestors


def evenly_spaced_ancestors(weights: Weights, count: int, offset: float = 0.5) -> Integers:
    ancestors = np.empty(count + 1, dtype=np.int64)
    _space_evenly(
        weights.linear, weights.total, float(offset), np.empty(LANES, np.int64), ancestors
    )
    return ancestors[:count]


@kernel
def _space_evenly(
    linear: Floats, total: float, offset: float, widths: Integers, out: Integers
) -> None:
    """A place's ancestor is the number of particles that end before it. The last place is spare.

    Each particle writes its count at its end, in fixed point, so no step waits long for the last.
    """
    count = len(out) - 1
    for place in range(count):
        out[place] = 0
    scale, reached = count / total * _ONE, _ONE - 1 - i64(min(offset * _ONE, _ONE - 1))
    for first in range(0, len(linear), LANES):
        for lane in range(LANES):
            widths[lane] = i64(linear[u64(first + lane)] * scale)
        for lane in range(LANES):
            reached += widths[lane]
            out[u64(min(reached >> _POINT, count))] = first + lane + 1
    # Rounding can leave the last places just beyond the total, and the first before any weight.
    ended, last = 0, _last_with_weight(linear)
    while linear[ended] == 0:
        ended += 1
    for place in range(count):
        ended = max(ended, out[place])
        out[place] = min(ended, last)


@inline
def _last_with_weight(linear: Floats) -> int:
    last = len(linear) - 1
    while linear[last] == 0:
        last -= 1
    return last


@kernel
def _accumulate(gaps: Doubles, total: float) -> None:
    reached = 0.0
    for index in range(len(gaps)):
        reached += gaps[index]
        gaps[index] = reached
    scale = total / reached
    for index in range(len(gaps)):
        gaps[index] *= scale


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
    for beyond in range(found, len(positions)):
        out[beyond] = _last_with_weight(linear)


def copy_ancestors(workers: Workers, source: Floats, ancestors: Integers, target: Floats) -> None:
    """Fill `target` with the chosen particles of `source`. Padding lanes repeat the last one."""
    workers.run(_gather, source.reshape(-1), ancestors, target)


@kernel
def _gather(
    queue: Integers, scratch: Floats, source: Floats, ancestors: Integers, target: Floats
) -> None:
    while True:
        block = claim(queue)
        if block >= target.shape[0]:
            return
        _gather_block(scratch, source, ancestors, target.shape[1], target, block)


class Handover(NamedTuple):
    """What a kernel does to a block before it moves it, while the block is in the cache anyway.

    It copies the first `in_use` rows of the `ancestors`, if there are any, from the flat `source`,
    and `rows` into `saved`.
    """

    source: Floats = np.zeros(0, np.float32)
    ancestors: Integers = np.zeros(0, np.int64)
    in_use: int = 0
    rows: Integers = np.zeros(0, np.int64)
    saved: Floats = np.zeros((0, 0, LANES), np.float32)


@kernel
def take_over(scratch: Floats, handover: Handover, state: Floats, block: int) -> None:
    if len(handover.ancestors):
        _gather_block(scratch, handover.source, handover.ancestors, handover.in_use, state, block)
    for at in range(len(handover.rows)):
        values, copies = state[block, handover.rows[at]], handover.saved[block, at]
        for lane in range(LANES):
            copies[lane] = values[lane]


@subroutine
def _gather_block(
    scratch: Floats, source: Floats, ancestors: Integers, in_use: int, target: Floats, block: int
) -> None:
    rows, words = target.shape[1], scratch.reshape(-1).view(np.int32)
    places, picks = scratch[:4].reshape(-1).view(np.int64), words[4 * LANES :]
    # A move fills some lanes of one register from another.
    moves, own = 0, ancestors[block * LANES :]
    for to in range(0, LANES, REGISTER):
        before = -1
        for lane in range(REGISTER):
            ancestor = own[u64(min(to + lane, len(own) - 1))]
            if ancestor & -REGISTER != before:
                before = ancestor & -REGISTER
                places[2 * moves] = to
                places[2 * moves + 1] = before // LANES * rows * LANES + before % LANES
                for other in range(REGISTER):
                    picks[u64(moves * REGISTER + other)] = -1
                moves += 1
            picks[u64((moves - 1) * REGISTER + lane)] = ancestor - before
    for row in range(in_use):
        values, copies = source[row * LANES :], target[block, row]
        for move in range(moves):
            to, start = places[u64(2 * move)], places[u64(2 * move + 1)]
            shuffle(copies, to, values, start, picks, move * REGISTER)
