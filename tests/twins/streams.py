"""One lane's random stream in plain integers: xoshiro128+, seeded by splitmix64."""

from rtscope.sampling.blocks import LANES


def _splitmix(position):
    z = position * 0x9E3779B97F4A7C15 % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def uniforms(key, block, lane):
    b, a = divmod(_splitmix(key + 2 * block * LANES + lane), 2**32)
    d, c = divmod(_splitmix(key + (2 * block + 1) * LANES + lane), 2**32)
    while True:
        yield (((a + d) % 2**32 >> 9) + 0.5) / 2**23
        shifted = (b << 9) % 2**32
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = (d << 11 | d >> 21) % 2**32
