"""How forecasts made on past dates would have scored, against no change and a hub's baseline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rtscope.data.observations import Observations, Series
from rtscope.data.streams import STREAMS
from rtscope.errors import DataError, SettingsError
from rtscope.progress import Progress, no_progress
from rtscope.rt.adaptive.plan import WEEK
from rtscope.rt.estimator import Estimator
from rtscope.rt.forecasting.futures import Course, simulate_futures
from rtscope.rt.forecasting.history import History, reports_of, signals_of
from rtscope.rt.forecasting.scenario import LONGEST_FORECAST
from rtscope.rt.forecasting.scoring import as_table, score, summarise
from rtscope.rt.methods import EstimateSettings, without_outcomes
from rtscope.rt.nowcasting.late import assess
from rtscope.rt.periods import spread_over_periods
from rtscope.runs.run import Table

_LEARNING_DAYS = 28  # Before the first cut-off.


@dataclass(frozen=True)
class Backtest:
    """The targets are each signal on one day, such as `cases`, and over seven, `weekly_cases`.

    WIS is on ln(1 + count), and where its name says so on counts.

    Attributes:
        forecasts: a row for each cut-off, target and horizon: cutoff, date, target, horizon,
            observed, q05, q25, q50, q75, q95, no_change, wis, no_change_wis, health, hub_wis,
            count_wis, hub_count_wis. `hub_` is the random walk that hubs take as their baseline.
        scores: a row for each target and horizon: target, horizon, forecasts, wis, no_change_wis,
            relative_wis, coverage_50, coverage_90, hub_wis, count_wis, hub_count_wis,
            relative_hub_wis, relative_hub_count_wis.
    """

    forecasts: Table
    scores: Table

    @property
    def titles(self) -> list[str]:
        """Of the rows of `scores`."""
        return [
            name.replace("weekly_", "Weekly ") if name.startswith("weekly_") else f"Daily {name}"
            for name in self.scores["target"]
        ]

    @property
    def headline(self) -> str:
        lines = []
        for title, *values in zip(self.titles, *self.scores.values(), strict=True):
            row = dict(zip(self.scores, values, strict=True))
            hub = (
                f" (of a hub's baseline, {row['relative_hub_wis']:.2f} on logs and "
                f"{row['relative_hub_count_wis']:.2f} on counts)"
            )
            lines.append(
                f"{title}, {row['horizon']} days ahead: "
                f"error (WIS) {row['relative_wis']:.2f} times that of no change"
                f"{hub if row['target'].startswith('weekly_') else ''}; "
                f"90% bands held {row['coverage_90']:.0%} of {row['forecasts']} reports."
            )
        return "\n".join(lines)


def backtest(
    observations: Observations,
    settings: EstimateSettings | None = None,
    *,
    horizons: Sequence[int] | None = None,
    cutoffs: int = 40,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Backtest:
    """Forecast from up to `cutoffs` evenly spread dates, each with the data known on that date.

    `horizons` are in days: by default 7 and 14, and for weekly data up to 28.
    """
    if horizons is not None and not (
        horizons and 1 <= min(horizons) <= max(horizons) <= LONGEST_FORECAST
    ):
        raise SettingsError(f"Horizons must be from 1 to {LONGEST_FORECAST} days.", "horizons")
    if cutoffs < 1:
        raise SettingsError(f"A backtest needs at least 1 cut-off, not {cutoffs}.", "cutoffs")
    with Estimator(observations, settings, threads=1) as unstarted:
        settings, signals = unstarted.settings, signals_of(unstarted.run())
    observations = without_outcomes(observations, settings)
    late = assess(observations, settings)
    complete = np.where(late.shares == 1, observations.stream(late.stream), np.nan)
    final = observations.with_stream(late.stream, complete, observations.days(late.stream))
    truths = {name: _targets(final, name) for name in signals}
    reported = np.flatnonzero(reports_of(final, signals[0])[0] >= 0)
    if horizons is None:
        is_long = len(reported) > 4 * LONGEST_FORECAST // WEEK
        is_weekly = History.of(observations, signals[0]).is_weekly
        horizons = (7, 14, 21, 28) if is_weekly and is_long else (7, 14)
    horizons = sorted(set(horizons))
    origins = _origins(reported, horizons[-1], signals[0])
    rows: list[dict[str, Any]] = []
    for estimator in _replay(observations, settings, origins, cutoffs, threads, progress):
        run, cutoff = estimator.run(), estimator.days_done - 1
        futures = simulate_futures(estimator, run, np.ones(horizons[-1]))
        then = estimator.observations.between(last=observations.date(cutoff))
        for name, course in futures.courses.items():
            for target, known in _targets(then, name).items():
                for horizon in horizons:
                    observed = truths[name][target][cutoff + horizon]
                    paths = _paths(course, horizon, by_week=target != name)
                    if scored := score(paths, known, observed, horizon, course.history, target):
                        dates = observations.dates[[cutoff, cutoff + horizon]]
                        about = {"cutoff": dates[0], "date": dates[1], "target": target}
                        scored["health"] = run.results["health"][-1]
                        rows.append({**about, "horizon": horizon, **scored})
    if not rows:
        raise DataError(
            "No report falls at these horizons from any cut-off. For weekly data, use whole weeks."
        )
    forecasts = as_table(rows)
    return Backtest(forecasts, summarise(forecasts))


def _replay(
    observations: Observations,
    settings: EstimateSettings,
    origins: list[int],
    count: int,
    threads: int | None,
    progress: Progress,
) -> Iterator[Estimator]:
    """An estimator at each cut-off. Data that were revised are filtered anew, as they stood."""
    editions = {}
    if triangle := observations.triangle:
        reaches = triangle.reach - observations.start.toordinal()
        # The first edition to reach a day is the one that a forecaster would have used.
        editions = dict(zip(reaches[::-1].tolist(), triangle.edition_dates[::-1], strict=True))
    if replayed := _evenly([day for day in origins if day in editions], count):
        for done, day in enumerate(replayed):
            stood = observations.as_of(editions[day])
            with Estimator(stood, settings, threads=threads, keep_checkpoints=False) as estimator:
                for _ in range(len(stood)):
                    next(estimator)
                    progress(done, len(replayed))
                yield estimator
        return
    chosen, final = _evenly(origins, count), replace(observations, triangle=None)
    if hasattr(settings, "incomplete_days"):  # Past days have been filled in since.
        settings = settings.changed(incomplete_days=0)
    with Estimator(final, settings, threads=threads, keep_checkpoints=False) as estimator:
        for cutoff in chosen:
            while estimator.days_done <= cutoff:
                next(estimator)
                progress(estimator.days_done, chosen[-1] + 1)
            yield estimator


def _targets(observations: Observations, stream: str) -> dict[str, Series]:
    """What was reported for each target, by its last day."""
    values, days = reports_of(observations, stream)
    is_level = STREAMS[stream].kind == "level"
    daily = spread_over_periods(values * days if is_level else values, days)
    single = np.where(days == 1, daily, np.nan)
    if is_level:
        seen = np.convolve(np.isfinite(daily), np.ones(WEEK))[: len(daily)]
        weekly = np.convolve(np.nan_to_num(daily), np.ones(WEEK))[: len(daily)] / seen.clip(1)
    else:
        weekly = np.convolve(daily, np.ones(WEEK))[: len(daily)].round(9)
    is_whole = (values >= 0) & (np.arange(len(daily)) >= WEEK - 1)
    return {stream: single, f"weekly_{stream}": np.where(is_whole, weekly, np.nan)}


def _paths(course: Course, horizon: int, *, by_week: bool) -> Series:
    if not by_week:
        return np.asarray(course.days[horizon - 1])
    if horizon in course.week_ends:
        return np.asarray(course.weeks[course.week_ends == horizon][0])
    known = course.history.daily[-WEEK:, None].repeat(course.days.shape[1], axis=1)
    week = np.concatenate([known, course.days])[horizon : horizon + WEEK]
    return np.asarray(course.history.by_week(week)[0])


def _origins(reported: np.ndarray, longest: int, stream: str) -> list[int]:
    if len(reported):
        reported = reported[
            (reported >= reported[0] + _LEARNING_DAYS - 1) & (reported <= reported[-1] - longest)
        ]
    if not len(reported):
        raise DataError(
            f"A backtest {longest} days ahead needs at least {_LEARNING_DAYS + longest} days of "
            f"reported {stream}."
        )
    return list(reported.tolist())


def _evenly(days: list[int], count: int) -> list[int]:
    places = np.linspace(len(days) - 1, 0, min(count, len(days)))
    return sorted({days[round(place)] for place in places.tolist()})
