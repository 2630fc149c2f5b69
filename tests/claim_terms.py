"""Random well-shaped terms, and a plain NumPy evaluator for them that shares nothing with the product."""

import zlib
from fractions import Fraction
from functools import reduce

import numpy as np
from hypothesis import strategies as st

from lqproof.derivations.kernel import terms as t
from lqproof.derivations.kernel.statements import Declaration, Theory

DIMS = [(1,), ("n",), ("m",), ("n", "m")]
SIZES = {"n": 2, "m": 3}
STAGES = {"k": 2, "j": 1, "N": 3}


def _name(rows, cols):
    return "X_" + "".join(map(str, rows)) + "_" + "".join(map(str, cols))


THEORY = Theory(
    tuple(
        Declaration(_name(rows, cols) + "s" * staged, "matrix", rows, cols, staged)
        for rows in DIMS
        for cols in DIMS
        for staged in (False, True)
    ),
    horizons=("N",),
)
stages = st.sampled_from(
    [
        t.Stage(0),
        t.Stage(2),
        t.Stage.of("k"),
        t.Stage.of("k") + 1,
        t.Stage(1, (("j", 2),)),
        t.Stage.of("N") + "k",
    ]
)
numbers = st.sampled_from([1, 2, -3, Fraction(1, 3), Fraction(-5, 4), Fraction(1, 10**9)]).map(t.number)


@st.composite
def terms(draw, rows, cols, depth=3):
    def part(rows, cols):
        return draw(terms(rows, cols, depth - 1))

    scalar, square, inner = rows == cols == t.ONE, rows == cols, draw(st.sampled_from(DIMS))
    leaves = {
        "symbol": lambda: t.symbol(_name(rows, cols), rows, cols),
        "staged": lambda: t.symbol(_name(rows, cols) + "s", rows, cols, draw(stages)),
        "zero": lambda: t.zero(rows, cols),
        **({"identity": lambda: t.identity(rows)} if square else {}),
        **({"number": lambda: draw(numbers), "stage": lambda: t.stage_value(draw(stages))} if scalar else {}),
    }
    branches = {
        "mul": lambda: part(rows, inner) @ part(inner, cols),
        "scale": lambda: t.Term("scale", (part(t.ONE, t.ONE), part(rows, cols))),
        "add": lambda: part(rows, cols) + part(rows, cols),
        "subtract": lambda: part(rows, cols) - part(rows, cols),
        "divide": lambda: t.Term("divide", (part(rows, cols), part(t.ONE, t.ONE))),
        "neg": lambda: -part(rows, cols),
        "transpose": lambda: part(cols, rows).T,
        "pinv": lambda: t.pinv(part(cols, rows)),
    }
    if square:
        branches["inv"] = lambda: t.inv(part(rows, cols))
        branches["power"] = lambda: t.power(part(rows, cols), draw(stages))
    if scalar:
        branches["trace"] = lambda: t.trace(part(inner, inner))
        branches["norm"] = lambda: t.norm(part(inner, ("m",)))
        branches["sqrt"] = lambda: t.sqrt(t.norm(part(rows, cols)))
    if len(rows) * len(cols) > 1:
        branches["block"] = lambda: t.block([[part((r,), (c,)) for c in cols] for r in rows])
    choices = branches | {"leaf": leaves["symbol"]} if depth else leaves
    return choices[draw(st.sampled_from(list(choices)))]()


shaped_terms = st.tuples(st.sampled_from(DIMS), st.sampled_from(DIMS)).flatmap(lambda shape: terms(*shape))


def size(dim):
    return sum(SIZES.get(d, d) for d in dim)


def value(term, stages=STAGES):
    """Each symbol has fixed random entries. A singular inverse raises LinAlgError."""
    n = term.stage and term.stage.offset + sum(c * stages[v] for v, c in term.stage.counts)
    shape = size(term.rows), size(term.cols)
    if term.op in ("sum", "product"):
        parts = [value(term.args[0], stages | {t.BOUND: j}) for j in reversed(range(n))]
        return sum(parts, np.zeros(shape)) if term.op == "sum" else reduce(np.dot, parts, np.eye(*shape))
    a = [value(X, stages) for X in term.args]
    entries = iter(a)

    def inverse(X):
        if not np.linalg.cond(X) < 1e6 or abs(X).max() < 1e-12:
            raise np.linalg.LinAlgError
        return np.linalg.inv(X)

    result = {
        "symbol": lambda: np.random.default_rng(zlib.crc32(f"{term.name}{n}".encode())).normal(size=shape),
        "number": lambda: float(term.data),
        "stage": lambda: float(n),
        "identity": lambda: np.eye(*shape),
        "zero": lambda: np.zeros(shape),
        "add": lambda: sum(a),
        "mul": lambda: a[0] @ a[1],
        "scale": lambda: a[0] * a[1],
        "divide": lambda: a[0] * inverse(a[1]),
        "neg": lambda: -a[0],
        "transpose": lambda: a[0].T,
        "inv": lambda: inverse(a[0]),
        "pinv": lambda: np.linalg.pinv(a[0], rcond=1e-11),
        "trace": lambda: a[0].trace(),
        "norm": lambda: np.linalg.norm(a[0], 2),
        "sqrt": lambda: np.sqrt(a[0]),
        "power": lambda: np.linalg.matrix_power(a[0], n),
        "block": lambda: np.block([[next(entries) for _ in range(count)] for count in term.data]),
    }[term.op]()
    return np.atleast_2d(result)


def defined_value(term):
    try:
        return value(term)
    except np.linalg.LinAlgError:
        return None
