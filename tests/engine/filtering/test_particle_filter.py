from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from scipy import stats

from rtscope.errors import SettingsError
from rtscope.filtering.memory import check_fits
from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule
from rtscope.sampling.workers import Workers
from rtscope.summary import LEVELS

DECAY, STEP, NOISE = 0.9, 0.5, 0.8
SEEN = np.random.default_rng(5).normal(np.sin(np.arange(50) / 4), NOISE)
SEEN[[0, 17, 18, 30]] = np.nan


class LinearGaussian:
    """Row 0 is the state, and row 1 yesterday's."""

    rows = 2

    def start(self, state, workers, key):
        state[:, 0] = np.random.default_rng(key).normal(size=state[:, 0].shape)

    def advance(self, state, workers, key, step):
        state[:, 1] = state[:, 0]
        state[:, 0] = np.random.default_rng(key).normal(DECAY * state[:, 0], STEP)
        if np.isnan(SEEN[step]):
            return None
        return -0.5 * ((SEEN[step] - state[:, 0].ravel()) / NOISE) ** 2 + stats.norm.logpdf(
            0, 0, NOISE
        )


def kalman():
    """Each day's forecast, analysis, smoothed yesterday and log evidence."""
    mean, variance = 0.0, 1.0
    for seen in SEEN:
        ahead, ahead_variance = DECAY * mean, DECAY**2 * variance + STEP**2
        total = ahead_variance + NOISE**2
        surprise, precision = (0, 0) if np.isnan(seen) else ((seen - ahead) / total, 1 / total)
        shared = DECAY * variance
        yesterday = stats.norm(mean + shared * surprise, np.sqrt(variance - shared**2 * precision))
        mean = ahead + ahead_variance * surprise
        variance = ahead_variance - ahead_variance**2 * precision
        evidence = np.nan_to_num(stats.norm.logpdf(seen, ahead, np.sqrt(total)))
        forecast = stats.norm(ahead, np.sqrt(ahead_variance))
        yield forecast, stats.norm(mean, np.sqrt(variance)), yesterday, evidence


def make(particles=1000, rule=("multinomial", 0.5)):
    return ParticleFilter(LinearGaussian(), particles, ResamplingRule(*rule), 1, Workers(1))


@pytest.mark.parametrize("rule", [("multinomial", 0.1, 3), ("systematic", 0.5)])
def test_the_filter_matches_the_exact_kalman_answer(rule):
    """Standard deviations are about 0.5, and the Monte Carlo error of a quantile about 0.005."""
    particles, errors, evidence_error = make(100_000, rule), [], 0
    for *exact, evidence in kalman():
        step = particles.step([0])
        evidence_error += step.log_evidence - evidence
        (analysis, yesterday), (forecast,) = particles.summarise([0, 1]), step.forecast
        for summary, truth in zip((forecast, analysis, yesterday), exact, strict=True):
            errors.append(np.subtract(summary, [truth.mean(), *truth.ppf(LEVELS)]))
        assert particles.probability_above(0, 0.3) == pytest.approx(exact[1].sf(0.3), abs=0.015)
    assert np.abs(errors).mean() < 0.006
    assert np.abs(errors).max() < 0.06
    assert abs(evidence_error) < 0.1


def test_it_resamples_on_a_low_neff_or_after_the_longest_wait():
    particles, waited, causes = make(rule=("multinomial", 0.35, 4)), 0, set()
    for _ in SEEN:
        step, waited = particles.step(), waited + 1
        assert step.resampled == (step.neff < 350 or waited == 4)
        if step.resampled:
            causes.add(waited == 4)
            waited = 0
    assert causes == {True, False}


def test_a_restored_filter_goes_on_bit_for_bit_whatever_it_did_before():
    original, restored = make(), make()
    for _ in range(len(SEEN) - 1):
        original.step()
        restored.restore(original.snapshot())
        expected = make()
        for _ in range(original.steps_done):
            expected.step()
        assert restored.step() == expected.step()
        assert np.array_equal(restored.state, expected.state)
        restored.summarise([0])  # This draws ancestors, which a restore must forget.


@pytest.mark.parametrize(
    "damage",
    [
        {"state": np.zeros((1, 2, 256))},
        {"state": np.full((4, 2, 256), np.nan)},
        {"log_weights": np.full(1024, np.nan)},
        {"log_weights": np.ones(1024)},
    ],
)
def test_a_damaged_snapshot_is_refused(damage):
    particles = make()
    particles.step()
    with pytest.raises(ValueError, match="snapshot"):
        particles.restore(particles.snapshot() | damage)


def test_an_ensemble_too_large_for_memory_is_refused_with_a_size_that_fits(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2e9))
    with pytest.raises(SettingsError, match="would fit") as refusal:
        make(10**9)
    assert refusal.value.setting == "particles"
    offered = int(str(refusal.value).split("Up to ")[1].split()[0].replace(",", ""))
    check_fits(offered, LinearGaussian.rows)
    with pytest.raises(SettingsError):
        check_fits(int(1.3 * offered), LinearGaussian.rows)
