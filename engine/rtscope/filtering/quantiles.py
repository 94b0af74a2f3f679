"""Weighted means and quantiles from histograms, with no sort.

By Cantelli's inequality the 5% and 95% quantiles lie within 4.36 standard deviations of the mean,
so one histogram covers them. Where outliers stretch that range, it is narrowed and counted again.
A quantile is then within 1% of the 90% interval's width; counts that span under 1,000 are exact.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers, aligned_zeros
from rtscope.sampling.functions import clip
from rtscope.sampling.intrinsics import (
    bits_of,
    claim,
    convert,
    f32,
    f64,
    from_bits,
    i32,
    larger,
    out_of_line,
    round_down,
    smaller,
    where,
)
from rtscope.sampling.jit import inline, kernel, subroutine
from rtscope.sampling.vectors import (
    WIDTH,
    Vector,
    lane_max,
    lane_min,
    lane_sum,
    load,
    prefetch,
    repeat,
    store,
    vector_starts,
)
from rtscope.sampling.workers import Workers
from rtscope.summary import LEVELS, Summary

_BINS = 1024
_ENOUGH_BINS = 128
_MOST_ZOOMS = 24
_REACH = 4.4
_HUGE = 3e38
_HEAVIEST = 2.0**30  # Weights are counted as integers, which add to memory several times faster.
_BLOCKS_AHEAD = 4


def summarise_rows(
    workers: Workers,
    state: Floats,
    rows: Sequence[int],
    weights: Weights,
    meanwhile: Callable[[], None] | None = None,
) -> list[Summary]:
    """Summaries of rows of a `[block, row, lane]` array, whose values must be finite."""
    out = np.empty((len(rows), 1 + len(LEVELS)))
    if len(rows):
        counts, chosen = np.empty((len(rows), _BINS + 2), np.int64), np.array(rows, np.int64)
        workers.run(_summarise, state, chosen, weights.linear, counts, out, meanwhile=meanwhile)
    elif meanwhile is not None:
        meanwhile()
    return list(map(Summary._make, out.tolist()))


class Summariser:
    """Summaries of the rows of `[block, row, lane]` arrays whose particles count equally."""

    def __init__(self, blocks: int) -> None:
        self._weights, self._scratch = np.ones(blocks * LANES, np.float32), aligned_zeros(2, LANES)
        self._counts = np.empty(_BINS + 2, np.int64)

    def __call__(self, values: Floats, first: int = 0) -> list[Summary]:
        """Of the rows from `first` on."""
        out = np.empty((values.shape[1] - first, 1 + len(LEVELS)))
        _summarise_last(self._scratch, values, self._weights, self._counts, out)
        return list(map(Summary._make, out.tolist()))


@kernel
def _summarise(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    rows: Integers,
    weights: Floats,
    counts: Integers,
    out: Doubles,
) -> None:
    # One thread does a whole row, so its sums do not depend on the number of threads.
    while True:
        item = claim(queue)
        if item >= len(rows):
            return
        _summarise_row(scratch, state[:, rows[item]], weights, counts[item], out[item])


@kernel
def _summarise_last(
    scratch: Floats, state: Floats, weights: Floats, counts: Integers, out: Doubles
) -> None:
    for item in range(len(out)):
        _summarise_row(scratch, state[:, item - len(out)], weights, counts, out[item])


@subroutine
def _summarise_row(
    scratch: Floats, values: Floats, weights: Floats, counts: Integers, out: Doubles
) -> None:
    out_of_line()
    quantiles = out[1:]
    mean, spread, least, most, is_whole = _moments(values, weights)
    out[0] = clip(mean, least, most)
    low, high = larger(least, mean - _REACH * spread), smaller(most, mean + _REACH * spread)
    for _ in range(_MOST_ZOOMS):
        is_exact = is_whole and high - low < _BINS - 2 and larger(high, -low) < 2.0**23
        if is_exact:
            low, width = round_down(low) - 0.5, 1.0
        else:
            low = f64(f32(low))
            width = larger(high - low, 1e-6 * abs(high) + 1e-30) / (_BINS - 1)
        _count(values, weights, low, width, scratch, counts)
        _read_quantiles(counts, low, width, is_exact, quantiles)
        if is_exact or quantiles[-1] - quantiles[0] >= _ENOUGH_BINS * width:
            break
        if width * _BINS < 2e-6 * abs(high) or least == most:  # As fine as float32 can tell.
            break
        low, high = quantiles[0] - width, quantiles[-1] + width
    for level in range(len(LEVELS)):
        quantiles[level] = clip(quantiles[level], least, most)


@inline
def _next_values(values: Floats, block: int, lane: int) -> Vector:
    """A row's blocks lie too far apart for the processor to foresee."""
    prefetch(values[:, lane:], block + _BLOCKS_AHEAD)
    return load(values[:, lane:], block)


