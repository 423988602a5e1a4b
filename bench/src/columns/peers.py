"""Times NumPy, numexpr, Numba and JAX on one core, for `exprforge-bench columns`.

It answers each line of its input, whose fields are separated by tabs, with one line:

    prepare DIRECTORY COUNT TYPE SOURCE   the peers that give the values in DIRECTORY/out for DIRECTORY/x ...
    time                                  the seconds that each of them takes

SOURCE has `;` between its lines: assignments, at most one `while`, and a last expression.
"""

import ast
import importlib
import math
import os
import sys
import time

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
os.environ["JAX_PLATFORMS"] = "cpu"

import numpy

CURVE = 0.02 + 0.004 * numpy.sqrt(numpy.arange(361.0))
SPECIAL = ["erf", "erfc", "gamma"]


def installed(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


def define(names, statements, scope):
    """A function of `names` that runs the statements and returns the last."""
    lines = [ast.unparse(statement) for statement in statements]
    body = "\n".join(lines[:-1] + ["return " + lines[-1]]).replace("\n", "\n    ")
    exec(f"def function({', '.join(names)}):\n    {body}", scope)
    return scope["function"]


def assigned(statements):
    return {statement.targets[0].id for statement in statements if isinstance(statement, ast.Assign)}


def on_arrays(source):
    """The statements, with a `while` as a call of `loop` on the variables that it changes."""
    statements = []
    for statement in ast.parse(source).body:
        if not isinstance(statement, ast.While):
            statements.append(statement)
            continue
        state = ", ".join(sorted(assigned(statement.body) & assigned(statements))) + ","
        body = "; ".join(map(ast.unparse, statement.body))
        statements += ast.parse(
            f"def step({state}): {body}; return {state}\n"
            f"{state} = loop(lambda {state}: {ast.unparse(statement.test)}, step, ({state}))"
        ).body
    return statements


def array_scope(arrays, special, rows, while_loop):
    def loop(test, step, state):
        def masked(state):
            goes_on = test(*state)
            return tuple(arrays.where(goes_on, new, old) for new, old in zip(step(*state), state))

        state = tuple(arrays.broadcast_to(value, rows) + 0.0 for value in state)
        return while_loop(lambda state: test(*state).any(), masked, state)

    scope = {name: getattr(arrays, name) for name in dir(arrays) if not name.startswith("_")}
    scope.update({name: getattr(special, name) for name in SPECIAL if special})
    scope.update(loop=loop, curve=arrays.asarray(CURVE), take=lambda table, at: table[at.astype(int)])
    return scope


def with_numpy(source, inputs):
    def while_loop(test, step, state):
        while test(state):
            state = step(state)
        return state

    rows, generator = len(inputs["x"]), numpy.random.default_rng()
    scope = array_scope(numpy, installed("scipy.special"), rows, while_loop)
    function = define(inputs, on_arrays(source), {**scope, "rand": lambda: generator.random(rows)})
    return lambda: function(**inputs)


def with_jax(source, inputs):
    import jax
    import jax.scipy.special

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    rows = len(inputs["x"])

    def traced(key, *columns):
        keys = iter(jax.random.split(key, 4))
        scope = array_scope(jax.numpy, jax.scipy.special, rows, jax.lax.while_loop)
        scope["rand"] = lambda: jax.random.uniform(next(keys), (rows,))
        return define(inputs, on_arrays(source), scope)(*columns)

    arguments = [jax.random.key(0, impl="rbg"), *map(jax.device_put, inputs.values())]
    compiled = jax.jit(traced).lower(*arguments).compile()
    return lambda: compiled(*arguments).block_until_ready()


def with_numexpr(source, inputs):
    """One compiled expression for each statement, each into an array of its own."""
    import numexpr

    numexpr.set_num_threads(1)
    arrays, steps = dict(inputs), []
    kind = complex if numpy.iscomplexobj(inputs["x"]) else numpy.double
    for statement in ast.parse(source.replace("pi", repr(math.pi))).body:
        if isinstance(statement, ast.While):
            raise NotImplementedError("no loops")
        used = sorted({node.id for node in ast.walk(statement.value) if isinstance(node, ast.Name)} & set(arrays))
        compiled = numexpr.NumExpr(ast.unparse(statement.value), [(name, kind) for name in used])
        out = numpy.empty_like(inputs["x"])
        steps.append((compiled, [arrays[name] for name in used], out))
        arrays.update({name: out for name in assigned([statement])})

    def run():
        for compiled, operands, out in steps:
            compiled(*operands, out=out, ex_uses_vml=False)
        return out

    return run


class Scalar(ast.NodeTransformer):
    """`where` as a conditional expression, and `take` as an index."""

    def visit_Call(self, call):
        self.generic_visit(call)
        if call.func.id == "where":
            return ast.IfExp(*call.args)
        if call.func.id == "take":
            return ast.parse("{}[uint64({})]".format(*map(ast.unparse, call.args)), mode="eval").body
        return call


def with_numba(source, inputs):
    """A loop over the rows into a given array, with `fastmath` and without checks of division."""
    import numba

    compile_fast = numba.njit(fastmath=True, error_model="numpy")
    scope = {name: getattr(numpy, name) for name in dir(numpy) if not name.startswith("_")}
    scope.update({name: getattr(math, name) for name in SPECIAL}, curve=CURVE, rand=numpy.random.random)
    scope["row"] = compile_fast(define(inputs, Scalar().visit(ast.parse(source)).body, dict(scope)))
    each = ", ".join(f"{name}[i]" for name in inputs)
    loop = ast.parse(f"for i in range(out.size): out[i] = row({each})\nout").body
    function, out = compile_fast(define(["out", *inputs], loop, scope)), aligned(inputs["x"], 7)
    return lambda: function(out, *inputs.values())


PEERS = {"NumPy": with_numpy, "numexpr": with_numexpr, "Numba": with_numba, "JAX": with_jax}


def aligned(values, slot):
    """A copy at the place in a page that exprforge's column of this slot has."""
    kind, values = values.dtype, values.view(numpy.double)
    storage = numpy.empty(len(values) + 512)
    start = (slot * 7 * 64 - storage.ctypes.data) % 4096 // 8
    storage[start : start + len(values)] = values
    return storage[start : start + len(values)].view(kind)


def agrees(got, wanted, source):
    if "rand()" in source:
        return numpy.allclose([got.mean(), got.std()], [wanted.mean(), wanted.std()], rtol=0.03)
    # A fused multiply-add can change the rounds of a loop in a few rows.
    return numpy.isclose(got, wanted, rtol=1e-9, atol=1e-9).mean() > 0.999


def prepare(directory, count, kind, source):
    source = source.replace(";", "\n")
    read = lambda name: numpy.fromfile(os.path.join(directory, name), kind)
    inputs = {name: aligned(read(name), slot) for slot, name in enumerate("xyz"[: int(count)])}
    jobs = {}
    for name, make in PEERS.items():
        if not installed(name.lower()):
            continue
        try:
            job = make(source, inputs)
            got = numpy.asarray(job())
        except Exception as error:
            print(f"  {name} cannot run it: {str(error).splitlines()[0]}", file=sys.stderr)
            continue
        if not agrees(got, read("out"), source):
            sys.exit(f"{name} and exprforge disagree on {source}")
        jobs[name] = job
    return jobs


def seconds(job):
    """The best of the runs that fit in 3 ms, after one that warms the caches."""
    job()
    best, end = math.inf, time.perf_counter() + 3e-3
    while (start := time.perf_counter()) < end or best == math.inf:
        job()
        best = min(best, time.perf_counter() - start)
    return best


numpy.seterr(all="ignore")
for line in sys.stdin:
    command, *arguments = line.rstrip("\n").split("\t")
    if command == "prepare":
        jobs = prepare(*arguments)
        print(*jobs, flush=True)
    else:
        print(*map(seconds, jobs.values()), flush=True)
