"""Arrays as plain little-endian bytes. Nothing that is read back can run code."""

import math
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rtscope.runs.manifest import Slot, Slots

_ALIGNMENT = 8


class Packer:
    """Lays arrays end to end for one binary member."""

    def __init__(self) -> None:
        self.size = 0
        self._arrays: list[NDArray[Any]] = []

    def add(self, arrays: Mapping[str, NDArray[Any]]) -> Slots:
        return {name: self._add(np.asarray(array)) for name, array in arrays.items()}

    def write(self, file: IO[bytes]) -> None:
        for array in self._arrays:
            file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
            file.write(bytes(-array.nbytes % _ALIGNMENT))

    def _add(self, array: NDArray[Any]) -> Slot:
        if array.dtype.kind in "OUT":
            text = tuple("" if item is None else str(item) for item in array.ravel().tolist())
            return Slot(type="text", shape=array.shape, text=text)
        stored = np.dtype("<M8[D]") if array.dtype.kind == "M" else array.dtype.newbyteorder("<")
        slot = Slot(type=stored.str, shape=array.shape, offset=self.size)
        self._arrays.append(array.astype(stored, copy=False))
        self.size += _padded_size(slot)
        return slot


def packed_size(*groups: Slots) -> int:
    """How long the member that holds these arrays must be."""
    return sum(_padded_size(slot) for slots in groups for slot in slots.values())


def unpack(slots: Slots, data: bytearray) -> dict[str, NDArray[Any]]:
    """Raises ValueError if an array does not lie within the data."""
    arrays = {}
    for name, slot in slots.items():
        try:
            arrays[name] = _unpack(slot, data)
        except (ValueError, OverflowError):
            raise ValueError(f"its array {name} lies outside what is stored") from None
    return arrays


def _unpack(slot: Slot, data: bytearray) -> NDArray[Any]:
    if slot.type == "text":
        return np.array(slot.text, dtype=object).reshape(slot.shape)
    return np.frombuffer(data, slot.type, math.prod(slot.shape), slot.offset).reshape(slot.shape)


def _padded_size(slot: Slot) -> int:
    size = 0 if slot.type == "text" else math.prod(slot.shape) * np.dtype(slot.type).itemsize
    return size + -size % _ALIGNMENT
