"""As sweep.py, for the built-ins that step, choose, count or work on vectors, and for those of the
other dialects: python3 sweep_piecewise.py [STRIDE] > sweep_piecewise.tsv

Each is a formula of x and y. Arguments that a built-in refuses with an error are left out.
"""

import math

from mpmath import mp, mpf

from sweep import ANY, FEW, ONE, PLANE, POSITIVE, STRIDE, alone, beside, power, record, signed, single

HALVES = [0.5 - 2.0**-54, 0.5 - 2.0**-25, 0.5, 1, 1.5, 2.5, 2.0**23 - 0.5, 2.0**23 + 1, 2.0**52 + 1]
LINE = alone((ANY if STRIDE < 100 else [0] + signed(FEW + [5e-324, 1.7e308])) + signed(HALVES))
GRID = (PLANE if STRIDE < 100 else PLANE[::4]) + [(3, 3), (-0.75, 0.75), (2, 0), (0, -2), (1.5, 2.25)]
NONZERO = [(x, y) for x, y in GRID if y]
# A difference cannot find the slope of a remainder whose period is shorter than its step.
DIVISORS = [(x, y) for x, y in NONZERO if abs(y) > 1e-26 * abs(x)]
# The manual names the slopes that are lost outside these three.
COMPARABLE = [(x, y) for x, y in GRID if 0 in (x, y) or 1e-10 < abs(x / y) < 1e10]
MODERATE = [(x, y) for x, y in GRID if 0 in (x, y) or abs(x * y) > 1e-300 and min(abs(x), abs(y)) > 1e-300]
NORMAL = [(x, y) for x, y in NONZERO if not 0 < abs(x) < 1e-308]
ORDINARY = [(0.75, 3), (-3, 0.75), (2.5, -7), (single(1e-25), 3), (single(3e9), single(-7e8))]
EXTREME = [(sign * size, size * part) for size in POSITIVE[::3] + [3e38, 1.7e308] for sign, part in ((1, 1), (-1, 0.25))]
EXTREME = [(single(x), single(y)) for x, y in EXTREME]
WHOLE = beside([0, 1, 12, -12, 2**24 - 2, 2**52 + 2], [0, -1, 18, 2**20])
COUNTS = beside([-1, 0, 5, 5.5, 30, 1000], [-1, 0, 2, 5, 30])


def trunc(x):
    return mp.sign(x) * mp.floor(abs(x))


def nearest(x):
    return mp.sign(x) * mp.floor(abs(x) + 0.5)


def to_places(x, places):
    return nearest(x * mpf(10) ** places) / mpf(10) ** places


def remainder(x, y):
    return x - y * trunc(x / y)


def floored_remainder(x, y):
    return x - y * mp.floor(x / y)


def mean(*xs):
    return mp.fsum(xs) / len(xs)


def variance(xs, lost):
    return mp.fsum((x - mean(*xs)) ** 2 for x in xs) / (len(xs) - lost)


def between(low, x, high):
    return min(max(x, low), high)


def whole(f):
    """For a function of whole numbers, which has no slope."""
    return lambda x, y: f(int(x), int(y)) if x == int(x) and y == int(y) else mp.nan


def counting(f):
    return lambda n, k: f(int(n), int(k)) if 0 <= k <= n else mp.nan


def rotated(x, places, bits):
    return (x << places % bits | x >> -places % bits) % 2**bits if places % bits else x


def smoothstep(t):
    return 3 * between(0, t, 1) ** 2 - 2 * between(0, t, 1) ** 3


def away_to(x, parity):
    size = mp.ceil(abs(x))
    return (size + (size + parity) % 2) * (-1 if x < 0 else 1)


def of_x(f, points=LINE):
    return (lambda x, y: f(x), points)


def routine(call, element, f):
    """What a routine leaves in an element of the vectors `a`, `b` and `c`."""
    vectors = "var a[3] := {x, y, 2}; var b[3] := {y, 5, x}; var c[3] := {1, 0, 1}"
    return {f"{vectors}; {call}; {element}": (f, ORDINARY)}


