"""Gathering the project's own files for PyInstaller."""

import compileall
import hashlib
import io
import shutil
import sys
import tomllib
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import Any

from common import ROOT
from PIL import Image
from PySide6.QtCore import QBuffer, QSize
from PySide6.QtGui import QImageReader

ICON = ROOT / "resources/rtscope_resources/icon.svg"
_CATALOGUE = ROOT / "resources/rtscope_resources/examples.toml"


def source_packages() -> list[Path]:
    return [ROOT / path for path in _wheel_contents()["packages"]]


def _wheel_contents() -> dict[str, Any]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    return dict(project["tool"]["hatch"]["build"]["targets"]["wheel"])


def copy_sources(stage: Path) -> None:
    """numba's cache needs real source files. Bytecode goes too: the app's folder is read-only."""
    for package in source_packages():
        copy = stage / package.name
        shutil.copytree(package, copy, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        mode = PycInvalidationMode.UNCHECKED_HASH  # Installers do not keep modification times.
        if not compileall.compile_dir(copy, quiet=1, stripdir=stage, invalidation_mode=mode):
            sys.exit(f"{package} does not compile.")
    for source, target in _wheel_contents().get("force-include", {}).items():
        include = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
        include(ROOT / source, stage / target)


def draw_icons(stage: Path) -> None:
    reader, png = QImageReader(str(ICON)), QBuffer()
    reader.setScaledSize(QSize(1024, 1024))
    if not reader.read().save(png, "PNG"):
        sys.exit(f"Cannot draw {ICON}: {reader.errorString()}")
    image = Image.open(io.BytesIO(png.data().data()))
    image.save(stage / "rtscope.ico")
    image.save(stage / "rtscope.icns")
    image.resize((256, 256)).save(stage / "rtscope.png")


def bundle_examples(source: Path, target: Path) -> None:
    """Copy the files that the catalogue names, since only those have a credit and a licence."""
    entries = tomllib.loads(_CATALOGUE.read_text("utf-8"))["examples"]
    found = [entry for entry in entries if "file" in entry and (source / entry["file"]).is_file()]
    if not found:
        sys.exit(f"{source} holds none of the files in {_CATALOGUE.name}.")
    target.mkdir(parents=True)
    credits = []
    for entry in found:
        data = (source / entry["file"]).read_bytes()
        if hashlib.sha256(data).hexdigest() != entry["sha256"]:
            sys.exit(f"{source / entry['file']} does not have the checksum in {_CATALOGUE.name}.")
        (target / entry["file"]).write_bytes(data)
        lines = [entry["file"], entry["title"], entry["description"], f"By: {entry['credit']}"]
        lines.append(f"Licence: {entry['licence']}")
        credits.append(
            "\n  ".join([*lines, f"Copy of: {entry['url']}"] if "url" in entry else lines)
        )
    (target / "CREDITS.txt").write_text("\n\n".join(credits) + "\n", "utf-8")
    for name in sorted({path.name for path in source.iterdir()} - {e["file"] for e in found}):
        print(f"Not bundled, as the catalogue has no credit for it: {name}")
