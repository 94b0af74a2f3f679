"""How far two seeds' smoothed Rt differ on real cases."""

import datetime as dt
import itertools
from collections.abc import Iterator

import numpy as np

from rtscope import AdaptiveSettings, Observations, estimate
from validation.harness import Figure
from validation.outside import prefectures

# These were in view when the smoother was designed. The rest are summed up, from two seeds each.
_REGIONS = ("Osaka", "Tokyo", "Kanagawa", "Saitama", "Hokkaido")
_SEEDS, _FIRST, _LIMIT = range(1, 5), dt.date(2020, 6, 1), 0.06


def measure() -> Iterator[Figure]:
    japan = prefectures()
    for name in _REGIONS:
        smoothed, real_time = _gaps(japan.observations(name, _FIRST), _SEEDS)
        title = f"{name}: two seeds differ, at the 99th percentile of days"
        yield Figure(title, smoothed, "", at_most=_LIMIT, detail=f"real time {real_time:.2f}")
    others = [name for name in japan.regions if name not in _REGIONS]
    gaps = np.array([_gaps(japan.observations(name, _FIRST), _SEEDS[:2])[0] for name in others])
    detail = f"{(gaps <= _LIMIT).sum()} within the limit; worst {gaps.max():.2f}"
    title = f"The middle of {len(others)} other regions"
    yield Figure(title, float(np.median(gaps)), "", at_most=_LIMIT, detail=detail)


def _gaps(region: Observations, seeds: range) -> list[float]:
    """Of smoothed and of real-time Rt, averaged over the pairs of seeds."""
    data = Observations.daily(region.start, region.cases)
    runs = [estimate(data, AdaptiveSettings(seed=seed)).results for seed in seeds]
    means = [np.array([run["rt_smoothed_mean"], run["rt_mean"]]) for run in runs]
    gaps = [np.abs(first - second) for first, second in itertools.combinations(means, 2)]
    return list(np.nanquantile(gaps, 0.99, axis=2).mean(axis=0))
