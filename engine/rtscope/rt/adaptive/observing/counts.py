"""Infections seen as counts, such as cases or admissions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing import count_kernels
from rtscope.rt.adaptive.observing.count_kernels import (
    COVERED,
    EXPECTED,
    NODES,
    PENDING,
    PHASE,
    PHASES,
    RATIO,
    ROWS,
)
from rtscope.rt.adaptive.observing.holidays import Calendar, Holidays
from rtscope.rt.adaptive.observing.noise import Noise
from rtscope.rt.adaptive.observing.part import Adjustment, Exposure, Fit, Request, Shift, Weighed
from rtscope.rt.adaptive.observing.reports import Reading, Reports
from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers
from rtscope.summary import Summary

_PREDICTIONS = 64  # Evenly spread quantiles of the predicted mean, against which noise is learnt.
_NO_SHARES, _NO_TABLES = np.zeros((0, 2)), np.zeros((0, PHASES, NODES), np.float32)
_ONES, _PLAIN = np.ones((1, LANES), np.float32), Exposure()


class Counts:
    """`counts` are entered on the last of the `days` that each covers.

    `shares` are what each day's report holds of its final count, where that is known beforehand.
    `weighed` is how the last day was weighed.
    """

    def __init__(
        self,
        stream: str,
        counts: Series,
        days: NDArray[np.int64],
        delay: Series,
        layout: Layout,
        assumptions: Assumptions,
        calendar: Calendar | None = None,
        adjustments: Sequence[Adjustment] = (),
        shares: Series | None = None,
    ) -> None:
        self.stream, self.delay = stream, layout.from_front(delay)
        self.counts, self._row = counts, layout.take(ROWS)
        self.expected_row, self.ratio_row = self._row + EXPECTED, self._row + RATIO
        self.pending_row, self.phase_rows = (
            self._row + PENDING,
            range(self._row + PHASE, self._row + ROWS),
        )
        self._assumptions, self._adjustments = assumptions, adjustments
        self._shares = np.ones(len(counts)) if shares is None else shares
        self._noise = Noise(assumptions.scatter, assumptions.dips)
        self.reports = Reports(counts, days, self._noise, assumptions)
        self.holidays = Holidays(assumptions.dips, calendar)
        self.first_day = self.reports.first_day
        # Yesterday's expected count, at its 16% quantile and median, and the last report a day.
        self._levels = np.zeros(3)
        self._today, self._request = Reading(), Request({})
        self.weighed: Weighed

    @property
    def weekday_effect(self) -> float:
        """That of the days that today's report covers."""
        spans = self._today.spans
        return spans[0].weight / spans[0].days if spans else self._today.weekday

    @property
    def wildness(self) -> float:
        return self._noise.wildness

    def start(self, state: Floats) -> None:
        state[:, [self.ratio_row, self._row + PHASE]] = 1

    def read(self, day: int) -> Request:
        low, level, last = self._levels.tolist()
        today = self._today = self.reports.read(day, low, level, self._shares.item(day))
        sums = {}
        if today.covered is not None:
            sums[self._row + COVERED] = np.convolve(self.delay, today.covered)
        chance = self._assumptions.scatter.shift_after(self._noise.wildness) if today.spans else 0.0
        chance, last = (1.0, 0.0) if today.has_vanished else (chance, last)
        shift = Shift(chance, self.expected_row, self.ratio_row, last)
        self._request = Request(sums, bool(today.spans), today.opening, today.ceiling, shift)
        return self._request

    def weigh(self, state: Floats, workers: Workers, key: int, day: int, scores: Series) -> None:
        exposure, share = _PLAIN, self._shares.item(day)
        for number, each in enumerate(self._adjustments):
            own = each.adjust(state, self.ratio_row, stream_key(key, number), day)
            exposure = own if exposure is _PLAIN else exposure.together_with(own)
        today, shares, tables, doubt = self._today, _NO_SHARES, _NO_TABLES, exposure.doubt
        spans = today.spans
        if spans and (share != 1 or doubt):
            spans = tuple(
                span._replace(weight=span.weight * share, doubt=span.doubt + doubt)
                for span in spans
            )
            self._today = today._replace(spans=spans)
        if spans:
            shares = np.array([(span.own * share, span.late * share) for span in spans])
            tables = self._noise.tabulate(today.cases, today.level, spans)
        moves = self.holidays.moves(day, spans[0].days if spans else 1)
        seen = _ONES if exposure.lanes is None else exposure.lanes
        report = (today.weekday, float(today.is_carried), today.cases, shares)
        run = workers.run if spans else workers.run_alone
        run(count_kernels.score, state, self._row, *report, seen, tables, moves, scores)
        effects = exposure.passing, exposure.lasting
        covered = self._request.sums.get(self._row + COVERED, self.delay)
        self.weighed = Weighed(*report, covered, tables, moves, *effects, self._request.shift)

    def learn(self, sample: Sample, day: int, expected: Summary) -> Fit | None:
        cases, spans = self._today.cases, self._today.spans
        self._levels = np.array([expected.q16, expected.q50, self._levels[2]])
        if not spans:
            return None
        rows = [self._row + COVERED, self._row + PENDING][: len(spans)]
        predicted, means = sample.before(rows, one_in=2), []
        for at in range(len(spans)):
            ordered, stride = predicted[:, at].flatten(), len(predicted) * LANES // _PREDICTIONS
            ordered.sort()
            means.append(ordered[stride // 2 :: stride].copy())
        centres = [each.item(_PREDICTIONS // 2) for each in means]
        misses = [abs(math.log((centre + 1) / (cases + 1))) for centre in centres]
        nearest = misses.index(min(misses))
        span = spans[nearest]
        self.holidays.learn(day, spans[0].days, sample.means(self.phase_rows, one_in=4))
        ordinary = self.holidays.chances.item(0)
        self._noise.learn(cases, means[nearest], span, ordinary)
        self._levels[2] = cases / max(span.weight, 0.2 * self._shares.item(day))
        self.reports.understand(cases / self._shares.item(day), span.days)
        neff, wildness = sample.particles.weights.neff, self._noise.wildness
        return Fit(day, span.days, cases, centres[nearest], wildness, neff, 1 - ordinary)

    def simulate(
        self, generator: np.random.Generator, state: Floats, day: int, expected: Series
    ) -> Series:
        dips = self.holidays.simulate(generator, day, self.reports.period(day), expected.shape)
        means = expected * state[:, self.ratio_row].ravel() * dips
        return self._noise.simulate(generator, means, self.reports.weekdays_ahead(day))

    def snapshot(self) -> dict[str, NDArray[Any]]:
        learnt = self._noise.snapshot() | self.reports.snapshot() | self.holidays.snapshot()
        return learnt | {"levels": self._levels}

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        for each in (self._noise, self.reports, self.holidays):
            each.restore(snapshot)
        self._levels = snapshot["levels"].reshape(3)
