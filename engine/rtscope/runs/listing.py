"""What the library tells of its runs without opening them."""

import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from rtscope.runs.manifest import About


@dataclass(frozen=True)
class Entry:
    path: Path
    about: About
    size: int
    checkpoint_size: int

    @property
    def id(self) -> str:
        return self.path.stem

    def matches(self, query: str) -> bool:
        """Whether every word is found in the name, notes, data, method, dates or result."""
        return all(word in self._text for word in _fold(query).split())

    @cached_property
    def _text(self) -> str:
        about = self.about
        parts = [about.name, about.notes, about.region, about.source, about.kind, about.headline]
        parts += [str(about.settings.get(name, "")) for name in ("method", "disease", "variant")]
        parts += [str(about.created.astimezone().date()), str(about.last or "")]
        parts += ["" if about.complete else "stopped", *(event.label for event in about.events)]
        return _fold(" ".join(parts))


@dataclass(frozen=True)
class Listing:
    """Runs, newest first. `problems` explains each file that could not be read."""

    entries: tuple[Entry, ...]
    problems: tuple[str, ...]


@dataclass(frozen=True)
class DiskUse:
    total: int
    checkpoints: int
    trash: int

    def __str__(self) -> str:
        return (
            f"{format_size(self.total)} on disk: {format_size(self.checkpoints)} of checkpoints, "
            f"{format_size(self.trash)} of deleted runs"
        )


def format_size(size: int) -> str:
    if size >= 999_500_000:
        return f"{size / 1e9:.1f} GB"
    return f"{size / 1e6:.{0 if size >= 9_950_000 or not size else 1}f} MB"


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
