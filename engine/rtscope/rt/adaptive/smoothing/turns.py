"""When the smoother speaks in place of the particles. Nothing said of a day uses a later one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.rt.adaptive.assumptions import Smoothing
from rtscope.rt.adaptive.plan import WEEK
from rtscope.sampling.blocks import Doubles


class Turns:
    """The particles do better where most reports are zero, and on an outbreak that burns out."""

    def __init__(self, counts: Doubles, young: NDArray[np.bool_], rules: Smoothing) -> None:
        cases = np.nan_to_num(counts).clip(0)
        with_cases, reports = (_lately(each, 3 * WEEK) for each in (cases > 0, counts >= 0))
        self._busy = np.interp(with_cases / reports.clip(1e-9), rules.with_cases, (0, 1))
        weekly = _lately(cases, WEEK)
        of_peak = weekly / np.maximum.accumulate(weekly).clip(1e-9)
        self._growing, self._young = np.interp(of_peak, rules.of_peak, (0, 1)), young

    def share(self, day: int, today: int) -> float:
        """Of the Rt of `day`, as it is known `today`."""
        is_young = self._young[max(day, 0) : today].any()
        return float(self._busy[today] * (self._growing[today] if is_young else 1))


def _lately(values: NDArray[Any], days: int) -> Doubles:
    """The mean of so many days up to each one."""
    window = np.ones(days)
    means: Doubles = np.convolve(values, window) / np.convolve(np.ones(len(values)), window)
    return means[: len(values)]
