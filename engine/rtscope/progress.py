"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with (done, total). It may block to pause the work, or raise `Cancelled` to end it."""


def no_progress(done: int, total: int) -> None:
    """The default for callers that do not watch."""
