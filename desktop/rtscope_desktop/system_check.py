"""Names what a Linux system lacks for the window, where Qt would abort with a cryptic message."""

import ctypes
import os
import sys
from collections.abc import Mapping

from rtscope.errors import RtScopeError

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
}
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def check_system(environment: Mapping[str, str] = os.environ) -> None:
    if not sys.platform.startswith("linux"):
        return
    usual = "wayland" if environment.get("WAYLAND_DISPLAY") else "xcb"
    uses_x11 = (environment.get("QT_QPA_PLATFORM") or usual).startswith("xcb")
    needed = _ALWAYS | _FOR_X11 if uses_x11 else _ALWAYS
    missing = [package for library, package in needed.items() if not _loads(library)]
    if missing:
        raise RtScopeError(
            "The window needs system libraries that are not installed. On Debian or Ubuntu:\n"
            f"  sudo apt install {' '.join(missing)} fonts-dejavu-core\n"
            "The commands in `rtscope --help` work without them."
        )
    if uses_x11 and not environment.get("DISPLAY"):
        raise RtScopeError(
            "There is no display to open the window on (DISPLAY is not set). "
            "The commands in `rtscope --help` work without one."
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
