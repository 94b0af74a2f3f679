"""Installs, upgrades and removes the Windows installer: for real, or under Wine with a stand-in."""

import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from common import NAME, NOTICES, PACKAGING, WINDOWS_SETUP, build_python, output, run, step
from exercise import AWKWARD_NAME, exercise_here, expect
from windows.package import compile_installer, makensis

_KEYS = (
    r"HKCU\Software\Classes\.rtrun",
    r"HKCU\Software\Classes\RtScope.Run\shell\open\command",
    r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\RtScope",
)


def verify(fresh: bool) -> None:
    local, roaming = Path(os.environ["LOCALAPPDATA"]), Path(os.environ["APPDATA"])
    with _installed([], WINDOWS_SETUP, local, roaming) as app:
        exercise_here(app / "rtscope.exe")
        run(app / f"{NAME}.exe", "self-test")
        expect("rtscope" in output(local / "Microsoft/WindowsApps/rtscope.cmd", "--version"),
               "rtscope is a command")  # fmt: skip


def verify_under_wine() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        installer = _stand_in_installer(work)
        os.environ.update(
            WINEPREFIX=str(work / "wine"), WINEDEBUG="-all", USER=AWKWARD_NAME, LC_ALL="C.UTF-8",
            WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe=",
        )  # fmt: skip
        try:
            step("Starting Wine")
            run("wine", "wineboot", "--init", stderr=subprocess.DEVNULL)
            user = work / "wine/drive_c/users" / AWKWARD_NAME
            local = user / "AppData/Local"
            with _installed(["wine"], installer, local, user / "AppData/Roaming") as app:
                _check_launches(installer, app, local)
        finally:
            subprocess.call(["wineserver", "-k"])  # It ends this prefix's processes only.
            subprocess.call(["wineserver", "-w"])


@contextmanager
def _installed(wine: list[str], installer: Path, local: Path, roaming: Path) -> Iterator[Path]:
    app = local / "Programs" / NAME
    files = (
        *(app / name for name in ("rtscope.exe", f"{NAME}.exe", NOTICES, "Uninstall.exe")),
        local / "Microsoft/WindowsApps/rtscope.cmd",
        roaming / f"Microsoft/Windows/Start Menu/Programs/{NAME}.lnk",
    )

    def traces() -> list[bool]:
        queries = ([*wine, "reg", "query", key] for key in _KEYS)
        keys = [not subprocess.run(each, capture_output=True).returncode for each in queries]
        return [*keys, *(file.exists() for file in files)]

    step(f"Installing {installer.name}")
    run(*wine, installer, "/S")
    expect(all(traces()), "the programs, notices, Start menu entry and file type are in place")
    kept, stale = local / "rtscope/installer-check.txt", app / "_internal/from-older-version.txt"
    kept.parent.mkdir(exist_ok=True)
    kept.touch()
    stale.touch()
    run(*wine, installer, "/S")
    expect(kept.exists() and not stale.exists(), "an upgrade replaces the app and keeps user data")
    yield app
    run(*wine, app / "Uninstall.exe", "/S")  # It returns at once, and goes on from a copy.
    expect(_soon(lambda: not app.exists() and not any(traces())), "uninstalling leaves no trace")
    expect(kept.exists(), "uninstalling keeps user data")
    kept.unlink()


def _stand_in_installer(work: Path) -> Path:
    app = work / "app"
    (app / "_internal").mkdir(parents=True)
    (app / "_internal/library.txt").touch()
    (app / NOTICES).touch()
    makensis("stand_in.nsi", OUTPUT=app / "rtscope.exe")
    shutil.copy(app / "rtscope.exe", app / f"{NAME}.exe")
    draw = "import pathlib, stage, sys; stage.draw_icons(pathlib.Path(sys.argv[1]))"
    run(build_python(), "-c", draw, work, cwd=PACKAGING)
    compile_installer(app, work / "rtscope.ico", work / WINDOWS_SETUP.name, fast=False)
    return work / WINDOWS_SETUP.name


def _check_launches(installer: Path, app: Path, local: Path) -> None:
    record = local / "started.txt"

    def was_started(*words: str) -> bool:
        text = record.read_text("utf-16-le") if record.exists() else ""
        return all(word in text for word in words)

    saved = local / "東京 run.rtrun"
    saved.touch()
    # Wine's shell ignores per-user file types, so the registered command is run directly.
    run("wine", "reg", "export", _KEYS[1], "open.reg", cwd=local, stdout=subprocess.DEVNULL)
    registered = json.loads((local / "open.reg").read_text("utf-16").partition("@=")[2])
    run("wine", *(word.replace("%1", saved.name) for word in shlex.split(registered)), cwd=local)
    expect(
        _soon(lambda: was_started(f"{NAME}.exe", saved.name)), "the file type's command opens a run"
    )
    run("wine", "cmd", "/c", "rtscope", "estimate", cwd=local / "Microsoft/WindowsApps")
    expect(_soon(lambda: was_started("rtscope.exe estimate")), "rtscope is a command")
    with subprocess.Popen(["wine", app / f"{NAME}.exe", "linger"]):
        _soon(lambda: was_started("linger"))
        status = subprocess.call(["wine", installer, "/S"])
        expect(status == 2 and (app / NOTICES).exists(), "an upgrade waits for the app to close")


def _soon(condition: Callable[[], bool], seconds: float = 120) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True
