import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtscope.rt.adaptive.assumptions import USUAL
from rtscope.rt.adaptive.observing.noise import Noise, Span
from rtscope.rt.adaptive.observing.weekdays import learn_weekdays
from tests.twins import weekdays as twin

PATTERN = np.array([0.5, 1.3, 1.2, 1.1, 1.1, 1.0, 0.8])
ONE_DAY = Span(1, 0, 1, 1, 0)


def factors_of(means, seed=0):
    cases = np.random.default_rng(seed).poisson(means).astype(float)
    return learn_weekdays(cases, np.ones(len(cases), dtype=int)).factors


@pytest.mark.parametrize("growth", [0, 0.1, -0.05])
def test_weekday_effects_are_found_whatever_the_growth(growth):
    means = 5000 * np.exp(growth * np.arange(42)) * np.tile(PATTERN, 6)
    np.testing.assert_allclose(factors_of(means), PATTERN, rtol=0.06)


@given(st.integers(0, 2**32), st.integers(0, 90), st.sampled_from([0.2, 8, 5000]), st.booleans())
def test_the_weekday_kernel_equals_its_twin(seed, days, level, has_faults):
    random = np.random.default_rng(seed)
    cases, periods = (
        random.poisson(level * np.resize(PATTERN, days)).astype(float),
        np.ones(days, int),
    )
    if has_faults:
        cases *= random.choice([1, np.nan, -1, 30], days, p=[0.7, 0.2, 0.05, 0.05])
        periods[1:] += (
            np.isnan(cases[:-1]) & np.isfinite(cases[1:]) & (random.random(days)[1:] < 0.5)
        )
    expected = twin.learn_weekdays(cases, periods, USUAL.week)
    np.testing.assert_allclose(learn_weekdays(cases, periods), expected, rtol=1e-6, atol=1e-12)


def test_one_dump_is_not_a_weekday_effect():
    means = np.full(56, 500.0)
    means[45] *= 20
    np.testing.assert_allclose(factors_of(means), 1, atol=0.06)


def test_empty_weekends_are_learnt_from_small_counts():
    factors = factors_of(4 * np.tile([3, 1, 1, 1, 1, 0, 0], 10))
    assert factors[0] == pytest.approx(3, abs=0.5)
    assert factors[5:].max() < 0.15


@pytest.mark.parametrize("scatter", [0.08, 0.5])
def test_the_scatter_is_learnt_in_spite_of_dumps(scatter):
    random, noise = np.random.default_rng(2), Noise()
    for day in range(150):
        cases = random.poisson(1000 * random.gamma(scatter**-2, scatter**2))
        noise.learn(cases * (30 if day % 40 == 5 else 1), np.float32([1000]), ONE_DAY)
    assert np.sqrt(noise.excess(1000, ONE_DAY)[1]) == pytest.approx(scatter, rel=0.3)
