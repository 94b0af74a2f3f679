"""A short table of peaks, as tall as its rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, Qt

from rtscope.runs.run import Table
from rtscope_desktop.widgets.table_view import TableView, format_number


class PeakTable(TableView):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSortingEnabled(False)

    def show_peaks(self, before: Table, peaks: Table, after: Table | None = None) -> None:
        """`peaks` gives the runs kept and their peaks, as mean ± standard deviation."""
        middle = {
            self.tr("Runs"): peaks["kept"],
            self.tr("Peak week"): _with_spread(peaks, "peak_week"),
            self.tr("Peak size"): _with_spread(peaks, "peak_size"),
        }
        columns = (before | middle | (after or {})).items()
        self.show_table({heading: _as_text(values) for heading, values in columns})
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.table:
            self._fit()

    def _fit(self) -> None:
        line = self.fontMetrics().height() + 5
        self.verticalHeader().setMinimumSectionSize(line)
        self.verticalHeader().setDefaultSectionSize(line)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        self.resizeColumnsToContents()
        for column in range(header.count()):
            self.setColumnWidth(column, self.columnWidth(column) + line // 2)
        header.resizeSection(header.count() - 1, line)  # So that it takes just what is left.
        header.setStretchLastSection(True)
        self.setFixedHeight((self.model().rowCount() + 1) * line + 11)


def _as_text(values: NDArray[Any]) -> NDArray[np.str_]:
    """So that numbers line up with the columns that hold a ±."""
    return (
        np.array([*map(format_number, values.tolist())]) if values.dtype.kind in "fiu" else values
    )


def _with_spread(table: Table, name: str) -> NDArray[np.str_]:
    def text(value: float, is_spread_known: bool) -> str:
        return f"{value:.1f}" if is_spread_known and value < 100 else format_number(value)

    cells = []
    for mean, spread in zip(table[name].tolist(), table[f"{name}_sd"].tolist(), strict=True):
        known = not np.isnan(spread)
        cells.append(text(mean, known) + (f" ± {text(spread, known)}" if known else ""))
    return np.array(cells)
