import sys

import pytest

from rtscope.errors import RtScopeError
from rtscope_desktop import system_check
from rtscope_desktop.launcher import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems bundle Qt's needs")


def test_a_missing_library_is_named_by_its_package(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_check, "_loads", lambda name: "cursor" not in name)
    assert main([]) == 2
    assert "apt install libxcb-cursor0 fonts" in capsys.readouterr().err


def test_a_missing_display_is_named(monkeypatch):
    monkeypatch.setattr(system_check, "_loads", lambda name: True)
    with pytest.raises(RtScopeError, match="no display"):
        system_check.check_system({})
