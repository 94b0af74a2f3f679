"""Counts beside another signal, whose ratio to infections is unknown and moves."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing import ratio_kernels
from rtscope.rt.adaptive.observing.counts import Counts
from rtscope.rt.adaptive.observing.holidays import Calendar
from rtscope.rt.adaptive.observing.part import Adjustment, Request, Shift
from rtscope.rt.adaptive.observing.ratio_kernels import DOUBT, ROWS, SLOPE
from rtscope.rt.adaptive.plan import MOST_INFECTIONS, TRACE
from rtscope.sampling.blocks import Floats
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers

_MOST_STEP_CHANCE = 0.2
_FOLLOW = 99  # A purpose for random keys that no adjustment has.


class DriftingCounts(Counts):
    """A change in reporting moves the ratio, as the infections belong to the other signals too.

    The ratio of the part that `leads` is given, which gives infections their scale. That of any
    other starts from its first reports. `reference_row` holds the ratio as it first settled.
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
        *,
        leads: bool,
    ) -> None:
        super().__init__(
            stream, counts, days, delay, layout, assumptions, calendar, adjustments, shares
        )
        ratios = assumptions.ratios
        self._rules, self._leads = ratios.cases if stream == "cases" else ratios.others, leads
        self._first_ratio = 1.0 if stream == "cases" else ratios.severe_share
        self._step_chance = 0.0
        self._own, self.reference_row = layout.take(ROWS), layout.take(1)
        self._settled = self.first_day + (0 if leads else ratios.settling_days)

    def start(self, state: Floats) -> None:
        super().start(state)
        state[:, self.reference_row] = 1

    def read(self, day: int) -> Request:
        request = super().read(day)
        self._step_chance = min(self._rules.step_chance + request.shift.chance, _MOST_STEP_CHANCE)
        if (opening := request.opening) is not None:
            opening = opening._replace(levels=tuple(n / self._first_ratio for n in opening.levels))
        return request._replace(opening=opening, shift=Shift(), ceiling=MOST_INFECTIONS)

    def weigh(self, state: Floats, workers: Workers, key: int, day: int, scores: Series) -> None:
        opening = self._today.opening
        if opening is not None and day == self.first_day:
            state[:, self._own : self._own + ROWS], state[:, self.ratio_row] = 0, self._first_ratio
            if not self._leads:
                state[:, self.ratio_row] = opening.levels[-1] / (
                    state[:, self.expected_row] + TRACE
                )
                state[:, self._own + DOUBT] = opening.spread**2
        if self._today.has_vanished:  # The zeros are true, which says nothing of the infections.
            state[:, self.ratio_row] = TRACE / (state[:, self.expected_row] + 1)
            state[:, self._own + DOUBT] = 1 / TRACE
        super().weigh(state, workers, key, day, scores)
        today, count, excess = self._today, -1.0, 0.0
        if today.spans:
            count = today.cases
            excess = float(self._noise.excess(max(today.cases, 1), today.spans[0])[1])
        rules = self._rules._replace(step_chance=self._step_chance)
        rows, report = (self._row, self._own), (count, excess, rules)
        workers.run(ratio_kernels.follow, state, *rows, *report, stream_key(key, _FOLLOW))
        if day <= self._settled:
            state[:, self.reference_row] = state[:, self.ratio_row]

    def simulate(
        self, generator: np.random.Generator, state: Floats, day: int, expected: Series
    ) -> Series:
        rules, (days, paths) = self._rules, expected.shape
        slope, doubt = (state[:, self._own + row].ravel() for row in (SLOPE, DOUBT))
        lasting = (1 - rules.slide_end_chance) ** np.arange(days)[:, None]
        changes = lasting * slope + generator.normal(0, rules.creep, expected.shape)
        changes[0] += np.sqrt(doubt.clip(0, 1)) * generator.standard_normal(paths)
        return super().simulate(generator, state, day, expected * np.exp(changes.cumsum(axis=0)))
