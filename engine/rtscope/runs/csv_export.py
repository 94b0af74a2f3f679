"""Tables as CSV that a spreadsheet opens as meant."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.atomic import atomic_write
from rtscope.runs.labels import printable
from rtscope.runs.run import Table

# Japanese Excel also reads the full-width signs as the start of a formula.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def table_to_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_as_text(name) for name in table)
    writer.writerows(zip(*(_cells(column) for column in table.values()), strict=True))
    return text.getvalue()


def write_csv(table: Table, path: str | Path) -> None:
    text = table_to_csv(table)
    # Excel needs the byte-order mark to read anything beyond ASCII; other tools prefer none.
    with atomic_write(path) as file:
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _as_text(value: str) -> str:
    # The csv module leaves a lone carriage return unquoted, and it would begin a new row.
    value = printable(value).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value


def _number(value: float) -> str:
    if not np.isfinite(value):
        return ""
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.10g}"


def _cells(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind == "M":
        return ["" if np.isnat(day) else str(day) for day in column.astype("datetime64[D]")]
    if column.dtype.kind in "fiub":
        return [_number(value) for value in column.astype(np.float64).tolist()]
    return [_as_text(str(value)) for value in column]
