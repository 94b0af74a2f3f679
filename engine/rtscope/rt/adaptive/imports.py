"""Imported cases: they infect others, and are nobody's offspring here."""

import numpy as np

from rtscope.data.observations import Observations, Series
from rtscope.errors import DataError
from rtscope.rt.adaptive.plan import WEEK
from rtscope.rt.periods import spread_over_periods
from rtscope.sampling.blocks import Doubles

_MOST_GROWTH = 0.07  # A day, in the imports that are not reported yet.
_STEADYING = 10  # Cases added to both weeks, so that a few imports show no growth.


class Imports:
    """`local` are the reported cases less the imported. What it says of a day uses no later one."""

    def __init__(self, observations: Observations, delay: Doubles, lead: int) -> None:
        self._values, self._days = observations.stream("imported"), observations.days("imported")
        self._delay, self._lead = delay, lead
        cases, periods = observations.cases, observations.case_days.clip(1)
        totals = np.append(0, np.nan_to_num(self._values).clip(0).cumsum())
        ends = np.arange(1, len(cases) + 1)
        within = totals[ends] - totals[(ends - periods).clip(0)]
        if within[cases >= 0].sum() > cases[cases >= 0].sum():
            raise DataError(
                "There are more imported cases than cases. The column of cases must hold all of "
                "them, local and imported together."
            )
        self.local: Series = np.where(cases >= 0, np.maximum(cases - within, 0), cases)
        self._totals = np.array([within.cumsum(), np.nan_to_num(cases).clip(0).cumsum()])

    def share(self, days: int) -> float:
        """Of the cases in the first `days` days."""
        imported, cases = self._totals[:, days - 1].tolist()
        return float(min(imported / max(cases, 1), 1.0))

    def level(self, day: int) -> float:
        """Imports a day, as the reports up to `day` have them."""
        return float(self._around(day, 0, 1)[0])

    def pressure(self, day: int, ahead: int, generation: Doubles) -> float:
        """Their infectiousness at the front of `day + ahead`. The delay dates their infections."""
        weights = np.convolve(generation[::-1], self._delay)
        first = ahead - self._lead - len(generation) + 1
        return float(weights @ self._around(day, first, len(weights), is_exact=True))

    def _around(self, day: int, first: int, count: int, *, is_exact: bool = False) -> Series:
        """Imports a day from `day + first`: the recent trend or, if `is_exact`, any report."""
        begin = max(day + min(first, 0) - 5 * WEEK, 0)
        daily = spread_over_periods(self._values[begin : day + 1], self._days[begin : day + 1])
        known = np.flatnonzero(np.isfinite(daily))
        if not len(known):
            return np.zeros(count)
        last, before = daily[known[-WEEK:]], daily[known[-2 * WEEK : -WEEK]]
        growth = 0.0
        if len(before) == WEEK:
            growth = np.log((last.sum() + _STEADYING) / (before.sum() + _STEADYING)) / WEEK
        places = day - begin + first + np.arange(count)
        reach = np.minimum(places - known[-WEEK:].mean(), 2 * WEEK).clip(0)
        trend: Series = last.mean() * np.exp(np.clip(growth, -_MOST_GROWTH, _MOST_GROWTH) * reach)
        if not is_exact:
            return trend
        reported = np.interp(places, known, daily[known], left=daily[known[:WEEK]].mean())
        return np.where(places > known[-1], trend, reported)
