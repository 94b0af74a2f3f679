"""The choices that override the reader's guesses."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    columns: dict[str, str] = field(default_factory=dict)
