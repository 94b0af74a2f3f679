"""CSV and its relatives. The top of the file is studied by hand, and pandas reads the body."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from rtscope.data.observations import Series
from rtscope.data.options import ReadOptions
from rtscope.data.preview import Preview
from rtscope.data.questions import NeedsAnswer, assumption, note, quoted
from rtscope.data.tables.dates import is_date
from rtscope.data.tables.decoding import LATIN, STRAY_BYTES, to_utf8
from rtscope.data.tables.header import HEAD_ROWS, Header, find_header
from rtscope.data.tables.numbers import is_missing, proven_mark, readings
from rtscope.data.tables.table import Cell, Coded, Column, Table, encode, text_of
from rtscope.errors import DataError
from rtscope.progress import Progress

MOST_COLUMNS = 60_000
_SEPARATORS = "\t;|,"
_HEAD_BYTES = 1 << 21
_CHUNK_CELLS = 1 << 20
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_USUAL_BLANKS = ["", "NA", "N/A", "NaN", "nan", "null", "NULL", "-", "X"]
_BARE_NUMBER = re.compile(r"-?(?:0|[1-9]\d*|(?=[.,]))(?:[.,]\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
# With this as the decimal mark pandas converts whole numbers only, and leaves 1.000 to us.
_NO_MARK = "\x01"


def read_delimited(
    data: bytes, preview: Preview, title: str, options: ReadOptions, progress: Progress
) -> Table:
    data, preview.encoding = to_utf8(data, preview.name, options.encoding)
    top = data[:_HEAD_BYTES].decode(errors="ignore")
    if re.match(r'\s*(?:<[!?a-zA-Z]|\{\s*"|\[\s*[\[{]|%PDF)', top):
        raise DataError(
            f"{preview.name} is a web page, XML, JSON or PDF rather than a table. "
            "Save the table as CSV or xlsx, or copy its cells and paste them."
        )
    preview.separator = separator = options.separator or _find_separator(top)
    if separator == " ":
        data = re.sub(rb"(?m)^ +| +(?=\r?$)", b"", data)
        top = data[:_HEAD_BYTES].decode(errors="ignore")
    head, ends = _head(top, separator, preview.name)
    header = find_header(head, preview.name, options.header_row)
    if len(header.names) > MOST_COLUMNS:
        raise DataError(f"{preview.name} has more than {MOST_COLUMNS:,} columns, the limit.")
    header.describe(preview, head)
    rows = head[header.body :]
    cells = {cell for row in rows for cell in row[:80]}
    decimal = options.decimal or proven_mark(cells)
    offset = len(top[: ends[header.body]].encode())
    chunks = list(_chunks(data, offset, header, rows, preview, decimal, progress))
    size = sum(map(len, chunks))
    columns = tuple(
        Column(name, partial(_join, chunks, at)) for at, name in enumerate((*header.names, ""))
    )
    table = Table(
        preview,
        columns[:-1],
        np.arange(header.body + 1, header.body + 1 + size, dtype=np.int32),
        (*header.titles, title),
        header.dates,
        decimal,
        () if options.encoding else _encoding_notes(preview),
    )
    if any(chunk.iloc[:, -1].notna().any() for chunk in chunks):
        _refuse_spills(table, columns[-1])
    if data.find(b'"', offset) >= 0 and data.count(b"\n", offset) > size:
        _refuse_swallowed_rows(table)
    return table


def _encoding_notes(preview: Preview) -> tuple[Any, ...]:
    if preview.encoding.startswith("utf") and preview.encoding != STRAY_BYTES:
        return ()
    report = note if preview.encoding in ("cp932", LATIN[0]) else assumption
    return (
        report(
            f"{preview.name} does not state its encoding and was read as {preview.encoding}. "
            "If names look wrong, choose another (--encoding)."
        ),
    )


def _records(text: str, separator: str) -> tuple[io.StringIO, Iterator[list[str]]]:
    stream = io.StringIO(text, newline="")
    return stream, csv.reader(stream, delimiter=separator, skipinitialspace=True)


def _head(top: str, separator: str, name: str) -> tuple[list[list[Cell]], list[int]]:
    """The first records, and how many characters come before each."""
    stream, records = _records(top, separator)
    head: list[list[Cell]] = []
    ends = [0]
    try:
        for record in islice(records, HEAD_ROWS):
            head.append([] if not head and _SEPARATOR_LINE.match(top) else list(record))
            ends.append(stream.tell())
    except csv.Error:
        raise _unclosed_quote(name, len(head) + 1) from None
    return head, ends


def _find_separator(top: str) -> str:
    if stated := _SEPARATOR_LINE.match(top):
        return stated[1] if stated[1].isascii() and stated[1] != '"' else ","
    lines = [line[:2000] for line in top[: 1 << 18].splitlines()[:HEAD_ROWS] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")]
    lines = lines[:20] + lines[20:][-40:]
    if 2 * sum(
        is_date(line.strip()) and not re.search("[\t;|]|,\\S", line) for line in lines
    ) > len(lines):
        return "\t"  # One column of dates, which may hold commas and spaces.
    scores = {separator: _score(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best] >= min(len(lines), _score(lines, " ")) else " "


def _score(lines: list[str], separator: str) -> float:
    """The right separator leaves whole dates and numbers; a wrong one leaves scraps."""
    score = 0.0
    for line in lines:
        cells = next(_records(line, separator)[1], [])[:12]
        if len(cells) > 1:
            dates = [is_date(cell) for cell in cells]
            clean = sum(bool(readings(cell)) or is_missing(cell) for cell in cells)
            score += 1 + 3 * any(dates) + min(clean + sum(dates), len(cells)) / len(cells)
    return score


def _chunks(
    data: bytes,
    offset: int,
    header: Header,
    rows: list[list[Cell]],
    preview: Preview,
    decimal: str,
    progress: Progress,
) -> Iterator[pd.DataFrame]:
    """The body, with one more column than the header to catch cells that spill over."""
    width, separator = len(header.names), preview.separator
    decimal = "" if decimal == separator else decimal
    types = {at: _text_type(rows[:40], at, decimal) for at in range(width)}
    types = {at: kind for at, kind in types.items() if kind} | {width: "category"}
    stream = _Body(separator.join(map(str, range(width + 1))).encode() + b"\n", data, offset)
    seen = header.body
    try:
        with pd.read_csv(
            io.BufferedReader(stream),
            sep=separator,
            usecols=range(width + 1),
            index_col=False,
            dtype={str(at): kind for at, kind in types.items()},
            na_values={str(at): _USUAL_BLANKS for at in range(width) if at not in types}
            | {str(width): [""]},
            keep_default_na=False,
            decimal=decimal or _NO_MARK,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            chunksize=max(_CHUNK_CELLS // width, 2000),
        ) as reader:
            for chunk in reader:
                seen += len(chunk)
                progress(stream.position, len(data))
                yield chunk
    except (pd.errors.ParserError, OverflowError) as error:
        if opened := re.search(r"inside string starting at row (\d+)", str(error)):
            raise _unclosed_quote(preview.name, header.body + int(opened[1])) from None
        raise DataError(
            f"{preview.name} cannot be read as a table after row {seen} ({str(error).strip()}). "
            "Open it in a spreadsheet and save it again as CSV."
        ) from None


def _text_type(rows: list[list[Cell]], at: int, decimal: str) -> str:
    """How pandas should hold a column of text, or "" for one that it may convert to numbers."""
    cells = [text_of(row[at]).strip() for row in rows if at < len(row)]
    filled = [cell for cell in cells if cell not in _USUAL_BLANKS]
    marks = set(".,") - {decimal}
    if all(_BARE_NUMBER.fullmatch(cell) and marks.isdisjoint(cell) for cell in filled):
        # NA may be Namibia, so it takes a number to show that the column is not one of names.
        return "" if filled or not any(cells) else "category"
    # Categories are far quicker for cells that repeat, and far slower for those that never do.
    repeats = 2 * len(set(filled)) <= len(filled) or (len(filled[0]) < 21 and is_date(filled[0]))
    return "category" if repeats else "object"


class _Body(io.RawIOBase):
    """A header of our own, then the file's rows, without a copy of them."""

    def __init__(self, header: bytes, data: bytes, offset: int) -> None:
        self._header, self._data, self.position = header, memoryview(data), offset

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece: bytes | memoryview
        if self._header:
            piece, self._header = self._header[: len(buffer)], self._header[len(buffer) :]
        else:
            piece = self._data[self.position : self.position + len(buffer)]
            self.position += len(piece)
        buffer[: len(piece)] = piece
        return len(piece)


