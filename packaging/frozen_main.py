"""What an installed Rt Scope runs first."""

import multiprocessing
import os
import sys
from pathlib import Path

from rtscope_desktop.launcher import main

if sys.platform == "win32":
    multiprocessing.set_executable(sys.executable)  # The window's workers must open no console.
    # numba stamps its cache with the executable, and the console and windowed ones share a cache.
    sys.executable = str(Path(sys.executable).with_name("rtscope.exe"))
elif sys.platform == "linux":
    # A PDF viewer or file manager that the app opens must not load the bundled libraries.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # Worker processes find them afresh.

for stream in ("stdout", "stderr"):
    if getattr(sys, stream) is None:  # A windowed program on Windows has neither.
        setattr(sys, stream, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115

multiprocessing.freeze_support()
sys.exit(main())
