"""Each sampler's total-variation distance from the exact distribution.

Every draw is a function of one uniform level, so a sampler's own distribution is found without
chance, by feeding it evenly spaced levels. With `ALL_LEVELS` they are the very levels that the
streams produce.
"""

from collections.abc import Iterator

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import stats

from rtscope.sampling.blocks import LANES, Doubles, Floats
from rtscope.sampling.continuous import truncated_normal_quantiles
from rtscope.sampling.counts import binomial_quantiles, poisson_quantile
from rtscope.sampling.vectors import load, store, vector_starts
from validation.harness import Figure

LIMIT = 0.005
ALL_LEVELS = 2**23

_TRIALS = (1, 2, 3, 5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 50, 100, 1000, 10**5, 10**7)
_CHANCES = (0, 1e-9, 1e-4, 0.01, 0.05, 0.17, 0.3, 0.45, 0.5, 0.55, 0.83, 0.99, 1 - 1e-4, 1)
_MEANS = (1e-6, 0.01, 0.5, 1, 2, 2.99, 3.001, 3.1, 3.3, 3.6, 4, 5, 7, 10, 30)
_BINS = 200


def binomial_grid() -> list[tuple[float, float]]:
    """Trials and chances: edges, tails, and means on both sides of the change of method."""
    grid = [(trials, chance) for trials in _TRIALS for chance in _CHANCES]
    by_mean = [(trials, mean / trials) for trials in (*_TRIALS, 10**9) for mean in _MEANS]
    grid += [(trials, chance) for trials, chance in by_mean if chance <= 0.5]
    return grid + [(trials, 1 - chance) for trials, chance in by_mean if 1e-3 < chance <= 0.5]


def poisson_grid() -> tuple[float, ...]:
    return (0, *_MEANS, 100, 1e4, 1e6)


def walk_grid() -> list[tuple[float, float, float, float]]:
    """Centre, spread, low and high: the published walks, and very narrow and very wide ones."""
    walks = [(0.05, 0, 1), (0.0025, 0, 0.05), (0.75, 4, 19), (0.001, 0, 1), (1, 0, 0.05)]
    shares = (0, 0.001, 0.02, 0.1, 0.5, 0.95, 1)
    return [(low + at * (high - low), sd, low, high) for sd, low, high in walks for at in shares]


def even_levels(count: int) -> Floats:
    return ((np.arange(count) + 0.5) / count).astype(np.float32).reshape(-1, LANES)


@numba.njit
def _each_block(levels: Floats, trials: Floats, chance: Floats, out: Floats) -> None:
    for block in range(len(levels)):
        binomial_quantiles(levels[block], trials, chance, out[block])


@numba.njit
def _walk_each_block(levels: Floats, values: Floats, sd: float, low: float, high: float) -> None:
    for block in range(len(levels)):
        truncated_normal_quantiles(levels[block], values[block], sd, low, high)


def binomial_draws(trials: float, chance: float, levels: Floats) -> NDArray[np.int64]:
    out = np.empty_like(levels)
    _each_block(levels, np.full(LANES, trials, np.float32), np.full(LANES, chance, np.float32), out)
    return out.ravel().astype(np.int64)


def _distance(drawn: Doubles, exact: Doubles) -> float:
    """Mass that `exact` has outside these bins counts too."""
    return float(np.abs(drawn - exact).sum() + abs(1 - exact.sum())) / 2


def binomial_distance(trials: float, chance: float, levels: Floats) -> float:
    draws = binomial_draws(trials, chance, levels)
    drawn = np.bincount(draws - draws.min()) / len(draws)
    counts = draws.min() + np.arange(len(drawn))
    return _distance(drawn, stats.binom.pmf(counts, trials, float(np.float32(chance))))


@numba.njit
def _poisson_each_block(levels: Floats, means: Floats, out: Floats) -> None:
    for block in range(len(levels)):
        for lane in vector_starts():
            store(out[block], lane, poisson_quantile(load(levels[block], lane), load(means, lane)))


def poisson_draws(mean: float, levels: Floats) -> NDArray[np.int64]:
    out = np.empty_like(levels)
    _poisson_each_block(levels, np.full(LANES, mean, np.float32), out)
    return out.ravel().astype(np.int64)


def poisson_distance(mean: float, levels: Floats) -> float:
    draws = poisson_draws(mean, levels)
    drawn = np.bincount(draws - draws.min()) / len(draws)
    return _distance(drawn, stats.poisson.pmf(draws.min() + np.arange(len(drawn)), mean))


def walk_distance(centre: float, spread: float, low: float, high: float, levels: Floats) -> float:
    """Over bins of equal exact probability."""
    values = np.full_like(levels, centre)
    _walk_each_block(levels.copy(), values, float(spread), float(low), float(high))
    exact = stats.truncnorm((low - centre) / spread, (high - centre) / spread, centre, spread)
    edges = exact.ppf(np.arange(1, _BINS) / _BINS)
    below = np.searchsorted(np.sort(values, axis=None), edges) / values.size
    return _distance(np.diff(below, prepend=0, append=1), np.full(_BINS, 1 / _BINS))


def measure() -> Iterator[Figure]:
    levels = even_levels(ALL_LEVELS)
    samplers = {
        "Binomial": {case: binomial_distance(*case, levels) for case in binomial_grid()},
        "Poisson": {(mean,): poisson_distance(mean, levels) for mean in poisson_grid()},
        "Truncated normal": {case: walk_distance(*case, levels) for case in walk_grid()},
        "Normal": {(0, 1): walk_distance(0, 1, -50, 50, levels)},
    }
    for name, distances in samplers.items():
        case, worst = max(distances.items(), key=lambda item: item[1])
        detail = f"of {len(distances)} cases, at {', '.join(f'{value:g}' for value in case)}"
        yield Figure(f"{name}: worst total variation", worst, "", at_most=LIMIT, detail=detail)
