"""Any dated columns of numbers, such as another tool's Rt, read as case files are."""

import datetime as dt
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Series
from rtscope.data.options import ReadOptions, Source
from rtscope.data.preview import Preview
from rtscope.data.recognition.dating import date_rows
from rtscope.data.recognition.draft import Draft
from rtscope.data.recognition.layouts import match_layout
from rtscope.data.recognition.places import find_places
from rtscope.data.regions import Regions
from rtscope.data.reports import Reports
from rtscope.data.sources import fetch
from rtscope.data.tables.delimited import read_delimited
from rtscope.data.tables.numbers import is_numeric
from rtscope.data.tables.workbook import Workbook
from rtscope.errors import DataError
from rtscope.progress import no_progress


def read_columns(
    source: Source, *, region: str | None = None, options: ReadOptions | None = None
) -> tuple[NDArray[np.datetime64], dict[str, Series]]:
    """One region's dates in order, and each column of numbers by its header. Nothing is summed."""
    options, content = options or ReadOptions(), fetch(source)
    preview = Preview(content.name, content.name)
    if content.is_workbook:
        book = Workbook(content.data, content.name)
        preview.sheet = book.find(next(iter((*options.sheets, *book.visible, *book.sheets))))
        table = book.table(preview, content.title, options)
    else:
        table = read_delimited(content.data, preview, content.title, options, no_progress)
    draft = Draft(table, options, match_layout(table), options.columns)
    date_rows(draft)
    numeric = [column for column in draft.free_columns() if is_numeric(column)]
    places = find_places(draft, {column.name for column in numeric}, None)
    blank = np.zeros(len(draft.days))
    reports = Reports("cases", "", content.name, places.units, places.codes, draft.days, blank)
    regions = Regions(content.name, [reports], places.aliases, places.groups)
    wanted = regions.wanted(reports, regions.select(region if regions.names else None)) or []
    if sum(wanted) != 1:
        raise DataError(
            f"{content.name} has several series, which cannot be added. Name one region."
        )
    rows = np.flatnonzero(np.array(wanted)[places.codes])[::-1]
    days, newest = np.unique(draft.days[rows], return_index=True)
    columns = {}
    for column in numeric:
        with suppress(DataError):  # A column that also holds text is not one of numbers.
            columns[column.name] = draft.numbers(column)[rows[newest]]
    return np.datetime64(dt.date.min) + (days.astype(np.int64) - 1), columns
