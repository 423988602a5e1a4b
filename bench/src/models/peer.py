"""CasADi's side of the `models` benchmark. It answers each line of its input with lines of numbers."""

import json
import pathlib
import re
import subprocess
import sys
import time

import casadi
import numpy

NAME = r"(?<![\w.])[A-Za-z_][\w.]*"
TOKEN = re.compile(r"[\d.]+(?:[eE][-+]?\d+)?|" + NAME + r"|[<>=!]=|\S")
OPERATORS = {
    "or": (1, casadi.logic_or), "and": (2, casadi.logic_and),
    "<": (3, casadi.lt), "<=": (3, casadi.le), ">": (3, casadi.gt), ">=": (3, casadi.ge),
    "==": (3, casadi.eq), "!=": (3, casadi.ne),
    "+": (4, casadi.plus), "-": (4, casadi.minus), "*": (5, casadi.times), "/": (5, casadi.rdivide),
}
SIGN = 6
RENAMED = {"abs": "fabs", "pow": "power", "min": "fmin", "max": "fmax", "not": "logic_not"}


def parse(text, lookup):
    tokens = [None] + TOKEN.findall(text)[::-1]

    def operand():
        token = tokens.pop()
        if token in "+-":
            return operations(SIGN) * (-1 if token == "-" else 1)
        if token == "(":
            return listed()[0]
        if token[0] in "0123456789.":
            return casadi.SX(float(token))
        if tokens[-1] == "(":
            tokens.pop()
            return getattr(casadi, RENAMED.get(token, token))(*listed())
        return lookup(token)

    def listed():
        items = [conditional()]
        while tokens.pop() == ",":
            items.append(conditional())
        return items

    def operations(lowest):
        left = operand()
        while tokens[-1] in OPERATORS and OPERATORS[tokens[-1]][0] >= lowest:
            level, apply = OPERATORS[tokens.pop()]
            left = apply(left, operations(level + 1))
        return left

    def conditional():
        condition = operations(0)
        if tokens[-1] != "?":
            return condition
        tokens.pop()
        then = conditional()
        tokens.pop()
        return casadi.if_else(condition, then, conditional())

    value = conditional()
    assert tokens == [None], f"cannot read {text}"
    return value


def ring(definitions, states, at, cells):
    """Copies of a cell, each coupled to its neighbours through its first state."""
    own = set(definitions) | set(states)
    joined = {}
    for cell in range(cells):
        suffix = lambda found: f"{found[0]}_{cell}" if found[0] in own else found[0]
        joined.update({f"{name}_{cell}": re.sub(NAME, suffix, body) for name, body in definitions.items()})
        before, here, after = (f"{states[0]}_{(cell + step) % cells}" for step in (-1, 0, 1))
        joined[f"d_{here}"] += f" + 0.5 * ({before} - 2.0 * {here} + {after})"
    states = [f"{state}_{cell}" for cell in range(cells) for state in states]
    return joined, states, [value * (1 - 0.001 * cell) for cell in range(cells) for value in at]


def prepare(path, cells, directory):
    """Writes `model.txt` and `model.so`, and gives a run of each of the two functions."""
    lines = path.read_text().splitlines()
    definitions = dict(line.split(" = ", 1) for line in lines if " = " in line)
    point = json.loads(path.with_suffix(".json").read_text())
    states, at = point["states"], point["at"]
    if cells > 1:
        definitions, states, at = ring(definitions, states, at, cells)
    (directory / "model.txt").write_text("".join(f"{name} = {body}\n" for name, body in definitions.items()))

    x = casadi.SX.sym("x", len(states))
    values = {state: x[index] for index, state in enumerate(states)}

    def lookup(name):
        if name not in values:
            values[name] = parse(definitions[name], lookup)
        return values[name]

    rates = casadi.vertcat(*(lookup(f"d_{state}") for state in states))
    outputs = {"rates": rates, "slopes": casadi.jacobian(rates, x)}
    functions = [casadi.Function(name, [x], [output], {"cse": True}) for name, output in outputs.items()]
    generator = casadi.CodeGenerator("model.c")
    for function in functions:
        generator.add(function)
    generator.generate(f"{directory}/")
    subprocess.run("gcc -O2 -fPIC -shared model.c -o model.so -lm".split(), cwd=directory, check=True)

    print(*states)
    for numbers in [at, *(function(at).nonzeros() for function in functions), *outputs["slopes"].sparsity().get_triplet()]:
        print(*numbers)
    return [repeated(function, at) for function in functions]


def repeated(function, at):
    """The seconds of one evaluation, from many in one call, so that Python's own cost vanishes."""
    count = max(200_000 // function.n_instructions(), 10)
    buffer, run = function.map(count).buffer()
    arrays = numpy.tile(numpy.array(at, float), count), numpy.zeros(count * function.nnz_out(0))
    buffer.set_arg(0, memoryview(arrays[0]))
    buffer.set_res(0, memoryview(arrays[1]))

    def seconds(_kept_alive=(buffer, arrays)):
        start = time.perf_counter()
        run()
        return (time.perf_counter() - start) / count

    return seconds


sys.setrecursionlimit(100_000)
for request in sys.stdin:
    command, *arguments = request.rstrip("\n").split("\t")
    if command == "prepare":
        runs = prepare(pathlib.Path(arguments[0]), int(arguments[1]), pathlib.Path(arguments[2]))
    else:
        print(*(min(run() for _ in range(3)) for run in runs))
    sys.stdout.flush()
