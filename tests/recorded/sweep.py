"""Records each smooth built-in and its slopes from mpmath: python3 sweep.py [STRIDE] > sweep.tsv

The arguments have both signs, every STRIDE-th order of magnitude, and the edges of the domain. A line
that starts with `#` names a formula, and any setting: `degrees` or a dialect. Each line after it has x,
y, the value, and the slopes by x and by y. A value that is not real is `nan`, and one at a pole is
`pole`. A slope is `-` where there is none.
"""

import math
import re
import struct
import sys

from mpmath import mp, mpc, mpf

STRIDE = int(sys.argv[1]) if len(sys.argv) > 1 else 100


def single(x):
    """The nearest f32 where that type has the range, so that a row serves both types."""
    return struct.unpack("f", struct.pack("f", x))[0] if 2e-38 < abs(x) < 3e38 else x


def signed(sizes):
    return [sign * size for size in sizes for sign in (1, -1)]


ORDERS = {*range(-300, 301, STRIDE), *range(-36, 37, max(STRIDE // 8, 1))}
LIMITS = [5e-324, 2.0**-140, 3e-308, 1.5e-38, 3e38, 1.7e308]
SIZES = [single(1.7 * 10.0**order) for order in sorted(ORDERS)] + LIMITS
BESIDE_ONE = [1 - 2.0**-53, 1 - 2.0**-24, 1, 1 + 2.0**-23, 1 + 2.0**-52]
ANY = [0] + signed(SIZES + [0.3125, 51, 10001])
UNIT = ANY + signed(BESIDE_ONE)
GROWTH = ANY + signed([9.5, 26.5, 87, 89, 103, 360, 708, 710, 745])
POLES = [-n + side for n in (1, 30, 170) for side in (0, 2.0**-16, -(2.0**-40))]
GAMMA = ANY + POLES + [2.75, 35, 171.5, -33.5]
DEGREES = ANY + signed([30, 45, 60, 90, 135, 180, 270, 180 + 2.0**-16, 90 - 2.0**-40, 36000030, 9e18])
# Both arguments of a function of two take each of these.
FEW = [single(size) for size in (1e-200, 1e-25, 0.75, 3, 1e25, 1e200)]
PLANE = [(x, y) for x in [0] + signed(FEW) for y in [0] + signed(FEW)]
if STRIDE < 100:
    PLANE += [(x, y) for x in ANY[::5] for y in ANY[::7]]
else:
    PLANE = PLANE[::2]


def alone(xs):
    return [(x, 0) for x in xs]


def beside(xs, ys):
    return [(x, y) for y in ys for x in xs]


def root(x, n):
    if x < 0:
        return -((-x) ** (1 / n)) if n % 2 == 1 else mp.nan
    return x ** (1 / n)


def power(x, y):
    """mpmath would write out every digit of the exponent of a huge power."""
    if x != 0 and abs(y * mp.log(abs(x))) > 1e4 and (x > 0 or y == mp.floor(y)):
        return mp.exp(mp.sign(y * mp.log(abs(x))) * 1e4) * (-1 if x < 0 and y % 2 == 1 else 1)
    return x**y


def bounded(f):
    """For a function that is constant or out of range far from zero."""
    return lambda x: f(min(max(x, -2000), 2000))


def logarithm(x, base):
    return mp.log(x) / mp.log(base) if min(x, base) >= 0 and max(x, base) > 0 else mp.nan


def gamma(x):
    return mp.gamma(min(x, 2000))


def in_degrees(f):
    return lambda x: f(x / 180)


def to_degrees(f):
    return lambda *arguments: f(*arguments) * 180 / mp.pi


ONE = {
    "sqrt": (mp.sqrt, ANY), "cbrt": (lambda x: root(x, mpf(3)), ANY), "abs": (abs, ANY),
    "exp": (bounded(mp.exp), GROWTH), "expm1": (bounded(mp.expm1), GROWTH),
    "exp2": (bounded(lambda x: 2**x), GROWTH), "exp10": (bounded(lambda x: 10**x), ANY + [38, 308, -307]),
    "log": (mp.log, UNIT), "log2": (lambda x: mp.log(x, 2), UNIT), "log10": (mp.log10, UNIT),
    "log1p": (mp.log1p, UNIT),
    "sin": (mp.sin, ANY), "cos": (mp.cos, ANY), "tan": (mp.tan, ANY), "cot": (mp.cot, ANY),
    "sec": (mp.sec, ANY), "csc": (mp.csc, ANY), "sinc": (mp.sinc, ANY + [0.12, 0.13]),
    "asin": (mp.asin, UNIT), "acos": (mp.acos, UNIT), "atan": (mp.atan, ANY),
    "acot": (mp.acot, ANY), "asec": (mp.asec, UNIT), "acsc": (mp.acsc, UNIT),
    "sinh": (bounded(mp.sinh), GROWTH), "cosh": (bounded(mp.cosh), GROWTH),
    "tanh": (bounded(mp.tanh), GROWTH), "coth": (bounded(mp.coth), GROWTH),
    "sech": (bounded(mp.sech), GROWTH), "csch": (bounded(mp.csch), GROWTH),
    "asinh": (mp.asinh, ANY), "acosh": (mp.acosh, UNIT), "atanh": (mp.atanh, UNIT),
    "acoth": (mp.acoth, UNIT), "asech": (mp.asech, UNIT), "acsch": (mp.acsch, ANY),
    "erf": (bounded(mp.erf), GROWTH), "erfc": (bounded(mp.erfc), GROWTH),
    "ncdf": (bounded(mp.ncdf), GROWTH + [-37]),
    "erfinv": (lambda x: mp.erfinv(x) if abs(x) <= 1 else mp.nan, UNIT),
    "gamma": (gamma, GAMMA), "lgamma": (lambda x: mp.re(mp.loggamma(x)), GAMMA),
    "sigmoid": (bounded(lambda x: 1 / (1 + mp.exp(-x))), GROWTH),
    "softplus": (lambda x: x if x > 2000 else mp.log1p(mp.exp(max(x, -2000))), GROWTH),
    "deg2rad": (mp.radians, ANY), "rad2deg": (mp.degrees, ANY),
}  # fmt: skip

# In one type or both, subtracting 1 from these gives an even number.
HUGE = [2.0**24 + 2, 2.0**53 + 2, single(1e25)]
POSITIVE = [size for size in SIZES if size > 1e-320]
TWO = {
    "x / y": (lambda x, y: x / y, PLANE),
    "x^y": (power, PLANE + beside(ANY, [-2, 0.375]) + beside([-1, 1 + 2.0**-23], [2.0**24])
            + beside([-1], HUGE + [-2.0**60]) + [(-1 - 2.0**-23, 2.0**25), (-1 - 2.0**-52, 2.0**54)]),
    "root(x, y)": (lambda x, n: root(x, n) if abs(n) > 1e-9 else power(x, 1 / n) if x >= 0 else mp.nan,
                   [(x, n) for x, n in PLANE if n] + beside(ANY, [1, -3]) + beside([0, 5], [0.5, 2, 1e6])),
    "logn(x, y)": (logarithm, PLANE + beside(SIZES, [10]) + beside([7], SIZES + BESIDE_ONE)),
    "atan2(x, y)": (mp.atan2, PLANE + [(size, size) for size in POSITIVE]),
    "hypot(x, y)": (mp.hypot, PLANE + [(size, size) for size in POSITIVE]),
    "norm(x, y)": (mp.hypot, [(size, -size / 4) for size in POSITIVE]),
    "stddev(x, y)": (lambda x, y: abs(x - y) / mp.sqrt(2), [(size, -size / 4) for size in POSITIVE]),
    "logaddexp(x, y)": (lambda x, y: max(x, y) + mp.log1p(mp.exp(max(-abs(x - y), -2000))),
                        PLANE + beside([-800, 710, 1000], [-801, 1000])),
    "beta(x, y)": (mp.beta, beside(FEW + [-2.5, 40], FEW + [-0.25, 400]) + [(-0.5, 0.5), (-3.25, 1.25), (-2.5, -1.25)]),
    "besselj(2, x)": (lambda x, y: mp.besselj(2, x), alone(ANY)),
    "bessely(1, x)": (lambda x, y: mp.bessely(1, x), alone(ANY)),
    "x^(2^60)": (lambda x, y: power(x, mpf(2) ** 60), alone([0, -1, 1, -0.5])),
    "x^2.5": (lambda x, y: x**2.5, alone(ANY)),
    "x^0.5": (lambda x, y: mp.sqrt(x), alone(ANY)),
    "x^-3": (lambda x, y: x**-3, alone(ANY)),
}  # fmt: skip

ONE_IN_DEGREES = {
    "sin": (in_degrees(mp.sinpi), DEGREES), "cos": (in_degrees(mp.cospi), DEGREES),
    "tan": (in_degrees(lambda t: mp.sinpi(t) / mp.cospi(t)), DEGREES),
    "cot": (in_degrees(lambda t: mp.cospi(t) / mp.sinpi(t)), DEGREES),
    "sec": (in_degrees(lambda t: 1 / mp.cospi(t)), DEGREES),
    "csc": (in_degrees(lambda t: 1 / mp.sinpi(t)), DEGREES),
    "sinc": (in_degrees(mp.sincpi), DEGREES),
    "asin": (to_degrees(mp.asin), UNIT), "atan": (to_degrees(mp.atan), ANY),
}  # fmt: skip


# Their slopes are near their values in size, so they need fewer digits.
SLOW = ("gamma", "lgamma", "beta", "bessel", "erfinv")


def real(f, *arguments):
    """None at a pole."""
    try:
        value = f(*arguments)
    except (ZeroDivisionError, ValueError):
        return None
    return (value.real if value.imag == 0 else mp.nan) if isinstance(value, mpc) else mpf(value)


def slope(f, at, value):
    """From the differences on both sides, if they agree."""
    step = mpf(10) ** -30 * min(abs(at), 1) if at else mpf(10) ** -400
    ends = [real(f, at + side * step) for side in (1, -1)]
    if not all(number is not None and mp.isfinite(number) for number in ends + [value]):
        return "-"
    right, left = float((ends[0] - value) / step), float((value - ends[1]) / step)
    # Across a jump, a longer step gives a smaller slope.
    if abs(right) > 1e25 and not 0.9 < (real(f, at + 2 * step) - value) / (2 * (ends[0] - value)) < 1.1:
        return "-"
    if at == 0 and abs(right) > 1e100:
        return "-"
    # A curve that leaves a flat part smoothly.
    if 0 in (right, left) and abs(right + left) < 1e-29:
        return "0"
    if right == left or abs(right - left) <= 1e-12 * abs(right) or max(abs(right), abs(left)) < 1e-29:
        return short((ends[0] - ends[1]) / (2 * step))
    return "-"


def short(number):
    return "pole" if number is None else repr(float(number) + 0.0).removesuffix(".0")


def record(heading, f, points, has_slopes=True):
    print("#", *heading, sep="\t")
    has_y = bool(re.search(r"\by\b", heading[0]))
    for point in dict.fromkeys(points):
        x, y = map(mpf, point)
        # A difference must show beside a value that may be 300 orders larger than the slope.
        mp.dps = (100 if heading[0].startswith(SLOW) else 450) + sum(int(abs(math.log10(abs(it)))) if it else 400 for it in point[: 1 + has_y])
        value = real(f, x, y)
        by_x, by_y = slope(lambda x: f(x, y), x, value), "0"
        if has_y:
            by_y = slope(lambda y: f(x, y), y, value)
        if not has_slopes:
            by_x = by_y = "-"
        print(short(x), short(y), short(value), by_x, by_y, sep="\t")


if __name__ == "__main__":
    for name, (f, xs) in ONE.items():
        record([f"{name}(x)"], lambda x, y: f(x), alone(xs))
    for formula, (f, points) in TWO.items():
        record([formula], f, points)
    for name, (f, xs) in ONE_IN_DEGREES.items():
        record([f"{name}(x)", "degrees"], lambda x, y: f(x), alone(xs))
