"""A Debian 13 root with Wine 10 and a Windows Python. Older Wines cannot run NumPy or Qt.

Each part of the set-up leaves a stamp, and is repeated only when what it was made from changes.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Callable
from pathlib import Path

from common import BUILD, REQUIREMENTS, ROOT, output, run, step
from exercise import AWKWARD_NAME

SYSTEM_ROOT = Path(os.environ.get("RTSCOPE_WINE_FOLDER") or BUILD / "wine").absolute() / "root"
CHECKOUT = SYSTEM_ROOT / "src"
_WIN = SYSTEM_ROOT / "win"

_HOST_TOOLS = {"debootstrap": "debootstrap", "rsync": "rsync", "objdump": "binutils"}
_PACKAGES = (
    *("wine", "wine64", "wine32:i386", "nsis", "xvfb", "xauth", "iproute2"),
    *("fonts-wine", "fonts-dejavu-core", "fonts-wqy-microhei"),
)
_ICU = 78
_PYTHON = ("python=3.11", "ucrt", "vc14_runtime")
_COLOUR_PROFILE_CALLS = (
    *("OpenColorProfileW", "CloseColorProfile", "GetColorProfileFromHandle"),
    "WcsCreateIccProfile",
)
_ENVIRONMENT = {
    "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
    "HOME": "/root",
    "USER": AWKWARD_NAME,
    "LC_ALL": "C.UTF-8",
    "WINEDEBUG": "-all",
    "WINEPREFIX": "/win/prefix",
    # After a crash, winedbg would wait for ever for a click on its dialog.
    "WINEDLLOVERRIDES": "ucrtbase,mscms=n,b;mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
    "WINEPATH": r"Z:\win\python;Z:\win\python\Library\bin",
    "WINEQT_QPA_FONTDIR": r"Z:\win\fonts",  # Wine passes on QT_* only under this prefix.
    "PIP_NO_INDEX": "1",
    "PIP_QUIET": "1",
    "PIP_FIND_LINKS": r"Z:\win\wheels",
}
_SESSION = """
mount -t proc proc /proc && ip link set lo up && cd /src || exit
"$@"; status=$?
wineserver --wait; exit $status
"""


def inside(*words: str | Path, **variables: str) -> int:
    """Run a program in the root's copy of the checkout, with its own screen and no network."""
    screen = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24")
    command = ("unshare", "--mount", "--net", "chroot", SYSTEM_ROOT, *screen, "sh", "-c", _SESSION)
    environment = {name: value for name, value in (_ENVIRONMENT | variables).items() if value}
    return subprocess.call([*command, "-", *words], env=environment)


def require(*words: str | Path, **variables: str) -> None:
    if status := inside(*words, **variables):
        sys.exit(f"{' '.join(map(str, words))} failed under Wine with status {status}.")


def set_up() -> None:
    """Bring the root, and its copy of the checkout, up to date."""
    _check_host()
    _once("Making a Debian 13 root", _make_root, "")
    _once("Installing Wine", _install_wine, _PACKAGES)
    _once("Fetching Python for Windows", _fetch_python, (_PYTHON, _ICU))
    _once("Fetching wheels", _fetch_wheels, (REQUIREMENTS.read_bytes(), _wanted()))
    # What git ignores is neither copied nor deleted, so the copy keeps its own environments.
    left_out = ("--exclude=.git", "--exclude=.venv", f"--exclude-from={ROOT / '.gitignore'}")
    # By checksum, since numba compiles again whenever a source's time changes.
    run(
        "rsync", "--recursive", "--perms", "--checksum", "--delete", *left_out, f"{ROOT}/", CHECKOUT
    )
    _once("Starting Wine", _make_prefix, _ICU)


def _check_host() -> None:
    if sys.platform != "linux" or os.geteuid():
        sys.exit("This needs root, on Debian or Ubuntu: it makes a chroot.")
    if not shutil.which("micromamba"):
        sys.exit("micromamba is not installed. It fetches the Windows Python.")
    if missing := [package for tool, package in _HOST_TOOLS.items() if not shutil.which(tool)]:
        run("apt-get", "update", "-qq")
        run("apt-get", "install", "--yes", "-qq", *missing, stdout=subprocess.DEVNULL)


