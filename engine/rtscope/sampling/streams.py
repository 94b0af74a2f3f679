"""One xoshiro128+ stream for each lane (Blackman and Vigna, 2021).

Streams are seeded afresh from (key, block) whenever a block is worked on. So no result depends on
which thread took the block, and a checkpoint needs no random state.
"""

import hashlib

from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.intrinsics import bits_of, from_bits, out_of_line, u32, u64
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.vectors import WIDTH, Vector, load, store

# `streams` is STREAM_ROWS rows of a scratch array: four of state, two for the draws' own use.
STREAM_ROWS = 6
UNIFORM_ROW = 4
SPARE_ROW = 5
FEW_STREAMS = 64  # The widest vector. Lanes that take turns with so few spare the seeding of more.

_GOLDEN_GAMMA = u64(0x9E3779B97F4A7C15)
_MIX_FIRST = u64(0xBF58476D1CE4E5B9)
_MIX_SECOND = u64(0x94D049BB133111EB)
_ONE_BITS = 0x3F800000


def stream_key(seed: int, *purpose: int) -> int:
    """An independent key for each seed and purpose, such as (seed, day)."""
    name = (b"%d" + b",%d" * len(purpose)) % (seed, *purpose)
    return int.from_bytes(hashlib.blake2b(name, digest_size=8).digest()) >> 1


@inline
def _splitmix(position: int) -> int:
    z = position * _GOLDEN_GAMMA
    z = (z ^ (z >> u64(30))) * _MIX_FIRST
    z = (z ^ (z >> u64(27))) * _MIX_SECOND
    return z ^ (z >> u64(31))


@kernel
def seed_streams(streams: Floats, key: int, block: int, count: int = LANES) -> None:
    out_of_line()
    for half in range(2):
        first = u64(key) + u64((2 * block + half) * LANES)
        low, high = streams[2 * half], streams[2 * half + 1]
        for lane in range(count):
            word = _splitmix(first + u64(lane))
            low[lane] = from_bits(u32(word))
            high[lane] = from_bits(u32(word >> u64(32)))


@inline
def next_uniform(streams: Floats) -> Vector:
    """From the first lanes of `streams`. Odd multiples of 2^-24, so never 0 or 1."""
    a, b = bits_of(load(streams, 0)), bits_of(load(streams, 1))
    c, d = bits_of(load(streams, 2)), bits_of(load(streams, 3))
    drawn = a + d
    c, d = c ^ a, d ^ b
    store(streams, 0, from_bits(a ^ d))
    store(streams, 1, from_bits(b ^ c))
    store(streams, 2, from_bits(c ^ (b << 9)))
    store(streams, 3, from_bits((d << 11) | (d >> 21)))
    return from_bits((drawn >> 9) | _ONE_BITS) - (1 - 2.0**-24)


@kernel
def uniform(streams: Floats, out: Floats) -> None:
    """Never 0 or 1, and symmetric about a half."""
    out_of_line()
    for lane in range(0, LANES, WIDTH):
        store(out, lane, next_uniform(streams[:, lane:]))
