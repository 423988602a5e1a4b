"""Records values and derivatives from mpmath: python3 functions.py > functions.tsv

The columns are a formula, x, y, its value, and its derivatives by x and by y.
"""

from mpmath import *

mp.dps = 200
TINY, NEAR = 1e-30, 2.0**-30
WIDE = [-1e20, -37.5, -2.25, -0.3, -TINY, TINY, 1e-5, 0.5, 1, 3, 19.25, 1e20]
OUTSIDE = [-1e20, -7.5, -1 - NEAR, 1 + NEAR, 1.01, 2, 300.5, 1e20]
GAMMA = [-20.5, -2.25, -0.5, TINY, 0.1, 0.5, 1.25, 3, 9.75, 30.5, 170.5]
MODERATE = [-30.5, -2.25, -1e-9, 0.5, 3, 22, 300.25]
BETA = [-12.3, -0.4, 1e-8, 0.75, 3, 9.5, 10, 80.25, 400]
BESSEL = [(x, n) for n in [-3, 0, 1, 2, 15] for x in [0.001, 0.5, 3, 12.5, 100, 5000]]


def single(xs):
    return [(x, 0) for x in xs]


def sample(x, y):
    return [x, y, x * y, mpf(0.25), x - 2 * y]


def variance(v, lost):
    return fsum((e - fsum(v) / len(v)) ** 2 for e in v) / (len(v) - lost)


def smoothstep(low, high, x):
    t = min(max((x - low) / (high - low), 0), 1)
    return t * t * (3 - 2 * t)


def middle(v):
    v = sorted(v)
    return (v[(len(v) - 1) // 2] + v[len(v) // 2]) / 2


def interp(x, xs, ys):
    x = min(max(x, xs[0]), xs[-1])
    i = max(i for i in range(len(xs) - 1) if xs[i] <= x)
    return ys[i] + (x - xs[i]) / (xs[i + 1] - xs[i]) * (ys[i + 1] - ys[i])


def cross_weighted(a, b):
    return det(matrix([[1, 10, 100], a, b]))


V = "[x, y, x y, 0.25, x - 2y]"
PAIRS = [(1.5, -2.25), (-0.75, 3.5), (0.375, 0.625), (7.25, 2.125)]
ROWS = [
    ("cbrt(x)", lambda x, y: sign(x) * cbrt(abs(x)), single(WIDE)),
    ("exp2(x)", lambda x, y: 2**x, single(MODERATE)),
    ("exp10(x)", lambda x, y: 10**x, single(MODERATE)),
    ("gamma(x)", lambda x, y: gamma(x), single(GAMMA)),
    ("lgamma(x)", lambda x, y: re(loggamma(x)), single(GAMMA + [1e6, 1e20])),
    ("beta(x, y)", beta, [(a, b) for a in BETA for b in BETA if a <= b and (a > 0 or abs(b) > 0.1)] + [(0.5, 1e9), (2, 1e15), (12, 1e7), (-200.5, 3.25)]),
    ("erfinv(x)", lambda x, y: erfinv(x), single([-0.999, -0.3, TINY, 1e-4, 0.099, 0.1, 0.49, 0.5, 0.9, 1 - NEAR, 1 - 2.0**-53])),
    ("besselj(y, x)", lambda x, y: besselj(int(nint(y)), x), BESSEL + [(-2.25, 3), (990, 1000)]),
    ("bessely(y, x)", lambda x, y: bessely(int(nint(y)), x), BESSEL),
    ("acot(x)", lambda x, y: acot(x), single(WIDE)),
    ("asec(x)", lambda x, y: asec(x), single(OUTSIDE)),
    ("acsc(x)", lambda x, y: acsc(x), single(OUTSIDE)),
    ("coth(x)", lambda x, y: coth(x), single(MODERATE[:-1])),
    ("sech(x)", lambda x, y: sech(x), single(MODERATE)),
    ("csch(x)", lambda x, y: csch(x), single(MODERATE)),
    ("acoth(x)", lambda x, y: acoth(x), single(OUTSIDE)),
    ("asech(x)", lambda x, y: asech(x), single([TINY, 0.01, 0.5, 0.99, 1 - NEAR])),
    ("acsch(x)", lambda x, y: acsch(x), single(WIDE)),
    ("copysign(x, y)", lambda x, y: abs(x) * sign(y), PAIRS),
    ("heaviside(x) y", lambda x, y: y * (x > 0), PAIRS),
    ("lerp(2, y, x)", lambda x, y: 2 + x * (y - 2), PAIRS),
    ("smoothstep(-1, y + 4, x)", lambda x, y: smoothstep(-1, y + 4, x), PAIRS),
    ("floormod(x, y)", lambda x, y: x - floor(x / y) * y, PAIRS),
    ("where(x > 1, x y, y)", lambda x, y: x * y if x > 1 else y, PAIRS),
    ("minimum(x, y, 1) + 3 maximum(x, y)", lambda x, y: min(x, y, 1) + 3 * max(x, y), PAIRS),
    ("clip(x, 0, y^2)", lambda x, y: min(max(x, 0), y**2), PAIRS),
    (f"norm({V})", lambda x, y: norm(sample(x, y)), PAIRS),
    ("norm(x, y)", hypot, [(3e200, -4e200), (3e-200, 4e-200), (1e308, 1e308)]),
    (f"median({V})", lambda x, y: middle(sample(x, y)), PAIRS),
    ("median(x, y, x y, 0.25)", lambda x, y: middle(sample(x, y)[:4]), PAIRS),
    (f"variance({V})", lambda x, y: variance(sample(x, y), 1), PAIRS),
    (f"pvariance({V})", lambda x, y: variance(sample(x, y), 0), PAIRS),
    (f"stddev({V})", lambda x, y: sqrt(variance(sample(x, y), 1)), PAIRS),
    ("pstddev(x, y)", lambda x, y: sqrt(variance([x, y], 0)), PAIRS + [(1e9, 1e9 + 1)]),
    (f"dot(cumsum({V}), [1, 2, 4, 8, 16])", lambda x, y: fsum(2**i * fsum(sample(x, y)[: i + 1]) for i in range(5)), PAIRS),
    ("dot(cross([x, y, 2], [y, 3, x y]), [1, 10, 100])", lambda x, y: cross_weighted([x, y, 2], [y, 3, x * y]), PAIRS),
    ("interp(x, [0, 1, y^2 + 1], [y, 5, 2y])", lambda x, y: interp(x, [0, 1, y**2 + 1], [y, 5, 2 * y]), PAIRS),
]


def slope(f, at):
    step = (abs(at) or 1) * mpf(10) ** -50
    return (f(at + step) - f(at - step)) / (2 * step)


for formula, f, points in ROWS:
    for point in points:
        x, y = map(mpf, point)
        results = [f(x, y), slope(lambda x: f(x, y), x), slope(lambda y: f(x, y), y)]
        print(formula, *(repr(float(number)) for number in [x, y, *results]), sep="\t")