def _once(title: str, make: Callable[[], None], made_from: object) -> None:
    stamp = SYSTEM_ROOT / f".{make.__name__.strip('_')}"
    digest = hashlib.sha256(repr(made_from).encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        step(title)
        make()
        stamp.write_text(digest)


def _make_root() -> None:
    SYSTEM_ROOT.parent.mkdir(parents=True, exist_ok=True)
    mirrors = output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    words = ("debootstrap", "--variant=minbase", "trixie", SYSTEM_ROOT, *mirrors[:1])
    run(*words, stdout=subprocess.DEVNULL)


def _install_wine() -> None:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive", "LC_ALL": "C"}
    for words in (
        ("dpkg", "--add-architecture", "i386"),  # NSIS installers are 32-bit programs.
        ("apt-get", "update"),
        ("apt-get", "install", "--yes", "--no-install-recommends", *_PACKAGES),
        ("apt-get", "clean"),
    ):
        run("chroot", SYSTEM_ROOT, *words, env=environment, stdout=subprocess.DEVNULL)
    (_WIN / "fonts").mkdir(parents=True, exist_ok=True)
    for font in (SYSTEM_ROOT / "usr/share/fonts/truetype").glob("*/*"):
        if not font.is_symlink():
            shutil.copy(font, _WIN / "fonts")


def _fetch_python() -> None:
    for name, packages in (("python", _PYTHON), ("icu", [f"icu={_ICU}"])):
        shutil.rmtree(_WIN / name, ignore_errors=True)
        run(
            *("micromamba", "create", "--yes", "--quiet", "--prefix", _WIN / name),
            *("--platform=win-64", "--override-channels", "--channel=conda-forge", *packages),
            env=os.environ | {"CONDA_OVERRIDE_WIN": "10"},
        )
    shutil.rmtree(_WIN / "python/lib", ignore_errors=True)  # Wine would take it for Lib.


def _wanted() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    app, backend = project["project"], project["build-system"]["requires"]
    return [*app["dependencies"], *app["optional-dependencies"]["dev"], *backend, "editables"]


def _fetch_wheels() -> None:
    """The pinned versions, so that the tests run on what the installer carries."""
    wheels, pins = _WIN / "wheels", _WIN / "pins.txt"
    shutil.rmtree(wheels, ignore_errors=True)
    # pip judges markers by the system and the Python that it runs on.
    lines = re.findall(r"(?m)^(\S+==\S+)(?: ; (.*?))? \\$", REQUIREMENTS.read_text("utf-8"))
    applies = ("", "sys_platform == 'win32'", "python_full_version < '3.12'")
    pins.write_text("".join(f"{pin}\n" for pin, marker in lines if marker in applies))
    pip = (sys.executable, "-m", "pip", "-qq", "--disable-pip-version-check")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", wheels, "odfpy")  # It has no published wheel.
    run(
        *(*pip, "download", "--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"),
        *("--dest", wheels, "--find-links", wheels, "--requirement", pins, *_wanted()),
    )


def _make_prefix() -> None:
    require("wine", "wineboot", "--init", WINEPATH="")  # With WINEPATH it comes out broken.
    system = _WIN / "prefix/drive_c/windows/system32"
    shutil.copy(_WIN / "python/ucrtbase.dll", system)
    for part in ("uc", "dt"):
        shutil.copy(_WIN / f"icu/Library/bin/icu{part}{_ICU}.dll", system)
    # Qt uses two libraries that Windows has and Wine lacks. These never reach the installer.
    with zipfile.ZipFile(next(_WIN.glob("wheels/pyside6_essentials-*.whl"))) as wheel:
        core = wheel.extract("PySide6/Qt6Core.dll", _WIN / "stubs")
    converters = sorted(set(re.findall(r"(?i)\bucnv_\w+", output("objdump", "-p", core))))
    _link(system / "icuuc.dll", {name: f"icuuc{_ICU}.{name}_{_ICU}" for name in converters})
    _link(system / "mscms.dll", dict.fromkeys(_COLOUR_PROFILE_CALLS, "nothing"))


def _link(library: Path, exports: dict[str, str]) -> None:
    """A DLL whose functions are another DLL's, or else `nothing`, which returns 0."""
    work = _WIN / "stubs"
    (work / "stub.s").write_text(".globl nothing\nnothing: xor %eax, %eax\nret\n")
    lines = ["EXPORTS", *(f"{name} = {target}" for name, target in exports.items())]
    (work / "stub.def").write_text("\n".join(lines) + "\n")
    run("as", "stub.s", "-o", "stub.o", cwd=work)
    run("objcopy", "--output-target=pe-x86-64", "stub.o", cwd=work)
    run("ld", "-mi386pep", "--shared", "--entry=0", "-o", library, "stub.o", "stub.def", cwd=work)
