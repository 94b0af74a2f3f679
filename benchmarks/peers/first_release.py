"""Times whichever Rt Scope is on the path, through its public names alone.

The first line of standard input has the data as JSON. Each later one names a piece of work, whose
seconds are printed.
"""

import contextlib
import io
import json
import sys
import time

import numpy as np

import rtscope
from rtscope.cli.main import main


def batch(path):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        if main(["batch", path]):
            raise SystemExit("the batch failed")


if __name__ == "__main__":
    task = json.loads(sys.stdin.readline())
    daily = rtscope.Observations.daily("2020-06-01", task["daily"])
    totals = np.full((len(task["weekly"]), 7), np.nan)
    totals[:, -1] = task["weekly"]
    weekly = rtscope.Observations.daily("2010-01-04", totals.ravel())
    weekly.case_days[:] *= 7
    works = {
        "daily": lambda: rtscope.estimate(daily, threads=2),
        "one thread": lambda: rtscope.estimate(daily, threads=1),
        "weekly": lambda: rtscope.estimate(weekly, threads=2),
        "batch": lambda: batch(task["regions"]),
    }
    for name in sys.stdin:
        started = time.perf_counter()
        works[name.strip()]()
        print(time.perf_counter() - started, flush=True)
