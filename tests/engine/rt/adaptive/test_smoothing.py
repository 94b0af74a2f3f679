import numpy as np
import pytest
from scipy import stats

from rtscope import AdaptiveSettings, Observations, estimate
from rtscope.rt.adaptive.assumptions import USUAL
from rtscope.rt.adaptive.observing.count_kernels import PHASES
from rtscope.rt.adaptive.observing.noise import Noise, Span
from rtscope.rt.adaptive.observing.part import Effect, Shift, Weighed
from rtscope.rt.adaptive.smoothing import kernels, plan
from rtscope.rt.adaptive.smoothing.gaussians import MEAN, SPREAD, VARIANCE
from rtscope.rt.adaptive.smoothing.smoother import Smoother
from rtscope.rt.adaptive.smoothing.turns import Turns
from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.evenly import even_levels, even_normals
from tests.twins import smoothing as twin
from validation.rt.generator import FAMILIES

MEMORY, RT_DAYS, WIDE = 8, 10, 64
LIVE = plan.INFECTIONS + MEMORY
DELAY, GENERATION = np.array([0.2, 0.4, 0.3, 0.1]), np.array([0, 0.3, 0.4, 0.2, 0.1])
RULES = plan.rules_for(USUAL.dynamics, USUAL, DELAY, RT_DAYS)
TEMPERS = len(RULES.tempers)
HYPOTHESES = TEMPERS + USUAL.smoothing.young_ages * plan.EVENTS + RULES.old_ages
MOVES = 0.97 * np.eye(PHASES)[[0] * PHASES] + 0.03 / PHASES


def both_from(level):
    size = LIVE + RT_DAYS
    mean, variances = np.zeros(size), np.full(size, 0.02)
    mean[plan.INFECTIONS : LIVE], variances[plan.TREND] = np.log(level), 1e-5
    variances[plan.RATIO], variances[[plan.LASTING, plan.PASSING]] = 0, 1
    gaussians = aligned_zeros(HYPOTHESES + 2, SPREAD + LIVE, WIDE)
    rows = [mean, variances, *np.diag(variances)[:LIVE]]
    gaussians[:TEMPERS, :, :size] = rows
    chances = np.zeros((HYPOTHESES + 2, plan.TEMPER + TEMPERS))
    chances[:TEMPERS, plan.WEIGHT], chances[:TEMPERS, plan.PHASE] = 1 / TEMPERS, 1
    chances[:TEMPERS, plan.TEMPER :] = np.eye(TEMPERS)
    chances[:TEMPERS, plan.JUMPINESS : plan.TEMPER] = 1 / plan.JUMP_LEVELS
    ends = [plan.PHASE, plan.JUMPINESS, plan.TEMPER]
    hypotheses = [
        twin.Hypothesis(each[0], mean.copy(), np.diag(variances), *np.split(each, ends)[1:])
        for each in chances[:HYPOTHESES].copy()
    ]
    return gaussians, chances, twin.Smoother(hypotheses, RULES, MEMORY)


def report(step, cases, period, effects):
    span, is_due = Span(0, 1, period, period, 0.0), step % period == period - 1
    shares = np.array([(0.0, 1.0)] * is_due).reshape(-1, 2)
    tables = Noise().tabulate(cases, cases / period, [span] * is_due)
    shift = Shift(0.02 * (step == 12), level=2 * cases / period)
    return Weighed(
        1.0, float(step % period > 0), cases, shares, DELAY, tables, MOVES, *effects, shift
    )


@pytest.mark.parametrize(
    ("level", "period", "effects"),
    [
        (3, 1, (Effect(), Effect())),
        (500, 1, (Effect(), Effect())),
        (500, 2, (Effect(), Effect())),
        (500, 1, (Effect(-0.1, 0.1, 0.7), Effect(0.01, 0.02, 0.99))),
    ],
)
def test_a_month_of_the_kernel_agrees_with_the_twin(level, period, effects):
    gaussians, chances, plain = both_from(level)
    work, random = aligned_zeros(kernels.WORK_ROWS, WIDE), np.random.default_rng(level)
    for step in range(30):
        cases = float(random.poisson(level * period * np.exp(0.08 * min(step, 36 - step))))
        today = (step, GENERATION, 0.5, report(step, cases, period, effects))
        found = kernels.follow(gaussians, chances, work, RULES, *today)
        assert found == pytest.approx(plain.follow(*today), abs=0.02)
    weights, size = chances[:HYPOTHESES, plan.WEIGHT], LIVE + RT_DAYS
    np.testing.assert_allclose(weights, [each.weight for each in plain.hypotheses], atol=0.005)
    means, variances = gaussians[:HYPOTHESES, [MEAN, VARIANCE], :size].swapaxes(0, 1)
    mean, whole = weights @ means, twin.mixture(plain.hypotheses)
    np.testing.assert_allclose(mean, whole.mean, atol=0.01)
    spread = weights @ (variances + (means - mean) ** 2)
    np.testing.assert_allclose(spread, whole.covariance.diagonal(), rtol=0.05, atol=1e-6)


