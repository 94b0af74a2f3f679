"""The disk image. It is signed if MACOS_SIGNING_IDENTITY is set, and notarised with APPLE_ID."""

import os
import platform
import shutil
import sys
from pathlib import Path

from common import BUILD, DMG, FROZEN, NAME, NOTICES, STAGE, run, step


def package(fast: bool) -> list[Path]:
    if platform.machine() != "arm64":
        sys.exit("The disk image is for Apple silicon, and must be built with an arm64 Python.")
    contents = BUILD / "dmg"
    shutil.rmtree(contents, ignore_errors=True)
    contents.mkdir()
    # PyInstaller has signed the app; ditto keeps its links and signature.
    run("ditto", FROZEN / f"{NAME}.app", contents / f"{NAME}.app")
    (contents / "Applications").symlink_to("/Applications")
    shutil.copy(STAGE / NOTICES, contents)
    step("Compressing the disk image")
    run(
        *("hdiutil", "create", "-ov", "-volname", NAME, "-srcfolder", contents, "-fs", "HFS+"),
        *("-format", "UDZO" if fast else "ULMO", DMG),
    )
    if identity := os.environ.get("MACOS_SIGNING_IDENTITY"):
        run("codesign", "--timestamp", "--sign", identity, DMG)
        if os.environ.get("APPLE_ID"):
            _notarise()
    return [DMG]


def _notarise() -> None:
    step("Notarising")
    run(
        *("xcrun", "notarytool", "submit", DMG, "--wait", "--apple-id", os.environ["APPLE_ID"]),
        *("--team-id", os.environ["APPLE_TEAM_ID"], "--password", os.environ["APPLE_PASSWORD"]),
    )
    run("xcrun", "stapler", "staple", DMG)  # This fails if Apple rejected the image.
