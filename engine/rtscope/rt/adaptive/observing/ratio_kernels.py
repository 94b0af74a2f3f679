"""The ratio of a count to infections, followed by a small Kalman filter within each particle."""

import math

from rtscope.rt.adaptive.observing.count_kernels import COVERED, PENDING, PHASE, RATIO
from rtscope.rt.adaptive.observing.scales import Drift
from rtscope.sampling.blocks import LANES, Floats, Integers
from rtscope.sampling.functions import clip, exp
from rtscope.sampling.intrinsics import f32, larger, smaller, where
from rtscope.sampling.jit import kernel
from rtscope.sampling.sharing import next_block
from rtscope.sampling.streams import STREAM_ROWS, seed_streams, uniform

# The daily change of the log ratio; the variance of the log ratio, its covariance with that change,
# and the variance of that change, which is 0 unless the ratio is sliding.
SLOPE, DOUBT, SHARED, SLOPE_DOUBT, ROWS = range(5)

LEAST_RATIO, MOST_RATIO = 1e-12, 1e12
FURTHEST = 3.0  # SDs. A report further out moves the ratio no more than one this far.
LEAST_TRUST = 0.02


@kernel
def follow(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    counts_row: int,
    first_row: int,
    count: float,
    excess: float,
    rules: Drift,
    key: int,
) -> None:
    """Learn from today's `count`, unless it is negative, and move on to tomorrow.

    `excess` is the count's relative variance beyond Poisson's.
    """
    streams, work = scratch[:STREAM_ROWS], scratch[STREAM_ROWS + 2 :]
    events, changes = scratch[STREAM_ROWS], scratch[STREAM_ROWS + 1]
    while True:
        index = next_block(queue, len(state))
        if index < 0:
            return
        counts, own = state[index, counts_row:], state[index, first_row:]
        for lane in range(LANES):
            changes[lane] = 1
        if count >= 0:
            _learn(counts, own, count, excess, work, changes)
        seed_streams(streams, key, index)
        uniform(streams, events)
        ratio, slope = counts[RATIO], own[SLOPE]
        _move(own, events, work[0], rules)
        for lane in range(LANES):
            moved = ratio[lane] * changes[lane] * exp(slope[lane])
            ratio[lane] = clip(moved, f32(LEAST_RATIO), f32(MOST_RATIO))


@kernel
def _learn(
    counts: Floats, own: Floats, count: float, excess: float, work: Floats, changes: Floats
) -> None:
    """The ratio moves by a share of the relative miss, which is unbiased even at small counts.

    Each loop touches few rows, or it would not be vectorised.
    """
    stated, late, ordinary, y = counts[COVERED], counts[PENDING], counts[PHASE], f32(count)
    slope, doubt, shared, slope_doubt = own[SLOPE], own[DOUBT], own[SHARED], own[SLOPE_DOUBT]
    misses, variances, weights = work[0], work[1], work[2]
    for lane in range(LANES):
        first, second = stated[lane], late[lane]
        misses[lane] = f32(1) / where(abs(second - y) < abs(first - y), second, first)
    for lane in range(LANES):
        variances[lane] = doubt[lane] + f32(excess) + misses[lane]
    for lane in range(LANES):
        weights[lane] = larger(ordinary[lane], f32(LEAST_TRUST)) / variances[lane]
    for lane in range(LANES):
        most = f32(FURTHEST) * math.sqrt(variances[lane])
        misses[lane] = clip(y * misses[lane] - f32(1), f32(0) - most, most * (f32(1) + most))
        variances[lane] = smaller(misses[lane], most)
    for lane in range(LANES):
        changes[lane] = larger(f32(1) + weights[lane] * doubt[lane] * misses[lane], f32(1e-3))
    for lane in range(LANES):
        slope[lane] += weights[lane] * shared[lane] * variances[lane]
    for lane in range(LANES):
        slope_doubt[lane] -= weights[lane] * shared[lane] * shared[lane]
    for lane in range(LANES):
        kept = f32(1) - weights[lane] * doubt[lane]
        shared[lane] *= kept
        doubt[lane] *= kept


@kernel
def _move(own: Floats, events: Floats, lasts: Floats, rules: Drift) -> None:
    slope, doubt, shared, slope_doubt = own[SLOPE], own[DOUBT], own[SHARED], own[SLOPE_DOUBT]
    ends, begins = f32(rules.slide_end_chance), f32(rules.slide_chance)
    turn, size = f32(rules.slide_turn**2), f32(rules.slide_size**2)
    creep, steps, step = f32(rules.creep**2), f32(1 - rules.step_chance), f32(rules.step_size**2)
    for lane in range(LANES):
        event, turning = events[lane], slope_doubt[lane]
        goes_on = where(event > ends, turning + turn, f32(0))
        turned = where(turning > f32(0), goes_on, where(event < begins, size, f32(0)))
        lasts[lane], slope_doubt[lane] = where(turning * goes_on > f32(0), f32(1), f32(0)), turned
    for lane in range(LANES):
        slope[lane] *= lasts[lane]
        shared[lane] *= lasts[lane]
    for lane in range(LANES):
        gained = creep + where(events[lane] > steps, step, f32(0))
        doubt[lane] += f32(2) * shared[lane] + slope_doubt[lane] + gained
    for lane in range(LANES):
        shared[lane] += slope_doubt[lane]
