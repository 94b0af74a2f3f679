"""Telling running totals from new counts by their values."""

import math
from typing import Literal

import numpy as np

from rtscope.data.observations import Series

Verdict = Literal["total", "new", "rising", ""]
"""`rising` never falls, yet could be new counts that grow; "" is no evidence either way."""

_MEDIAN_CHI_SQUARE = 0.455


def judge(values: Series) -> Verdict:
    """`values` are one region's reports in order of date."""
    values = values[np.isfinite(values)]
    if values.max(initial=0) >= 10:
        # A total that is not published on some days is often written as zero.
        published = values[values != 0] if _never_falls(values[values != 0], 10) else values
        until_it_stops = np.trim_zeros(values, "b")
        values = until_it_stops if _never_falls(until_it_stops, 3) else published
    steps = np.diff(values)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if falls > 0.2 * (rises + falls) and (falls > 2 or values[-1] < values.max() / 2):
        gained, lost = steps[steps > 0].sum(), -steps[steps < 0].sum()
        return "new" if lost > 0.1 * gained else ""
    if rises < 3 or falls > 0.08 * (rises + falls) or _falls_in_a_row(values):
        return "new" if falls > 3 and _falls_in_a_row(values) else ""
    return "rising" if _could_be_growth(values) else "total"


def _never_falls(values: Series, least_rises: int) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).sum() >= least_rises and (steps < 0).mean() < 0.02)


def _falls_in_a_row(values: Series) -> bool:
    """A wave that has turned, as opposed to a total that was corrected now and then."""
    falling = np.diff(values) < 0
    return bool(falling[-4:].all() and values[-1] < 0.98 * values.max())


def _could_be_growth(values: Series) -> bool:
    """Whether new counts could rise this steadily: free of noise, or faster than their noise."""
    steps = np.diff(values)
    if len(steps) < 6 or _is_noiseless(np.maximum(values, 1)):
        return True
    level, falls = np.maximum(values[1:], 1), int((steps < 0).sum())
    # About 1 for Poisson counts, and less for a total, whose noise is that of its small steps.
    roughness = np.median(np.diff(values, 3) ** 2 / (20 * level[1:-1])) / _MEDIAN_CHI_SQUARE
    growth = math.log(level[-1] / level[len(level) // 2]) / (len(level) / 2)
    # A total grows fastest at its start, where it has only just begun to accumulate.
    start, half = max(values[0], 1), len(level) // 2
    slows = any(
        math.log(level[days - 1] / start) - 2 / math.sqrt(start) > factor * days * growth
        for days, factor in ((3, 2), (half, 1.6))
    )
    if roughness < 0.2 or (not falls and (growth < 0.04 or slows)):
        return False
    trend = np.convolve(np.pad(steps, 2, mode="edge"), np.full(5, 0.2), "valid")
    scores = (trend + 0.5) / np.sqrt(2 * (level + (0.005 * level) ** 2))
    expected_falls = sum(0.5 * math.erfc(z / math.sqrt(2)) for z in scores)
    return bool(roughness < 5 and falls > expected_falls - 3 * math.sqrt(expected_falls) - 0.5)


def _is_noiseless(values: Series) -> bool:
    """Steps that never shrink, along a curve that is smooth but for rounding."""
    off_exponential = np.abs(values[2:] - values[1:-1] ** 2 / values[:-2])
    noise = min(np.median(off_exponential), np.median(np.abs(np.diff(values, 3))))
    return bool((np.diff(values, 2) >= -1).all() and noise <= 2)
