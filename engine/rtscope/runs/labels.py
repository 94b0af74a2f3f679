"""What the user writes on a run: its name, notes and events."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import replace

from rtscope.data.observations import Event
from rtscope.errors import RtScopeError
from rtscope.runs.run import Run

LONGEST_NAME = 200


def relabel(
    run: Run,
    *,
    name: str | None = None,
    notes: str | None = None,
    events: Iterable[Event] | None = None,
) -> Run:
    """The run with what is given replaced."""
    if name is not None:
        run = replace(run, name=_one_line(name, "A run's name"))
    if notes is not None:
        run = replace(run, notes=notes)
    if events is not None:
        checked = {make_event(event.label, event.first, event.last) for event in events}
        run = replace(run, events=tuple(sorted(checked, key=lambda e: (e.first, e.last, e.label))))
    return run


def make_event(label: str, first: dt.date, last: dt.date | None = None) -> Event:
    label = _one_line(label, "An event's label")
    if last is not None and last < first:
        raise RtScopeError(f"{label} cannot end on {last}, before it begins on {first}.")
    return Event(label, first, last or first)


def parse_event(text: str) -> Event:
    """Read `2021-01-08=Label` or `2021-01-08..2021-03-21=Label`."""
    parts = re.fullmatch(r"\s*([\d-]+)\s*(?:\.\.\s*([\d-]+)\s*)?=(.*)", text, re.DOTALL)
    if not parts:
        raise RtScopeError(
            f"An event is DATE=LABEL or FIRST..LAST=LABEL, such as 2021-01-08..2021-03-21=Lockdown,"
            f" not {text!r}."
        )
    try:
        first, last = (dt.date.fromisoformat(day) for day in (parts[1], parts[2] or parts[1]))
    except ValueError:
        raise RtScopeError(f"The event {text!r} needs real dates, as YYYY-MM-DD.") from None
    return make_event(parts[3], first, last)


def printable(text: str) -> str:
    """Text without control codes, or the undecodable bytes that a file name can bring."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def file_stem(name: str) -> str:
    """A file name that every system accepts, and that cannot lead out of its folder."""
    stem = re.sub(r"[^\w=+.-]+", "-", name)[:60].strip("-.") or "run"
    is_device = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem, re.IGNORECASE)
    return f"run-{stem}" if is_device else stem


def _one_line(text: str, what: str) -> str:
    line = " ".join(text.splitlines()).strip()
    if not line:
        raise RtScopeError(f"{what} cannot be empty.")
    if len(line) > LONGEST_NAME:
        raise RtScopeError(f"{what} can have {LONGEST_NAME} characters, and this has {len(line)}.")
    return line
