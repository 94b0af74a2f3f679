import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtscope.filtering.quantiles import Summariser, summarise_rows, weight_above
from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES
from rtscope.sampling.workers import Workers
from rtscope.summary import LEVELS
from tests.twins import weights as plain

SHAPES = {
    "normal": lambda random, size: random.normal(-3, 2, size),
    "heavy tail": lambda random, size: random.lognormal(0, 6, size),
    "outlier": lambda random, size: np.r_[1e18, random.random(size - 1)],
    "negative outlier": lambda random, size: np.r_[-1e18, random.random(size - 1)],
    "two clusters": lambda random, size: random.normal(random.choice([0, 1e4], size), 1),
    "a billion": lambda random, size: random.normal(1e9, 2000, size),
    "minus a billion": lambda random, size: random.normal(-1e9, 200, size),
    "tiny": lambda random, size: random.random(size) * 1e-12,
    "mostly zero": lambda random, size: (random.random(size) < 0.02) * random.lognormal(9, 3, size),
    "wide counts": lambda random, size: np.floor(random.lognormal(5, 2, size)),
}
seeds, sizes, unevenness = st.integers(0, 2**32), st.integers(2, 4000), st.sampled_from([0, 1, 8])


def ensemble(values, log_weights):
    padding = (0, -len(values) % LANES)
    state = np.pad(values.astype(np.float32), padding, constant_values=-7e20).reshape(-1, 1, LANES)
    return state, Weights.equal(len(values)).updated(np.pad(log_weights, padding))[0]


def bracket(state, weights):
    """The plain quantiles just either side of each level, since a level may fall between two."""
    values = state.ravel().astype(float)
    return [plain.quantiles(values, weights.linear, np.add(LEVELS, by)) for by in (-1e-5, 1e-5)]


@pytest.mark.parametrize("shape", SHAPES)
@given(seeds, sizes, unevenness)
def test_quantiles_are_within_a_hundredth_of_the_interval(shape, seed, size, spread):
    random = np.random.default_rng(seed)
    state, weights = ensemble(SHAPES[shape](random, size), random.normal(0, spread, size))
    (summary,) = summarise_rows(Workers(1), state, [0], weights)
    low, high = bracket(state, weights)
    allowed = 0.01 * (high[-1] - low[0]) + 4e-7 * np.abs(high) + 1e-25
    assert (low - allowed <= summary[1:]).all() and (summary[1:] <= high + allowed).all()
    assert list(summary[1:]) == sorted(summary[1:])
    mean = np.average(state.ravel().astype(float), weights=weights.linear.astype(float))
    assert summary.mean == pytest.approx(mean, rel=1e-9)


@given(seeds, sizes, unevenness, st.sampled_from([0, 0.1, 3, 5000]))
def test_counts_and_constants_are_exact(seed, size, spread, mean):
    random = np.random.default_rng(seed)
    state, weights = ensemble(random.poisson(mean, size), random.normal(0, spread, size))
    (summary,) = summarise_rows(Workers(1), state, [0], weights)
    low, high = bracket(state, weights)
    assert ((summary[1:] == low) | (summary[1:] == high)).all()


@given(seeds, sizes)
def test_rows_shared_among_threads_equal_each_alone(seed, size):
    random, workers = np.random.default_rng(seed), Workers(3)
    state, weights = ensemble(random.random(size), random.normal(0, 2, size))
    together = summarise_rows(workers, state, [0, 0, 0], weights)
    workers.close()
    assert together == summarise_rows(Workers(1), state, [0], weights) * 3
    above = weights.linear[state.ravel() > 0.25].sum(dtype=float)
    assert weight_above(state, 0, weights.linear, 0.25) == pytest.approx(above)


@given(seeds, st.integers(0, 3))
def test_a_sample_is_summarised_as_particles_of_equal_weight(seed, first):
    values = np.random.default_rng(seed).lognormal(0, 1, (2, 4, LANES)).astype(np.float32)
    expected = summarise_rows(Workers(1), values, range(first, 4), Weights.equal(2 * LANES))
    assert Summariser(2)(values, first) == expected
