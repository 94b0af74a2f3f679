"""The published method: the agent model under the particle filter of Sun et al. (2022)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Observations
from rtscope.errors import DataError
from rtscope.estimation.days import CLOUD_DOTS, DayResult, Health
from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule
from rtscope.models.agent import plan
from rtscope.models.agent.model import OBSERVED_STREAMS, AgentModel
from rtscope.models.agent.settings import PublishedSettings
from rtscope.sampling.workers import Workers
from rtscope.summary import Summary

_STREAM_ROWS = {
    "cases": plan.CASES,
    "treated": plan.TREATED,
    "recovered": plan.RECOVERED,
    "deaths": plan.DEATHS,
}
_HIDDEN_ROWS = {
    "asymptomatic": plan.ASYMPTOMATIC,
    "death_probability": plan.DEATH_PROBABILITY,
    "treatment_days": plan.TREATMENT_DAYS,
}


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
        delay = settings.delay_distribution()
        self.smoothing_lag = settings.smoothing_lag
        self.blind_days = min(math.ceil(delay @ np.arange(len(delay))), self.smoothing_lag)
        self.cloud_stream = observed[0]
        self.neff_threshold = settings.resample_below * settings.particles

    def assimilate(self, day: int) -> DayResult:
        particles = self._filter
        step = particles.step()
        informed_row = self._model.contact_row(day - self.blind_days)
        rt_rows = [plan.CONTACT, self._model.contact_row(day - self.smoothing_lag), informed_row]
        rows = _STREAM_ROWS | _HIDDEN_ROWS
        summaries = particles.summarise([*rt_rows, *rows.values()])
        rt, smoothed, informed = (summary.scaled(self._rt_scale) for summary in summaries[:3])
        forecast = particles.summarise(list(_STREAM_ROWS.values()), particles.prior_weights)
        return DayResult(
            date=self._observations.date(day),
            analysis={"rt": rt, **dict(zip(rows, summaries[3:], strict=True))},
            forecast=dict(zip(_STREAM_ROWS, forecast, strict=True)),
            smoothed=smoothed,
            informed=informed,
            growth_probability=particles.probability_above(informed_row, 1 / self._rt_scale),
            neff=step.neff,
            resampled=step.resampled,
            health=Health(),
            cloud=self._cloud(),
        )

    def smoothed_tail(self, days: int) -> list[Summary]:
        done = self._filter.steps_done
        rows = [self._model.contact_row(day) for day in range(done - days, done)]
        return [summary.scaled(self._rt_scale) for summary in self._filter.summarise(rows)]

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return self._filter.snapshot()

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._filter.restore(snapshot)

    def _cloud(self) -> NDArray[np.float32]:
        rows = [_STREAM_ROWS[self.cloud_stream], plan.CONTACT]
        both = (self._filter.prior_weights, self._filter.weights)
        cloud = np.array([self._filter.sample(rows, CLOUD_DOTS, weights) for weights in both])
        cloud[..., 1] *= self._rt_scale
        return cloud
