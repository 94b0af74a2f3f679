"""Running one kernel on several threads.

numba's own `parallel=True` can abort when two threads use it at once; serial kernels on a pool of
threads need no threading layer.
"""

import functools
import os
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import numpy as np

from rtscope.errors import SettingsError
from rtscope.sampling.blocks import LANES, Floats, Integers, aligned_zeros
from rtscope.sampling.queues import FINISHED, QUEUE_LENGTH, RELEASED, STARTED

SCRATCH_ROWS = 64
_MOST_THREADS = 256
_WORTH_THREADS = 2**23  # Bytes to copy.


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class _Job:
    def __init__(self, kernel: Callable[..., None], arguments: tuple[object, ...]) -> None:
        self.kernel, self.arguments = kernel, arguments
        self.queue = np.zeros(QUEUE_LENGTH, np.int64)
        self._lock, self._helpers, self._is_open = threading.Lock(), 0, True
        self._endings: SimpleQueue[BaseException | None] = SimpleQueue()

    def help(self, scratch: Floats) -> None:
        with self._lock:
            if not self._is_open:
                return
            self.queue[STARTED] = self._helpers = self._helpers + 1
        try:
            self._endings.put(self.kernel(self.queue, scratch, *self.arguments))
        except BaseException as error:
            self._endings.put(error)

    def close(self) -> None:
        """Wait for the helpers that have started and are not known to have finished."""
        with self._lock:
            self._is_open = False
        if self.queue.item(FINISHED) < self._helpers:
            self.queue[RELEASED] = 1
            for error in [self._endings.get() for _ in range(self._helpers)]:
                if error is not None:
                    raise error


def _serve(jobs: "SimpleQueue[_Job | None]", scratch: Floats) -> None:
    while job := jobs.get():
        job.help(scratch)


def _dismiss(jobs: "SimpleQueue[_Job | None]", helpers: int) -> None:
    for _ in range(helpers):
        jobs.put(None)


class Workers:
    """Calls `kernel(queue, scratch, *arguments)` on every thread, the caller's included.

    The kernel takes item numbers with `claim(queue)` until they pass its last item or, if its work
    is short, with `next_block`. `scratch` is that thread's own float32 `[SCRATCH_ROWS, LANES]`.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = available_cores() if threads is None else threads
        if not 1 <= self.threads <= _MOST_THREADS:
            raise SettingsError(
                f"The number of threads must be from 1 to {_MOST_THREADS}, not {threads}.",
                "threads",
            )
        self._scratches = list(aligned_zeros(self.threads, SCRATCH_ROWS, LANES))
        self._jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._helpers: list[threading.Thread] = []
        self._last: Integers = np.zeros(QUEUE_LENGTH, np.int64)
        weakref.finalize(self, _dismiss, self._jobs, self.threads - 1)

    def run(
        self,
        kernel: Callable[..., None],
        *arguments: object,
        meanwhile: Callable[[], None] | None = None,
    ) -> None:
        """The caller does `meanwhile`, which must not use these workers, before it joins in."""
        self.start(kernel, *arguments, meanwhile=meanwhile)()

    def run_alone(self, kernel: Callable[..., None], *arguments: object) -> None:
        """For work that takes less time than calling the other threads."""
        kernel(np.zeros(RELEASED, np.int64), self._scratches[0], *arguments)

    def start(
        self,
        kernel: Callable[..., None],
        *arguments: object,
        meanwhile: Callable[[], None] | None = None,
    ) -> Callable[[], None]:
        """Set the other threads going. The caller joins in by calling what is returned."""
        job = _Job(kernel, arguments)
        if self.threads > 1:
            self._call_helpers(job)

        def finish() -> None:
            try:
                if meanwhile is not None:
                    meanwhile()
                kernel(job.queue[:RELEASED], self._scratches[0], *arguments)
            finally:
                job.close()

        return finish

    def copy(self, state: Floats) -> Floats:
        """Fresh pages are slow to map, so threads share them. Leaves no thread running."""
        if state.nbytes < _WORTH_THREADS:
            return state.copy()
        copied = np.empty_like(state)
        parts = (np.array_split(each, self.threads) for each in (copied, state))
        with ThreadPoolExecutor(self.threads, "rtscope-worker") as pool:
            list(pool.map(np.copyto, *parts))
        return copied

    def close(self) -> None:
        """End the threads. A later `run` starts new ones."""
        self._last[RELEASED] = 1
        _dismiss(self._jobs, len(self._helpers))
        while self._helpers:
            self._helpers.pop().join()

    def _call_helpers(self, job: _Job) -> None:
        for scratch in self._scratches[1 + len(self._helpers) :]:
            serve = functools.partial(_serve, self._jobs, scratch)
            self._helpers.append(threading.Thread(target=serve, name="rtscope-worker", daemon=True))
            self._helpers[-1].start()
        for _ in self._helpers:
            self._jobs.put(job)
        last, self._last = self._last, job.queue
        if awake := last.item(FINISHED):
            from rtscope.sampling.sharing import hand_over  # Loads numba.

            hand_over(last, job.queue, awake)
