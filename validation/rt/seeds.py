"""How far two seeds' smoothed Rt differ on real cases."""

import datetime as dt
import itertools
from collections.abc import Iterator

import numpy as np

from rtscope import AdaptiveSettings, Observations, estimate
from validation.harness import Figure
from validation.outside import prefectures

_REGIONS = ("Osaka", "Tokyo", "Kanagawa", "Saitama", "Hokkaido")
_SEEDS, _FIRST, _LIMIT = range(1, 5), dt.date(2020, 6, 1), 0.06
_BUSY = 3


def measure() -> Iterator[Figure]:
    japan = prefectures()
    for name in _REGIONS:
        smoothed, real_time, _ = _gaps(japan.observations(name, _FIRST), _SEEDS)
        title = f"{name}: two seeds differ, at the 99th percentile of days"
        yield Figure(title, smoothed, "", at_most=_LIMIT, detail=f"real time {real_time:.2f}")
    others = [name for name in japan.regions if name not in _REGIONS]
    every = np.array([_gaps(japan.observations(name, _FIRST), _SEEDS[:2]) for name in others])
    for title, gaps, limit in (
        (f"The middle of {len(others)} other regions", every[:, 0], _LIMIT),
        (f"The same, on days with {_BUSY} cases a day in the week before", every[:, 2], None),
    ):
        detail = f"{(gaps <= _LIMIT).sum()} within {_LIMIT}; worst {gaps.max():.2f}"
        yield Figure(title, float(np.median(gaps)), "", at_most=limit, detail=detail)


def _gaps(region: Observations, seeds: range) -> list[float]:
    """Of smoothed Rt, real-time Rt, and smoothed Rt on busy days, over the pairs of seeds."""
    data, means = Observations.daily(region.start, region.cases), []
    is_busy = np.convolve(np.nan_to_num(data.cases), np.ones(7))[: len(data)] >= 7 * _BUSY
    for seed in seeds:
        results = estimate(data, AdaptiveSettings(seed=seed)).results
        smoothed = results["rt_smoothed_mean"]
        means.append(np.array([smoothed, results["rt_mean"], np.where(is_busy, smoothed, np.nan)]))
    gaps = [np.abs(first - second) for first, second in itertools.combinations(means, 2)]
    return list(np.nanquantile(gaps, 0.99, axis=2).mean(axis=0))
