import threading
import time

import pytest

from rtscope.errors import Cancelled, RtScopeError
from rtscope_desktop.jobs import LatestJob


def count_to(last, built=None):
    def work(control):
        for number in range(1, last + 1):
            control.pace()
            control.offer(
                lambda number=number: (built is not None and built.append(number)) or number
            )
        return "done"

    return work


def test_work_runs_elsewhere_and_reports_on_the_gui_thread(context, settle):
    seen = []
    context.jobs.start(
        lambda _: threading.get_ident(), lambda worker: seen.extend([worker, threading.get_ident()])
    )
    settle()
    assert seen[0] != seen[1] == threading.get_ident()


def test_a_paused_job_takes_exactly_the_steps_allowed_and_shows_the_last(context, qtbot):
    seen = []
    job = context.jobs.start(count_to(100), paused=True)
    job.published.connect(seen.append)
    job.step(5)
    qtbot.waitUntil(lambda: seen[-1:] == [5])
    qtbot.wait(100)
    assert seen[-1] == 5
    with qtbot.waitSignal(job.succeeded) as ending:
        job.resume()
    assert ending.args == ["done"]


def test_partial_results_that_nobody_would_see_are_not_built(context, settle):
    built = []
    context.jobs.start(count_to(2000, built))
    settle()
    assert 1 <= len(built) < 1000


def test_a_rate_holds_the_work_back(context, qtbot):
    times = []

    def work(control):
        for _ in range(4):
            control.pace()
            times.append(time.monotonic())

    job = context.jobs.start(work, paused=True)
    job.set_rate(20)
    with qtbot.waitSignal(job.ended):
        job.resume()
    assert times[-1] - times[0] >= 0.1


def test_cancel_reaches_a_paused_job(context, qtbot):
    job = context.jobs.start(count_to(10), paused=True)
    with qtbot.waitSignal(job.cancelled):
        job.cancel()


@pytest.mark.parametrize(
    ("error", "expected"),
    [(RtScopeError("Row 3 is odd."), "Row 3 is odd."), (KeyError("k"), "KeyError: 'k'")],
)
def test_an_error_is_reported_and_logged_after_the_last_partial(
    context, settle, caplog, error, expected
):
    def work(control):
        control.publish("so far")
        raise error

    seen = []
    context.jobs.start(work, on_failure=seen.append).published.connect(seen.append)
    settle()
    assert seen[0] == "so far"
    assert expected in seen[1]
    assert expected in caplog.text


def test_a_stale_job_reports_nothing(context, settle):
    release, seen = threading.Event(), []
    latest = LatestJob(context.jobs)
    latest.start(lambda _: release.wait() and "old", seen.append, seen.append)
    latest.start(lambda _: "new", seen.append, seen.append)
    release.set()
    settle()
    assert seen == ["new"]


def test_shutting_down_delivers_what_was_kept_and_waits_for_its_saving(context):
    saved = []

    def work(control):
        try:
            control.pace()
        except Cancelled:
            return "so far"

    def save(result):
        context.jobs.start(lambda _: saved.append(result))

    context.jobs.start(work, save, paused=True)
    context.jobs.shut_down()
    assert saved == ["so far"]
    assert not context.jobs.is_busy
