"""The adaptive method against that of the first release, which is taken from git."""

import datetime as dt
import io
import json
import math
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from rtscope.data.reader import read_observations
from validation.harness import Figure, Unavailable, example_file

_RELEASE = "fc6ec52"
_ROOT = Path(__file__).parents[2]
_REPEATS = {"daily": 10, "one thread": 10, "weekly": 5, "batch": 2}


def measure() -> Iterator[Figure]:
    path = example_file("toyokeizai_prefectures_2022-05-03.csv")
    osaka = read_observations(path, region="Osaka").between(dt.date(2020, 5, 4))
    seasons = 2000 * np.exp(2 * np.sin(2 * np.pi * np.arange(522) / 52.18))
    weekly = np.random.default_rng(0).negative_binomial(100, 100 / (100 + seasons))
    task = {"daily": osaka.cases.tolist(), "weekly": weekly.tolist(), "regions": str(path)}
    archive = subprocess.run(["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise Unavailable(f"it needs a clone that has the commit {_RELEASE}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        before, now = _fastest([Path(folder), _ROOT], task)
    for name, slow, fast, least in (
        ("Two years of daily cases, against the release", before["daily"], now["daily"], 2),
        ("The same on one thread", before["one thread"], now["one thread"], 1 / 1.1),
        ("Two threads against one", now["one thread"], now["daily"], 1.5),
        ("Ten years of weekly reports, against the release", before["weekly"], now["weekly"], 4),
        ("47 prefectures in a batch, against the release", before["batch"], now["batch"], 2),
    ):
        yield Figure(name, slow / fast, "x", least, detail=f"{slow:.2f} s against {fast:.2f} s")


def _fastest(checkouts: Sequence[Path], task: dict[str, object]) -> list[dict[str, float]]:
    """They take turns, so that a busy spell of the machine slows both. The first turn compiles."""
    seconds = [dict.fromkeys(_REPEATS, math.inf) for _ in checkouts]
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(checkout)) for checkout in checkouts]
        for timer in timers:
            print(json.dumps(task), file=timer.stdin, flush=True)
        for turn in range(max(_REPEATS.values())):
            for name in (name for name, repeats in _REPEATS.items() if turn < repeats):
                for timer, own in zip(timers, seconds, strict=True):
                    assert timer.stdout is not None
                    print(name, file=timer.stdin, flush=True)
                    own[name] = min(own[name], float(timer.stdout.readline()))
    return seconds


def _timer(checkout: Path) -> "subprocess.Popen[str]":
    folders = os.pathsep.join(str(checkout / name) for name in ("engine", "resources"))
    return subprocess.Popen(
        [sys.executable, _ROOT / "benchmarks/peers/first_release.py"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": folders},
    )
