"""Compiling a method's kernels, or loading them from the cache, before they are needed."""

import numpy as np

from rtscope.data.observations import Observations
from rtscope.progress import Progress, no_progress
from rtscope.rt.estimator import Estimator
from rtscope.rt.methods import make_settings

_DAYS = 20  # Long enough to resample.


def warm_up(method: str, progress: Progress = no_progress) -> None:
    days = np.arange(_DAYS)
    data = Observations.daily(
        "2020-01-01", 50 + days, treated=500 + days, recovered=40 * days, deaths=days
    )
    Estimator(data, make_settings(method, particles=256), threads=2).finish(progress)