@subroutine
def _moments(values: Floats, weights: Floats) -> tuple[float, float, float, float, bool]:
    out_of_line()
    least, most, fraction = repeat(f32(_HUGE)), repeat(f32(-_HUGE)), repeat(f32(0))
    total = first = second = repeat(0.0)
    for block in range(len(values)):
        for lane in vector_starts():
            value, weight = _next_values(values, block, lane), load(weights, block * LANES + lane)
            least = where(weight > 0, smaller(least, value), least)
            most = where(weight > 0, larger(most, value), most)
            fraction = larger(fraction, value - round_down(value))
            weighted = convert(weight, f64) * convert(value, f64)
            total += convert(weight, f64)
            first += weighted
            second += weighted * convert(value, f64)
    mean = lane_sum(first) / lane_sum(total)
    variance = larger(lane_sum(second) / lane_sum(total) - mean * mean, 0.0)
    spread = math.sqrt(variance) + 1e-6 * abs(mean)
    return mean, spread, f64(lane_min(least)), f64(lane_max(most)), lane_max(fraction) == 0


@subroutine
def _count(
    values: Floats, weights: Floats, low: float, width: float, scratch: Floats, counts: Integers
) -> None:
    """Bin 0 holds what lies below `low`, and the last bin what lies above the range."""
    out_of_line()
    for index in range(_BINS + 2):
        counts[index] = 0
    bins, shares = scratch[0], scratch[1]
    for block in range(len(values)):
        for lane in vector_starts():
            position = (_next_values(values, block, lane) - low) * (1 / width) + 1
            share = load(weights, block * LANES + lane) * _HEAVIEST + 0.5
            store(bins, lane, from_bits(convert(smaller(larger(position, 0), _BINS + 1), i32)))
            store(shares, lane, from_bits(convert(share, i32)))
        # Neighbours are often copies, and adding to one bin twice in a row stalls.
        for lane in range(WIDTH):
            for part in range(LANES // WIDTH):
                apart = lane + part * WIDTH
                counts[bits_of(bins[apart])] += bits_of(shares[apart])


@subroutine
def _read_quantiles(
    counts: Integers, low: float, width: float, is_exact: bool, quantiles: Doubles
) -> None:
    index = passed = total = 0
    for each in range(_BINS + 2):
        total += counts[each]
    for level in range(len(LEVELS)):
        wanted = LEVELS[level] * total
        while index <= _BINS and passed + counts[index] < wanted:
            passed += counts[index]
            index += 1
        within = 0.5 if is_exact else clip((wanted - passed) / counts[index], 0.0, 1.0)
        quantiles[level] = low + width * (index - 1 + within)


@kernel
def weight_above(state: Floats, row: int, weights: Floats, threshold: float) -> float:
    above = repeat(0.0)
    for block in range(len(state)):
        for lane in vector_starts():
            is_above = _next_values(state[:, row], block, lane) > threshold
            above += convert(where(is_above, load(weights, block * LANES + lane), 0), f64)
    return lane_sum(above)
