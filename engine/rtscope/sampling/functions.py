"""float32 functions written without branches or library calls, so that loops over them vectorise.

Each takes a scalar or a vector. Polynomials have their highest power first, and are least-squares
fits at Chebyshev nodes unless a source is named.
"""

import math

from rtscope.sampling.intrinsics import (
    bits_of,
    convert,
    f32,
    from_bits,
    i32,
    larger,
    round_down,
    smaller,
    where,
)
from rtscope.sampling.jit import inline


def _coefficients(*values: float) -> tuple[float, ...]:
    return tuple(f32(value) for value in values)


# fmt: off
_EXPM1_OVER_X = _coefficients(  # |x| <= ln(2) / 2
    0.00139411189, 0.00836915645, 0.0416663528, 0.166665052, 0.500000005, 1.00000001,
)
_LOG1P_OVER_X = _coefficients(  # 1 + x between 1 / sqrt(2) and sqrt(2)
    0.0874169546, -0.143767358, 0.14949567, -0.165607922, 0.199569452, -0.250021492,
    0.333341841, -0.499999871, 0.999999974,
)
_ATANH_OVER_X = _coefficients(  # Taylor series in x^2, |x| <= 1/3
    1 / 13, 1 / 11, 1 / 9, 1 / 7, 1 / 5, 1 / 3, 1,
)
_ROUGH_LOG1P_OVER_X = _coefficients(-0.22755882, 0.358270076, -0.502497839, 0.999378816)
# z / (2u - 1) as a ratio of polynomials in -ln(4u(1 - u))
_QUANTILE_NUMERATOR = _coefficients(0.00790761481, 0.0763803991, 0.424730532, 1.25334465)
_QUANTILE_DENOMINATOR = _coefficients(0.000410854817, 0.0278551444, 0.0771362664, 1)
_TAIL_ROOT = _coefficients(  # (2 P(Z > z))^(-1/16), Abramowitz and Stegun 26.2.19
    5.383e-6, 4.88906e-5, 3.80036e-5, 0.0032776263, 0.0211410061, 0.049867347, 1,
)
# fmt: on

_LN2_HIGH = 0.693359375  # Few enough digits that its multiples are exact.
_LN2_LOW = math.log(2) - _LN2_HIGH
_SQRT_HALF_BITS = 0x3F3504F3
_MANTISSA_BITS = 23


@inline
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    total = coefficients[0] * x + coefficients[1]
    for coefficient in coefficients[2:]:
        total = total * x + coefficient
    return total


@inline
def floor(x: float) -> float:
    whole: float = convert(round_down(x * f32(1)), f32)
    return whole


@inline
def clip(x: float, low: float, high: float) -> float:
    """NaN becomes `low`."""
    return smaller(larger(x, low), high)


@inline
def exp(x: float) -> float:
    """Relative error under 3e-7. Saturates beyond |x| = 87, so it is never 0 or infinite."""
    x = smaller(larger(x, f32(-87)), f32(87))
    doublings = round_down(x * f32(1 / math.log(2)) + f32(0.5))
    rest = x - doublings * f32(_LN2_HIGH) - doublings * f32(_LN2_LOW)
    power_of_two = from_bits((convert(doublings, i32) + 127) << _MANTISSA_BITS)
    return (f32(1) + rest * _polynomial(rest, _EXPM1_OVER_X)) * power_of_two


@inline
def _log(x: float, log1p_over_x: tuple[float, ...]) -> float:
    bits = convert(bits_of(x), i32)
    exponent = convert(convert(bits - _SQRT_HALF_BITS, i32) >> _MANTISSA_BITS, i32)
    rest = from_bits(bits - (exponent << _MANTISSA_BITS)) - f32(1)
    doublings: float = convert(exponent, f32)
    return doublings * f32(math.log(2)) + rest * _polynomial(rest, log1p_over_x)


@inline
def log(x: float) -> float:
    """Relative error under 3e-7, for positive x."""
    return _log(x, _LOG1P_OVER_X)


@inline
def log_complement(p: float) -> float:
    """ln(1 - p) for p up to a half, accurate however small p is."""
    s = p / (f32(2) - p)
    return f32(-2) * s * _polynomial(s * s, _ATANH_OVER_X)


@inline
def hazard_to_chance(hazard: float) -> float:
    """1 - exp(-hazard), accurate however small the hazard is."""
    series = hazard * _polynomial(f32(0) - smaller(hazard, f32(1)), _EXPM1_OVER_X)
    return where(hazard < f32(0.34), series, f32(1) - exp(f32(0) - hazard))


@inline
def normal_quantile(u: float) -> float:
    """Absolute error under 1e-4, for u at least 2^-24 from 0 and 1."""
    depth = f32(0) - _log(u * (f32(4) - f32(4) * u), _ROUGH_LOG1P_OVER_X)
    numerator = (f32(2) * u - f32(1)) * _polynomial(depth, _QUANTILE_NUMERATOR)
    return numerator / _polynomial(depth, _QUANTILE_DENOMINATOR)


@inline
def normal_tail(z: float) -> float:
    """P(Z > z) for z >= 0, with absolute error under 3e-6."""
    power = _polynomial(smaller(z, f32(6)), _TAIL_ROOT)
    for _ in range(4):
        power *= power
    return f32(0.5) / power
