"""float32 functions written without branches or library calls, so that loops over them vectorise.

The polynomials are least-squares fits at Chebyshev nodes, highest power first.
"""

import math

import numpy as np

from rtscope.sampling.intrinsics import bits_of, f32, from_bits, i32, larger, smaller, u32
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
_QUANTILE_OVER_CENTRED = _coefficients(  # z / (2u - 1), in sqrt(-ln(4u(1 - u))) - 2
    -7.42450012e-05, 0.000128724601, 0.00105178318, -0.00206067223, -0.00598833803, 0.015491823,
    0.0163610674, -0.0990608172, 0.160336019, 1.29155881, 2.62867063,
)
_LOG_NORMAL_TAIL = _coefficients(  # 0 <= z <= 6
    -5.53263625e-09, -1.17700583e-06, 4.21527995e-05, -0.000644200889, 0.00590061762,
    -0.0374160539, -0.317766619, -0.797992913, -0.693143541,
)
# fmt: on

_LN2_HIGH = 0.693359375  # Few enough digits that its multiples are exact.
_LN2_LOW = math.log(2) - _LN2_HIGH
_SQRT_HALF_BITS = 0x3F3504F3
_MANTISSA_BITS = 23


@inline
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@inline
def floor(x: float) -> float:
    return f32(np.floor(x))


@inline
def clip(x: float, low: float, high: float) -> float:
    """NaN becomes `low`."""
    return smaller(larger(x, low), high)


@inline
def exp(x: float) -> float:
    """Relative error under 3e-7. Saturates beyond |x| = 87, so it is never 0 or infinite."""
    x = clip(x, f32(-87), f32(87))
    doublings = floor(x * f32(1 / math.log(2)) + f32(0.5))
    rest = x - doublings * f32(_LN2_HIGH) - doublings * f32(_LN2_LOW)
    power_of_two = from_bits(u32((i32(doublings) + 127) << _MANTISSA_BITS))
    return (f32(1) + rest * _polynomial(rest, _EXPM1_OVER_X)) * power_of_two


@inline
def log(x: float) -> float:
    """Relative error under 3e-7, for positive x."""
    bits = i32(bits_of(x))
    exponent = i32(i32(bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS)
    rest = from_bits(u32(bits - (exponent << _MANTISSA_BITS))) - f32(1)
    return f32(exponent) * f32(math.log(2)) + rest * _polynomial(rest, _LOG1P_OVER_X)


@inline
def log_complement(p: float) -> float:
    """ln(1 - p) for p up to a half, accurate however small p is."""
    s = p / (f32(2) - p)
    return f32(-2) * s * _polynomial(s * s, _ATANH_OVER_X)


@inline
def hazard_to_chance(hazard: float) -> float:
    """1 - exp(-hazard), accurate however small the hazard is."""
    series = hazard * _polynomial(-smaller(hazard, f32(1)), _EXPM1_OVER_X)
    return series if hazard < f32(0.34) else f32(1) - exp(-hazard)


@inline
def normal_quantile(u: float) -> float:
    """Absolute error under 1e-4, for u at least 2^-24 from 0 and 1."""
    depth = math.sqrt(larger(-log(f32(4) * u * (f32(1) - u)), f32(0)))
    return (f32(2) * u - f32(1)) * _polynomial(depth - f32(2), _QUANTILE_OVER_CENTRED)


@inline
def normal_tail(z: float) -> float:
    """P(Z > z) for z >= 0, with absolute error under 3e-6."""
    return exp(_polynomial(smaller(z, f32(6)), _LOG_NORMAL_TAIL))
