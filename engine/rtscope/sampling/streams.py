"""One xoshiro128+ stream for each lane (Blackman and Vigna, 2021).

Streams are seeded afresh from (key, block) whenever a block is worked on. So no result depends on
which thread took the block, and a checkpoint needs no random state.
"""

import numpy as np

from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.intrinsics import bits_of, f32, from_bits, u32, u64
from rtscope.sampling.jit import inline, kernel

# `streams` is STREAM_ROWS rows of a scratch array: four of state, two for the draws' own use.
STREAM_ROWS = 6
UNIFORM_ROW = 4
SPARE_ROW = 5

_GOLDEN_GAMMA = u64(0x9E3779B97F4A7C15)
_MIX_FIRST = u64(0xBF58476D1CE4E5B9)
_MIX_SECOND = u64(0x94D049BB133111EB)
_ONE_BITS = 0x3F800000


def stream_key(seed: int, *purpose: int) -> int:
    """An independent key for each seed and purpose, such as (seed, day)."""
    words = np.random.SeedSequence(seed, spawn_key=purpose).generate_state(1, np.uint64)
    return int(words[0]) >> 1


@inline
def _splitmix(position: int) -> int:
    z = position * _GOLDEN_GAMMA
    z = (z ^ (z >> u64(30))) * _MIX_FIRST
    z = (z ^ (z >> u64(27))) * _MIX_SECOND
    return z ^ (z >> u64(31))


@kernel
def seed_streams(streams: Floats, key: int, block: int) -> None:
    for half in range(2):
        first = u64(key) + u64((2 * block + half) * LANES)
        low, high = streams[2 * half], streams[2 * half + 1]
        for lane in range(LANES):
            word = _splitmix(first + u64(lane))
            low[lane] = from_bits(u32(word))
            high[lane] = from_bits(u32(word >> u64(32)))


@kernel
def uniform(streams: Floats, out: Floats) -> None:
    """Odd multiples of 2^-24: never 0 or 1, and symmetric about a half."""
    for lane in range(LANES):
        a, b = bits_of(streams[0, lane]), bits_of(streams[1, lane])
        c, d = bits_of(streams[2, lane]), bits_of(streams[3, lane])
        drawn = u32(a + d)
        c, d = u32(c ^ a), u32(d ^ b)
        streams[0, lane] = from_bits(u32(a ^ d))
        streams[1, lane] = from_bits(u32(b ^ c))
        streams[2, lane] = from_bits(u32(c ^ u32(b << u32(9))))
        streams[3, lane] = from_bits(u32(u32(d << u32(11)) | (d >> u32(21))))
        out[lane] = from_bits(u32((drawn >> u32(9)) | u32(_ONE_BITS))) - f32(1 - 2.0**-24)