EXPRTK = {
    "floor(x)": of_x(mp.floor), "ceil(x)": of_x(mp.ceil), "trunc(x)": of_x(trunc), "round(x)": of_x(nearest),
    "frac(x)": of_x(lambda x: x - trunc(x)), "sgn(x)": of_x(mp.sign), "sign(x)": of_x(mp.sign),
    "heaviside(x)": of_x(lambda x: (mp.sign(x) + 1) / 2), "not(x)": of_x(lambda x: x == 0),
    "isfinite(x) + 2 isinf(x) + 4 isnan(x)": of_x(lambda x: 1),
    "roundn(x, 2)": of_x(lambda x: to_places(x, 2)), "roundn(x, -3)": of_x(lambda x: to_places(x, -3), LINE + alone([1500, -2499])),
    "fact(x)": of_x(lambda x: mp.factorial(min(mp.floor(x), 200)) if x >= 0 else mp.nan, LINE + alone([20, 34, 35, 170, 171])),
    "deg2grad(x)": of_x(lambda x: x * 10 / 9), "grad2deg(x)": of_x(lambda x: x * 9 / 10),
    "ln(x)": of_x(mp.log), "arcsin(x)": of_x(mp.asin), "arccos(x)": of_x(mp.acos), "arctan(x)": of_x(mp.atan),
    "tgamma(x)": of_x(ONE["gamma"][0], alone([-33.5, -0.75, 0, 0.75, 35, 171.5])),
    "pow(x, y)": (power, GRID),
    "mod(x, y)": (remainder, DIVISORS), "floormod(x, y)": (floored_remainder, DIVISORS),
    "copysign(x, y)": (lambda x, y: -abs(x) if y < 0 else abs(x), GRID),
    "min(x, y)": (min, GRID), "max(x, y)": (max, GRID), "minimum(x, y)": (min, GRID), "maximum(x, y)": (max, GRID),
    "clamp(-1, x, abs(y))": (lambda x, y: between(-1, x, abs(y)), GRID),
    "clip(x, -1, abs(y))": (lambda x, y: between(-1, x, abs(y)), GRID),
    "iclamp(-1, x, 2)": of_x(lambda x: x if not -1 < x < 2 else -1 if x <= 0.5 else 2),
    "inrange(-1, x, y)": (lambda x, y: -1 <= x <= y, GRID),
    "equal(x, y) + 2 not_equal(x, y)": (lambda x, y: 1 if abs(x - y) < 1e-10 * max(1, abs(x), abs(y)) else 2, GRID),
    "mand(x, y) + 2 mor(x, y)": (lambda x, y: bool(x and y) + 2 * bool(x or y), GRID),
    "if(x < y, x, 3 y)": (lambda x, y: x if x < y else 3 * y, GRID),
    "where(x < y, x, 3 y)": (lambda x, y: x if x < y else 3 * y, GRID),
    "piecewise(x, x < y, 3 y, y < x)": (lambda x, y: x if x < y else 3 * y if y < x else mp.nan, GRID),
    "lerp(x, y, 0.25)": (lambda x, y: (3 * x + y) / 4, GRID),
    "lerp(2, 5, x)": of_x(lambda t: 2 + 3 * t),
    "smoothstep(0, y, x)": (lambda x, y: smoothstep(x / y), NORMAL + beside([1, 2], [3])),
    "shl(x, y)": (lambda x, y: mp.ldexp(x, int(y)), beside(signed(FEW), [-1100.5, -140.5, 2.5, 200.5, 1100.5])),
    "shr(x, y)": (lambda x, y: mp.ldexp(x, -int(y)), beside(signed(FEW[::2]), [-1100.5, 2.5, 200.5])),
    "bitlshift(x, y)": (whole(lambda x, n: x << n if n > 0 else x >> -n), beside([0, 5, 2**24 - 1], [-3, 0, 20])),
    "bitrshift(x, y)": (whole(lambda x, n: x >> n if n > 0 else x << -n), beside([0, 5, 2**24 - 1], [-3, 0, 20])),
    "gcd(x, y)": (whole(math.gcd), WHOLE), "lcm(x, y)": (whole(math.lcm), WHOLE),
    "bitand(x, y)": (whole(int.__and__), WHOLE), "bitor(x, y)": (whole(int.__or__), WHOLE), "bitxor(x, y)": (whole(int.__xor__), WHOLE),
    "combin(x, y)": (counting(math.comb), COUNTS), "permut(x, y)": (counting(math.perm), COUNTS),
    "sum([x, y, y])": (lambda x, y: x + 2 * y, GRID), "sumk([x, y, y])": (lambda x, y: x + 2 * y, GRID),
    "mul([x, y, 2])": (lambda x, y: 2 * x * y, MODERATE),
    "avg([x, y])": (mean, GRID), "average(x, y)": (mean, GRID),
    "min([x, y, 1])": (lambda x, y: min(x, y, 1), GRID), "max([x, y, 1])": (lambda x, y: max(x, y, 1), GRID),
    "dot([x, 3], [2, y])": (lambda x, y: 2 * x + 3 * y, GRID), "dotk([x, 3], [2, y])": (lambda x, y: 2 * x + 3 * y, GRID),
    "norm([x, y, x])": (lambda x, y: mp.sqrt(2 * x * x + y * y), COMPARABLE + EXTREME),
    "median([x, y, 1])": (lambda x, y: sorted([x, y, 1])[1], GRID), "median(x, y)": (mean, GRID + EXTREME),
    "variance([x, y])": (lambda x, y: variance([x, y], 1), GRID + EXTREME),
    "pvariance(x, y)": (lambda x, y: variance([x, y], 0), GRID + EXTREME),
    "stddev([x, y])": (lambda x, y: mp.sqrt(variance([x, y], 1)), GRID + EXTREME),
    "pstddev(x, y)": (lambda x, y: mp.sqrt(variance([x, y], 0)), GRID + EXTREME),
    "argmin([x, y]) + 2 argmax([x, y])": (lambda x, y: (y < x) + 2 * (y > x), GRID),
    "count([x, y]) + 4 all_true([x, y]) + 8 all_false([x, y]) + 16 any_true([x, y]) + 32 any_false([x, y])":
        (lambda x, y: [40, 49, 22][bool(x) + bool(y)], GRID),
    "var v[3] := cumsum([x, y, y]); v[2]": (lambda x, y: x + 2 * y, GRID),
    "var v[3] := cross([x, 2, 1], [3, y, 1]); v[2]": (lambda x, y: x * y - 6, GRID),
    "interp(x, [-1, 0, 2], [3, 1, y])":
        (lambda x, y: 1 - 2 * max(x, -1) if x < 0 else 1 + min(x, 2) / 2 * (y - 1), GRID + beside([-1, -0.5, 1, 2], [5])),
    **routine("copy(a, b)", "b[1]", lambda x, y: y),
    **routine("reverse(a)", "a[2]", lambda x, y: x),
    **routine("rotate_left(a, 1)", "a[2]", lambda x, y: x),
    **routine("rotate_right(a, 1)", "a[2]", lambda x, y: y),
    **routine("shftl(a, 1)", "a[0] + a[2]", lambda x, y: y),
    **routine("shftr(a, 1)", "a[0] + a[1]", lambda x, y: x),
    **routine("assign(a, x y)", "a[2]", lambda x, y: x * y),
    **routine("iota(a, x, y)", "a[2]", lambda x, y: x + 2 * y),
    **routine("axpy(x, a, b)", "b[0]", lambda x, y: x * x + y),
    **routine("axpby(x, a, y, b)", "b[0]", lambda x, y: x * x + y * y),
    **routine("axpyz(x, a, b, c)", "c[1]", lambda x, y: x * y + 5),
    **routine("axpbyz(x, a, 3, b, c)", "c[1]", lambda x, y: x * y + 15),
    **routine("axpbz(x, a, y, c)", "c[2]", lambda x, y: 2 * x + y),
    **routine("axpbsy(3, a, 4, 1, b, 0, 1)", "b[1]", lambda x, y: 3 * y + 4 * x),
    **routine("axpbsyz(3, a, y, 1, b, c, 0, 1)", "c[0]", lambda x, y: 3 * x + 5 * y),
    **routine("diff(a, b)", "b[1]", lambda x, y: y - x),
    **routine("min_elemwise(a, y)", "a[0]", min),
    **routine("max_elemwise(a, y)", "a[0]", max),
    **routine("select(c, c, a, b)", "c[0] + c[1]", lambda x, y: x + 5),
    **routine("threshold_above(a, 1, y)", "a[0]", lambda x, y: y if x > 1 else x),
    **routine("threshold_below(a, 1, y)", "a[0]", lambda x, y: y if x < 1 else x),
}  # fmt: skip
for degree in range(1, 13):
    EXPRTK[f"poly{degree:02}(x, y, {', '.join(map(str, range(degree, 0, -1)))})"] = (
        lambda x, y, degree=degree: mp.polyval([y, *range(degree, 0, -1)], x), ORDINARY)  # fmt: skip

