"""The .deb and the portable archive."""

import os
import platform
import shutil
from pathlib import Path

from common import BUILD, DEB, FROZEN, NOTICES, PORTABLE, STAGE, VERSION, output, run, step
from stage import ICON

_HERE = Path(__file__).parent
_APP = FROZEN / "rtscope"


def package(fast: bool) -> list[Path]:
    _finish_app()
    step("Compressing the .deb")
    compression = ("-Zzstd", "-z1") if fast else ("-Zxz", "-z1")
    run("dpkg-deb", "--root-owner-group", *compression, "--build", _deb_tree(), DEB)
    step("Compressing the portable archive")
    run(
        *("tar", "--create", "--file", PORTABLE, "--owner=0", "--group=0", "--sort=name"),
        *("--use-compress-program", f"xz -T0 -{0 if fast else 1}", "-C", FROZEN, _APP.name),
    )
    return [DEB, PORTABLE]


def _finish_app() -> None:
    internal = _APP / "_internal"
    # Only these: stripping a library that its wheel has patched can break it.
    patterns = ("**/libllvmlite.so", "libpython*", "**/lib-dynload/*.so", "pandas/**/*.so")
    libraries = [path for pattern in patterns for path in internal.glob(pattern)]
    run("strip", "--strip-unneeded", *(path for path in libraries if not path.is_symlink()))
    shutil.copy(STAGE / NOTICES, _APP)
    shutil.copy(_HERE / "add-to-menu.sh", _APP)
    for source, target in (
        (_HERE / "rtscope.desktop", "applications/rtscope.desktop"),
        (_HERE / "rtscope-mime.xml", "mime/packages/rtscope.xml"),
        (ICON, "icons/hicolor/scalable/apps/rtscope.svg"),
        (STAGE / "rtscope.png", "icons/hicolor/256x256/apps/rtscope.png"),
    ):
        (_APP / "share" / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, _APP / "share" / target)
    run("chmod", "-R", "u=rwX,go=rX", _APP)


def _deb_tree() -> Path:
    tree = BUILD / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    app = tree / "opt/rtscope"
    shutil.copytree(_APP, app, symlinks=True, copy_function=os.link)
    for folder in ("DEBIAN", "usr/bin"):
        (tree / folder).mkdir(parents=True)
    (app / "add-to-menu.sh").unlink()
    (app / "share").rename(tree / "usr/share")
    (tree / "usr/share/doc/rtscope").mkdir(parents=True)
    (app / NOTICES).rename(tree / "usr/share/doc/rtscope/copyright")
    (tree / "usr/bin/rtscope").symlink_to("/opt/rtscope/rtscope")
    control = (_HERE / "control").read_text("utf-8")
    (tree / "DEBIAN/control").write_text(
        control.format(
            version=VERSION,
            architecture=output("dpkg", "--print-architecture"),
            kilobytes=output("du", "-sk", tree).split()[0],
            glibc=platform.libc_ver()[1],
        ),
        "utf-8",
    )
    run("chmod", "-R", "u=rwX,go=rX", tree)
    return tree
