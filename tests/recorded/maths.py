"""Records true values from mpmath: python3 maths.py [ROWS] > maths.tsv

The columns are a formula, x, y, the nearest f64 to its value, and what is left over, in units of
the last place. Every second row has arguments that are f32s.
"""

import math
import random
import struct
import sys

from mpmath import mp, mpf

mp.prec = 200
ROWS = int(sys.argv[1]) if len(sys.argv) > 1 else 64
random.seed(1)


def between(low, high):
    return lambda single: random.uniform(low, high)


def magnitudes(low, high):
    """Of every size from 2^low to 2^high that the type has."""
    return lambda single: 2 ** random.uniform(*((max(low, -148), min(high, 127)) if single else (low, high)))


def signed(draw):
    return lambda single: random.choice((-1, 1)) * draw(single)


def beside_one(side):
    return lambda single: 1 + side * 2 ** random.uniform(-23 if single else -52, -1)


def by_type(double, single):
    return lambda is_single: (single if is_single else double)(is_single)


def quarter_turns(single):
    return round(2 ** random.uniform(0, 22)) * math.pi / 2


def alone(*draws):
    return [lambda single, draw=draw: (draw(single), 0) for draw in draws]


def pair(first, second):
    return lambda single: (first(single), second(single))


def far_power(base, exponent_of):
    """A base, and a second argument that takes the power anywhere in the range."""

    def draw(single):
        x = base(single)
        return x, exponent_of(random.uniform(-1, 1) * (85 if single else 700) / math.log(abs(x)))

    return draw


def root(x, n):
    return mp.sign(x) * abs(x) ** (1 / n)


TINY, ANY = signed(magnitudes(-1074, 0)), magnitudes(-1074, 1023)
NEAR, MODERATE = between(-1, 1), between(-8, 8)
GROWTH = alone(NEAR, MODERATE, TINY, by_type(between(-709, 709), between(-88, 88)))
ANGLES = alone(MODERATE, signed(magnitudes(-30, 42)), signed(ANY), quarter_turns)
LOGARITHMS = alone(between(0, 3), ANY, beside_one(1), beside_one(-1))
UNIT = alone(NEAR, NEAR, TINY, signed(beside_one(-1)))
EVERYWHERE = alone(between(-2, 2), MODERATE, signed(magnitudes(-30, 30)), signed(ANY))
WIDE = signed(magnitudes(-1000, 1000))
POINTS = [pair(MODERATE, MODERATE), pair(NEAR, MODERATE), pair(WIDE, WIDE), pair(TINY, TINY)]
ODD = lambda single: random.randrange(-9, 10, 2)

FUNCTIONS = {
    "exp(x)": (mp.exp, GROWTH[:3] + alone(by_type(between(-745, 709), between(-103, 88)))),
    "exp2(x)": (lambda x: 2**x, GROWTH),
    "expm1(x)": (mp.expm1, GROWTH),
    "log(x)": (mp.log, LOGARITHMS),
    "log2(x)": (lambda x: mp.log(x, 2), LOGARITHMS),
    "log10(x)": (mp.log10, LOGARITHMS),
    "log1p(x)": (mp.log1p, alone(between(-1, 2), TINY, ANY, lambda single: -beside_one(-1)(single))),
    "sin(x)": (mp.sin, ANGLES),
    "cos(x)": (mp.cos, ANGLES),
    "tan(x)": (mp.tan, ANGLES),
    "sinc(x)": (mp.sinc, ANGLES),
    "asin(x)": (mp.asin, UNIT),
    "acos(x)": (mp.acos, UNIT),
    "atan(x)": (mp.atan, EVERYWHERE),
    "sinh(x)": (mp.sinh, GROWTH),
    "cosh(x)": (mp.cosh, GROWTH),
    "tanh(x)": (mp.tanh, GROWTH),
    "asinh(x)": (mp.asinh, EVERYWHERE),
    "acosh(x)": (mp.acosh, alone(between(1, 3), between(1, 50), beside_one(1), magnitudes(0, 1023))),
    "atanh(x)": (mp.atanh, UNIT),
    "erf(x)": (mp.erf, alone(NEAR, between(-3, 3), between(-6, 6), TINY)),
    "erfc(x)": (mp.erfc, alone(NEAR, between(-6, 6), TINY, by_type(between(0, 27), between(0, 10)))),
    "erfinv(x)": (mp.erfinv, UNIT),
    "tgamma(x)": (mp.gamma, alone(NEAR, MODERATE, between(-30, 30), by_type(between(-175, 171), between(0, 35)))),
    "cbrt(x)": (lambda x: root(x, mpf(3)), EVERYWHERE),
    "x^y": (mp.power, [
        pair(between(0, 8), MODERATE), far_power(ANY, float), far_power(between(0.5, 2), float),
        far_power(between(-8, -1.5), int),
    ]),
    "root(x, y)": (root, [
        pair(between(0, 8), between(1, 8)), pair(WIDE, ODD), pair(MODERATE, ODD),
        far_power(between(0.5, 2), lambda power: 1 / power),
    ]),
    "atan2(x, y)": (mp.atan2, POINTS),
    "hypot(x, y)": (mp.hypot, POINTS),
}  # fmt: skip

# The reduction takes these beyond pi/4, where the cotangent falls below 1.
AWKWARD = {"tan(x)": [(x, 0) for x in (781066.6925263114, 2936.603759765625, 215283.140625, 607198.375)]}


def arguments(draws):
    for row in range(ROWS):
        single = row % 2 == 1
        point = draws[row // 2 % len(draws)](single)
        yield struct.unpack("2f", struct.pack("2f", *point)) if single else point


for source, (function, draws) in FUNCTIONS.items():
    for x, y in [*arguments(draws), *AWKWARD.get(source, [])]:
        value = function(*map(mpf, (x, y) if "y" in source.replace("hypot", "") else (x,)))
        nearest = float(value)
        print(source, x, y, nearest, f"{float((value - nearest) / math.ulp(nearest)):.2f}", sep="\t")
