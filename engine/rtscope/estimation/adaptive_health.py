"""Whether a day of the adaptive method can be believed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.estimation.days import Health
from rtscope.summary import Summary

_KEPT = 28  # Reports.
_DAY, _CASES, _PREDICTED, _WILDNESS, _DAYS = range(5)

_FEWEST_CASES = 12
_RECENT_DAYS = 14
_WIDEST_RATIO = 3.0
_WAIT = "Wait for more reports."


class HealthJudge:
    def __init__(self, particles: int) -> None:
        self._particles = particles
        self._reports = np.zeros((0, 5))

    def note(self, day: int, cases: float, predicted: float, wildness: float, days: int) -> None:
        if cases >= 0:
            latest = [day, cases, predicted, wildness, days]
            self._reports = np.vstack([self._reports[1 - _KEPT :], latest])

    def health(self, day: int, rt: Summary, neff: float, silence: int) -> Health:
        reports = self._reports
        if not len(reports):
            return Health("low_information", "No cases have been reported yet.", _WAIT)
        if (reports[-4:, _WILDNESS] > 0.8).sum() >= 3:
            return Health(
                "lost",
                "The last reports are far from anything that the model predicted.",
                "Check them for a change in testing or reporting.",
            )
        recent = reports[reports[:, _DAY] > day - _RECENT_DAYS]
        if recent[:, _CASES].sum() < _FEWEST_CASES:
            return Health("low_information", "There are too few recent cases.", _WAIT)
        if rt.q95 > _WIDEST_RATIO * rt.q05:
            return Health("low_information", "The data fit a wide range of Rt.", _WAIT)
        return Health()

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return {"recent_reports": self._reports}

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._reports = snapshot["recent_reports"].reshape(-1, 5)
