import numpy as np
import pytest
from scipy import stats

from rtscope.filtering.history import History
from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule
from rtscope.filtering.resampling import Handover, take_over
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive import kernels, plan
from rtscope.rt.adaptive.assumptions import USUAL
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.model import RenewalModel
from rtscope.rt.adaptive.observing.part import Shift
from rtscope.rt.adaptive.reading import RtReader
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import SCRATCH_ROWS, Workers
from tests.twins import renewal as twin

BLOCKS = 64
COUNT = BLOCKS * LANES
HABITS = {
    "turn_size": (plan.TURN_SIZE, 0.005),
    "step_size": (plan.STEP_SIZE, 0.01),
    "burstiness": (plan.BURSTINESS, 1.0),
    "jump_chance": (plan.JUMP_CHANCE, 0.01),
}
SETTINGS, DYNAMICS = AdaptiveSettings(disease="influenza"), USUAL.dynamics
LAYOUT = Layout(SETTINGS, [SETTINGS.delay_distribution()])
DELAY = LAYOUT.from_front(SETTINGS.delay_distribution())
EXPECTED, GENERATION = LAYOUT.take(1), SETTINGS.generation_distribution()


def alike_particles(level):
    state, ring = aligned_zeros(BLOCKS, LAYOUT.rows, LANES), LAYOUT.plan.infections
    state[:, plan.RT] = np.exp(0.2)
    state[:, ring.first :], state[:, plan.LOG_RT] = level, 0.2
    for row, value in HABITS.values():
        state[:, row] = value
    return state


def advance(state, step, rows=LAYOUT.plan, **day):
    today, weights = (
        plan.Day(step, np.array([EXPECTED]), DELAY[None], GENERATION, **day),
        np.empty(COUNT),
    )
    move = (Handover(), rows, DYNAMICS, today, stream_key(1, step), weights)
    Workers(1).run(kernels.advance, state, *move)
    return weights


def distance(first, second):
    # Rounded, so that float32 and float64 agree on values that many particles share.
    first = first.ravel().astype(np.float64)
    return stats.ks_2samp(np.round(first + 1e-5, 3), np.round(second + 1e-5, 3)).statistic


@pytest.mark.parametrize(("level", "outside"), [(0, 0.0), (3, 0.0), (3, 20.0), (5000, 0.0)])
def test_a_month_of_the_kernel_is_distributed_as_the_twin(level, outside):
    state = alike_particles(level)
    ensemble = twin.Ensemble(
        np.random.default_rng(1),
        DYNAMICS,
        np.full((LAYOUT.plan.infections.length, COUNT), float(level)),
        np.full(COUNT, 0.2),
        np.zeros(COUNT),
        {name: np.full(COUNT, value) for name, (_, value) in HABITS.items()},
    )
    for step in range(30):
        advance(state, step, outside=outside)
        ensemble.advance(GENERATION, outside)
    # Equal distributions differ by over 0.022 one time in a thousand.
    assert distance(state[:, plan.LOG_RT], ensemble.log_rt) < 0.022
    assert distance(state[:, plan.BURSTINESS], ensemble.habits["burstiness"]) < 0.022
    assert distance(state[:, EXPECTED], ensemble.convolve(DELAY)) < 0.022


@pytest.mark.parametrize(("people", "dispersion"), [(60, 0.0), (1e22, 0.2), (300, 3.0)])
def test_a_population_and_superspreading_are_distributed_as_the_twin(people, dispersion):
    length, rows = LAYOUT.plan.infections.length, LAYOUT.rows
    state = aligned_zeros(BLOCKS, rows + length + 2, LANES)
    state[:, :rows], state[:, rows:], state[:, -2:] = alike_particles(2), 2, people
    wider = LAYOUT.plan._replace(sources=plan.Ring(rows, length), people=rows + length)
    ensemble = twin.Ensemble(
        np.random.default_rng(1),
        DYNAMICS,
        np.full((length, COUNT), 2.0),
        np.full(COUNT, 0.2),
        np.zeros(COUNT),
        {name: np.full(COUNT, value) for name, (_, value) in HABITS.items()},
        people,
        dispersion,
    )
    for step in range(15):
        advance(state, step, wider, dispersion=dispersion)
        ensemble.advance(GENERATION)
    assert distance(state[:, EXPECTED], ensemble.convolve(DELAY)) < 0.022
    assert distance(state[:, wider.sources.row(14)], ensemble.sources[-1]) < 0.022
    assert state[:, wider.people].mean() == pytest.approx(ensemble.left.mean(), rel=0.02)


