"""What the window remembers between starts. A value that is missing or damaged has a default."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from rtscope.folders import config_folder

_FORMAT_VERSION = 1
_MOST_RECENT_FILES = 8


class Preferences:
    def __init__(self) -> None:
        self._store = QSettings(str(config_folder() / "window.ini"), QSettings.Format.IniFormat)
        if not self._store.contains("format"):
            self._store.setValue("format", _FORMAT_VERSION)

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, key: str, value: str | QByteArray) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def folder(self) -> Path:
        """Where file dialogs open."""
        return Path(self.text("folder") or Path.home())

    @property
    def recent_files(self) -> list[Path]:
        return [Path(line) for line in self.text("recent_files").split("\n") if line]

    def remember_file(self, path: Path) -> None:
        path = path.absolute()
        recent = [path, *(other for other in self.recent_files if other != path)]
        self.set("recent_files", "\n".join(map(str, recent[:_MOST_RECENT_FILES])))
        self.set("folder", str(path.parent))
