"""The adaptive method: the renewal model under the particle filter."""

import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Observations, Series
from rtscope.filtering.eager import EagerFilter
from rtscope.filtering.history import History
from rtscope.filtering.memory import check_fits
from rtscope.filtering.particle_filter import ResamplingRule
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.diseases import mean_and_sd
from rtscope.rt.adaptive.model import RenewalModel
from rtscope.rt.adaptive.observing.choice import Choice
from rtscope.rt.adaptive.observing.counts import Counts
from rtscope.rt.adaptive.observing.holidays import HELD
from rtscope.rt.adaptive.outbreak.account import Account
from rtscope.rt.adaptive.outbreak.chains import Chains
from rtscope.rt.adaptive.outbreak.process import OutbreakProcess
from rtscope.rt.adaptive.outcomes.model import Outcomes
from rtscope.rt.adaptive.persistence import persistence
from rtscope.rt.adaptive.reading import RtReader
from rtscope.rt.adaptive.reading_kernels import WANTED
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.rt.adaptive.smoothing.smoother import Smoother, can_smooth
from rtscope.rt.adaptive.spread import Spread
from rtscope.rt.adaptive.watch import Watch
from rtscope.rt.days import CLOUD_DOTS, DayResult
from rtscope.rt.nowcasting.late import assess
from rtscope.rt.paths import draw_paths, forecast_key
from rtscope.runs.run import Run
from rtscope.sampling.blocks import LANES, Floats, Integers
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers
from rtscope.summary import UNKNOWN, Summary

_PROJECT = 10  # A purpose for random keys that the filter does not use.


