"""Prints cmath.txt: what Python's cmath gives on a grid that has both sides of every branch cut.

A line has a formula of `z` and `w`, their parts, and those of the result. What Python refuses is left out.
"""

import cmath
import itertools
import math

SIZES = [0.0, 1e-300, 0.6, 1.0, 2.5, 710.0, 1e308, math.inf]
PARTS = [sign * size for size in SIZES for sign in (1, -1)] + [math.nan]
FUNCTIONS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split()
OPERANDS = [2, -8, 0.5, -3, 1j, 0.3 - 1.7j, -2.5 + 0.25j, -4 - 3j]


def record(formula, function, z, w=0j):
    try:
        result = complex(function(z, w))
    except (ArithmeticError, ValueError):
        return
    parts = (repr(part).removesuffix(".0") for number in (z, w, result) for part in (number.real, number.imag))
    print(formula, *parts)


unary = {name: getattr(cmath, name) for name in FUNCTIONS} | {"abs": abs, "arg": cmath.phase}
for name, function in unary.items():
    for x, y in itertools.product(PARTS, repeat=2):
        record(f"{name}(z)", lambda z, _: function(z), complex(x, y))
for formula, function in {"z*w": complex.__mul__, "z/w": complex.__truediv__, "z^w": complex.__pow__}.items():
    for z, w in itertools.product(OPERANDS, repeat=2):
        record(formula, function, complex(z), complex(w))