def test_draws_follow_the_mixture_in_their_share_of_the_sample():
    gaussians, chances = aligned_zeros(5, SPREAD, WIDE), np.zeros((5, 1))
    gaussians[:3, [MEAN, VARIANCE], 0], chances[:3, 0] = (
        [(0, 0.01), (9, 1), (1, 0.25)],
        [0.7, 0, 0.3],
    )
    levels, values = even_levels(8, 3**0.5), np.zeros((8, LANES), np.float32)
    kernels.draw(
        gaussians, chances, 0, np.array([levels, even_normals(8, 2**0.5), levels]), 0.6, values
    )
    assert np.mean(values > 0) == pytest.approx(0.6, abs=0.005)

    def exact(x):
        return 0.7 * stats.norm.cdf(x, 0, 0.1) + 0.3 * stats.norm.cdf(x, 1, 0.5)

    assert stats.kstest(np.log(values[values > 0]), exact).statistic < 0.02


def test_it_leaves_mostly_zeros_and_burnt_out_outbreaks_to_the_particles():
    def turns(counts, young=0):
        return Turns(np.array(counts, float), np.arange(len(counts)) < young, USUAL.smoothing)

    assert turns([30, 0, 0, 0, 0] * 9).share(20, 40) == 0
    wave = [*range(25), *range(25, 0, -1)]
    assert turns(wave).share(25, 49) == turns(wave, 50).share(5, 24) == 1
    assert turns(wave, 50).share(25, 49) == 0


def smoothed(data, name="mean", **settings):
    return estimate(data, AdaptiveSettings(**settings), threads=1).results[f"rt_smoothed_{name}"]


@pytest.fixture(scope="module")
def steps():
    return Observations.daily("2021-02-01", FAMILIES["steps"].draw(np.random.default_rng(3)).cases)


def test_two_seeds_give_nearly_the_same_smoothed_rt(steps):
    first, second = (smoothed(steps, seed=seed, particles=5000) for seed in (1, 2))
    assert np.nanquantile(np.abs(first - second)[:-14], 0.99) < 0.03


@pytest.mark.slow
def test_it_is_what_many_particles_give(steps, monkeypatch):
    names = ("q05", "q50", "q95")
    own = [smoothed(steps, name) for name in names]
    monkeypatch.setattr(Smoother, "blend", lambda *_: None)
    run = estimate(steps, AdaptiveSettings(particles=200_000))
    gaps = np.abs(np.array(own) - [run.results[f"rt_smoothed_{name}"] for name in names])
    assert 0 < np.nanmean(gaps, axis=1).max() < 0.025


@pytest.mark.parametrize(("between", "reports"), [(np.nan, 1), (0, 1), (np.nan, 5), (0, 5)])
def test_weekly_reports_are_left_to_the_particles(between, reports, monkeypatch):
    data = Observations.daily("2021-02-01", ([700] * reports + [between] * (7 - reports)) * 14)
    own = smoothed(data, particles=1000)
    monkeypatch.setattr(Smoother, "blend", lambda *_: None)
    assert np.array_equal(own[14:], smoothed(data, particles=1000)[14:]) == (reports == 1)


@pytest.mark.parametrize("settings", [{"disease": "measles"}, {"population": 10**8}])
def test_so_are_slow_diseases_and_populations(settings, steps, monkeypatch):
    own = smoothed(steps, particles=1000, **settings)
    monkeypatch.setattr(Smoother, "blend", lambda *_: None)
    np.testing.assert_array_equal(own, smoothed(steps, particles=1000, **settings))


def test_the_smoothed_curve_ends_in_the_headline(steps):
    results, blind = estimate(steps).results, 7
    assert results["rt_smoothed_q50"][-1] == pytest.approx(results["rt_q50"][-1], rel=1e-6)
    assert np.abs(np.diff(results["rt_smoothed_q50"][-3 * blind :])).max() < 0.05
