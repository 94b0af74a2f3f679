"""What every benchmark shares: timing, the reported figure, and where the real data are."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


class Unavailable(Exception):
    """A benchmark needs data or a peer library that is not here."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def __str__(self) -> str:
        bounds = [(">=", self.at_least), ("<=", self.at_most)]
        target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
        verdict = ("met" if self.met else "MISSED") if target else ""
        value = f"{self.value:.3g}" if self.value < 1000 else f"{self.value:.0f}"
        return f"{self.name:<62}{value:>8} {self.unit:<5}{target:<10}{verdict:<7}{self.detail}"


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few runs: other load only ever adds time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def example_file(name: str) -> Path:
    path = Path(os.environ.get("RTSCOPE_DATA", "."), name)
    if not path.is_file():
        raise Unavailable(f"set RTSCOPE_DATA to a folder that holds {name}")
    return path.resolve()
