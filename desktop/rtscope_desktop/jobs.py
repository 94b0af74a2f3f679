"""The one way that work leaves the GUI thread: cancellable, pausable, with partial results.

The worker only stores its latest news, and a timer on the GUI thread collects it. So a fast worker
cannot flood the event loop, and a slow drawing only makes the worker's results skip a frame.
"""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, QThread, QTimer, Signal

from rtscope.errors import Cancelled, RtScopeError

_FRAME_MS = 33
_STACK_BYTES = 16 * 2**20  # numba's compiler overflows the 512 kB that macOS gives a thread.

log = logging.getLogger(__name__)


class Control:
    """The worker's side of a job."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._is_cancelled = False
        self._is_paused = False
        self._steps_allowed = 0
        self._seconds_per_step = 0.0
        self._last_step = 0.0
        self._news: dict[str, Any] = {}
        self._offered: Callable[[], object] | None = None

    def progress(self, done: int, total: int) -> None:
        """An engine `Progress`: report, then `pace`."""
        self._post("progress", (done, total))
        self.pace()

    def pace(self) -> None:
        """Wait until the next step is due. Raises `Cancelled` once the user has stopped."""
        while True:
            with self._changed:
                if self._is_cancelled:
                    raise Cancelled
                wait = self._last_step + self._seconds_per_step - time.monotonic()
                if self._steps_allowed or (not self._is_paused and wait <= 0):
                    self._steps_allowed = max(self._steps_allowed - 1, 0)
                    self._last_step = time.monotonic()
                    return
                if self._offered is None:
                    self._changed.wait(None if self._is_paused else wait)
                    continue
            self.publish(self._offered())

    def publish(self, partial: object) -> None:
        """Hand over a partial result, which replaces one not yet collected."""
        self._offered = None
        self._post("partial", partial)

    def offer(self, build_partial: Callable[[], object]) -> None:
        """Publish a result that is costly to build, only if it will be seen."""
        self._offered = build_partial
        if "partial" not in self._news:
            self.publish(build_partial())

    def say(self, text: str) -> None:
        """Tell the user what is being waited for."""
        self._post("text", text)

    def _post(self, kind: str, value: object) -> None:
        with self._changed:
            self._news[kind] = value

    def _collect(self) -> dict[str, Any]:
        with self._changed:
            news, self._news = self._news, {}
        return news

    def _set(self, **values: object) -> None:
        with self._changed:
            vars(self).update(values)
            self._changed.notify_all()


Work = Callable[[Control], Any]


class _Thread(QThread):
    def __init__(self, work: Work, control: Control) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self._work: Work | None = work
        self._control = control
        self.result: object = None
        self.message: str | None = None
        self.was_cancelled = False

    def run(self) -> None:
        work, self._work = self._work, None
        try:
            self.result = work(self._control) if work else None
        except Cancelled:
            self.was_cancelled = True
        except RtScopeError as error:
            log.warning("%s", error)
            self.message = str(error)
        except Exception as error:
            log.exception("A job failed")
            self.message = describe_fault(error)
        finally:
            self._control._offered = None


def describe_fault(error: BaseException) -> str:
    return QCoreApplication.translate(
        "jobs", "Something went wrong inside Rt Scope ({0}: {1}). Help > About shows the log."
    ).format(type(error).__name__, error)


class Job(QObject):
    """Ends with one of `succeeded`, `failed` and `cancelled`, then `ended`; all on the GUI thread.

    Work that catches `Cancelled` and returns what it has so far counts as succeeded.
    """

    progressed = Signal(object, object)
    published = Signal(object)
    said = Signal(str)
    succeeded = Signal(object)
    failed = Signal(str)
    cancelled = Signal()
    ended = Signal()

    def __init__(self, work: Work, parent: QObject) -> None:
        super().__init__(parent)
        self.is_running = True
        self._is_wanted = True
        self._control = Control()
        self._thread = _Thread(work, self._control)
        self._thread.finished.connect(self._end)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._deliver)

    @property
    def is_paused(self) -> bool:
        return self._control._is_paused

    def pause(self) -> None:
        self._control._set(_is_paused=True, _steps_allowed=0)

    def resume(self) -> None:
        self._control._set(_is_paused=False, _steps_allowed=0)

    def step(self, count: int = 1) -> None:
        """Pause after `count` more steps."""
        control = self._control
        with control._changed:
            control._set(_is_paused=True, _steps_allowed=control._steps_allowed + count)

    def set_rate(self, steps_per_second: float | None) -> None:
        """None is flat out."""
        self._control._set(_seconds_per_step=1 / steps_per_second if steps_per_second else 0.0)

    def set_frame_interval(self, milliseconds: int) -> None:
        """How often news is collected. Longer leaves more of the processor to the work."""
        self._timer.setInterval(max(milliseconds, 1))

    def cancel(self) -> None:
        if self.is_running:
            self._control._set(_is_cancelled=True)

    def abandon(self) -> None:
        """Cancel, and emit nothing more but `ended`: newer work has made this stale."""
        self._is_wanted = False
        self.cancel()

    def _begin(self) -> None:
        self._timer.start()
        self._thread.start()

    def _deliver(self) -> None:
        news = self._control._collect()
        if "text" in news and self._is_wanted:
            self.said.emit(news["text"])
        if "progress" in news and self._is_wanted:
            self.progressed.emit(*news["progress"])
        if "partial" in news and self._is_wanted:
            self.published.emit(news["partial"])

    def _end(self) -> None:
        if not self.is_running:
            return
        thread = self._thread
        thread.wait()
        self._timer.stop()
        if thread.message is not None or thread.was_cancelled or thread.result is None:
            self._deliver()
        self.is_running = False
        result, thread.result = thread.result, None
        self._control._collect()
        if self._is_wanted:
            if thread.message is not None:
                self.failed.emit(thread.message)
            elif thread.was_cancelled:
                self.cancelled.emit()
            else:
                self.succeeded.emit(result)
        self.ended.emit()
        self.deleteLater()


class JobRunner(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs: list[Job] = []

    @property
    def is_busy(self) -> bool:
        return bool(self._jobs)

    def start(
        self,
        work: Work,
        on_success: Callable[[Any], object] | None = None,
        on_failure: Callable[[str], object] | None = None,
        *,
        paused: bool = False,
    ) -> Job:
        """Run `work(control)` on its own thread. No signal is emitted before this returns."""
        job = Job(work, self)
        if on_success:
            job.succeeded.connect(on_success)
        if on_failure:
            job.failed.connect(on_failure)
        job.ended.connect(lambda: self._jobs.remove(job))
        self._jobs.append(job)
        if paused:
            job.pause()
        job._begin()
        return job

    def shut_down(self) -> None:
        """Cancel and join every job. Their results are delivered, and may start jobs that save."""
        while self._jobs:
            for job in self._jobs:
                job.cancel()
            self._jobs[0]._end()


class LatestJob:
    """Runs one job at a time. Starting another makes the last one stale, so it reports nothing."""

    def __init__(self, runner: JobRunner) -> None:
        self._runner = runner
        self._job: Job | None = None

    @property
    def is_running(self) -> bool:
        return self._job is not None and self._job.is_running

    def start(
        self, work: Work, on_success: Callable[[Any], object], on_failure: Callable[[str], object]
    ) -> Job:
        self.abandon()
        self._job = self._runner.start(work, on_success, on_failure)
        return self._job

    def abandon(self) -> None:
        if self._job:
            self._job.abandon()
            self._job = None
