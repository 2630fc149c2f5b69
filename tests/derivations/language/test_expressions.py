"""An expression means what it means in MATLAB, and the sizes of I and 0 are the ones a reader would give."""

import random
import shutil
import subprocess

import numpy as np
import pytest
from claim_terms import value

from lqproof.derivations.errors import InputError
from lqproof.derivations.kernel import terms as t
from lqproof.derivations.language import parse, show

HEADER = """
matrix A, C : n x n
matrix B : n x m
matrix D : m x m
matrix M : n+m x n+m
matrix G : 4 x 4
matrix x, y : n x 1
scalar s
"""


def term(text):
    return parse(f"{HEADER}derive {text}").derives[0].term


def fact(text):
    return parse(f"{HEADER}claim c: {text}").claims[0].statement.clauses[0].fact


A, C, B, D, M, x, y, s = (value(term(name)) for name in "ACBDMxys")
inv, I = np.linalg.inv, np.eye(2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^3^2", 64),
        ("8/4*2", 4),
        ("8/4/2", 1),
        ("8/-4*2", -4),
        ("1 - 2 - 3", -4),
        ("1 - -2*+3", 7),
        ("4^(1/2) + 4^-1.5", 2.125),
        ("1.e1 + .5 + 2E-1", 10.7),
        ("-A^2", -(A @ A)),
        ("A'^2", A.T @ A.T),
        ("A^2'", (A @ A).T),
        ("A^-1'*C", inv(A).T @ C),
        ("A^-2", inv(A @ A)),
        ("A^0", I),
        ("A*C'", A @ C.T),
        ("A.'*C", A.T @ C),
        ("1/2*A", A / 2),
        ("A/s*C", A @ C / s),
        ("x'*y*A", (x.T @ y) * A),
        ("A*(x'*y)", (x.T @ y) * A),
        ("x*s*y'", s * x @ y.T),
        ("0*B + B", B),
        ("inv(s*I - A)", inv(s * I - A)),
        ("trace(I - A)*I + C", np.trace(I - A) * I + C),
        ("[I, 0]*M", M[:2]),
        ("[0, I]*M*[I; 0]", M[2:, :2]),
        ("[A, 0; 0, D]", np.block([[A, 0 * B], [0 * B.T, D]])),
        ("[I, B; 0, I]", np.block([[I, B], [0 * B.T, np.eye(3)]])),
        ("[0, I; I, 0]*[A; B']", np.vstack([B.T, A])),
        ("[I, I]*[A; C]", A + C),
        ("[A, B; B', -I]", np.block([[A, B], [B.T, -np.eye(3)]])),
        ("[A, B; [B', D]]", np.block([[A, B], [B.T, D]])),
        ("[0, 1; 0, 0]", [[0, 1], [0, 0]]),
        ("[0 1; -2 -3]", [[0, 1], [-2, -3]]),
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2 3]", [[-1, 3]]),
        ("[1 2\n 3 4]", [[1, 2], [3, 4]]),
        ("[A C']", np.hstack([A, C.T])),
        ("[A,\n C]", np.hstack([A, C])),
        ("(A # the first\n + C) + ...\n A", 2 * A + C),
        ("n + trace(eye(n + m)) + norm(zeros(n, 2))", 7),
        ("A′·C − A⁻¹×Cᵀ + A² ∗ C⊤ + A⁻ᵀ", A.T @ C - inv(A) @ C.T + A @ A @ C.T + inv(A).T),
        ("𝐴’\u00a0– 𝐼 + A″", A.T - I + A),
        ("Aᵏ⁺¹", A @ A @ A),
        ("A^(k-3)", inv(A)),
        ("sum(i*A^i, i, 3)", A + 2 * A @ A),
        ("prod(A + i*C, i, 2)", (A + C) @ A),
    ],
)
def test_values(text, expected):
    assert value(term(text)) == pytest.approx(np.atleast_2d(expected))


def random_text(rng, depth):
    """Operators strewn with no regard to precedence, over two 2 x 2 matrices."""
    if depth == 0:
        return rng.choice("PQ") + rng.choice(["", "", "'", "^2", "^-1", "'^2", "^2'", "^-1'", "^2^2"])
    left, right = random_text(rng, depth - 1), random_text(rng, rng.randrange(depth))
    return rng.choice(
        [f"{left} {sign} {right}" for sign in "+-*"]
        + [
            f"- {left}",
            f"{left}*- {right}",
            f"{left}/3*{right}",
            f"{left}/-2^2",
            f"({left})'",
            f"2^-1*{left}",
        ]
    )


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_precedence_agrees_with_octave(tmp_path):
    rng = random.Random(0)
    texts = [random_text(rng, 4) for _ in range(300)]
    P, Q = "[1, 2; -1, 0.5]", "[0.25, 1; 1.5, -1]"
    (tmp_path / "s.m").write_text(
        f"P = {P}; Q = {Q};\n" + "".join(f'printf("%.17g ", {x});\n' for x in texts)
    )
    run = subprocess.run(
        ["octave-cli", "-qf", "s.m"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    for text, entries in zip(texts, np.array(run.stdout.split(), float).reshape(-1, 2, 2), strict=True):
        assert value(term(text.replace("P", P).replace("Q", Q))) == pytest.approx(entries.T), text


def test_the_other_side_settles_a_size():
    assert fact("B'*B >= I").right == t.identity(("m",))
    assert fact("B == 0").right == t.zero(("n",), ("m",))
    assert fact("[I, 0]*G == [1, 2, 3, 4]").left.args[0].cols == (1, 3)
    assert fact("I > 0").left.rows not in [(1,), ("n",), ("m",)]
    assert fact("norm(s*I) == s").left.args[0].rows not in [(1,), ("n",), ("m",)]


def test_decimals_are_exact():
    assert term("0.1").data * 10 == 1 == term("1e-24").data * 10**24


@pytest.mark.parametrize(
    "text",
    [
        "trace(I) == 1",
        "[I, 0]*G*[I; 0] == 0",
        "norm([I, 0]*G*[I; 0]) == 0",
        "[A, 0] == [A, 0]",
        "[A -C] == 0",
        "[A, C\n -C, A] == 0",
        "s^-2^2 == 1",
        "s^2² == 1",
        "A + 1 == A",
        "A >= s",
        "A/C == I",
        "A^(1/2) == A",
        "s^(k-j) == 1",
        "sˆ + 1 == s",
        "s % 2 == 0",
        "s > 0 and s > 1 if s > 2",
    ],
)
def test_what_has_two_readings_is_refused(text):
    with pytest.raises(InputError, match=r"^<text>:1[01]:"):
        parse(f"{HEADER}stage j\nclaim c: {text}")


def test_only_function_names_and_the_identity_are_reserved():
    names = [
        "S",
        "N",
        "lambda",
        "x",
        "cov",
        "matrix",
        "matrixA",
        "claim",
        "if",
        "and",
        "sum",
        "psd",
        "k",
        "βₖ",
    ]
    text = f"matrix {', '.join(names)} : x x x\nnoise w : x x 1, cov cov\n"
    text += f"claim claim: {' + '.join(names)} == if if and > 0"
    assert show(parse(text).claims[0].statement).endswith("sum + psd + k + βk == if if and > 0")
