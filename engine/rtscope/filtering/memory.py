"""Refusing an ensemble that would not fit in memory, before any of it is allocated."""

import psutil

from rtscope.errors import SettingsError

_USABLE_SHARE = 0.8
_STATES = 3  # The state, the one that resampling copies into, and a checkpoint.
_WEIGHT_BYTES = 64  # Weights before and after, likelihoods and ancestors.


def check_fits(particles: int, rows: int, history_rows: int = 0) -> None:
    bytes_each = 4 * (_STATES * rows + 2 * history_rows) + _WEIGHT_BYTES
    usable = _USABLE_SHARE * psutil.virtual_memory().available
    if particles * bytes_each > usable:
        most = int(float(f"{0.95 * usable / bytes_each:.2g}"))
        raise SettingsError(
            f"{particles:,} particles need {particles * bytes_each / 1e9:.1f} GB of memory, and "
            f"{usable / 1e9:.1f} GB is free to use. Up to {most:,} particles would fit.",
            "particles",
        )
