"""Weighted means and quantiles from histograms, with no sort.

By Cantelli's inequality the 5% and 95% quantiles lie within 4.36 standard deviations of the mean,
so one histogram covers them. Where outliers stretch that range, it is narrowed and counted again.
A quantile is then within 1% of the 90% interval's width; counts that span under 1,000 are exact.
"""

import math
from collections.abc import Sequence

import numpy as np

from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.functions import clip
from rtscope.sampling.intrinsics import (
    bits_of,
    claim,
    f32,
    f64,
    from_bits,
    i32,
    larger,
    smaller,
    u32,
)
from rtscope.sampling.jit import kernel, reduction
from rtscope.sampling.workers import Workers
from rtscope.summary import LEVELS, Summary

_BINS = 1024
_ENOUGH_BINS = 128
_MOST_ZOOMS = 12
_REACH = 4.4
_HUGE = 3e38


def summarise_rows(
    workers: Workers, state: Floats, rows: Sequence[int], weights: Weights
) -> list[Summary]:
    """Summaries of rows of a `[block, row, lane]` array, whose values must be finite."""
    out = np.empty((len(rows), 1 + len(LEVELS)))
    counts = np.empty((len(rows), _BINS + 2))
    chosen = np.array(rows, dtype=np.int64)
    workers.run(_summarise, state, chosen, weights.linear, weights.total, counts, out)
    return [Summary(*values) for values in out.tolist()]


@kernel
def _summarise(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    rows: Integers,
    weights: Floats,
    total: float,
    counts: Doubles,
    out: Doubles,
) -> None:
    # One thread does a whole row, so its sums do not depend on the number of threads.
    while True:
        item = claim(queue)
        if item >= len(rows):
            return
        row, quantiles = rows[item], out[item, 1:]
        mean, spread, least, most, is_whole = _moments(state, row, weights, total)
        out[item, 0] = clip(mean, least, most)
        low, high = larger(least, mean - _REACH * spread), smaller(most, mean + _REACH * spread)
        for _ in range(_MOST_ZOOMS):
            is_exact = is_whole and high - low < _BINS - 2 and high < 2.0**23
            if is_exact:
                low, width = np.floor(low) - 0.5, 1.0
            else:
                low = f64(f32(low))
                width = larger(high - low, 1e-6 * abs(high) + 1e-30) / (_BINS - 1)
            _count(state, row, weights, low, width, scratch[0], counts[item])
            _read_quantiles(counts[item], total, low, width, is_exact, quantiles)
            if is_exact or quantiles[-1] - quantiles[0] >= _ENOUGH_BINS * width:
                break
            if width * _BINS < 2e-6 * abs(high):  # Finer than float32 can tell.
                break
            low, high = quantiles[0] - width, quantiles[-1] + width
        for level in range(len(LEVELS)):
            quantiles[level] = clip(quantiles[level], least, most)


@reduction
def _moments(
    state: Floats, row: int, weights: Floats, total: float
) -> tuple[float, float, float, float, bool]:
    least, most, fraction = f32(_HUGE), f32(-_HUGE), f32(0)
    first = second = 0.0
    for block in range(state.shape[0]):
        values, lanes = state[block, row], weights[block * LANES :]
        for lane in range(LANES):
            value, weight = values[lane], lanes[lane]
            least = smaller(least, value if weight > 0 else f32(_HUGE))
            most = larger(most, value if weight > 0 else f32(-_HUGE))
            fraction = larger(fraction, value - f32(np.floor(value)))
            weighted = f64(weight) * f64(value)
            first += weighted
            second += weighted * f64(value)
    mean = first / total
    spread = math.sqrt(larger(second / total - mean * mean, 0.0)) + 1e-6 * abs(mean)
    return mean, spread, f64(least), f64(most), fraction == 0


@kernel
def _count(
    state: Floats, row: int, weights: Floats, low: float, width: float, at: Floats, counts: Doubles
) -> None:
    """Bin 0 holds what lies below `low`, and the last bin what lies above the range."""
    for index in range(_BINS + 2):
        counts[index] = 0.0
    origin, scale = f32(low), f32(1 / width)
    for block in range(state.shape[0]):
        values, lanes = state[block, row], weights[block * LANES :]
        for lane in range(LANES):
            position = clip((values[lane] - origin) * scale + f32(1), f32(0), f32(_BINS + 1))
            at[lane] = from_bits(u32(i32(position)))
        for lane in range(LANES):
            counts[bits_of(at[lane])] += lanes[lane]


@kernel
def _read_quantiles(
    counts: Doubles, total: float, low: float, width: float, is_exact: bool, quantiles: Doubles
) -> None:
    index, passed = 0, 0.0
    for level in range(len(LEVELS)):
        wanted = LEVELS[level] * total
        while index <= _BINS and passed + counts[index] < wanted:
            passed += counts[index]
            index += 1
        within = 0.5 if is_exact else clip((wanted - passed) / counts[index], 0.0, 1.0)
        quantiles[level] = low + width * (index - 1 + within)


@reduction
def weight_above(state: Floats, row: int, weights: Floats, threshold: float) -> float:
    above = 0.0
    for block in range(state.shape[0]):
        values, lanes = state[block, row], weights[block * LANES :]
        for lane in range(LANES):
            weight = lanes[lane]
            above += weight if values[lane] > f32(threshold) else f32(0)
    return above
