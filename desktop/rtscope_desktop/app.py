"""Starting and ending the desktop app: the log, garbage collection and uncaught errors."""

import gc
import logging
import platform
import signal
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from rtscope.version import __version__
from rtscope_desktop.about import log_file
from rtscope_desktop.jobs import describe_fault
from rtscope_desktop.main_window import MainWindow
from rtscope_resources import resource_path

_LOG_BYTES = 1_000_000
_COLLECT_EVERY_MS = 500
_FULL_COLLECTION_EVERY = 40
# The filter lets go of the interpreter between kernels, and should get it back soon.
_SWITCH_SECONDS = 0.0005

log = logging.getLogger(__name__)


def run_app(words: list[str]) -> int:
    application = create_application()
    if words[:1] == ["self-test"]:
        from rtscope_desktop.self_test import run_self_test

        return run_self_test(words[1:])
    window = MainWindow(first_file=Path(words[0]) if words else None)
    _report_uncaught_errors(window)
    if platform.system() == "Darwin":
        application.installEventFilter(_FileOpener(window))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    status = application.exec()
    window.shut_down()
    return status


def create_application() -> QApplication:
    _start_log()
    application = QApplication(["rtscope"])
    application.setApplicationName("Rt Scope")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("rtscope")
    application.setWindowIcon(QIcon(str(resource_path("icon.svg"))))
    sys.setswitchinterval(_SWITCH_SECONDS)
    _Collector(application)
    return application


class _Collector(QObject):
    """Collects garbage on the GUI thread alone: on another, it can destroy Qt objects and crash."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        self.startTimer(_COLLECT_EVERY_MS)

    def timerEvent(self, event: QEvent) -> None:
        self._ticks += 1
        is_idle = all(
            not window.context.jobs.is_busy and not window.commands.actions["pause"].isEnabled()
            for window in QApplication.topLevelWidgets()
            if isinstance(window, MainWindow)
        )
        if is_idle and self._ticks >= _FULL_COLLECTION_EVERY:  # It takes a tenth of a second.
            self._ticks = 0
            gc.collect()
        elif gc.get_count()[0] > gc.get_threshold()[0]:
            gc.collect(0)


class _FileOpener(QObject):
    """macOS sends a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.open_files([Path(event.file())])
        return False


def _start_log() -> None:
    handler: logging.Handler
    try:
        log_file().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_file(), "a", _LOG_BYTES, 1, "utf-8")
    except OSError:  # A read-only home must not keep the app from opening.
        handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    log.info("Rt Scope %s on %s", __version__, sys.platform)


def _report_uncaught_errors(window: MainWindow) -> None:
    def report(
        kind: type[BaseException], error: BaseException, traceback: TracebackType | None
    ) -> None:
        log.error("Uncaught error", exc_info=(kind, error, traceback))
        window.banner.error(describe_fault(error))

    sys.excepthook = report
