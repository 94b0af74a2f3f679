"""Which checkpoints a run keeps."""

from collections.abc import Sequence

from rtscope.runs.run import Checkpoint

# Publishers mostly revise recent days, so checkpoints thin out towards the past.
_DAYS_BEFORE_THE_END = (4, 16, 64, 256)
_MOST_BYTES = 120_000_000


def is_checkpoint_day(days_done: int, length: int) -> bool:
    return length - days_done in _DAYS_BEFORE_THE_END


def has_room(kept: Sequence[Checkpoint], candidate: Checkpoint) -> bool:
    """Large ensembles keep fewer. The one at the end of the run is always kept."""
    sizes = (array.nbytes for each in (*kept, candidate) for array in each.arrays.values())
    return sum(sizes) <= _MOST_BYTES
