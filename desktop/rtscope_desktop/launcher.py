"""The `rtscope` command. Qt is loaded only when the window is asked for."""

import os
import sys
from collections.abc import Sequence

from rtscope.cli.main import main as run_command


def main(argv: Sequence[str] | None = None) -> int:
    # The kernels have threads of their own; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return run_command(sys.argv[1:] if argv is None else argv, window=_open_window)


def _open_window(words: list[str]) -> int:
    from rtscope_desktop.system_check import check_system

    check_system()

    from rtscope_desktop.app import run_app

    return run_app(words)
