import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt

from rtscope_desktop.context import Context
from rtscope_desktop.theme import theme

PATIENCE_MS = 240_000  # The first test to need a kernel compiles it.


@pytest.fixture(scope="session", autouse=True)
def themed(qapp):
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    theme.apply("light")


@pytest.fixture(autouse=True)
def collect_on_this_thread_only():
    """As in the app: a collection on a worker thread could destroy Qt objects there."""
    gc.disable()
    yield
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def context(qtbot, private_home):
    """Fails a test that leaves an engine thread behind."""
    before = set(threading.enumerate())
    shared = Context()
    yield shared
    shared.jobs.shut_down()
    started = set(threading.enumerate()) - before
    assert not [thread for thread in started if thread.name.startswith("rtscope")]


@pytest.fixture
def settle(qtbot, context):
    """Call it to wait until every job has ended and reported."""
    return lambda: qtbot.waitUntil(lambda: not context.jobs.is_busy, timeout=PATIENCE_MS)


@pytest.fixture
def window(qtbot, context, settle, monkeypatch):
    """The main window as it opens with no real example at hand."""
    from rtscope_desktop.main_window import MainWindow

    monkeypatch.delenv("RTSCOPE_DATA", raising=False)
    main = MainWindow(context=context)
    qtbot.addWidget(main)
    main.resize(1366, 768)
    main.show()
    qtbot.waitUntil(lambda: context.data is not None, timeout=PATIENCE_MS)
    main.estimate.method.set_values({"method": "adaptive", "particles": 500})
    settle()
    yield main
    main.close()


@pytest.fixture
def press(qtbot):
    def click(button):
        assert button.isVisible() and button.isEnabled()
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    return click