VALUES_ONLY = {
    "mod(x, y)": (remainder, NONZERO), "floormod(x, y)": (floored_remainder, NONZERO), "norm(x, y)": (mp.hypot, GRID),
    "mul([x, y])": (lambda x, y: x * y, GRID),
    # The library refuses their derivatives.
    **routine("sort(a)", "a[0]", lambda x, y: min(x, y, 2)),
    **routine("nth_element(a, 1)", "a[1]", lambda x, y: sorted([x, y, 2])[1]),
}  # fmt: skip

FPARSER = {"int(x)": of_x(nearest), "min(x, y)": (min, GRID), "max(x, y)": (max, GRID)}
FPARSER_4 = {
    "min(x, y)": (min, GRID), "max(x, y)": (max, GRID),
    "pow(x, y)": (lambda x, y: -power(-x, y) if x < 0 and y != mp.floor(y) else power(x, y),
                  [(x, y) for x, y in NORMAL if x > 0 or x < 0 and y % 2 != 1]),
}  # fmt: skip

SPREADSHEET = {
    "min(x, y)": (min, GRID), "max(x, y)": (max, GRID),
    "sum(x, y)": (lambda x, y: x + y, GRID), "average(x, y)": (mean, GRID),
    "and(x, y) + 2 * or(x, y) + 4 * not(x)": (lambda x, y: bool(x and y) + 2 * bool(x or y) + 4 * (x == 0), GRID),
}  # fmt: skip
TINYEXPR = SPREADSHEET | {
    "sqr(x)": of_x(lambda x: x * x), "round(x, 2)": of_x(lambda x: to_places(x, 2)),
    "mod(x, y)": (floored_remainder, DIVISORS),
    "clamp(x, y, 1)": (lambda x, y: between(min(y, 1), x, max(y, 1)), GRID),
}  # fmt: skip
BITS = beside([0, 1, 77, 255], [0, 18, 255])
TINYEXPR_2024 = SPREADSHEET | {
    "mod(x, y)": (remainder, DIVISORS),
    "ifs(x < y, x, y < x, 3 * y)": (lambda x, y: x if x < y else 3 * y if y < x else mp.nan, GRID),
    "even(x)": of_x(lambda x: away_to(x, 0)), "odd(x)": of_x(lambda x: away_to(x, 1)),
    "iseven(x) + 2 * isodd(x)": of_x(lambda x: 1 + mp.floor(x) % 2),
    "bitand(x, y)": (whole(int.__and__), BITS), "bitor(x, y)": (whole(int.__or__), BITS), "bitxor(x, y)": (whole(int.__xor__), BITS),
}  # fmt: skip
for bits in (8, 16, 32):
    turns = beside([1, 77, 255], [-3, 0, 5, bits + 1])
    TINYEXPR_2024 |= {
        f"bitnot{bits}(x)": (whole(lambda x, _, bits=bits: 2**bits - 1 - x), alone([0, 77, 255])),
        f"bitlrotate{bits}(x, y)": (whole(lambda x, n, bits=bits: rotated(x, n, bits)), turns),
        f"bitrrotate{bits}(x, y)": (whole(lambda x, n, bits=bits: rotated(x, -n, bits)), turns),
    }

DIALECTS = {"ExprTk": EXPRTK, "FParser": FPARSER, "FParser4": FPARSER_4, "TinyExpr": TINYEXPR, "TinyExpr2024": TINYEXPR_2024}
for dialect, formulas in DIALECTS.items():
    for formula, (f, points) in formulas.items():
        record([formula, dialect], f, points)
for formula, (f, points) in VALUES_ONLY.items():
    record([formula], f, points, has_slopes=False)