def _join(chunks: list[pd.DataFrame], at: int) -> Series | Coded:
    parts = [chunk[str(at)] for chunk in chunks]
    if all(part.dtype.kind in "iuf" for part in parts):
        return np.concatenate([np.empty(0), *(part.to_numpy() for part in parts)], dtype=float)
    cells: dict[Cell, int] = {}
    codes = []
    for part in parts:
        if isinstance(part.dtype, pd.CategoricalDtype):
            own: Any = part.cat.codes.to_numpy()
            distinct: list[Cell] = part.cat.categories.tolist()
            distinct += [""] * bool((own < 0).any())
        else:
            own, distinct = encode(part.to_numpy())
        shared = [cells.setdefault(cell, len(cells)) for cell in distinct]
        codes.append(np.array(shared, dtype=np.int32)[own])
    return Coded(np.concatenate(codes), list(cells))


def _refuse_spills(table: Table, spill: Column) -> None:
    """A number beyond the last column means that a cell was split, as 1,234 is without quotes."""
    codes, cells = spill.coded
    numeric = np.array([bool(readings(cell)) for cell in cells])
    for row in np.flatnonzero(numeric[codes])[:50]:
        own = (column.coded.cells[column.coded.codes[row]] for column in table.columns)
        if any(readings(cell) for cell in own):
            raise NeedsAnswer(
                f"{table.name}, row {table.rows[row]}: {quoted(cells[codes[row]])} stands after "
                f"the last column, {table.columns[-1].name}, so the row has too many cells.",
                f"Remove the extra cell, or put quotes around any cell that holds "
                f"{quoted(table.preview.separator)}.",
            )


def _refuse_swallowed_rows(table: Table) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    separator, width = table.preview.separator, len(table.columns)
    for column in table.columns:
        if not isinstance(column.content, Coded):
            continue
        for code, cell in enumerate(column.content.cells):
            if isinstance(cell, str) and "\n" in cell and cell.count(separator) >= width - 1:
                later = cell.split("\n", 1)[1].replace("\n", separator).split(separator)
                if any(map(is_date, later)):
                    row = table.rows[column.content.first_row(code)]
                    raise _unclosed_quote(table.name, int(row))


def _unclosed_quote(name: str, row: int) -> DataError:
    return DataError(
        f"{name}, row {row}: a quotation mark is not closed, or a cell is far too long. "
        "Close or remove the mark."
    )
