"""The user's folders. `RTSCOPE_HOME` moves them all, and `RTSCOPE_CACHE` the cache alone."""

import os
from pathlib import Path

from platformdirs import PlatformDirs

_DIRS = PlatformDirs("rtscope", appauthor=False)


def _folder(name: str, standard: Path) -> Path:
    home = os.environ.get("RTSCOPE_HOME")
    return Path(home, name) if home else standard


def data_folder() -> Path:
    return _folder("data", _DIRS.user_data_path)


def config_folder() -> Path:
    return _folder("config", _DIRS.user_config_path)


def log_folder() -> Path:
    return _folder("log", _DIRS.user_log_path)


def cache_folder() -> Path:
    chosen = os.environ.get("RTSCOPE_CACHE")
    return Path(chosen) if chosen else _folder("cache", _DIRS.user_cache_path)
