"""The chance that a chain of transmission has another case, from the reports alone."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series
from rtscope.rt.adaptive.diseases import mean_and_sd
from rtscope.rt.adaptive.outbreak.rules import End
from rtscope.rt.periods import spread_over_periods

_R = np.geomspace(0.02, 20, 24)
_UNEXPLAINED = 0.003  # Cases a day that need no earlier case, such as the first.


class Lull(NamedTuple):
    """The time since the last case. `quiet_days` are those reported as zero: a blank is not one.

    `days_to_go` more of them would bring the `chance` of a further case below the limit.
    """

    last_day: int
    quiet_days: int
    chance: float
    days_to_go: int


class Ending:
    """Every case has offspring that may still be reported, directly or through missed cases.

    R is learnt from the last generations and from the quiet days themselves. What it says of a
    day uses no later one. `people` are the most cases that there can be.
    """

    def __init__(
        self,
        cases: Series,
        periods: NDArray[np.int64],
        generation: Series,
        delay: Series,
        dispersion: float,
        reported_share: float,
        people: float,
        rules: End,
    ) -> None:
        self._cases, self._periods, self._rules = cases, periods, rules
        self._generation, self._delay = generation, delay
        self._dispersion, self._share, self._people = dispersion, reported_share, people
        mean = mean_and_sd(generation)[0]
        self._window = math.ceil(rules.generations * mean)
        self.shortest_lull = max(math.ceil(mean), rules.fewest_quiet_days)
        self._last_days = np.maximum.accumulate(np.where(cases > 0, np.arange(len(cases)), -1))
        self._zeros = np.where(cases == 0, periods.clip(1), 0).cumsum()
        self._totals = np.append(0, np.nan_to_num(cases).cumsum())  # Before each day.
        self._curves: dict[int, Series] = {}
        self._offspring = np.zeros((0, 0))

    def quiet_days(self, day: int) -> int:
        last = self._last_days.item(day)
        return int(self._zeros.item(day) - (self._zeros.item(last) if last >= 0 else 0))

    def is_busy(self, day: int) -> bool:
        recent = self._totals.item(day + 1) - self._totals.item(max(day - self._window, 0))
        return bool(recent > self._rules.busy_cases)

    def on(self, day: int) -> Lull | None:
        """None before the first case."""
        last, quiet = self._last_days.item(day), self.quiet_days(day)
        if last < 0:
            return None
        if last not in self._curves:
            self._curves[last] = self._chances_after(last)
        curve = self._curves[last]
        needed = int(np.count_nonzero(curve >= self._rules.over_below))
        return Lull(last, quiet, curve.item(min(quiet, len(curve) - 1)), needed - quiet)

    def is_over(self, day: int) -> bool:
        if self.quiet_days(day) < self.shortest_lull:
            return False
        lull = self.on(day)
        return lull is not None and lull.days_to_go <= 0

    def _chances_after(self, last: int) -> Series:
        """By the number of quiet days that follow the report of day `last`."""
        if not self._offspring.size:
            self._offspring = self._offspring_by_lag()
        offspring, back = self._offspring, len(self._delay) - 1
        reach, rules = offspring.shape[1] - back, self._rules
        begin = max(last - self._window - reach, 0)
        known = spread_over_periods(self._cases[begin : last + 1], self._periods[begin : last + 1])
        cases, now = np.fmax(known, 0), last - begin
        # A case that is reported early may precede its source, but no case is its own source.
        lags = offspring.shape[1]
        padded = np.concatenate([np.zeros(lags - 1), cases, np.zeros(lags - 1)])
        expected = offspring @ padded[np.arange(back, now + lags) + np.arange(lags)[::-1, None]]
        past = np.maximum(expected[:, : now + 1] - np.outer(offspring[:, back], cases), 0)
        recent = slice(max(now - self._window - int(self._periods[last]), 0), now + 1)
        means = past[:, recent] + _UNEXPLAINED
        fit = np.log(means) @ cases[recent] - means @ np.isfinite(known[recent])
        expected[:, now] = 0
        ahead = expected[:, now:].cumsum(axis=1)
        # Superspreading makes both the cases and their absence say less of R.
        worth = 1 / (1 + 1 / self._dispersion)
        centre, spread = rules.log_r
        left = 1 - self._totals.item(last + 1) / self._people
        centre += math.log(min(max(rules.closed_r0 * left, _R[0]), 1))
        log = worth * (fit[:, None] - ahead) - 0.5 * ((np.log(_R)[:, None] - centre) / spread) ** 2
        weights = np.exp(log - log.max(axis=0))
        further = -np.expm1(ahead - ahead[:, -1:])
        chances = (weights * further).sum(axis=0) / weights.sum(axis=0)
        chances[: self.shortest_lull] = chances[: self.shortest_lull].clip(rules.over_below)
        falling: Series = np.maximum.accumulate(chances[::-1])[::-1]
        return falling

    def _offspring_by_lag(self) -> Series:
        """`[R, lag]`: reports that follow one report, with none between them in the chain."""
        links, share = self._rules.longest_hidden_chain, self._share
        lags = np.convolve(self._delay, self._delay[::-1])
        length = len(lags) + links * (len(self._generation) - 1) + self.shortest_lull
        offspring = np.zeros((len(_R), length))
        for missed in range(links):
            lags = np.convolve(lags, self._generation)
            offspring[:, : len(lags)] += np.outer(share * _R * (_R * (1 - share)) ** missed, lags)
        return offspring
