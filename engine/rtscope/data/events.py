"""Events that ship with the app, such as Japan's states of emergency."""

import functools
import tomllib
from typing import Any

from rtscope.data.observations import Event
from rtscope_resources import resource_path


def known_events(region: str) -> tuple[Event, ...]:
    for entry in _catalogue():
        if region.casefold() in (name.casefold() for name in entry["regions"]):
            return tuple(Event(entry["label"], first, last) for first, last in entry["spans"])
    return ()


@functools.cache
def _catalogue() -> list[dict[str, Any]]:
    return list(tomllib.loads(resource_path("events.toml").read_text("utf-8"))["events"])
