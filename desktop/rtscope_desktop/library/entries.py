"""Kept runs as a list model, each drawn as its name over a line about it."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QCoreApplication,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from rtscope.runs.listing import Entry
from rtscope_desktop.theme import theme
from rtscope_desktop.widgets.basics import tooltip

Index = QModelIndex | QPersistentModelIndex

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


def made_at(entry: Entry) -> str:
    return f"{entry.about.created.astimezone():%Y-%m-%d %H:%M}"


def result_of(entry: Entry) -> str:
    stopped = "" if entry.about.complete else QCoreApplication.translate("library", "Stopped. ")
    return stopped + entry.about.headline


class EntryModel(QAbstractListModel):
    renamed = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()

    def show(self, entries: Sequence[Entry]) -> None:
        self.beginResetModel()
        self.entries = entries
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = 0) -> Any:
        entry = self.entries[index.row()]
        about = entry.about
        if role in (_Role.DisplayRole, _Role.EditRole):
            return about.name
        if role == _Role.AccessibleDescriptionRole:
            return f"{about.last or made_at(entry)} · {result_of(entry)}"
        if role == _Role.ToolTipRole:
            data = self.tr("{0}, to {1}").format(about.source, about.last) if about.last else ""
            lines = (about.name, made_at(entry), data, result_of(entry), about.notes[:400])
            return tooltip("\n".join(line for line in lines if line))
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        entry = self.entries[index.row()]
        if value.strip() and value != entry.about.name:
            self.renamed.emit(entry, value)
        return True


class TwoLines(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(80, 2 * option.fontMetrics.height() + 6)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        is_selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        if is_selected:
            painter.fillRect(option.rect, theme.colour("accent"))
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(theme.colour("accent"))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
        box = option.rect.adjusted(6, 3, -4, -3)
        for role, colour, size, side in (
            (_Role.DisplayRole, "ink", 1.0, Qt.AlignmentFlag.AlignTop),
            (_Role.AccessibleDescriptionRole, "muted", 0.88, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setFont(theme.font(size))
            painter.setPen(theme.colour("on_accent" if is_selected else colour))
            metrics, words = QFontMetrics(painter.font()), " ".join(index.data(role).split())
            painter.drawText(
                box, side, metrics.elidedText(words, Qt.TextElideMode.ElideRight, box.width())
            )
        painter.restore()
