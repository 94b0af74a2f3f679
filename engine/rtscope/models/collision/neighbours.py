"""Finding every overlapping pair of discs.

Discs are sorted into rows one diameter high, and by cell within a row. All that a disc can touch
then lies in two short stretches of that order, one in its own row and one in the row above, and a
stretch is tested by one vector comparison. Few branches depend on the data: mispredicted ones are
most of the cost of an ordinary cell list.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.models.collision.arithmetic import WINDOW, lowest_bit, near, times
from rtscope.sampling.blocks import Doubles, Integers
from rtscope.sampling.intrinsics import i32, larger, smaller, u32, u64
from rtscope.sampling.jit import inline, kernel

Indices = NDArray[np.uint32]

TOO_MANY_PAIRS = -1
_PAIRS_PER_DISC = 8
_LOW_HALF = 0xFFFFFFFF


class Grid(NamedTuple):
    """The search's working memory. `pairs` holds its result, as `lower << 32 | higher`."""

    diameter: float
    reach: float
    rows: int
    columns: int
    cells: Indices
    ranks: Indices
    starts: Indices
    order: Indices
    xs: Doubles
    ys: Doubles
    bounds: Indices
    hits: Integers
    unsorted: Integers
    pairs: Integers


def make_grid(discs: int, radius: float) -> Grid:
    reach = 2 * radius * (1 + 1e-9)  # Rounding must not put touching discs two rows apart.
    rows = max(1, min(int(1 / reach), 4 * math.isqrt(discs)))
    columns = max(1, discs // rows)
    capacity = _PAIRS_PER_DISC * discs + 1024
    return Grid(
        diameter=2.0 * radius,
        reach=reach,
        rows=rows,
        columns=columns,
        cells=np.zeros(discs, np.uint32),
        ranks=np.zeros(capacity, np.uint32),
        starts=np.zeros(max((rows + 1) * columns, discs) + 1, np.uint32),
        order=np.zeros(discs, np.uint32),
        xs=np.zeros(discs + WINDOW),
        ys=np.zeros(discs + WINDOW),
        bounds=np.zeros((2, discs), np.uint32),
        hits=np.zeros(capacity + 2 * discs, np.int64),
        unsorted=np.zeros(capacity, np.int64),
        pairs=np.zeros(capacity, np.int64),
    )


@inline
def band(position: float, bands: int) -> int:
    """Which of `bands` equal parts of the side holds a position."""
    return i32(smaller(larger(position * bands, 0.0), bands - 0.5))


@kernel
def find_pairs(x: Doubles, y: Doubles, grid: Grid) -> int:
    """Fill `grid.pairs` in ascending order and return their number, or TOO_MANY_PAIRS."""
    _sort_discs(x, y, grid)
    hits = _scan(grid)
    count = TOO_MANY_PAIRS if hits == TOO_MANY_PAIRS else _list_pairs(grid, hits)
    if count > 0:
        _sort_pairs(grid, count)
    return count


@inline
def _counts_to_starts(counts: Indices) -> None:
    total = 0
    for bucket in range(len(counts)):
        size = counts[bucket]
        counts[bucket] = total
        total += size


@inline
def _sort_discs(x: Doubles, y: Doubles, grid: Grid) -> None:
    cells, ranks, starts = grid.cells, grid.ranks, grid.starts
    for cell in range(len(starts)):
        starts[cell] = 0
    for disc in range(len(x)):
        cells[disc] = band(y[disc], grid.rows) * grid.columns + band(x[disc], grid.columns)
    for disc in range(len(x)):
        cell = cells[disc]
        rank = starts[cell]
        ranks[disc] = rank
        starts[cell] = rank + 1
    _counts_to_starts(starts)
    for disc in range(len(x)):
        grid.order[u32(starts[cells[disc]] + ranks[disc])] = disc
    # One array a pass: in a large box, two would not stay in the processor's cache together.
    for place in range(len(x)):
        grid.xs[place] = x[grid.order[place]]
    for place in range(len(x)):
        grid.ys[place] = y[grid.order[place]]


@inline
def _scan(grid: Grid) -> int:
    """Note each stretch with a disc in reach, as `place << 36 | first << 8 | bits`."""
    xs, ys, starts, hits, columns = grid.xs, grid.ys, grid.starts, grid.hits, grid.columns
    left, right = grid.bounds[0], grid.bounds[1]
    for place in range(len(left)):
        row = band(ys[place], grid.rows) * columns
        left[place] = row + band(xs[place] - grid.reach, columns)
        right[place] = row + band(xs[place] + grid.reach, columns) + 1
    limit = times(grid.diameter, grid.diameter)
    count = 0
    for place in range(len(left)):
        beside, beside_end = place + 1, i32(starts[right[place]])
        above = i32(starts[u32(left[place] + columns)])
        above_end = i32(starts[u32(right[place] + columns)])
        while True:
            count = _note(hits, count, xs, ys, place, beside, beside_end, limit)
            count = _note(hits, count, xs, ys, place, above, above_end, limit)
            if beside_end - beside <= WINDOW and above_end - above <= WINDOW:
                break
            if count > len(grid.pairs):
                return TOO_MANY_PAIRS
            beside, above = min(beside + WINDOW, beside_end), min(above + WINDOW, above_end)
    return count


@inline
def _note(
    hits: Integers,
    count: int,
    xs: Doubles,
    ys: Doubles,
    place: int,
    first: int,
    end: int,
    limit: float,
) -> int:
    bits = near(xs, ys, place, first, limit) & ((1 << min(end - first, WINDOW)) - 1)
    hits[u64(count)] = place << 36 | first << 8 | bits  # Overwritten next if it is no hit.
    return count + (bits != 0)


@inline
def _list_pairs(grid: Grid, hits: int) -> int:
    count = 0
    for index in range(hits):
        if count + WINDOW > len(grid.pairs):
            return TOO_MANY_PAIRS
        hit = grid.hits[index]
        disc, first, bits = i32(grid.order[u64(hit >> 36)]), (hit >> 8) & 0xFFFFFFF, hit & 0xFF
        while bits:
            other = i32(grid.order[u64(first + lowest_bit(bits))])
            grid.unsorted[u64(count)] = min(disc, other) << 32 | max(disc, other)
            count += 1
            bits &= bits - 1
    return count


@inline
def _sort_pairs(grid: Grid, count: int) -> None:
    """Pairs bounce one after another, and taking them by place would push energy up the box."""
    unsorted, pairs, ranks = grid.unsorted, grid.pairs, grid.ranks
    starts = grid.starts[: len(grid.order)]
    for disc in range(len(starts)):
        starts[disc] = 0
    for index in range(count):
        lower = u64(unsorted[index] >> 32)
        rank = starts[lower]
        ranks[index] = rank
        starts[lower] = rank + 1
    _counts_to_starts(starts)
    for index in range(count):
        pairs[u32(starts[u64(unsorted[index] >> 32)] + ranks[index])] = unsorted[index]
    for index in range(1, count):
        pair, place = pairs[index], index
        while place > 0 and pairs[u64(place - 1)] > pair:
            pairs[u64(place)] = pairs[u64(place - 1)]
            place -= 1
            pairs[u64(place)] = pair


@inline
def split_pair(pair: int) -> tuple[int, int]:
    return u64(pair >> 32), u64(pair & _LOW_HALF)
