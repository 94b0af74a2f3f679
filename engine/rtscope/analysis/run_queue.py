"""Many estimates as one piece of work, with one progress count and one way to cancel."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass

from rtscope.data.observations import Observations
from rtscope.errors import Cancelled, RtScopeError
from rtscope.estimation.methods import EstimateSettings
from rtscope.progress import Progress, no_progress
from rtscope.runs.run import Run

STEPS_EACH = 100
"""Progress counts this many steps for each task."""

# Runs side by side hide each other's Python overhead, until they contend for the interpreter.
_MOST_AT_ONCE = 4
_MOST_PARTICLES_AT_ONCE = 400_000
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Task:
    """`read` is called in the queue, so that unreadable data fail this task alone."""

    label: str
    read: Callable[[], Observations]
    settings: EstimateSettings
    name: str = ""


@dataclass(frozen=True)
class Outcome:
    """The run of task number `index`, or why there is none."""

    index: int
    label: str
    run: Run | None = None
    error: str = ""


def run_queue(
    tasks: Sequence[Task], *, threads: int | None = None, progress: Progress = no_progress
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they finish. One task's failure does not stop the rest.

    The runs equal those of `estimate`, without checkpoints. `progress` is called on the caller's
    thread. The work waits while it blocks, and stops if it raises or the iterator is closed.
    """
    from rtscope.sampling.workers import Workers

    cores = Workers(threads).threads
    room = _MOST_PARTICLES_AT_ONCE // max((task.settings.particles for task in tasks), default=1)
    at_once = max(min(cores, len(tasks), _MOST_AT_ONCE, room), 1)
    steps, stop, gate = [0] * len(tasks), threading.Event(), threading.Lock()

    def work(index: int) -> Outcome:
        def watch(done: int, total: int) -> None:
            with gate:
                steps[index] = STEPS_EACH * done // total
            if stop.is_set():
                raise Cancelled

        # The last task has the machine to itself once the others end.
        share = cores if index == len(tasks) - 1 else cores // at_once
        outcome = _attempt(index, tasks[index], share, watch)
        steps[index] = STEPS_EACH
        return outcome

    pool = ThreadPoolExecutor(at_once, "rtscope-queue")
    try:
        waiting = {pool.submit(work, index) for index in range(len(tasks))}
        while waiting:
            done, waiting = wait(waiting, _POLL_SECONDS, FIRST_COMPLETED)
            yield from sorted((each.result() for each in done), key=lambda each: each.index)
            with gate:
                progress(sum(steps), STEPS_EACH * len(tasks))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _attempt(index: int, task: Task, threads: int, progress: Progress) -> Outcome:
    from rtscope.estimation.estimator import Estimator

    try:
        estimator = Estimator(task.read(), task.settings, threads=threads, keep_checkpoints=False)
        if task.name:
            estimator.label(name=task.name)
        return Outcome(index, task.label, estimator.finish(progress))
    except Cancelled:
        raise
    except RtScopeError as error:
        return Outcome(index, task.label, error=str(error))
    except Exception as error:  # Even a fault of ours must not cost the other results.
        return Outcome(index, task.label, error=f"Unexpected {type(error).__name__}: {error}")
