"""Run the benchmarks named on the command line, or all of them."""

import argparse
import os
import pkgutil
import tempfile
from importlib import import_module

import benchmarks
from benchmarks.harness import Unavailable
from rtscope.folders import cache_folder


def main() -> int:
    modules = [module for module in pkgutil.iter_modules(benchmarks.__path__) if not module.ispkg]
    topics = [module.name for module in modules if module.name not in ("__main__", "harness")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(topics))
    chosen = parser.parse_args().topics or topics
    if unknown := set(chosen) - set(topics):
        parser.error(f"no such topic: {', '.join(sorted(unknown))}")

    all_met = True
    os.environ["RTSCOPE_CACHE"] = str(cache_folder())
    with tempfile.TemporaryDirectory() as home:
        os.environ["RTSCOPE_HOME"] = home  # Keep benchmark runs out of the user's library.
        for topic in chosen:
            print(f"\n{topic}", flush=True)
            try:
                for figure in import_module(f"benchmarks.{topic}").measure():
                    print(f"  {figure}", flush=True)
                    all_met &= figure.met
            except Unavailable as reason:
                print(f"  skipped: {reason}")
    return 0 if all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
