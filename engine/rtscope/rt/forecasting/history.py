"""A stream's reports so far, by day and by whole week, as the forecasters read them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Observations, Series
from rtscope.data.streams import STREAMS
from rtscope.rt.adaptive.plan import WEEK
from rtscope.rt.periods import spread_over_periods
from rtscope.runs.run import Run

_RECENT_REPORTS = 5
_LEAST_DAYS = 4  # Of a week's counts, for the rest to be taken as alike.
_UNITS_WHEN_LOW = 100  # So many that a level has next to no counting noise.


@dataclass(frozen=True)
class History:
    """Weeks end on the last day, or for weekly data on the weekday of the last report.

    Attributes:
        daily: what was new on each day, or a level. NaN is unknown.
        weekly: each whole week's total, or a level's mean, from the first that was reported.
        period: the days that recent reports cover: 1, 7 for weekly data, or more.
        elapsed: the days since the last whole week ended.
        is_count: whether the values are whole numbers of people.
    """

    stream: str
    daily: Series
    weekly: Series
    period: int
    elapsed: int
    is_count: bool

    @classmethod
    def of(cls, data: Observations, stream: str, corrected: Observations | None = None) -> Self:
        """`corrected` has the final counts that are expected where reports are still coming in."""
        reported = data.stream(stream)
        is_level = STREAMS[stream].kind == "level"
        values, days = reports_of(corrected or data, stream)
        last = np.flatnonzero(np.isfinite(values))[-_RECENT_REPORTS:]
        period = int(np.median(days[last])) if len(last) else 1
        if is_level and len(last) > 1 and np.median(np.diff(last)) == WEEK:
            period = WEEK
        ends = last[days[last] == WEEK] if (days[last] == WEEK).any() else last
        elapsed = int(len(values) - 1 - ends[-1]) % WEEK if period == WEEK else 0
        if is_level:
            daily = spread_over_periods(values * days, days)
        else:
            daily = spread_over_periods(values, _with_backlogs(values, days))
        whole = max(len(daily) - elapsed, 0)
        weeks = np.append(np.full(-whole % WEEK, np.nan), daily[:whole]).reshape(-1, WEEK)
        known = np.isfinite(weeks).sum(axis=1)
        weekly = np.nansum(weeks, axis=1) * ((1 if is_level else WEEK) / known.clip(1))
        weekly[known < (1 if is_level else _LEAST_DAYS)] = np.nan
        weekly = weekly[np.cumsum(np.isfinite(weekly)) > 0]
        weekly = weekly if is_level else weekly.round(6)  # Sevenths must add up to a whole again.
        is_count = not is_level and not (reported[np.isfinite(reported)] % 1).any()
        return cls(stream, daily, weekly, period, elapsed, is_count)

    @property
    def is_weekly(self) -> bool:
        return self.period == WEEK

    @property
    def is_level(self) -> bool:
        return STREAMS[self.stream].kind == "level"

    @property
    def unit(self) -> float:
        """What stands for one person, so that a rate or a level can be treated as a count."""
        positive = self.weekly[self.weekly > 0]
        if self.is_count or not len(positive):
            return 1.0
        low = min(np.quantile(positive, 0.1), np.median(positive[-_RECENT_REPORTS:]))
        return float(low) / _UNITS_WHEN_LOW

    def by_week(self, days: Series) -> Series:
        """`[week, path]` from the `[day, path]` of whole weeks."""
        weeks = days.reshape(-1, WEEK, days.shape[1])
        values: Series = weeks.mean(axis=1) if self.is_level else weeks.sum(axis=1)
        return values


def reports_of(data: Observations, stream: str) -> tuple[Series, NDArray[np.int64]]:
    """Each report and the days that it covers. A running total gives its rises."""
    values = data.stream(stream)
    if STREAMS[stream].kind != "total":
        return values, data.days(stream)
    known = np.flatnonzero(np.isfinite(values))
    rises, days = np.full(len(values), np.nan), np.zeros(len(values), np.int64)
    rises[known[1:]], days[known[1:]] = np.diff(values[known]), np.diff(known)
    return rises, days


def _with_backlogs(values: Series, days: NDArray[np.int64]) -> NDArray[np.int64]:
    """If reports that follow blank days are large enough to hold them, they cover them."""
    known = np.flatnonzero(np.isfinite(values))
    ends, waits = known[1:], np.diff(known)
    is_late = (waits > 1) & (waits <= WEEK) & (days[ends] == 1) & (days[known[:-1]] == 1)
    late, before = values[ends[is_late]], values[known[:-1][is_late]]
    if late.sum() <= before @ np.sqrt(waits[is_late]):
        return days
    days = days.copy()
    days[ends[is_late]] = waits[is_late]
    return days


def signals_of(run: Run) -> list[str]:
    """The streams that a forecast is about, the leading one first."""
    return list(run.details.get("signals") or ["cases"])