class AdaptiveTracker:
    def __init__(
        self, observations: Observations, settings: AdaptiveSettings, workers: Workers
    ) -> None:
        self.late = assess(observations, settings)
        choice = self._choice = Choice(self.late, settings)
        observations, settings = choice.observations, choice.settings
        self._observations, self._layout, self._parts = observations, choice.layout, choice.parts
        self._assumptions = assumptions = settings.assumptions
        self._imports, self._testing, self._cases = choice.imports, choice.testing, choice.cases
        self._spread = Spread(settings, observations.start, self._layout.lead, self._imports)
        told = self.late.telling("cases") if choice.is_plain else np.full(len(observations), np.nan)
        chains = self._chains = Chains(told, observations.case_days, settings)
        pending_row = self._cases.pending_row if self._cases else 0
        outbreak = OutbreakProcess(chains, choice.local_cases, pending_row, settings, self._layout)
        lone = self._cases.reports if self._cases and choice.is_plain else None
        check_fits(settings.particles, self._layout.rows, math.prod(self._layout.past))
        history = History(self._layout.past, settings.particles)
        self._model = RenewalModel(
            self._layout, history, self._parts, self._spread, outbreak, assumptions, lone
        )
        rule = ResamplingRule(
            "systematic", assumptions.resample_below, kept=assumptions.weight_kept
        )
        self._filter = EagerFilter(self._model, settings.particles, rule, settings.seed, workers)
        self._sample, self._settings = Sample(self._filter, history), settings
        self._smoother = None
        if self._cases and choice.is_plain and can_smooth(settings, chains):
            self._smoother = Smoother(
                self._filter,
                self._sample,
                self._layout,
                self._cases,
                self._spread,
                chains,
                settings,
            )
        doubt, key = settings.generation_doubt, stream_key(settings.seed, _PROJECT)
        blend = self._smoother.blend if self._smoother else lambda _values, _day: None
        self._rt = RtReader(
            self._sample, self._layout, assumptions, doubt, key, outbreak.shares_ahead, blend
        )
        self._account = Account(outbreak, observations, settings, self._sample, self._rt)
        self._outcomes = Outcomes(observations, settings, is_whole=chains.is_outbreak)
        self._watch = Watch(choice, chains, self._sample)
        self._expected_rows = [part.expected_row for part in self._parts]
        self._kept_days = assumptions.front.kept_days
        self.quantities = self._watch.quantities
        self.smoothing_lag = settings.smoothing_lag
        self.blind_days = math.ceil(settings.mean_delay)
        self.cloud_stream = self._parts[0].stream
        self.neff_threshold = rule.neff_share * settings.particles

    def assimilate(self, day: int) -> DayResult:
        step, sample, counts = self._filter.step(), self._sample, self._cases
        layout, lag, rows = self._layout, self.smoothing_lag, self._expected_rows
        days, kept_day = (day - self.blind_days, day, day - lag), day - self._kept_days
        late_rows = layout.infections_row(day - lag), layout.cases_row(kept_day)
        after = self._rt.take(days, [*late_rows, *rows])
        is_weighed = self._filter.weights is not self._filter.prior_weights
        before = sample.before([layout.rt_row(days[0]), *rows]) if is_weighed else None
        if day + 1 < len(self._observations):
            self._filter.hurry()  # The rows that move have all been read.
        if self._smoother:
            self._smoother.follow(day, step.log_evidence)
        summaries = sample.summarise(self._rt.finish(after, days), WANTED)
        informed, current, smoothed, infections, cases, *seen = summaries
        predicted = seen if before is None else sample.summarise(before, 1)
        rt = after[:, WANTED]
        foreseen, fitted = self._watch.learn(day, seen, predicted)
        if "cases" in fitted:
            outcomes = self._outcomes.assimilate(day, fitted["cases"].q50)
            foreseen, fitted = foreseen | outcomes[0], fitted | outcomes[1]
        result = DayResult(
            date=self._observations.date(day),
            analysis={"rt": current, **fitted},
            forecast=foreseen,
            smoothed=smoothed,
            informed=informed,
            growth_probability=np.count_nonzero(rt > 1) / rt.size,
            neff=step.neff,
            resampled=step.resampled,
            health=self._watch.health(day, informed),
            cloud=self._cloud(before, after, day),
            late={
                "infections": (lag, self._infections(infections, day - lag)),
                "cases_smoothed": (day - kept_day, self._reported(cases, kept_day)),
            },
            diagnostics={"holiday_probability": self._holiday_chance()},
        )
        if counts is None or not self._choice.is_plain:
            return self._without_guesses(result, day)
        return self._account.amend(result, day, is_silent=counts.reports.is_silent)

    def lookahead(self, days: int) -> list[Series]:
        """What the first `days` days owe to later ones."""
        turn = np.array([min(self._watch.first_total, days)])
        return [self._chains.foreknown(), turn, *self._choice.foreknown(days)]

    def tails(self) -> dict[str, list[Summary]]:
        self._filter.settle()
        sample, layout, counts = self._sample, self._layout, self._cases
        done = self._filter.steps_done
        days = range(max(done - self.smoothing_lag, 0), done)
        drawn = range(days.start, done - layout.lead)
        kept = range(max(done - self._kept_days, 0), done) if counts else range(0)
        infections = sample.summarise(sample.after(list(map(layout.infections_row, drawn))))
        cases = sample.summarise(sample.after(list(map(layout.cases_row, kept)))) if counts else []
        smoothed = sample.summarise(self._rt.read(days)) if days else []
        smoothed = [
            UNKNOWN if self._is_unseen(day) else rt for day, rt in zip(days, smoothed, strict=True)
        ]
        return {
            **self._account.tails(smoothed),
            "infections": [*map(self._infections, infections, drawn)]
            + [UNKNOWN] * (len(days) - len(drawn)),
            "cases_smoothed": [*map(self._reported, cases, kept)],
        }

    def simulate(self, run: Run, transmission: Series) -> dict[str, Series]:
        self._filter.settle()
        particles, done = self._filter, self._filter.steps_done
        key, lasting = forecast_key(particles), persistence(run, self._assumptions.ahead)
        state = draw_paths(particles)
        rt, expected = self._model.simulate(
            state, particles.workers, key, done, transmission, lasting
        )
        generator = np.random.default_rng(key)
        reports = self._watch.simulate(generator, state, done, expected)
        if "cases" not in reports:
            return {"rt": rt, **reports}
        if self._imports:
            reports["cases"] += generator.poisson(self._imports.level(done - 1), rt.shape)
        reports["cases"] = self._account.within_population(reports["cases"])
        return {"rt": rt, **self._outcomes.simulate(generator, reports["cases"]), **reports}

    def about(self) -> dict[str, Any]:
        self._filter.settle()
        done, settings = self._filter.steps_done, self._settings
        about: dict[str, Any] = {"generation_doubt": settings.generation_doubt}
        remarks = []
        for said in (self._watch.about(), self._account.about(), self._outcomes.about()):
            remarks += said.pop("remarks")
            about |= said
        if self._imports and done:
            about["imported_share"] = share = self._imports.share(done)
            remarks.append(f"Rt is local transmission: {share:.0%} of cases are imported.")
        if self._testing and done:
            exponent = self._testing.exponent(self._sample)
            about["testing_exponent"] = list(exponent)
            power = f"{exponent.q50:.1f} (90%: {exponent.q05:.1f}–{exponent.q95:.1f})"
            power = power if settings.testing_exponent is None else f"{exponent.q50:.2g}"
            remarks.append(f"Rt is adjusted for testing: cases follow tests to the power {power}.")
        elif self._cases and "tests" in self._observations.reported and done:
            remarks.append("Rt is not adjusted for testing, as the setting asks.")
        if change := settings.generation_change:
            later = settings.later_generation_distribution()
            about["generation_change"] = {"date": str(change), "generation_time": later.tolist()}
            mean = mean_and_sd(later)[0]
            remarks.append(f"From {change} the mean generation time is {mean:.1f} days.")
        return about | {"remarks": remarks}

    def snapshot(self) -> dict[str, NDArray[Any]]:
        self._filter.settle()
        return {
            name: values for each in self._learners() for name, values in each.snapshot().items()
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        for each in self._learners():
            each.restore(snapshot)

    def _learners(self) -> list[EagerFilter | Outcomes | Watch | Account | Smoother]:
        smoother = [self._smoother] if self._smoother else []
        return [self._filter, self._outcomes, self._watch, self._account, *smoother]

    def _is_unseen(self, day: int) -> bool:
        """Whether the day's infections would have shown before the first usable report."""
        return not self._choice.is_plain and day + self.blind_days < self._parts[0].first_day

    def _without_guesses(self, result: DayResult, day: int) -> DayResult:
        """Until a signal begins, the particles hold only the prior."""
        if self._is_unseen(day - self.smoothing_lag):
            result = replace(result, smoothed=UNKNOWN)
        if day < self._parts[0].first_day:
            result = replace(result, analysis=result.analysis | {"rt": UNKNOWN})
        return result

    def _holiday_chance(self) -> float:
        counts = next((part for part in self._parts if isinstance(part, Counts)), None)
        return float(counts.holidays.chances[HELD].sum()) if counts else 0.0

    def _reported(self, local: Summary, day: int) -> Summary:
        """Before the first case report, the particles hold no more than a placeholder."""
        if self._cases is None or day < self._cases.first_day:
            return UNKNOWN
        return self._choice.signals[self._parts.index(self._cases)].shown(local, day)

    def _infections(self, local: Summary, day: int) -> Summary:
        """They are counted in cases, and have no unit where another signal leads."""
        return self._reported(local, day) if self._parts[0] is self._cases else UNKNOWN

    def _cloud(self, before: Floats | None, after: Floats, day: int) -> Floats:
        """Cases carry the weekday effect, so that the dots can be set against the day's report."""
        dots, leader = np.empty((2, CLOUD_DOTS, 2), np.float32), self._choice.signals[0]
        dots[1] = after.take(_dots(*after.shape[:2], after.shape[1] - len(self._parts), WANTED))
        dots[0] = dots[1] if before is None else before.take(_dots(*before.shape[:2], 1, 0))
        unit, added = leader.units.item(day), leader.added.item(day)
        if isinstance(leader.part, Counts) and leader.part.stream != "deaths":
            unit, added = unit * leader.part.weekday_effect, added * leader.part.weekday_effect
        if unit != 1 or added:
            dots[..., 0] = unit * dots[..., 0] + added
        return dots


@functools.lru_cache(maxsize=8)
def _dots(blocks: int, rows: int, across: int, up: int) -> Integers:
    """`[dot, across or up]`: places in a flat sample."""
    stride = blocks * LANES // CLOUD_DOTS
    block, lane = np.divmod(np.arange(CLOUD_DOTS)[:, None] * stride + stride // 2, LANES)
    places: Integers = (block * rows + np.array([across, up])) * LANES + lane
    return places
