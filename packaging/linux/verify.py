"""Installs the .deb in a minimal Debian root, and runs it and the portable archive there.

The root holds nothing but the package's declared dependencies. Even the X server runs outside it.
The app runs as an ordinary user, in a network namespace with no interfaces up.
"""

import os
import shutil
import sys
import time
from dataclasses import replace
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, call
from subprocess import run as run_unchecked

from common import BUILD, DEB, NAME, NOTICES, PACKAGING, PORTABLE, output, run, step
from exercise import AWKWARD_NAME, SAVED_RUN, Installed, estimate_steady_cases, exercise, expect

_BASE, _ROOT = BUILD / "debian-base", BUILD / "debian-root"
_HOME = f"/home/{AWKWARD_NAME}"
_OWNER = "1500:1500"
_AS_ROOT = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "DEBIAN_FRONTEND": "noninteractive"}


def verify(fresh: bool) -> None:
    if os.geteuid():
        sys.exit("Making a Debian root needs root: run this with sudo.")
    if not (DEB.exists() and PORTABLE.exists()):
        sys.exit("There is nothing to verify yet: run packaging/build.py.")
    _prepare_root(fresh)
    run(
        *("unshare", "--mount", "--net", "xvfb-run", "-a", "-s", "-screen 0 1366x768x24"),
        *(sys.executable, "-c", "import linux.verify; linux.verify.use_offline()"),
        cwd=PACKAGING,
    )


def _prepare_root(fresh: bool) -> None:
    """The root is kept between calls, until the package's dependencies change."""
    if fresh or not (_BASE / ".complete").exists():
        step("Making a minimal Debian 12 root")
        for folder in (_BASE, _ROOT):
            shutil.rmtree(folder, ignore_errors=True)
        run("debootstrap", "--variant=minbase", "bookworm", _BASE, stdout=DEVNULL)
        (_BASE / ".complete").touch()
    depends, record = output("dpkg-deb", "--field", DEB, "Depends"), _ROOT / ".depends"
    if not record.exists() or record.read_text() != depends:
        step("Installing the package's dependencies, and no more")
        shutil.rmtree(_ROOT, ignore_errors=True)
        run("cp", "--archive", _BASE, _ROOT)
        _as_root("apt-get", "update")
        _as_root("apt-get", "satisfy", "--yes", "--no-install-recommends", depends)
        _as_root("useradd", "--uid", _OWNER.partition(":")[0], "--home-dir", _HOME, "analyst")
        record.write_text(depends)


def _as_root(*words: str) -> None:
    command = ["chroot", _ROOT, *words]
    result = run_unchecked(command, env=_AS_ROOT, stdout=PIPE, stderr=STDOUT, text=True)
    if result.returncode:
        sys.exit(f"{result.stdout}\n{words[0]} failed in {_ROOT}.")


def use_offline() -> None:
    """Runs in private mount and network namespaces, so its mounts end with it."""
    run("mount", "-t", "proc", "proc", _ROOT / "proc")
    shutil.copy(DEB, _ROOT / "tmp/rtscope.deb")
    step(f"Installing {DEB.name}")
    _as_root("dpkg", "--install", "/tmp/rtscope.deb")
    _check_libraries()
    _check_desktop_files(_ROOT / "usr/share")
    expect((_ROOT / "usr/share/doc/rtscope/copyright").exists(), "it has the licence notices")
    app = _new_user()
    exercise(app)
    _time_window(app)
    _time_window(app, SAVED_RUN)

    def user_files() -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in app.home.rglob("*.rtrun")}

    saved = user_files()
    _as_root("dpkg", "--install", "/tmp/rtscope.deb")
    _as_root("dpkg", "--purge", "rtscope")
    expect(not (_ROOT / "opt/rtscope").exists(), "removing the package removes the app")
    expect(saved and user_files() == saved, f"upgrade and removal keep the {len(saved)} saved runs")
    _check_portable(_new_user())


def _new_user() -> Installed:
    home = _ROOT / _HOME.lstrip("/")
    shutil.rmtree(home, ignore_errors=True)
    home.mkdir()
    shutil.copy(os.environ["XAUTHORITY"], home / ".Xauthority")
    run("chown", "-R", _OWNER, home)
    environment = {
        "PATH": _AS_ROOT["PATH"],
        "HOME": _HOME,
        "LANG": "C.UTF-8",
        "DISPLAY": os.environ["DISPLAY"],
    }
    enter = ("chroot", f"--userspec={_OWNER}", "--groups=", str(_ROOT))
    return Installed("rtscope", home, environment, _ROOT, enter)


def _check_libraries() -> None:
    """Plugins that no test loads, such as Wayland's, must find their libraries too."""
    internal = "/opt/rtscope/_internal"
    script = f"find {internal} -type f -name '*.so*' | LD_LIBRARY_PATH={internal} xargs ldd; true"
    lines = output("chroot", _ROOT, "sh", "-c", script).splitlines()
    missing = sorted({line.split()[0] for line in lines if "not found" in line})
    expect(lines and not missing, f"every library finds its own {' '.join(missing)}".strip())


def _check_desktop_files(share: Path) -> None:
    run("desktop-file-validate", share / "applications/rtscope.desktop")
    index = BUILD / "desktop-index"  # A desktop builds these indexes; the minimal root has none.
    shutil.rmtree(index, ignore_errors=True)
    for folder in ("mime/packages", "applications"):
        shutil.copytree(share / folder, index / folder)
    run("update-mime-database", index / "mime", stderr=DEVNULL)
    run("update-desktop-database", index / "applications")
    kind = "application/x-rtscope-run"
    expect(
        f"{kind}:*.rtrun" in (index / "mime/globs").read_text()
        and f"{kind}=rtscope.desktop" in (index / "applications/mimeinfo.cache").read_text()
        and (share / "icons/hicolor/scalable/apps/rtscope.svg").exists(),
        "it has a menu entry and an icon, and opens .rtrun files",
    )


def _time_window(app: Installed, *words: str) -> None:
    search = ["xdotool", "search", "--onlyvisible", "--name", NAME]
    began, is_shown = time.monotonic(), False
    with app.start(*words) as process:
        while not is_shown and process.poll() is None and time.monotonic() < began + 60:
            time.sleep(0.05)
            is_shown = call(search, stdout=DEVNULL) == 0
        seconds = time.monotonic() - began
        process.kill()
    expect(is_shown, f"`{' '.join(('rtscope', *words))}` shows its window after {seconds:.1f} s")


def _check_portable(user: Installed) -> None:
    step(f"Unpacking {PORTABLE.name}")
    run("tar", "--extract", "--file", PORTABLE, "-C", user.home)
    run("chown", "-R", _OWNER, user.home)
    app = replace(user, program=f"{_HOME}/rtscope/rtscope")
    expect((user.home / "rtscope" / NOTICES).exists(), "it has the licence notices")
    app.call("self-test")
    estimate_steady_cases(app)
    menu = [*user.enter, f"{_HOME}/rtscope/add-to-menu.sh"]
    run(*menu, env=user.environment)
    _check_desktop_files(user.home / ".local/share")
    run(*menu, "--remove", env=user.environment)
    expect(not list((user.home / ".local").rglob("rtscope.desktop")), "its menu entry is removed")
