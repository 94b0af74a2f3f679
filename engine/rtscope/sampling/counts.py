"""Binomial and Poisson draws for one block of lanes, each by inversion of one uniform.

Small means are inverted exactly, all lanes in lock step. Larger ones use the second-order
Cornish-Fisher expansion of the quantile function. Counts are whole float32 numbers; above 2^24
they are rounded to 7 digits. An `out` row must not be one of the inputs.
"""

import math

from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.functions import clip, exp, floor, log_complement, normal_quantile
from rtscope.sampling.intrinsics import f32, i32, larger, smaller
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.streams import SPARE_ROW, UNIFORM_ROW, uniform

_EXACT_BELOW = 3.0  # The mean from which the expansion is within 0.005 in total variation.
_LOCK_STEPS = 10
_MOST_STEPS = 32
_TINY = 1e-15  # A floor that keeps products clear of slow subnormal numbers.
_POISSON_TRIALS = 2.0**24


@inline
def _rarer(chance: float) -> float:
    """Draws count the rarer outcome, and are mirrored afterwards."""
    return larger(smaller(chance, f32(1) - chance), f32(0))


@inline
def _mirrored(count: float, trials: float, chance: float) -> float:
    count = clip(count, f32(0), trials)
    return trials - count if chance > f32(0.5) else count


@inline
def _inversion_start(level: float, trials: float, p: float) -> tuple[float, float, float]:
    """The level left to cover, the mass at zero, and the odds."""
    # Shading the level keeps rounding in the running sum from carrying it past the whole mass.
    shaded = level * (f32(1) - f32(1e-6) * trials * p)
    return shaded, exp(trials * log_complement(p)), larger(p, f32(_TINY)) / (f32(1) - p)


@inline
def _next_mass(mass: float, trials: float, odds: float, count: int) -> float:
    factor = (trials - f32(count)) * odds * f32(1 / (count + 1))
    return larger(mass * factor, f32(_TINY))


@kernel
def _expand(levels: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    for lane in range(LANES):
        out[lane] = normal_quantile(levels[lane])
    for lane in range(LANES):
        z, n, p = out[lane], trials[lane], _rarer(chance[lane])
        pq = p * (f32(1) - p)
        spread = math.sqrt(larger(n * pq, f32(_TINY)))
        skew = (f32(2) + f32(2) * p + (f32(1) - f32(2) * p) * z * z) * f32(1 / 6)
        kurtosis = z * (f32(14) * pq - f32(2) - (f32(1) + f32(2) * pq) * z * z)
        offset = spread * z + skew + kurtosis / (f32(72) * spread)
        out[lane] = _mirrored(floor(n * p + offset), n, chance[lane])


@kernel
def _invert_small(levels: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    unfinished = i32(0)
    for lane in range(LANES):
        n, p = trials[lane], _rarer(chance[lane])
        is_small = n * p < f32(_EXACT_BELOW)
        level, mass, odds = _inversion_start(levels[lane], n, p if is_small else f32(0))
        count = f32(0)
        for step in range(_LOCK_STEPS):
            level -= mass
            count += f32(1) if level > f32(0) else f32(0)
            mass = _next_mass(mass, n, odds, step)
        goes_on = level > f32(0)
        unfinished = i32(unfinished | i32(goes_on))
        result = f32(-1) if goes_on else _mirrored(count, n, chance[lane])
        out[lane] = result if is_small else out[lane]
    if unfinished:
        for lane in range(LANES):
            if out[lane] < 0:
                out[lane] = _invert_one(levels[lane], trials[lane], chance[lane])


@kernel
def _invert_one(level: float, trials: float, chance: float) -> float:
    level, mass, odds = _inversion_start(level, trials, _rarer(chance))
    count = 0
    while level > mass and mass > f32(1e-9) and count < _MOST_STEPS:
        level -= mass
        mass = _next_mass(mass, trials, odds, count)
        count += 1
    return _mirrored(f32(count), trials, chance)


@kernel
def binomial_quantiles(levels: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    small = i32(0)
    for lane in range(LANES):
        small = i32(small + i32(trials[lane] * _rarer(chance[lane]) < f32(_EXACT_BELOW)))
    if small < LANES:
        _expand(levels, trials, chance, out)
    if small > 0:
        _invert_small(levels, trials, chance, out)


@kernel
def binomial(streams: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    levels = streams[UNIFORM_ROW]
    uniform(streams, levels)
    binomial_quantiles(levels, trials, chance, out)


@kernel
def take(streams: Floats, pool: Floats, chance: float, out: Floats) -> None:
    """Move each member of `pool` to `out` with one chance for all lanes."""
    if chance >= 1:
        for lane in range(LANES):
            out[lane] = pool[lane]
    else:
        chances = streams[SPARE_ROW]
        for lane in range(LANES):
            chances[lane] = chance
        binomial(streams, pool, chances, out)
    for lane in range(LANES):
        pool[lane] -= out[lane]


@kernel
def poisson(streams: Floats, mean: Floats, out: Floats) -> None:
    """A binomial with so many trials that it differs by under 1e-7. Overwrites `mean`."""
    trials = streams[SPARE_ROW]
    for lane in range(LANES):
        trials[lane] = larger(mean[lane], f32(1)) * f32(_POISSON_TRIALS)
        mean[lane] /= trials[lane]
    binomial(streams, trials, mean, out)
