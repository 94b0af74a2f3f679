"""What each particle's ancestors were. Resampling notes their numbers instead of copying them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.sampling.blocks import LANES, Floats, Integers, aligned_zeros, block_count
from rtscope.sampling.intrinsics import u64
from rtscope.sampling.jit import kernel


class Past(NamedTuple):
    """So many quantities are kept for `length` steps."""

    length: int = 1
    quantities: int = 0

    def row(self, quantity: int, step: int) -> int:
        """A negative number, which a Sample reads as it would a row of the state."""
        return ~(step % self.length * self.quantities + quantity)


class History:
    """Each step has a slot, in which particles stay in the order that they had then.

    Attributes:
        values: `[slot, quantity, particle]`.
        parents: `[slot, particle]`, the particles' numbers in the step before.
        is_resampled: by slot. Where it is false, particles kept their numbers.
    """

    def __init__(self, past: Past, particles: int) -> None:
        lanes = block_count(particles) * LANES
        self.length, self.slot = past.length, 0
        self.values = aligned_zeros(*past, lanes)
        self.parents = np.zeros((past.length, lanes), np.uint32)
        self.is_resampled = np.zeros(past.length, np.bool_)

    def begin(self, step: int, ancestors: Integers | None) -> None:
        self.slot = slot = step % self.length
        self.is_resampled[slot] = ancestors is not None
        if ancestors is not None:
            self.parents[slot, : len(ancestors)] = ancestors

    def record(self, state: Floats, rows: tuple[int, ...]) -> None:
        """One row for each quantity of this step."""
        _record(state, rows, self.values[self.slot])

    def rewrite(self, quantity: int, back: int, values: NDArray[Any]) -> None:
        """Give today's particles other values, `back` steps ago, if that is still kept."""
        if self.is_resampled.any():
            lineage = np.arange(self.parents.shape[1])
            for slot in self._slots():
                self.values[slot] = self.values[slot].take(lineage, axis=1)
                lineage = self.parents[slot].take(lineage) if self.is_resampled[slot] else lineage
            self.is_resampled[:] = False
        if back < self.length:
            self.values[self.slot - back, quantity] = values.ravel()

    def snapshot(self, particles: int) -> dict[str, NDArray[Any]]:
        """Only ancestors of today's particles, which is about a quarter of all. Latest first."""
        alive, values, is_new, counts = np.arange(particles), [], [], []
        for slot in self._slots():
            values.append(self.values[slot].take(alive, axis=1))
            counts.append(len(alive))
            parents = self.parents[slot].take(alive) if self.is_resampled[slot] else alive
            is_new.append(np.append(True, parents[1:] != parents[:-1]))
            alive = parents[is_new[-1]]
        return {
            "history": np.concatenate(values, axis=1),
            "history_counts": np.array(counts),
            "history_new_parents": np.concatenate(is_new).view(np.uint8),
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]], step: int) -> None:
        ends = snapshot["history_counts"].reshape(self.length).cumsum()[:-1]
        values = np.split(snapshot["history"], ends, axis=1)
        is_new = np.split(snapshot["history_new_parents"] > 0, ends)
        if not np.isfinite(snapshot["history"]).all():
            raise ValueError("the snapshot is damaged")
        self.slot, self.is_resampled[:] = step % self.length, True
        for slot, each, news in zip(self._slots(), values, is_new, strict=True):
            self.values[slot, :, : len(news)] = each
            self.parents[slot, : len(news)] = news.cumsum() - news[:1]

    def _slots(self) -> list[int]:
        return [(self.slot - back) % self.length for back in range(self.length)]


@kernel
def _record(state: Floats, rows: tuple[int, ...], out: Floats) -> None:
    for quantity in range(len(rows)):
        for block in range(len(state)):
            values, copies = state[block, rows[quantity]], out[quantity, block * LANES :]
            for lane in range(LANES):
                copies[lane] = values[lane]


@kernel
def recall(
    values: Floats,
    parents: NDArray[np.uint32],
    is_resampled: NDArray[np.bool_],
    slot: int,
    lineage: NDArray[np.uint32],
    rows: Integers,
    out: Floats,
) -> None:
    """Fill those rows of `out` that `Past.row` gave, for the particles `lineage`, which changes."""
    quantities, wanted = values.shape[1], 0
    for row in rows:
        wanted += row < 0
    while wanted:
        for index in range(len(rows)):
            if rows[index] < 0 and ~rows[index] // quantities == slot:
                wanted -= 1
                held = values[slot, ~rows[index] % quantities]
                for block in range(len(out)):
                    own, copies = lineage[block * LANES :], out[block, index]
                    for lane in range(LANES):
                        copies[lane] = held[u64(own[lane])]
        if wanted and is_resampled[slot]:
            earlier = parents[slot]
            for at in range(len(lineage)):
                lineage[at] = earlier[u64(lineage[at])]
        slot = slot - 1 if slot else len(values) - 1
