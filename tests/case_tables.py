"""Small tables for the tests of the reader."""

import datetime as dt

import numpy as np

from rtscope.data.options import Pasted, ReadOptions
from rtscope.data.reader import open_dataset

START = dt.date(2020, 3, 6)
CASES = [12, 30, 21, 45, 38, 1250, 990, 1430, 1100, 870, 1010, 640, 700, 310]
OTHER = [5, 3, 9, 4, 14, 11, 20, 8, 17, 25, 6, 13, 2, 19]
DEATHS = [0, 0, 1, 1, 2, 4, 4, 7, 9, 9, 12, 15, 15, 16]
TOTALS = np.cumsum(CASES).tolist()
BLANK = float("nan")


def days(count=14, step=1, start=START):
    return [start + dt.timedelta(step * day) for day in range(count)]


def table(header, *columns, separator=","):
    """CSV text. A column that is a single value is repeated."""
    size = max(len(column) for column in columns if isinstance(column, list))
    full = [column if isinstance(column, list) else [column] * size for column in columns]
    rows = [separator.join(map(str, row)) for row in zip(*full, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def dataset(*sources, **options):
    pasted = [Pasted(source) if isinstance(source, str) else source for source in sources]
    return open_dataset(pasted, options=ReadOptions(**options))


def read(*sources, region=None, **options):
    return dataset(*sources, **options).observations(region)


def same(values, expected):
    np.testing.assert_array_equal(values, np.array(expected, dtype=float))


def found(observations, kind):
    """(stream, first day, last day) of each dated finding of a kind, in days from the start."""
    return [
        (each.stream, (each.first - observations.start).days, (each.last - observations.start).days)
        for each in observations.findings
        if each.kind == kind and each.first
    ]
