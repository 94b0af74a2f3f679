"""Where a series' chains of transmission begin and end."""

import math

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series
from rtscope.rt.adaptive.diseases import mean_and_sd
from rtscope.rt.adaptive.outbreak.beginning import begins_with_outbreak
from rtscope.rt.adaptive.outbreak.ending import Ending
from rtscope.rt.adaptive.settings import AdaptiveSettings


class Chains:
    """Only `is_outbreak` and `has_cases` read ahead. All else said of a day uses no later one.

    Attributes:
        starts: the days of the first case and of later introductions that get a fresh start.
        prelude: how many days before such a report its infection may have come.
    """

    def __init__(
        self, cases: Series, periods: NDArray[np.int64], settings: AdaptiveSettings
    ) -> None:
        self.cases, self.periods = cases, periods
        rules = self._rules = settings.assumptions.outbreaks
        generation, delay = settings.generation_distribution(), settings.delay_distribution()
        self.generation_mean = mean_and_sd(generation)[0]
        self.dispersion = settings.offspring_dispersion or rules.dispersion
        share = settings.reported_share or rules.end.reported_share
        people = (settings.population or math.inf) * (1 - settings.immune_share)
        people *= settings.reported_share or 1
        self.ending = Ending(
            cases, periods, generation, delay, self.dispersion, share, people, rules.end
        )
        self._case_days = np.flatnonzero(cases > 0)
        self.has_cases = len(self._case_days) > 0
        self.is_outbreak = self.has_cases and settings.start == "first_case"
        if settings.start == "automatic":
            self.is_outbreak = begins_with_outbreak(
                cases, periods, self.generation_mean, rules.beginning
            )
        self.totals = np.nan_to_num(cases).cumsum()
        self.starts = self._starts() if self.is_outbreak else []
        mean, sd = mean_and_sd(delay)
        self.prelude = min(math.ceil(mean + 3 * sd), settings.smoothing_lag)
        self.young = np.zeros(len(cases), np.bool_)
        for start in self.starts:
            days = slice(start, start + math.ceil(rules.young_generations * self.generation_mean))
            self.young[days] = self.totals[days] - self.totals[start] <= rules.young_cases

    def foreknown(self) -> Series:
        """All that the first days take from later ones."""
        first = self.starts[0] if self.starts else -1
        period = self.periods[first] if self.starts else 0
        return np.array([first, period, self.has_cases], np.float64)

    def is_young(self, day: int) -> bool:
        return bool(self.young[day])

    def is_current(self, day: int) -> bool:
        """Whether the series is still one outbreak, rather than years of surveillance."""
        return self.is_outbreak and 0 <= day - self.starts[0] <= self._rules.current_days

    def awaits_first_case(self, day: int) -> bool:
        """A series that begins in mid-epidemic may have zeros that mean nothing of the kind."""
        if self.has_cases and day >= self._case_days[0]:
            return False
        if self.is_outbreak or not self.has_cases:
            return True
        return self.ending.quiet_days(day) >= 2 * self.ending.shortest_lull

    def is_in_prelude(self, day: int) -> bool:
        return any(
            start - self.prelude - self.periods[start] < day <= start for start in self.starts
        )

    def last_introduction(self, day: int) -> int | None:
        """The latest case up to `day` that came when the chain before it was over."""
        days = self._case_days[1:][np.diff(self._case_days) > self.ending.shortest_lull]
        recent = days[
            (days <= day) & (days > day - self._rules.young_generations * self.generation_mean)
        ]
        return next((each for each in recent[::-1].tolist() if self.ending.is_over(each - 1)), None)

    def _starts(self) -> list[int]:
        starts, most = [int(self._case_days[0])], self._rules.beginning.cluster
        for day in self._case_days[1:].tolist():
            is_surveillance = day - starts[0] > self._rules.current_days
            if is_surveillance or len(starts) == self._rules.introductions:
                break
            if self.ending.is_over(day - 1) and self.cases[day] <= most * self.periods[day]:
                starts.append(day)
        return starts
