"""Set up Rt Scope in .venv from this checkout, then use it. Needs only Python 3.11 or later.

    python packaging/bootstrap.py                  open the app
    python packaging/bootstrap.py ARGUMENTS        the same as `rtscope ARGUMENTS`
    python packaging/bootstrap.py test [PYTEST]    run the tests
    python packaging/bootstrap.py setup            install the app and the developer tools only

Packages are installed on the first call, and again when pyproject.toml changes.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)

_QT_CHECK = """
from rtscope.errors import RtScopeError
from rtscope_desktop.system_check import check_system
try:
    check_system({"QT_QPA_PLATFORM": "offscreen"})
except RtScopeError as error:
    raise SystemExit(error)
"""


def program(venv: Path, name: str) -> Path:
    return venv / "Scripts" / f"{name}.exe" if os.name == "nt" else venv / "bin" / name


def ensure_installed(venv: Path, pip_arguments: "list[str]", described_by: Path) -> None:
    """Create `venv` and run pip in it, unless that was done for this content of `described_by`."""
    request = repr((str(venv), pip_arguments)).encode() + described_by.read_bytes()
    stamp = venv / f".installed-{hashlib.sha256(request).hexdigest()[:16]}"
    python = program(venv, "python")
    if stamp.exists() and python.exists():
        return
    print(f"Installing into {venv}. The first time takes a few minutes.", file=sys.stderr)
    if not _has_pip(python):
        _create(venv)
    for stale in venv.glob(".installed-*"):
        stale.unlink()
    pip = [str(python), "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    if subprocess.call([*pip, *pip_arguments], stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above. Run this again to retry.")
    stamp.touch()


def _has_pip(python: Path) -> bool:
    check = [str(python), "-c", "import pip"]
    return python.exists() and subprocess.call(check, stderr=subprocess.DEVNULL) == 0


def _create(venv: Path) -> None:
    # Only a broken environment is cleared, never a folder that holds something else.
    clear = ["--clear"] if (venv / "pyvenv.cfg").exists() else []
    if subprocess.call([sys.executable, "-m", "venv", *clear, str(venv)], stdout=sys.stderr):
        sys.exit(f"Cannot create {venv}. On Debian or Ubuntu: sudo apt install python3-venv")


def main(words: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Rt Scope needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    venv = ROOT / ".venv"
    # An environment that has the developer tools keeps them, so the two uses do not alternate.
    for_developers = words[:1] in (["test"], ["setup"]) or program(venv, "pytest").exists()
    target = f"{ROOT}[dev]" if for_developers else str(ROOT)
    ensure_installed(venv, ["--editable", target], ROOT / "pyproject.toml")
    if words[:1] == ["setup"]:
        return 0
    if words[:1] != ["test"]:
        return subprocess.call([str(program(venv, "rtscope")), *words])
    return _test(str(program(venv, "python")), words[1:])


def _test(python: str, arguments: "list[str]") -> int:
    check = [python, "-c", _QT_CHECK]
    has_qt = subprocess.call(check) == 0
    without_qt = [] if has_qt else ["-p", "no:pytest-qt", "--ignore", "tests/desktop"]
    pytest = [python, "-m", "pytest", "--numprocesses=2", "--dist=worksteal"]
    status = subprocess.call([*pytest, *without_qt, *arguments], cwd=ROOT)
    if not has_qt:
        print("\nThe window's tests were not run.", file=sys.stderr)
        subprocess.call(check)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