def test_weights_undo_the_jumps_that_are_only_tried():
    state = alike_particles(5000)
    weights = np.exp(advance(state, 0, tries_jumps=True))
    has_jumped = np.abs(state[:, plan.LOG_RT].ravel() - 0.2) > 0.06
    assert has_jumped.mean() > 0.04
    assert weights.mean() == pytest.approx(1, abs=0.01)
    plain = alike_particles(5000)
    assert not advance(plain, 0).any()
    share = np.mean(np.abs(plain[:, plan.LOG_RT] - 0.2) > 0.06)
    assert np.average(has_jumped, weights=weights) == pytest.approx(share, abs=0.003)


def test_a_shift_moves_the_level_of_a_few_particles_and_not_their_rt():
    state = alike_particles(100)
    state[:, EXPECTED], ratio_row = 100, plan.BURSTINESS  # Any row of ones.
    before, model = state.copy(), RenewalModel(LAYOUT, None, [], None, None, USUAL)
    model._shift(state, np.random.default_rng(0), Shift(0.1, EXPECTED, ratio_row, 1000.0), 1e9)
    is_shifted = state[:, EXPECTED] > 400
    assert is_shifted.mean() == pytest.approx(0.1, abs=0.01)
    for row in (EXPECTED, LAYOUT.plan.infections.first):
        assert np.median(state[:, row][is_shifted]) == pytest.approx(1000, rel=0.05)
    np.testing.assert_array_equal(state[:, : plan.FIRST_RING], before[:, : plan.FIRST_RING])


@pytest.mark.parametrize("power", [1, 8])
def test_a_block_is_taken_over_from_its_ancestors_and_its_rows_saved(power):
    random = np.random.default_rng(0)
    source, state = random.random((2, 2, 5, LANES), np.float32)
    ancestors = np.sort(2 * LANES * random.random(2 * LANES) ** power).astype(np.int64)
    saved, unused = state[:, :2].copy(), state[:, 4].copy()
    handover = Handover(source.reshape(-1), ancestors, 4, np.array([3, 0]), saved)
    for block in range(2):
        take_over(aligned_zeros(SCRATCH_ROWS, LANES), handover, state, block)
    np.testing.assert_array_equal(np.hstack(state)[:4], np.hstack(source)[:4, ancestors])
    np.testing.assert_array_equal(state[:, 4], unused)
    np.testing.assert_array_equal(saved, state[:, [3, 0]])


def read_rt(state, doubt, day):
    particles = ParticleFilter(LAYOUT, COUNT, ResamplingRule("systematic", 0.5), 1, Workers(1))
    particles.state[:] = state
    history = History(LAYOUT.past, COUNT)
    history.values[:, plan.PAST_RT] = state[:, plan.RT].ravel()
    return RtReader(Sample(particles, history), LAYOUT, USUAL, doubt, 5).read([day])


def test_doubt_about_the_generation_time_raises_rt_to_a_power():
    powers = np.log(read_rt(alike_particles(100), 0.15, -5)) / 0.2
    assert (powers.mean(), powers.std()) == pytest.approx((1, 0.15), abs=0.005)


def test_a_sample_holds_the_chosen_particles_rows():
    particles = ParticleFilter(LAYOUT, 3000, ResamplingRule("systematic", 0.5), 1, Workers(1))
    particles.state[:] = np.random.default_rng(0).random(particles.state.shape)
    taken = (
        Sample(particles, History(LAYOUT.past, 3000)).after([4, 1]).swapaxes(1, 2).reshape(-1, 2)
    )
    np.testing.assert_array_equal(taken, particles.sample([4, 1], len(taken)))


def test_a_projection_has_the_spread_of_as_many_steps():
    state = alike_particles(5000)
    projected = read_rt(state, 0.0, 7 - 1 - LAYOUT.lead)
    for step in range(7):
        advance(state, step)
    levels = [0.1, 0.25, 0.5, 0.75, 0.9]
    stepped = np.quantile(np.exp(state[:, plan.LOG_RT]), levels)
    np.testing.assert_allclose(np.quantile(projected, levels), stepped, rtol=0.02)
