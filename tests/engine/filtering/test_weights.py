import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from rtscope.filtering.resampling import copy_ancestors, draw_ancestors, evenly_spaced_ancestors
from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, aligned_zeros, block_count
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers
from tests.twins import weights as plain

seeds, sizes = st.integers(0, 2**32), st.integers(1, 3000)


def weigh(log_likelihood, prior=None):
    """The padding is given the best likelihood, which must count for nothing."""
    prior = prior or Weights.equal(len(log_likelihood))
    padding = len(prior.log) - len(log_likelihood)
    return prior.updated(np.pad(log_likelihood, (0, padding), constant_values=1e9))


@given(seeds, sizes, st.sampled_from([0, 1, 30, 1e6]))
def test_two_updates_equal_the_plain_weights(seed, size, spread):
    first, second = np.random.default_rng(seed).normal(-1000, spread, (2, size))
    weights, first_evidence = weigh(first)
    weights, second_evidence = weigh(second, weights)
    expected = plain.normalised(first + second)
    np.testing.assert_allclose(weights.linear[:size] / weights.total, expected, 1e-5, 1e-16)
    assert not weights.linear[size:].any()
    assert weights.neff == pytest.approx(plain.effective_size(expected), rel=1e-5)
    evidence = special.logsumexp(first + second) - math.log(size)
    assert first_evidence + second_evidence == pytest.approx(evidence, abs=1e-5)


@pytest.mark.parametrize("impossible", [-np.inf, np.nan, np.inf, -1e308])
def test_an_observation_that_nothing_explains_changes_no_weight(impossible):
    before, _ = weigh(np.linspace(-3, 0, 300))
    assert weigh(np.full(300, impossible), before) == (before, -math.inf)


@pytest.mark.parametrize("impossible", [-np.inf, np.nan])
def test_a_particle_ruled_out_stays_ruled_out(impossible):
    weights, _ = weigh(np.array([impossible, 0, 0]))
    weights, _ = weigh(np.array([1e200, 0, 0]), weights)
    assert weights.linear[:3].tolist() == [0, 1, 1]


def test_likelihoods_without_the_padding_are_refused():
    with pytest.raises(ValueError, match="padding"):
        Weights.equal(300).updated(np.zeros(300))


@given(seeds, sizes, sizes, st.floats(0.001, 0.999))
def test_systematic_ancestors_equal_the_plain_search(seed, size, count, offset):
    weights, _ = weigh(np.random.default_rng(seed).normal(0, 5, size))
    expected = plain.ancestors_at(weights.linear, (np.arange(count) + offset) / count)
    assert np.array_equal(evenly_spaced_ancestors(weights, count, offset), expected)


@pytest.mark.parametrize("offset", [0.0, 1.0])
def test_the_ends_never_fall_on_a_particle_without_weight(offset):
    weights, _ = weigh(np.r_[-np.inf, np.zeros(299), -np.inf])
    assert set(evenly_spaced_ancestors(weights, 1000, offset)) == set(range(1, 300))


def test_multinomial_copies_have_multinomial_means_and_variances():
    weights, _ = weigh(np.random.default_rng(1).normal(0, 0.5, 600))
    ancestors = np.array([draw_ancestors(weights, 600, "multinomial", key) for key in range(400)])
    copies = np.array([np.bincount(each, minlength=600) for each in ancestors])
    shares = plain.normalised(weights.log[:600])
    assert (np.diff(ancestors) >= 0).all()
    assert stats.chisquare(copies.sum(0), 400 * 600 * shares).pvalue > 0.001
    assert copies.var(0).sum() == pytest.approx((600 * shares * (1 - shares)).sum(), rel=0.02)


@given(seeds, sizes, sizes, st.integers(1, 3))
def test_copying_equals_indexing(seed, size, count, threads):
    generator, workers = np.random.default_rng(seed), Workers(threads)
    source = generator.random((block_count(size), 5, LANES), dtype=np.float32)
    ancestors, target = (
        generator.integers(size, size=count),
        aligned_zeros(block_count(count), 5, LANES),
    )
    copy_ancestors(workers, source, ancestors, target)
    workers.close()
    padded = np.pad(ancestors, (0, -count % LANES), mode="edge")
    assert np.array_equal(np.hstack(target), np.hstack(source)[:, padded])


def test_systematic_copies_are_unbiased_and_within_one_of_their_share():
    weights, _ = weigh(np.random.default_rng(1).normal(0, 2, 600))
    keys = [stream_key(1, day) for day in range(1000)]
    draws = (draw_ancestors(weights, 600, "systematic", key) for key in keys)
    excess = [np.bincount(each, minlength=600) for each in draws]
    excess -= 600 * plain.normalised(weights.log[:600])
    assert np.abs(excess).max() < 1.0001
    assert np.abs(excess.mean(0)).max() < 0.06
