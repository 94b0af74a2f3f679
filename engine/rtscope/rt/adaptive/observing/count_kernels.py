"""The likelihood of a count, over the phases that reporting may be in."""

import math

from rtscope.rt.adaptive.plan import TRACE
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.functions import exp, log
from rtscope.sampling.intrinsics import (
    bits_of,
    convert,
    f32,
    f64,
    from_bits,
    i32,
    larger,
    out_of_line,
    u64,
)
from rtscope.sampling.jit import inline, kernel, subroutine
from rtscope.sampling.sharing import next_block
from rtscope.sampling.vectors import Vector, load, repeat, store, vector_starts

PHASES = 6  # Ordinary reporting, three depths of a dip, and two paces of catching up.

# EXPECTED is today's count with no weekday effect, and RATIO what an infection adds to it. COVERED
# is the count of the days that today's report covers, and PENDING of all days since the last
# report, both with weekday effects. From PHASE on are the chances of the phases.
EXPECTED, RATIO, COVERED, PENDING, PHASE = range(5)
ROWS = PHASE + PHASES

# A likelihood is tabulated against x = ln(mean / (count + 1)), at nodes even in x / (|x| + _BEND).
# That moves a mean by at most 0.01% near the count, and by 0.6% at a factor of three from it.
NODES = 4 * LANES
_BEND = 0.25


@inline
def _log_ratio(top: float, bottom: float, difference: float) -> float:
    """ln(top / bottom), accurate near 1 as well, given top - bottom."""
    s = difference / (top + bottom)
    series = f32(2) * s * (f32(1) + s * s * (f32(1 / 3) + s * s * f32(1 / 5)))
    return series if abs(s) < f32(0.05) else log(top / bottom)


@inline
def _log_peak(count: float, size: float) -> float:
    ways = math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1)
    return ways - count * math.log1p(size / max(count, 1e-12)) - size * math.log1p(count / size)


@kernel
def add_masses(count: float, means: Floats, parts: Doubles, out: Floats) -> None:
    """Add negative binomial masses of `count`, for each of `means`, to rows of `out`.

    A row of `parts` holds the row of `out`, a multiple of the mean, the relative variance beyond
    Poisson's, and a weight. Masses are taken relative to that at the best mean, so that float32 is
    enough for counts of any size.
    """
    out_of_line()
    y = f32(count)
    for part in range(len(parts)):
        total, multiple = out[int(parts[part, 0])], f32(parts[part, 1])
        size = f32(1 / parts[part, 2])
        peak = f32(math.log(parts[part, 3]) + _log_peak(count, f64(size)))
        share = larger(y, f32(1e-9)) / (y + size)
        for node in range(len(means)):
            mean = multiple * means[node]
            inverse = f32(1) / (mean + size)
            gap = (mean - y) * inverse
            first = _log_ratio(mean * inverse, share, gap * size / (y + size))
            second = _log_ratio((y + size) * inverse, f32(1), -gap)
            total[node] += exp(larger(peak + y * first + size * second, f32(-60)))


@kernel
def node_means(count: float, out: Floats) -> None:
    for node in range(NODES):
        bent = (f32(node) + f32(0.5)) * f32(2 / NODES) - f32(1)
        x = f32(_BEND) * bent / larger(f32(1) - abs(bent), f32(_BEND / 32))
        out[node] = f32(count + 1) * exp(x)


@kernel
def score(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    first_row: int,
    weekday: float,
    carried: float,
    count: float,
    shares: Doubles,
    seen: Floats,
    tables: Floats,
    moves: Doubles,
    out: Doubles,
) -> None:
    """Bring the rows up to date, and add the log likelihood.

    For each span that the report may stand for, `shares` has the multiples of COVERED and PENDING
    in its mean, and `tables` a row for each phase. `seen`, of one block or of all, multiplies the
    means, which then replace COVERED and PENDING. `moves[old, new]` are the phases' chances.
    """
    means, places, masses = scratch[:2], scratch[2], scratch[3:]
    while True:
        index = next_block(queue, len(state))
        if index < 0:
            return
        block = state[index, first_row:]
        for lane in vector_starts():
            own = block[:, lane:]
            expected, ratio = load(own, EXPECTED), load(own, RATIO)
            pending = carried * load(own, PENDING) + weekday * expected
            store(own, EXPECTED, expected * ratio)
            store(own, PENDING, pending)
            for span in range(len(shares)):
                plain = shares[span, 0] * load(own, COVERED) + shares[span, 1] * pending
                store(
                    means[span], lane, plain * ratio * load(seen[index % len(seen)], lane) + TRACE
                )
            if len(shares):
                store(own, COVERED, load(means[0], lane))
                store(own, PENDING, load(means[len(shares) - 1], lane))
        for span in range(len(shares)):
            _look_up(means[span], count, tables[span], span > 0, places, masses)
        if len(shares):
            _update_phases(block[PHASE:], moves, masses, out[index * LANES :])


@inline
def node_of(log_ratio: Vector) -> Vector:
    """The place in a table of ln(mean / (count + 1)). Its whole part is the node."""
    size = larger(log_ratio, f32(0) - log_ratio)
    return f32(NODES / 2) * (f32(1) + log_ratio / (size + f32(_BEND)))


@subroutine
def _look_up(
    means: Floats, count: float, table: Floats, adds: bool, places: Floats, out: Floats
) -> None:
    for lane in vector_starts():
        node = node_of(log(load(means, lane) * (1 / (count + 1))))
        store(places, lane, from_bits(convert(node, i32)))
    nodes, masses = table.reshape(-1), out.reshape(-1)
    if adds:
        for lane in range(LANES):
            for phase in range(PHASES):
                masses[phase * LANES + lane] += nodes[u64(phase * NODES + bits_of(places[lane]))]
        return
    for lane in range(LANES):
        node = u64(bits_of(places[lane]))
        for phase in range(PHASES):
            masses[u64(phase * LANES + lane)] = nodes[u64(phase * NODES) + node]


@subroutine
def _update_phases(phases: Floats, moves: Doubles, masses: Floats, scores: Doubles) -> None:
    """One step of an exact filter over the phases, within each particle."""
    for lane in vector_starts():
        own, joint, total = phases[:, lane:], masses[:, lane:], repeat(f32(0))
        for new in range(PHASES):
            reached = repeat(f32(0))
            for old in range(PHASES):
                reached += moves[old, new] * load(own, old)
            store(joint, new, reached * load(joint, new))
            total += load(joint, new)
        inverse = 1 / total
        for new in range(PHASES):
            # The floor keeps clear of slow subnormal numbers.
            store(own, new, larger(load(joint, new) * inverse, 1e-12))
        store(scores, lane, load(scores, lane) + convert(log(total), f64))
