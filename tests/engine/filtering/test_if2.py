"""IF2 on a linear Gaussian model, whose likelihood the Kalman filter gives exactly."""

import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from rtscope.errors import Cancelled
from rtscope.filtering.if2 import Filtering, RandomWalk, log_mean_exp
from rtscope.sampling.workers import Workers

TRUTH = np.array([0.8, math.log(1.0), math.log(0.7)])
FAR_OFF = np.array([0.1, math.log(3.0), math.log(2.0)])


class Autoregressive:
    """x' = a x + noise, seen with error. The parameters are a, and the logs of the two spreads."""

    rows = 4

    def __init__(self, observed):
        self.observed, self.steps = observed, len(observed)

    def start(self, state, workers, key):
        pass

    def advance(self, state, workers, key, step):
        noise = np.random.default_rng(key).standard_normal(state[:, 3].shape)
        state[:, 3] = state[:, 0] * state[:, 3] + np.exp(state[:, 1]) * noise
        distance = (self.observed[step] - state[:, 3].astype(float)) / np.exp(state[:, 2])
        return (-0.5 * distance**2 - state[:, 2] - 0.5 * math.log(2 * math.pi)).ravel()

    def exact_loglik(self, parameters):
        slope, (spread, error) = parameters[0], np.exp(parameters[1:])
        mean = variance = 0.0
        distances, spreads = [], []
        for seen in self.observed:
            mean, variance = slope * mean, slope**2 * variance + spread**2
            distances.append(seen - mean)
            spreads.append(math.sqrt(variance + error**2))
            gain = variance / (variance + error**2)
            mean, variance = mean + gain * (seen - mean), (1 - gain) * variance
        return stats.norm.logpdf(distances, 0, spreads).sum()


@pytest.fixture(scope="module")
def model():
    generator, hidden, observed = np.random.default_rng(3), 0.0, []
    for _ in range(100):
        hidden = 0.8 * hidden + generator.normal()
        observed.append(hidden + 0.7 * generator.normal())
    return Autoregressive(observed)


def iterate(model, spread, iterations, particles=300, threads=1):
    workers = Workers(threads)
    walk = RandomWalk(np.array(spread), iterations / 5)
    passes = list(
        islice(Filtering(model, particles, workers).iterate(FAR_OFF, walk, 1), iterations)
    )
    workers.close()
    return passes


def test_the_likelihood_is_the_kalman_filters_within_its_own_error(model):
    filtering = Filtering(model, 2000, Workers(1))
    loglik, error = log_mean_exp([filtering.evaluate(TRUTH, seed).loglik for seed in range(12)])
    assert 0.02 < error < 0.3
    assert loglik == pytest.approx(model.exact_loglik(TRUTH), abs=3.5 * error)


@pytest.mark.slow
def test_if2_finds_the_exact_maximum(model):
    exact = optimize.minimize(lambda at: -model.exact_loglik(at), TRUTH)
    found = iterate(model, [0.02] * 3, 150, particles=8000)[-1].estimate
    assert model.exact_loglik(FAR_OFF) < -exact.fun - 40
    assert model.exact_loglik(found) == pytest.approx(-exact.fun, abs=0.1)
    standard_errors = np.sqrt(np.diag(exact.hess_inv))
    assert (np.abs(found - exact.x) < standard_errors / 2).all()


def test_a_fixed_parameter_stays_exactly_as_given(model):
    estimate = iterate(model, [0.05, 0, 0.05], 3)[-1].estimate
    assert list(estimate == FAR_OFF) == [False, True, False]


def test_threads_do_not_change_the_search(model):
    one, three = (iterate(model, [0.05] * 3, 2, 1000, threads)[-1] for threads in (1, 3))
    assert one.loglik == three.loglik
    assert list(one.estimate) == list(three.estimate)


def test_the_step_cools_geometrically_within_and_between_passes():
    walk = RandomWalk(np.array([0.02, 0.0]), 50)
    assert walk.spreads(0, 91)[0] == pytest.approx([0.02 * 0.5 ** (1 / (50 * 91)), 0])
    assert walk.spreads(49, 91)[-1] == pytest.approx([0.01, 0])


def test_with_no_information_parameters_spread_as_the_walk_says():
    class Blind:
        rows, steps = 1, 25

        def start(self, state, workers, key):
            pass

        def advance(self, state, workers, key, step):
            self.spread = state.std()

    blind, walk = Blind(), RandomWalk(np.array([0.1]), 1e6)
    list(islice(Filtering(blind, 5120, Workers(1)).iterate(np.zeros(1), walk, 1), 4))
    assert blind.spread == pytest.approx(0.1 * math.sqrt(4 * 25), rel=0.04)


def test_a_pass_can_be_cancelled_midway(model):
    def cancel(done, total):
        if done == 7:
            raise Cancelled

    with pytest.raises(Cancelled):
        Filtering(model, 100, Workers(1), cancel).evaluate(TRUTH, 1)


@given(st.lists(st.floats(-30, 30), min_size=2, max_size=12), st.floats(-1e4, 1e4))
def test_log_mean_exp_and_its_jackknife_match_their_definitions(values, shift):
    left_out = [np.log(np.exp(np.delete(values, i)).mean()) for i in range(len(values))]
    mean, error = log_mean_exp([value + shift for value in values])
    assert mean - shift == pytest.approx(np.log(np.exp(values).mean()), abs=1e-8)
    assert error == pytest.approx(math.sqrt(len(values) - 1) * np.std(left_out), abs=1e-8)


def test_one_pass_or_an_impossible_one_has_no_error_to_give():
    assert log_mean_exp([-3.0]) == pytest.approx((-3.0, math.nan), nan_ok=True)
    assert log_mean_exp([-math.inf] * 2) == pytest.approx((-math.inf, math.nan), nan_ok=True)
    assert log_mean_exp([0.0, -math.inf]) == (math.log(0.5), math.inf)
