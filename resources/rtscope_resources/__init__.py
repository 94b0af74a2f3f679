"""Files that ship with Rt Scope: icon, themes, disease profiles, catalogues and help."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    return Path(__file__).parent.joinpath(*parts)
