"""The published method: the agent model under the particle filter of Sun et al. (2022)."""

import math
from collections import Counter
from collections.abc import Mapping
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Observations, Series
from rtscope.errors import DataError
from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule
from rtscope.rt.adaptive.observing.noise import Noise, Span
from rtscope.rt.adaptive.observing.weekdays import Weekdays, learn_weekdays, weekdays_ahead
from rtscope.rt.adaptive.plan import TRACE
from rtscope.rt.days import CLOUD_DOTS, DayResult
from rtscope.rt.paths import draw_paths, forecast_key
from rtscope.rt.published import plan
from rtscope.rt.published.health import Evidence, PublishedJudge
from rtscope.rt.published.model import OBSERVED_STREAMS, AgentModel
from rtscope.rt.published.settings import PublishedSettings
from rtscope.runs.run import Run
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers
from rtscope.summary import Summary

_STREAM_ROWS = {
    "cases": plan.CASES,
    "treated": plan.TREATED,
    "recovered": plan.RECOVERED,
    "deaths": plan.DEATHS,
}
_ROWS = _STREAM_ROWS | {
    "asymptomatic": plan.ASYMPTOMATIC,
    "death_probability": plan.DEATH_PROBABILITY,
    "treatment_days": plan.TREATMENT_DAYS,
}
_NOISE_DAYS = 56


class _Look(NamedTuple):
    """What one thread reads from the particles while the others summarise them."""

    cloud: NDArray[np.float32]
    growth_probability: float
    lineages: float
    extinct: float


class PublishedTracker:
    def __init__(
        self, observations: Observations, settings: PublishedSettings, workers: Workers
    ) -> None:
        observed = [name for name in OBSERVED_STREAMS if observations.has(name)]
        if not observed:
            raise DataError(
                "The published method needs the number under treatment, recovered or dead, and "
                "these data have none of them. Use the adaptive method, which needs only cases."
            )
        self._observations = observations
        self._rt_scale = settings.rt_scale
        self._model = AgentModel(observations, settings)
        rule = ResamplingRule("multinomial", settings.resample_below, settings.resample_after)
        self._filter = ParticleFilter(self._model, settings.particles, rule, settings.seed, workers)
        self._judge = PublishedJudge(observations, settings)
        delay = settings.delay_distribution()
        self.smoothing_lag = settings.smoothing_lag
        self.blind_days = min(math.ceil(delay @ np.arange(len(delay))), self.smoothing_lag)
        self.cloud_stream = observed[0]
        self.neff_threshold = settings.resample_below * settings.particles

    def assimilate(self, day: int) -> DayResult:
        particles, scale = self._filter, self._rt_scale
        step = particles.step(list(_STREAM_ROWS.values()))
        informed_row = self._model.contact_row(day - self.blind_days)
        rt_rows = [plan.CONTACT, self._model.contact_row(day - self.smoothing_lag), informed_row]
        looks: list[_Look] = []
        summaries = particles.summarise(
            [*rt_rows, *_ROWS.values()], meanwhile=lambda: looks.append(self._look(informed_row))
        )
        look = looks[0]
        rt, smoothed, informed = (summary.scaled(scale) for summary in summaries[:3])
        analysis = dict(zip(_ROWS, summaries[3:], strict=True))
        means = {name: analysis[name].mean for name in _STREAM_ROWS}
        evidence = Evidence(
            means, informed, look.growth_probability, step.neff, look.lineages, look.extinct
        )
        return DayResult(
            date=self._observations.date(day),
            analysis={"rt": rt, **analysis},
            forecast=dict(zip(_STREAM_ROWS, step.forecast, strict=True)),
            smoothed=smoothed,
            informed=informed,
            growth_probability=look.growth_probability,
            neff=step.neff,
            resampled=step.resampled,
            health=self._judge.judge(day, evidence),
            cloud=look.cloud,
        )

    def tails(self) -> dict[str, list[Summary]]:
        done = self._filter.steps_done
        rows = list(map(self._model.contact_row, range(max(done - self.smoothing_lag, 0), done)))
        return {
            "rt_smoothed": [each.scaled(self._rt_scale) for each in self._filter.summarise(rows)]
        }

    def simulate(self, run: Run, transmission: Series) -> dict[str, Series]:
        """The published model runs on as it stands; a scenario scales the whole walk of r."""
        particles, model = self._filter, copy(self._model)
        state, key, done = draw_paths(particles), forecast_key(particles), particles.steps_done
        walk, most = model.plan.contact_walk, 1 / model.plan.infecting_chance
        applied, days, rows = 1.0, [], {"rt": plan.CONTACT} | _ROWS
        for ahead, multiple in enumerate(transmission.tolist()):
            if multiple != applied:
                step, low, high = (min(multiple * value, most) for value in walk)
                model.plan = model.plan._replace(contact_walk=plan.Walk(step, low, high))
                state[:, plan.CONTACT] = (state[:, plan.CONTACT] * multiple / applied).clip(
                    low, high
                )
                applied = multiple
            model.run_unobserved(state, particles.workers, stream_key(key, ahead), done + ahead)
            days.append([state[:, row].flatten() for row in rows.values()])
        futures = dict(zip(rows, np.array(days, dtype=np.float64).swapaxes(0, 1), strict=True))
        futures["rt"] = futures["rt"] * self._rt_scale
        noise, weekdays = _learn_reporting(self._observations, run.results["cases_mean"][:done])
        futures["cases"] = noise.simulate(np.random.default_rng(key), futures["cases"], weekdays)
        return futures

    def about(self) -> dict[str, Any]:
        return {}

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return self._filter.snapshot() | self._judge.snapshot()

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._filter.restore(snapshot)
        self._judge.restore(snapshot)

    def _look(self, informed_row: int) -> _Look:
        particles, settings = self._filter, self._model.settings
        shown = [_STREAM_ROWS[self.cloud_stream], plan.CONTACT]
        before = particles.sample(shown, CLOUD_DOTS, particles.prior_weights)
        after = particles.sample([*shown, informed_row, *self._model.infected_rows], CLOUD_DOTS)
        cloud = np.array([before, after[:, :2]])
        cloud[..., 1] *= self._rt_scale
        # Copies of one ancestor share its r, so the different values count the lineages.
        copies = np.fromiter(Counter(after[:, 2].tolist()).values(), dtype=np.float64)
        lineages = float(CLOUD_DOTS**2 / (copies @ copies))
        return _Look(
            cloud=cloud,
            growth_probability=particles.probability_above(informed_row, 1 / self._rt_scale),
            lineages=lineages if settings.contact_low < settings.contact_high else CLOUD_DOTS,
            extinct=1 - np.count_nonzero(after[:, 3:].sum(axis=1)) / CLOUD_DOTS,
        )


def _learn_reporting(observations: Observations, fitted: Series) -> tuple[Noise, Weekdays]:
    """The published filter never sees cases, so their scatter about its fit is found here."""
    noise, cases, done = Noise(), observations.cases, len(fitted)
    lengths = np.where(np.isfinite(cases), observations.case_days.clip(1), 0)
    for day in range(max(done - _NOISE_DAYS, 0), done):
        if cases[day] >= 0:
            days = int(lengths[day])
            factor = learn_weekdays(cases[:day], lengths[:day]).factors[0] if days == 1 else days
            mean = factor * fitted[max(day + 1 - days, 0) : day + 1].mean()
            noise.learn(
                float(cases[day]), np.array([mean + TRACE], np.float32), Span(1, 0, days, factor, 0)
            )
    return noise, weekdays_ahead(cases[:done], lengths[:done])
