"""A sheet or text file as named columns. Each distinct cell is kept, and later parsed, once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rtscope.data.observations import Finding, Series
from rtscope.data.preview import Preview
from rtscope.data.vocabulary import key, plain

Cell = str | float
"""A float is a number that the file's format vouches for. A blank is ""."""
Index = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
_SAMPLE_SIZE = 200


class Coded(NamedTuple):
    """Row i holds `cells[codes[i]]`."""

    codes: Index
    cells: list[Cell]

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def encode(values: Sequence[Cell] | NDArray[Any]) -> Coded:
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    codes, distinct = pd.factorize(array, use_na_sentinel=False)
    return Coded(codes, [_as_cell(value) for value in distinct.tolist()])


def _as_cell(value: object) -> Cell:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return "" if value != value else float(value) if abs(value) < 1e300 else str(value)


class Column:
    """Nothing is converted until it is asked for, so columns that are not read cost little."""

    def __init__(
        self,
        name: str,
        load: Callable[[], Series | Coded],
        peek: Callable[[], list[Cell] | None] = lambda: None,
    ) -> None:
        """`peek` gives a sample, where that can be had without loading."""
        self.name = name
        self._load, self._peek = load, peek

    @cached_property
    def content(self) -> Series | Coded:
        return self._load()

    @cached_property
    def coded(self) -> Coded:
        return self.content if isinstance(self.content, Coded) else encode(self.content)

    @cached_property
    def sample(self) -> list[Cell]:
        """Some of the distinct cells that are not blank, from all over the column."""
        if peeked := self._peek():
            return peeked
        if isinstance(self.content, Coded):
            cells = self.content.cells
            return [cell for cell in cells[:: len(cells) // _SAMPLE_SIZE + 1] if cell != ""]
        values = self.content[:: len(self.content) // _SAMPLE_SIZE + 1]
        if np.isnan(values).all():
            values = self.content[~np.isnan(self.content)][:_SAMPLE_SIZE]
        return list(np.unique(values[~np.isnan(values)]).tolist())

    def take(self, rows: Index) -> "Column":
        def load() -> Series | Coded:
            if not isinstance(self.content, Coded):
                return self.content[rows]
            codes, used = pd.factorize(self.content.codes[rows])
            return Coded(codes, [self.content.cells[code] for code in used])

        return Column(self.name, load)


@dataclass(frozen=True)
class Table:
    preview: Preview
    columns: tuple[Column, ...]
    rows: Index
    """Each row's number as a spreadsheet would show it."""
    titles: tuple[str, ...]
    """The sheet's name, the lines above the header and the file's name, most telling first."""
    date_headers: tuple[int, ...] = ()
    """The positions of the columns that are headed by a date."""
    decimal: str = ""
    notes: tuple[Finding, ...] = ()

    @property
    def name(self) -> str:
        return self.preview.name

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, header: str) -> Column | None:
        for fold in (str, plain, key):
            wanted = fold(header)
            for column in self.columns:
                if fold(column.name) == wanted:
                    return column
        return None

    def take(self, rows: Index) -> "Table":
        columns = tuple(column.take(rows) for column in self.columns)
        return replace(self, columns=columns, rows=self.rows[rows])

    def place(self, row: int, column: Column) -> str:
        return f"{self.name}, row {self.rows[row]}, column {column.name}"
