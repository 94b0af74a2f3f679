import sys
from importlib import import_module
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"


@pytest.fixture
def script(monkeypatch):
    """Imports a module of packaging/ as its scripts do, and forgets it afterwards."""
    monkeypatch.syspath_prepend(PACKAGING)
    yield import_module
    for name, module in list(sys.modules.items()):
        if Path(vars(module).get("__file__") or "").is_relative_to(PACKAGING):
            del sys.modules[name]
