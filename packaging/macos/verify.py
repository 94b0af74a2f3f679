"""Copies the app out of the disk image, as a user would, and runs it."""

import plistlib
import tempfile
from pathlib import Path

from common import DMG, NAME, NOTICES, run
from exercise import AWKWARD_NAME, exercise_here, expect


def verify(fresh: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        volume, app = Path(folder, "volume"), Path(folder, AWKWARD_NAME, f"{NAME}.app")
        run("hdiutil", "attach", "-nobrowse", "-readonly", "-mountpoint", volume, DMG)
        try:
            expect((volume / NOTICES).exists(), "the image carries the licence notices")
            run("ditto", volume / app.name, app)
        finally:
            run("hdiutil", "detach", volume)
        details = plistlib.loads((app / "Contents/Info.plist").read_bytes())
        expect("rtrun" in str(details["UTExportedTypeDeclarations"]), "the app claims .rtrun files")
        exercise_here(app / "Contents/MacOS/rtscope")
        run("codesign", "--verify", "--deep", "--strict", app)  # Running must not have changed it.
