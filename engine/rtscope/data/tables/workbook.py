"""The sheets of xlsx, xlsb, xls and ods workbooks."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import zip_longest

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rtscope.data.options import ReadOptions
from rtscope.data.preview import Preview
from rtscope.data.questions import NeedsAnswer, listing, quoted
from rtscope.data.tables.header import HEAD_ROWS, find_header
from rtscope.data.tables.numbers import proven_mark
from rtscope.data.tables.table import Cell, Coded, Column, Table, encode
from rtscope.data.vocabulary import key
from rtscope.errors import DataError


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = tuple(sheet.name for sheet in found)
        self.visible = tuple(s.name for s in found if s.visible == SheetVisibleEnum.Visible)
        if not self.sheets:
            raise DataError(f"{name} has no sheet of cells. Choose a file that holds a table.")

    def find(self, wanted: str) -> str:
        """A sheet by its name, or by its position from 1."""
        by_key = {key(sheet): sheet for sheet in self.sheets}
        by_position = {str(position): sheet for position, sheet in enumerate(self.sheets, 1)}
        found = wanted if wanted in self.sheets else (by_position | by_key).get(key(wanted))
        if found is None:
            raise NeedsAnswer(
                f"{self.name} has no sheet called {quoted(wanted)}.",
                f"Give --sheet one of: {listing(self.sheets)}.",
                {sheet: {"sheets": (sheet,)} for sheet in self.sheets},
            )
        return found

    def table(self, preview: Preview, title: str, options: ReadOptions) -> Table:
        with self._reading():
            sheet = self._book.get_sheet_by_name(preview.sheet)
            rows = sheet.to_python(skip_empty_area=False)
        head = [list(map(_as_cell, row)) for row in rows[:HEAD_ROWS]]
        header = find_header(head, preview.name, options.header_row)
        header.describe(preview, head)
        body = rows[header.body :]
        # Merged cells show one value in every row that they span.
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            if header.body <= top < len(rows) and left < len(rows[top]):
                value = rows[top][left]
                for row in rows[top : bottom + 1] if not isinstance(value, int | float) else ():
                    row[left] = value
        columns = zip_longest(header.names, zip(*body, strict=True), fillvalue=())
        texts = {cell for row in head[header.body :] for cell in row[:80] if isinstance(cell, str)}
        return Table(
            preview,
            tuple(Column(str(name), partial(_encode, cells)) for name, cells in columns if name),
            np.arange(header.body + 1, len(rows) + 1),
            (preview.sheet, *header.titles, title),
            header.dates,
            options.decimal or proven_mark(texts),
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            # A panic in the library's Rust code is not an Exception, and cannot be imported.
            expected = isinstance(error, CalamineError | OSError | ValueError | OverflowError)
            if not expected and type(error).__name__ != "PanicException":
                raise
            locked = re.search("password", str(error), re.IGNORECASE)
            problem = "is protected by a password" if locked else "is damaged, or not a workbook"
            raise DataError(
                f"{self.name} {problem}. Open it in a spreadsheet and save a copy as xlsx or CSV."
            ) from None


def _as_cell(value: object) -> Cell:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)  # type: ignore[arg-type]


def _encode(cells: tuple[object, ...]) -> Coded:
    return encode(list(map(_as_cell, cells)))
