"""Whether a day of the adaptive method can be believed."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.rt.adaptive.assumptions import Trust
from rtscope.rt.adaptive.observing.part import Fit
from rtscope.rt.days import Health
from rtscope.summary import Summary

_LONG_AGO = 1e9
_KEPT = 14

_WAIT = "Wait for more reports."
_CHECK = "Check those days for a backlog, a holiday or a change in testing"
_COMBINE = "Combine this region with its neighbours, or follow the {} themselves."
_TRACE = "Go by the interval, and by who infected whom."
_MORE_PARTICLES = "Use more particles, and check the disease and its generation time."


class HealthJudge:
    def __init__(
        self,
        rules: Trust,
        generation: float = 0,
        *,
        is_outbreak: Callable[[int], bool] = lambda _: False,
        noun: str = "cases",
    ) -> None:
        self._noun = noun
        self._rules, self._is_outbreak = rules, is_outbreak
        self._recent_days = max(rules.recent_days, round(2 * generation))
        self._fits: list[Fit] = []
        self._last_grew = -_LONG_AGO
        self._misfit: Health | None = None

    @property
    def last_day(self) -> int:
        """That of the last report that was used, or -1."""
        return self._fits[-1].day if self._fits else -1

    def note(self, fit: Fit) -> None:
        self._fits = [*self._fits[1 - max(_KEPT, self._recent_days) :], fit]
        self._misfit = self._find_misfit()

    def health(self, day: int, rt: Summary, *, is_silent: bool) -> Health:
        """`rt` is that of the last informed day; `is_silent`, whether zeros are being set aside."""
        if not self._fits:
            return _low(f"No {self._noun} have been reported yet.", _WAIT)
        self._last_grew = day if rt.q50 > 1 else self._last_grew
        doubt = self._pause(day, is_silent) or self._misfit or self._dip(day, rt)
        return doubt or self._scarcity(day, rt) or Health()

    def snapshot(self) -> dict[str, NDArray[Any]]:
        fits = np.array(self._fits, dtype=np.float64).reshape(-1, len(Fit._fields))
        return {"fits": fits, "last_grew": np.array([self._last_grew])}

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        rows = snapshot["fits"].reshape(-1, len(Fit._fields)).tolist()
        self._fits = [Fit(int(day), int(days), *rest) for day, days, *rest in rows]
        self._misfit = self._find_misfit() if rows else None
        (self._last_grew,) = snapshot["last_grew"].tolist()

    def _pause(self, day: int, is_silent: bool) -> Health | None:
        waited = day - self._fits[-1].day
        if waited < max(fit.days for fit in self._fits[-3:]) + self._rules.longest_pause:
            return None
        if is_silent:
            return _low(
                f"{self._noun.capitalize()} fell to zero too suddenly, "
                f"so the last {waited} days are taken as missing.",
                "Check whether reporting has stopped.",
            )
        return _low(f"There has been no usable report for {waited} days.", "Add newer data.")

    def _find_misfit(self) -> Health | None:
        fits = self._fits
        is_wild = [fit.wildness > self._rules.surely_wild for fit in fits]
        if sum(is_wild[-4:]) >= 3 or abs(sum(map(_far_side, fits[-6:]))) >= 5:
            return Health(
                "lost",
                "The last reports are far from anything that the model predicted.",
                f"{_CHECK}, and start the run after it. Otherwise check the disease.",
            )
        if fits[-1].neff < self._rules.collapsed:
            return Health("lost", "Almost no particle explains the last report.", _MORE_PARTICLES)
        if sum(is_wild[-7:]) >= 2:
            return _low("Recent reports jump more than transmission can explain.", f"{_CHECK}.")
        if is_wild[-1]:
            return _low(
                "The last report is far from what was predicted, and has had little weight.",
                "The next reports will show whether it was a backlog or a real change.",
            )
        if min(fit.neff for fit in fits[-5:]) < self._rules.thin:
            return _low("Few particles explain the recent reports.", _MORE_PARTICLES)
        return None

    def _dip(self, day: int, rt: Summary) -> Health | None:
        rules, last = self._rules, self._fits[-1].day
        chance = max(fit.dip for fit in self._fits if fit.day > last - rules.dip_days)
        is_new = day - self._last_grew <= rules.new_days and rt.q95 > 1
        if chance < (rules.dip_chance_if_new if is_new else rules.dip_chance) or rt.q50 > 1:
            return None
        return _low(
            "Reports have dipped, and a holiday cannot yet be told from a fall.",
            f"The next reports will show whether the missing {self._noun} arrive.",
        )

    def _scarcity(self, day: int, rt: Summary) -> Health | None:
        fits = self._fits
        recent = [fit for fit in fits if fit.day > day - self._recent_days] or fits[-1:]
        cases = sum(fit.seen for fit in recent)
        if len(fits) < 2 or fits[-1].day - fits[0].day + fits[0].days < self._rules.fewest_days:
            return _low("There are too few reports so far to show a trend.", _WAIT)
        if cases < self._rules.fewest_cases:
            span = "two weeks" if self._recent_days == 14 else f"{self._recent_days} days"
            return _low(
                f"The last {span} have too few {self._noun} ({cases:.0f}) to measure Rt.",
                _TRACE if self._is_outbreak(day) else _COMBINE.format(self._noun),
            )
        if rt.q95 > self._rules.widest_ratio * rt.q05:
            return _low("The reports fit a wide range of Rt.", "Go by the interval, not the mean.")
        return None


def _low(cause: str, remedy: str) -> Health:
    return Health("low_information", cause, remedy)


def _far_side(fit: Fit) -> int:
    """1 or -1 for a report that is over twice or under half its prediction, and not by chance."""
    low, high = sorted((fit.seen, fit.predicted))
    if high < 2 * low or high - low < 4 * math.sqrt(high + 4):
        return 0
    return 1 if fit.seen > fit.predicted else -1
