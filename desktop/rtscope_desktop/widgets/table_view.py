"""A sortable view of a Table, whose cells can be copied into a spreadsheet."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSortFilterProxyModel,
    Qt,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView

from rtscope.runs.csv_export import table_to_csv
from rtscope.runs.run import Table
from rtscope_desktop.widgets.basics import tooltip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


def format_number(value: float) -> str:
    """Three significant digits, or all the whole ones. A blank stays blank."""
    if not math.isfinite(value):
        return ""
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 99.95 or value == int(value) else f"{value:#.3g}"


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table: Table = {}
        self.formats: Mapping[str, str] = {}
        self.sort_keys: Table = {}
        self.arrows: Mapping[int, str] = {}

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(next(iter(self.table.values()), ()))

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or not 0 <= section < len(self.table):
            return None
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        if role == _Role.DisplayRole:
            return list(self.table)[section] + self.arrows.get(section, "")
        return None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role not in (_Role.DisplayRole, _Role.UserRole, _Role.ToolTipRole):
            return None
        name = list(self.table)[index.column()]
        if role == _Role.UserRole and name in self.sort_keys:
            return float(self.sort_keys[name][index.row()])
        value = self.table[name][index.row()]
        if self.table[name].dtype.kind not in "fiu":
            text = "" if isinstance(value, np.datetime64) and np.isnat(value) else str(value)
            return tooltip(text) if role == _Role.ToolTipRole else text
        if role == _Role.UserRole:
            return -math.inf if math.isnan(value) else float(value)
        if role == _Role.ToolTipRole or math.isnan(value):
            return None
        return format(value, self.formats[name]) if name in self.formats else format_number(value)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_number = list(self.table.values())[column].dtype.kind in "fiu"
        side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class TableView(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self._model = _Model()
        self._sorted = QSortFilterProxyModel(self, sortRole=_Role.UserRole)
        self._sorted.setSourceModel(self._model)
        self.setModel(self._sorted)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(40)
        self.setSortingEnabled(True)
        # Qt's own arrow widens every column, and covers a heading that is aligned right.
        header.setSortIndicatorShown(False)
        header.sortIndicatorChanged.connect(self._show_sort_arrow)

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(
        self, table: Table, formats: Mapping[str, str] | None = None, sort_keys: Table | None = None
    ) -> None:
        """The keys are the headings. `formats` gives some of them a format such as ".1%".

        `sort_keys` gives some of them numbers to be sorted by, in place of their text.
        """
        self._model.beginResetModel()
        self._model.sort_keys = sort_keys or {}
        self._model.table, self._model.formats = table, formats or {}
        self._model.endResetModel()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.resizeColumnsToContents()

    def source_row(self, index: _Index) -> int:
        """The row of the table, however the view is sorted."""
        return self._sorted.mapToSource(index).row()

    def selected_rows(self) -> list[int]:
        chosen = sorted(self.selectionModel().selectedRows(), key=lambda index: index.row())
        return [self.source_row(index) for index in chosen]

    def select_rows(self, rows: Sequence[int]) -> None:
        """Select rows of the table, however the view is sorted."""
        indexes = [self._sorted.mapFromSource(self._model.index(row, 0)) for row in rows]
        chosen, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for index in indexes:
            chosen.select(index, index)
        if indexes:
            self.selectionModel().setCurrentIndex(indexes[0], flags.NoUpdate)
        self.selectionModel().select(chosen, flags.ClearAndSelect | flags.Rows)

    def _show_sort_arrow(self, column: int, order: Qt.SortOrder) -> None:
        self._model.arrows = {column: " ↑" if order == Qt.SortOrder.AscendingOrder else " ↓"}
        header = self.horizontalHeader()
        header.resizeSection(column, max(self.columnWidth(column), header.sectionSizeHint(column)))
        header.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        rows = self.selected_rows() or list(range(self._model.rowCount()))
        cells = table_to_csv({name: column[rows] for name, column in self.table.items()})
        text = io.StringIO()
        csv.writer(text, "excel-tab").writerows(csv.reader(io.StringIO(cells)))
        QGuiApplication.clipboard().setText(text.getvalue())
