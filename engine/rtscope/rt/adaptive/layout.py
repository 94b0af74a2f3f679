"""Sharing a particle's rows between the renewal process and the parts that observe it."""

import math
from collections.abc import Sequence

import numpy as np

from rtscope.filtering.history import Past
from rtscope.rt.adaptive.diseases import mean_and_sd
from rtscope.rt.adaptive.plan import (
    FIRST_RING,
    PAST_CASES,
    PAST_INFECTIONS,
    PAST_QUANTITIES,
    PAST_RT,
    WEEK,
    Plan,
    Ring,
)
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.sampling.blocks import Doubles


class Layout:
    """Particles stop `lead` days short of today, as later infections are not reported yet.

    Otherwise the copies made by resampling would share those days, and could not differ in
    anything that the next reports can tell apart. `delays` are those of all the parts.
    """

    def __init__(self, settings: AdaptiveSettings, delays: Sequence[Doubles]) -> None:
        share = settings.assumptions.front.reported_share
        self.lead = min(
            min(int(np.argmax(np.cumsum(each) > share)), math.floor(mean_and_sd(each)[0] + 5e-7))
            for each in delays
        )
        self.rt_days = settings.smoothing_lag - self.lead + 1
        kept_days = settings.assumptions.front.kept_days
        self.past = Past(max(self.rt_days, kept_days + 1), PAST_QUANTITIES)
        generations = (settings.generation_distribution(), settings.later_generation_distribution())
        memory = max(*map(len, generations), max(map(len, delays)) - self.lead + WEEK - 1)
        infections = Ring(FIRST_RING, memory)
        self.plan = Plan(infections, sources=infections)
        self.rows = FIRST_RING + memory

    def take(self, count: int) -> int:
        """The first of `count` new rows."""
        self.rows += count
        return self.rows - count

    def from_front(self, delay: Doubles) -> Doubles:
        """A delay as weights on the infections that a particle holds, latest first."""
        return np.concatenate([np.cumsum(delay)[self.lead : self.lead + 1], delay[self.lead + 1 :]])

    def rt_row(self, day: int) -> int:
        """The history's row for Rt of `day`, for `rt_days` from when the front reaches it."""
        return self.past.row(PAST_RT, day + self.lead)

    def infections_row(self, day: int) -> int:
        return self.past.row(PAST_INFECTIONS, day + self.lead)

    def cases_row(self, day: int) -> int:
        return self.past.row(PAST_CASES, day)
