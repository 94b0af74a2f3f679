"""Binomial and Poisson draws for a vector or a block of lanes, each by inversion of one uniform.

Small means are inverted exactly, all lanes in lock step. Larger ones use the second-order
Cornish-Fisher expansion of the quantile function. Counts are whole float32 numbers; above 2^24
they are rounded to 7 digits. An `out` row must not be one of the inputs.
"""

import numpy as np

from rtscope.sampling.blocks import Floats
from rtscope.sampling.functions import exp, log_complement, normal_quantile
from rtscope.sampling.intrinsics import f32, larger, out_of_line, round_down, smaller, sqrt, where
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.streams import UNIFORM_ROW, uniform
from rtscope.sampling.vectors import Vector, any_lane, load, repeat, store, vector_starts

_EXACT_BELOW = 3.0  # The mean from which the expansion is within 0.005 in total variation.
_MOST_STEPS = 24
_STEPS_AT_ONCE = 3
_RECIPROCALS = (1 / np.arange(1, _MOST_STEPS + 1)).astype(np.float32)
# A floor that uses up what rounding leaves of a level, and keeps clear of slow subnormal numbers.
_LEAST_MASS = 2.0**-22
_POISSON_TRIALS = 2.0**24


@inline
def _expand(level: Vector, mean: Vector, p: Vector) -> Vector:
    z = normal_quantile(level)
    pq = p * (f32(1) - p)
    spread = sqrt(larger(mean * (f32(1) - p), 1))
    square = z * z
    skew = (f32(1 / 3) + f32(1 / 3) * p) + (f32(1 / 6) - f32(1 / 3) * p) * square
    kurtosis = (f32(14 / 72) * pq - f32(2 / 72)) - (f32(1 / 72) + f32(2 / 72) * pq) * square
    return larger(round_down(mean + (skew + z * (spread + kurtosis / spread))), 0)


@inline
def _invert(level: Vector, trials: Vector, p: Vector) -> Vector:
    """Count the masses, from that of zero, that the level has room for."""
    odds = p / (f32(1) - p)
    top = (trials + 1) * odds
    mass = exp(trials * log_complement(p))
    level -= mass
    count = repeat(f32(0))
    for first in range(0, _MOST_STEPS, _STEPS_AT_ONCE):
        if not any_lane(level > 0):
            break
        for step in range(_STEPS_AT_ONCE):
            count = where(level > 0, count + 1, count)
            mass = larger(mass * (top * _RECIPROCALS[first + step] - odds), _LEAST_MASS)
            level -= mass
    return count


@inline
def binomial_quantile(level: Vector, trials: Vector, chance: Vector) -> Vector:
    """`chance` may be a float32 scalar. The rarer outcome is counted, and mirrored afterwards."""
    p = larger(smaller(chance, f32(1) - chance), f32(0))
    mean = trials * p
    is_small = mean < _EXACT_BELOW
    count = _expand(level, mean, p) if any_lane(mean >= _EXACT_BELOW) else repeat(f32(0))
    if any_lane(is_small):
        count = where(is_small, _invert(level, where(is_small, trials, 0), p), count)
    count = smaller(count, trials)
    return where(chance > f32(0.5), trials - count, count)


@kernel
def binomial_quantiles(levels: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    out_of_line()
    for lane in vector_starts():
        count = binomial_quantile(load(levels, lane), load(trials, lane), load(chance, lane))
        store(out, lane, count)


@kernel
def binomial(streams: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    levels = streams[UNIFORM_ROW]
    uniform(streams, levels)
    binomial_quantiles(levels, trials, chance, out)


@inline
def poisson_quantile(level: Vector, mean: Vector) -> Vector:
    """A binomial with so many trials that it differs by under 1e-7."""
    count = _expand(level, mean, f32(0)) if any_lane(mean >= _EXACT_BELOW) else repeat(f32(0))
    is_small = mean < _EXACT_BELOW
    if any_lane(is_small):
        chance = where(is_small, mean, 0) * (1 / _POISSON_TRIALS)
        count = where(is_small, _invert(level, repeat(f32(_POISSON_TRIALS)), chance), count)
    return count
