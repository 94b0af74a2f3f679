"""Reports that cover several days."""

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series


def spread_over_periods(cases: Series, case_days: NDArray[np.int64]) -> Series:
    """Cases a day, with each total shared among its days. Corrections are left blank."""
    daily = np.where(cases >= 0, cases, np.nan)
    for day in (case_days > 1).nonzero()[0].tolist():
        daily[max(day + 1 - case_days[day], 0) : day + 1] = daily[day] / case_days[day]
    return daily
