import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.counts import binomial, binomial_quantiles
from rtscope.sampling.streams import STREAM_ROWS, seed_streams, uniform
from validation import sampling

LEVELS = sampling.even_levels(2**16)


def seeded(key=1):
    streams = aligned_zeros(STREAM_ROWS, LANES)
    seed_streams(streams, key, 0)
    return streams


def row(value):
    return np.full(LANES, value, dtype=np.float32)


def levels_for(variance):
    """Enough for hundreds of levels to fall on each likely count."""
    return LEVELS if variance < 300 else sampling.even_levels(2**21)


@pytest.mark.slow
def test_binomial_is_within_the_stated_total_variation():
    distances = {
        (n, p): sampling.binomial_distance(n, p, levels_for(n * p * (1 - p)))
        for n, p in sampling.binomial_grid()
    }
    assert {case: value for case, value in distances.items() if value > sampling.LIMIT} == {}


@pytest.mark.parametrize("mean", sampling.poisson_grid())
def test_poisson_is_within_the_stated_total_variation(mean):
    assert sampling.poisson_distance(mean, levels_for(mean)) <= sampling.LIMIT


@pytest.mark.parametrize("trials", [1, 4, 20, 1000, 10**9])
@pytest.mark.parametrize("mean", [1e-5, 0.02, 0.49, 2.9, 3.1, 50])
def test_tails_stay_near_the_exact_quantiles(trials, mean):
    chance = min(mean / trials, 0.5)
    ends = (2 * np.arange(LANES // 2) + 1) * 2.0**-24
    levels = np.concatenate([ends, 1 - ends]).astype(np.float32)
    draws = sampling.binomial_draws(trials, chance, levels[None])
    assert np.abs(draws - stats.binom.ppf(levels.astype(float), trials, chance)).max() <= 2


@pytest.mark.parametrize("trials", [3e7, 1e9, 1e15])
@pytest.mark.parametrize("chance", [0.001, 0.3, 0.9])
def test_huge_counts_are_right_to_seven_digits(trials, chance):
    draws = sampling.binomial_draws(trials, chance, LEVELS)
    levels = LEVELS.ravel() if chance <= 0.5 else 1 - LEVELS.ravel()
    chance = float(np.float32(chance))
    spread = np.sqrt(trials * chance * (1 - chance))
    exact = trials * chance + spread * stats.norm.ppf(levels.astype(float))
    assert np.abs(draws - exact).max() < 3e-7 * trials * chance + 0.03 * spread


@given(st.integers(0, 2**32), st.sampled_from([1, 4, 9, 15]))
def test_a_lane_is_whole_in_range_and_unaffected_by_its_neighbours(seed, digits):
    generator = np.random.default_rng(seed)
    trials = np.floor(10 ** generator.uniform(-1, digits, LANES)).astype(np.float32)
    chance = generator.choice([0, 1e-30, 1e-6, 0.01, 0.3, 0.5, 0.97, 1], LANES).astype(np.float32)
    levels, out, reordered = generator.choice(LEVELS.ravel(), LANES), row(0), row(0)
    binomial_quantiles(levels, trials, chance, out)
    order = np.argsort(trials * chance)
    binomial_quantiles(levels[order], trials[order], chance[order], reordered)
    assert np.array_equal(out[order], reordered)
    assert ((out >= 0) & (out <= trials) & (out == np.floor(out))).all()
    assert not out[chance == 0].any()
    assert np.array_equal(out[chance == 1], trials[chance == 1])


@pytest.mark.parametrize("mean", [0.1, 2.5, 20, 1e5])
def test_draws_from_the_streams_have_the_right_mean_and_variance(mean):
    streams, counts = seeded(), np.zeros((2, 200, LANES), dtype=np.float32)
    for index in range(200):
        uniform(streams, counts[0, index])
        binomial(streams, row(1e6), row(mean / 1e6), counts[1, index])
    counts[0] = sampling.poisson_draws(mean, counts[0]).reshape(200, LANES)
    for drawn, variance in zip(counts.astype(float), (mean, mean * (1 - mean / 1e6)), strict=True):
        assert drawn.mean() == pytest.approx(mean, abs=4 * np.sqrt(variance / drawn.size))
        assert drawn.var() == pytest.approx(variance, rel=0.06)
