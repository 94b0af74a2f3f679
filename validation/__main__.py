"""Run the topics named on the command line, or all of them. Exits with 1 if a target is missed.

A topic is a module of this package whose `measure()` yields figures.
"""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Unavailable

_SUPPORT = ("__init__", "__main__", "generator", "outside")


def count_misses(topic: str) -> int:
    print(f"\n{topic}", flush=True)
    misses = 0
    try:
        for figure in import_module(f"validation.{topic}").measure():
            print(f"  {figure}", flush=True)
            misses += not figure.met
    except Unavailable as reason:
        print(f"  skipped: {reason}")
    return misses


def main() -> int:
    known = sorted(p.stem for p in Path(__file__).parent.glob("*.py") if p.stem not in _SUPPORT)
    parser = argparse.ArgumentParser(prog="python -m validation")
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(known))
    topics = parser.parse_args().topics or known
    for topic in topics:
        if topic not in known:
            parser.error(f"there is no topic {topic}; choose from {', '.join(known)}")
    misses = sum(map(count_misses, topics))
    print(f"\nTargets missed: {misses}")
    return min(misses, 1)


if __name__ == "__main__":
    raise SystemExit(main())
