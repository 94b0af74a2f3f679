"""Telling running totals from new counts by their values."""

import math
from typing import Literal

import numpy as np

from rtscope.data.observations import Series

Verdict = Literal["total", "new", "rising", ""]
"""`rising` never falls, yet could be new counts that grow; "" is no evidence either way."""


def judge(values: Series) -> Verdict:
    """`values` are one region's reports in order of date."""
    values = values[np.isfinite(values)]
    if values.max(initial=0) >= 10:
        # A total that is not published on some days is often written as zero.
        values = values[values != 0] if _never_falls(values[values != 0], 10) else values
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
    if len(steps) < 6 or (np.diff(steps) >= -1).all():
        return True
    level = np.maximum(values[1:], 1)
    trend = np.convolve(np.pad(steps, 2, mode="edge"), np.full(5, 0.2), "valid")
    # The chance that Poisson counts with this trend never fall.
    scores = (trend + 0.5) / np.sqrt(2 * level)
    log_chance = sum(math.log(max(0.5 * math.erfc(-z / math.sqrt(2)), 1e-9)) for z in scores)
    # About 1 for Poisson counts. A total's noise is that of its far smaller steps.
    roughness = np.mean(np.diff(values, 3) ** 2 / (20 * level[1:-1]))
    return bool(log_chance > math.log(0.02) and 0.25 < roughness < 4)
