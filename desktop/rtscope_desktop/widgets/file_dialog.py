"""Asking for files to open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from rtscope_desktop.preferences import Preferences

_DATA_FILES = "*.csv *.tsv *.txt *.xlsx *.xls *.ods"


def ask_for_files(
    parent: QWidget, title: str, on_chosen: Callable[[list[Path]], object], also: str = ""
) -> QFileDialog:
    """Data files, and those that match the pattern `also`. Nothing happens on Cancel."""
    patterns = f"{_DATA_FILES} {also}".strip()
    kinds = QCoreApplication.translate("files", "Data ({0});;All files (*)").format(patterns)
    dialog = QFileDialog(parent, title, str(Preferences().folder), kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.accepted.connect(lambda: on_chosen([Path(name) for name in dialog.selectedFiles()]))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
    return dialog
