import numpy as np
import pytest
from scipy import special, stats

from rtscope.rt.adaptive.assumptions import USUAL
from rtscope.rt.adaptive.observing import count_kernels as kernels
from rtscope.rt.adaptive.observing.noise import Noise, Span
from rtscope.rt.adaptive.observing.noise_kernels import excess_tertiles, grid_masses, rescore
from rtscope.rt.adaptive.plan import TRACE
from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.workers import Workers
from tests.twins import renewal as twin

COUNTS = [0, 1, 17, 40_000, 300_000_000]


def score(state, weekday, carried, cases, shares, seen, tables, moves):
    out = np.zeros(LANES)
    report = (float(cases), np.array(shares, float).reshape(-1, 2), seen, tables, moves)
    Workers(1).run(kernels.score, state, 0, weekday, float(carried), *report, out)
    return out


def test_pending_cases_add_up_until_a_report():
    state, seen = aligned_zeros(1, kernels.ROWS, LANES), np.ones((1, LANES), np.float32)
    state[:, kernels.RATIO] = 2
    for step, weekday in enumerate([0.5, 2.0, 1.0]):
        state[:, kernels.EXPECTED] = 100 + step
        score(state, weekday, step > 0, 0, [], seen, np.zeros((0, 6, 1), np.float32), np.eye(6))
    assert (state[:, kernels.PENDING] == 50 + 202 + 102).all()
    assert (state[:, kernels.EXPECTED] == 204).all()


@pytest.mark.parametrize("cases", COUNTS)
def test_masses_match_scipy_at_any_size(cases):
    means = (np.geomspace(0.05, 20, LANES) * (cases + 1)).astype(np.float32)
    multiples, excesses, shares = [1, 1, 3], np.array([0.001, 0.2, 0.01]), np.array([0.5, 0.1, 0.4])
    floor, out = 1e-3 / (cases + 1), np.ones((1, LANES), np.float32)
    parts = np.column_stack([np.zeros(3), multiples, excesses, shares / floor])
    kernels.add_masses(float(cases), means, parts, out)
    masses = twin.negative_binomial(cases, np.outer(multiples, means), excesses[:, None])
    np.testing.assert_allclose(np.log(out[0] * floor), np.log(floor + shares @ masses), atol=2e-3)


@pytest.mark.parametrize("cases", COUNTS)
def test_the_score_is_that_of_the_twin_at_a_mean_within_one_percent(cases):
    random, state = np.random.default_rng(0), aligned_zeros(1, kernels.ROWS, LANES)
    covered = state[0, kernels.COVERED] = np.geomspace(0.4, 2.5, LANES) * (cases + 1)
    state[0, kernels.PENDING], state[0, kernels.RATIO] = 0.8 * covered, 2
    chances = state[0, kernels.PHASE :] = random.dirichlet(np.ones(6), LANES).T
    moves, nodes = random.dirichlet(np.ones(6), 6), np.empty(kernels.NODES, np.float32)
    kernels.node_means(float(cases), nodes)
    powers = np.linspace(-1, 1, 6)[:, None]  # So the error of a mass is at most that of its mean.
    tables = np.array([(nodes / (cases + 1)) ** powers] * 2, np.float32)
    seen = np.full((1, LANES), 0.5, np.float32)
    found = score(state, 0.0, True, cases, [(1, 0), (0, 1)], seen, tables, moves)
    means = np.array([covered, 0.8 * covered]) + TRACE
    masses = sum((mean / (cases + 1)) ** powers for mean in means)
    phases, expected = twin.update_phases(chances, moves, masses)
    np.testing.assert_allclose(found, expected, atol=0.01)
    np.testing.assert_allclose(state[0, kernels.PHASE :], phases, rtol=0.02)
    np.testing.assert_allclose(state[0, [kernels.COVERED, kernels.PENDING]], means, rtol=1e-5)


@pytest.mark.parametrize("cases", COUNTS[:4])
def test_sums_over_the_grid_of_noise_match_numpy(cases):
    random = np.random.default_rng(cases)
    grid, chances = (
        random.uniform([[0.03], [1]], [[1], [10]], (2, 20)),
        random.dirichlet(np.ones(20)),
    )
    means = (np.geomspace(0.5, 2, 33) * (cases + 1)).astype(np.float32)
    excess = grid[0] ** 2 / 7 + 0.01 + (grid[1] - 1) / means[16]
    tertiles, masses = np.empty(23), np.empty(20)
    excess_tertiles(grid, chances, float(means[16]), 7, 0.01, tertiles)
    expected = np.quantile(excess, [1 / 6, 1 / 2, 5 / 6], weights=chances, method="inverted_cdf")
    np.testing.assert_allclose(tertiles[:3], expected, rtol=1e-6)
    grid_masses(grid, float(cases), means, 7, 0.01, np.empty((1, 4)), means[None].copy(), masses)
    expected = twin.negative_binomial(cases, means, excess[:, None]).mean(axis=1)
    np.testing.assert_allclose(masses, expected, rtol=2e-3)


def wild_mass(cases, mean):
    return stats.cauchy.pdf(np.log((cases + 1) / (mean + 1))) / (cases + 1)


@pytest.mark.parametrize("cases", COUNTS[:4])
def test_a_table_mixes_ordinary_odd_and_wild_reports_and_dips(cases):
    noise, span, rules, level = Noise(), Span(1, 0, 1, 1, 0.0), USUAL.scatter, 1.3 * cases + 1
    means = np.empty(kernels.NODES, np.float32)
    kernels.node_means(float(cases), means)
    excesses, wild = noise.excess((level + cases) / 2, span), rules.wild_share
    odd = twin.negative_binomial(cases, means, 2 * excesses[1] + rules.odd_variance)
    usual = twin.negative_binomial(cases, means, excesses[:, None]).mean(axis=0)
    masses = [rules.odd_share * odd + (1 - wild - rules.odd_share) * usual]
    for factor, variance in zip(USUAL.dips.factors[1:], USUAL.dips.variances[1:], strict=True):
        masses.append(
            (1 - wild) * twin.negative_binomial(cases, factor * means, excesses[1] + variance)
        )
    expected = 1 + np.array(masses) / (wild * wild_mass(cases, level))
    np.testing.assert_allclose(noise.tabulate(float(cases), level, [span])[0], expected, rtol=3e-3)


@pytest.mark.parametrize("spread", [0.01, 3])
def test_the_grid_is_rescored_as_in_numpy(spread):
    log_prior, scores, logs = np.random.default_rng(0).normal(0, spread, (3, 20))
    masses, chances = 0.001 * np.exp(logs), special.softmax(log_prior + scores)
    wild = 0.02 * wild_mass(30, 12)
    fits, wildness = np.log(masses + wild), 0.8 * wild / (wild + chances @ masses)
    expected = 0.9 ** min(0.8 * np.ptp(fits), 1) * scores + 0.8 * (fits - fits.max())
    found = rescore(masses, 30.0, 12.0, 0.02, 0.8, 0.9, log_prior, scores, chances)
    assert found == pytest.approx(wildness)
    np.testing.assert_allclose([scores, chances], [expected, special.softmax(log_prior + expected)])
