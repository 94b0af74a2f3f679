"""The NSIS installer. It is signed if WINDOWS_CERTIFICATE names a .pfx file."""

import os
import shutil
from pathlib import Path

from common import FROZEN, NOTICES, STAGE, VERSION, WINDOWS_SETUP, run, step

_TIMESTAMPS = "http://timestamp.digicert.com"


def package(fast: bool) -> list[Path]:
    app = FROZEN / "rtscope"
    shutil.copy(STAGE / NOTICES, app)
    _sign(*app.glob("*.exe"))
    step("Compressing the installer")
    compile_installer(app, STAGE / "rtscope.ico", WINDOWS_SETUP, fast)
    _sign(WINDOWS_SETUP)
    return [WINDOWS_SETUP]


def compile_installer(app: Path, icon: Path, installer: Path, fast: bool) -> None:
    defines = {"VERSION": VERSION, "APP": app, "ICON": icon, "OUTPUT": installer}
    makensis("installer.nsi", **defines, **({"FAST": 1} if fast else {}))


def makensis(script: str, **defines: object) -> None:
    # The official Windows release of NSIS makes only 32-bit installers, which run everywhere;
    # a 64-bit Wine runs only 64-bit ones.
    target = "x86-unicode" if os.name == "nt" else "amd64-unicode"
    flags = [f"-D{name}={value}" for name, value in defines.items()]
    program = _tool("makensis", "NSIS/makensis.exe")
    run(program, "-V2", "-WX", f"-XTarget {target}", *flags, Path(__file__).with_name(script))


def _sign(*programs: Path) -> None:
    if certificate := os.environ.get("WINDOWS_CERTIFICATE"):
        run(
            *(_tool("signtool", "Windows Kits/10/bin/*/x64/signtool.exe"), "sign"),
            *("/f", certificate, "/p", os.environ.get("WINDOWS_CERTIFICATE_PASSWORD", "")),
            *("/fd", "SHA256", "/tr", _TIMESTAMPS, "/td", "SHA256", *programs),
        )


def _tool(name: str, usual_place: str) -> str | Path:
    programs = os.environ.get("PROGRAMFILES(X86)")
    installed = sorted(Path(programs).glob(usual_place)) if programs else []
    return shutil.which(name) or (installed[-1] if installed else name)
