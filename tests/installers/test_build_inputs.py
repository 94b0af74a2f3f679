import hashlib
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from PIL import Image

ROOT = Path(__file__).parents[2]


def test_every_dependency_is_pinned_with_hashes_and_no_host():
    text = (ROOT / "packaging/requirements.txt").read_text("utf-8")
    assert "://" not in text
    pins = re.findall(r"^([\w-]+)==(\S+)[^\n]*\n +--hash=sha256:", text, re.MULTILINE)
    assert len(pins) == text.count("\n") - text.count("--hash=")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"]):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, f"{wanted} is not pinned: run python packaging/pin.py"
        assert all(version in wanted.specifier for version in versions), wanted


def test_the_folder_does_not_shadow_the_packaging_library():
    assert not (ROOT / "packaging/__init__.py").exists()


@pytest.fixture
def stage(script, tmp_path, monkeypatch):
    pytest.importorskip("PySide6.QtGui", exc_type=ImportError)
    module = script("stage")
    (tmp_path / "data").mkdir()
    (tmp_path / "catalogue.toml").write_text(
        '[[examples]]\nfile = "a.csv"\ntitle = "A"\ndescription = ""\ncredit = "A ministry"\n'
        f'licence = "CC BY 4.0"\nsha256 = "{hashlib.sha256(b"right").hexdigest()}"'
    )
    monkeypatch.setattr(module, "_CATALOGUE", tmp_path / "catalogue.toml")
    return module


def test_only_credited_examples_are_bundled(stage, tmp_path):
    (tmp_path / "data/a.csv").write_bytes(b"right")
    (tmp_path / "data/patients.csv").write_bytes(b"private")
    stage.bundle_examples(tmp_path / "data", tmp_path / "out")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"a.csv", "CREDITS.txt"}
    assert "A ministry" in (tmp_path / "out/CREDITS.txt").read_text("utf-8")


@pytest.mark.parametrize(("name", "message"), [("a.csv", "checksum"), ("b.csv", "none of")])
def test_wrong_examples_stop_the_build(stage, tmp_path, name, message):
    (tmp_path / "data" / name).write_bytes(b"wrong")
    with pytest.raises(SystemExit, match=message):
        stage.bundle_examples(tmp_path / "data", tmp_path / "out")


def test_icons_are_drawn_for_each_system(stage, tmp_path):
    stage.draw_icons(tmp_path)
    for suffix in ("png", "ico", "icns"):
        with Image.open(tmp_path / f"rtscope.{suffix}") as icon:
            pixels = icon.convert("RGBA").resize((64, 64))
        assert pixels.getpixel((0, 0))[3] == 0 and pixels.getpixel((32, 32))[3] == 255


@pytest.mark.parametrize(
    ("name", "is_kept"),
    [
        ("PySide6/Qt/plugins/platforms/libqxcb.so", True),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/plugins/imageformats/qsvg.dll", True),
        ("PySide6/Qt/plugins/imageformats/libqsvg.so", True),
        ("PySide6/Qt/plugins/imageformats/libqtiff.so", False),
        ("PySide6/translations/qt_de.qm", False),
        ("PySide6/Qt6Quick.dll", False),
    ],
)
def test_trimming_keeps_what_each_system_needs(script, name, is_kept):
    entry = (name, str(Path(sys.prefix, name)), "BINARY")
    assert script("trim").trimmed([entry]) == [entry] * is_kept


@pytest.mark.skipif(sys.platform != "linux", reason="a Linux script")
def test_the_portable_copy_joins_and_leaves_the_menu(tmp_path):
    app, share = tmp_path / "山田 100%", tmp_path / "share"
    (app / "share/applications").mkdir(parents=True)
    shutil.copy(ROOT / "packaging/linux/rtscope.desktop", app / "share/applications")
    command = ["sh", shutil.copy(ROOT / "packaging/linux/add-to-menu.sh", app)]
    environment = {"XDG_DATA_HOME": str(share), "PATH": "/usr/bin:/bin"}
    subprocess.run(command, env=environment, check=True)
    entry = share / "applications/rtscope.desktop"
    commands = [line for line in entry.read_text("utf-8").splitlines() if line.startswith("Exec")]
    assert commands == [f'Exec="{tmp_path}/山田 100%%/rtscope" %f']
    subprocess.run([*command, "--remove"], env=environment, check=True)
    assert not entry.exists()
