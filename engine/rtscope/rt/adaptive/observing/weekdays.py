"""Weekday effects, from each day's ratio to the week around it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.rt.adaptive.assumptions import USUAL, Week
from rtscope.rt.adaptive.observing.weekday_kernels import WORK_ROWS, find_effects
from rtscope.rt.adaptive.plan import WEEK
from rtscope.rt.periods import spread_over_periods

Series = NDArray[np.float64]


class Weekdays(NamedTuple):
    """For today and the next six days: factors that average 1, and their relative variances."""

    factors: Series
    variances: Series


def learn_weekdays(
    cases: Series, case_days: NDArray[np.int64], rules: Week = USUAL.week
) -> Weekdays:
    """The effects for the week that follows these reports."""
    cases, case_days = cases[-rules.weeks * WEEK :], case_days[-rules.weeks * WEEK :]
    out = np.empty((2, WEEK))
    out[0], out[1] = 1, rules.unseen_variance
    if len(cases) >= WEEK and 1 in case_days:
        singles, daily = (
            np.where(case_days == 1, cases, np.nan),
            spread_over_periods(cases, case_days),
        )
        find_effects(singles, daily, rules, np.empty((WORK_ROWS, max(len(cases), 2 * WEEK))), out)
    return Weekdays(out[0], out[1])


def weekdays_ahead(
    cases: Series, case_days: NDArray[np.int64], rules: Week = USUAL.week
) -> Weekdays:
    """For forecasts. Totals of whole weeks owe nothing to the pattern, however unsure it is."""
    factors, variances = learn_weekdays(cases, case_days, rules)
    return Weekdays(factors, variances * (case_days[-2 * WEEK :] == 1).any())
