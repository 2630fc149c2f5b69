"""Values are compared with NumPy, with SymPy entry by entry, and with quadrature."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from lqproof.derivations.language import parse
from lqproof.verify.counterexamples.errors import Exhausted, Undecided, Undefined
from lqproof.verify.counterexamples.evaluation import Budget, Evaluator
from lqproof.verify.counterexamples.facts import Truth, decide
from lqproof.verify.counterexamples.instance import Instance, schedule

SIZES = {"n": 3, "m": 2}
MATRICES = "matrix A, X : n x n\nmatrix B : n x m\nscalar s\n"


def matrices(rows, cols):
    row = st.lists(st.integers(-3, 3), min_size=cols, max_size=cols)
    return st.lists(row, min_size=rows, max_size=rows)


def value(declarations, expression, values, stages=None, sizes=SIZES, budget=None):
    file = parse(f"{declarations}\nderive {expression}")
    evaluator = Evaluator(file.theory, Instance.of(sizes, values), budget or Budget())
    return evaluator.value(file.derives[0].term, stages or {})


def floats(X):
    return np.array([float(ball) for ball in X.enclosure().entries()]).reshape(X.rows, X.cols)


def truth(declarations, fact, values, sizes=SIZES):
    file = parse(f"{declarations}\nclaim c: {fact}")
    evaluator = Evaluator(file.theory, Instance.of(sizes, values))
    return decide(evaluator, file.claims[0].statement.clauses[0].fact, {"k": 0})


def spectral(M):
    return np.linalg.norm(M, 2)


NUMPY = {
    "A^3*B - 2*B/3": lambda A, B: A @ A @ A @ B - 2 * B / 3,
    "pinv(A*B)": lambda A, B: np.linalg.pinv(A @ B, 1e-9),
    "pinv(sqrt(2)*B')": lambda A, B: np.linalg.pinv(2**0.5 * B.T, 1e-9),
    "trace(A'*A)*inv(I + B'*B)": lambda A, B: np.sum(A * A) * np.linalg.inv(np.eye(2) + B.T @ B),
    "[A, B; B', 0]": lambda A, B: np.block([[A, B], [B.T, np.zeros((2, 2))]]),
    "norm(A) - norm(B)": lambda A, B: spectral(A) - spectral(B),
    "norm(A + sqrt(2)*B*B')": lambda A, B: spectral(A + 2**0.5 * B @ B.T),
    "inv((1 + norm(A))*I + A)": lambda A, B: np.linalg.inv((1 + spectral(A)) * np.eye(3) + A),
    "sqrt(1 + norm(B))/sqrt(12/5)": lambda A, B: ((1 + spectral(B)) / 2.4) ** 0.5,
}


@pytest.mark.parametrize("expression", NUMPY)
@given(A=matrices(3, 3), B=matrices(3, 2))
def test_values_agree_with_numpy(expression, A, B):
    ours = floats(value(MATRICES, expression, {"A": A, "B": B}))
    np.testing.assert_allclose(ours, NUMPY[expression](np.array(A), np.array(B)), atol=1e-9)


def test_products_put_later_stages_on_the_left_and_schedules_repeat():
    F, G, H = np.array([[1, 1], [0, 1]]), np.array([[1, 0], [2, 1]]), np.array([[0, 1], [3, 0]])
    values = {"A": schedule(prefix=[F.tolist()], cycle=[G.tolist(), H.tolist()])}
    declared = "matrix A[k] : m x m"
    assert (floats(value(declared, "prod(A[j], j, k)", values, {"k": 4})) == G @ H @ G @ F).all()
    assert (floats(value(declared, "sum(j*A[j+1], j, k)", values, {"k": 3})) == H + 2 * G).all()


def test_a_long_recursion_of_second_order():
    process = "process f[k] : 1 x 1, f[0] = 0, f[1] = 1, f[k+2] = f[k+1] + f[k]"
    assert value(process, "f[k]", {}, {"k": 2000}).strings() == [[str(sympy.fibonacci(2000))]]


GRADIENTS = {
    "trace(A*X*X*A'*X')": lambda A, X: (A * X * X * A.T * X.T).trace(),
    "trace(A*inv(X))^2": lambda A, X: (A * X.inv()).trace() ** 2,
    "sqrt(trace(X'*X))/trace(X)": lambda A, X: sympy.sqrt((X.T * X).trace()) / X.trace(),
    "trace(A*diff(trace(inv(X)), X))": lambda A, X: (A * X.applyfunc(X.inv().trace().diff)).trace(),
}


@pytest.mark.parametrize("f", GRADIENTS)
def test_gradients_agree_with_derivatives_in_each_entry(f):
    A, at = [[1, -2], [3, 5]], [[2, 1], [-1, 3]]
    X = sympy.Matrix(2, 2, sympy.symbols("x:4"))
    expected = X.applyfunc(GRADIENTS[f](sympy.Matrix(A), X).diff).subs(zip(X, sympy.Matrix(at), strict=True))
    ours = value(MATRICES, f"diff({f}, X)", {"A": A, "X": at}, sizes={"n": 2})
    np.testing.assert_allclose(floats(ours), np.array(expected, dtype=float), atol=1e-12)


def test_a_gradient_moves_one_stage_of_a_schedule_and_not_its_repeats():
    assert value("matrix a[k] : 1 x 1", "diff(a[0]*a[1]^2, a[1])", {"a": 3}).strings() == [["18"]]


@pytest.mark.parametrize("f", ["sqrt(s^2)", "pinv(s^2)", "norm(s)"])
def test_no_gradient_is_given_at_a_corner(f):
    with pytest.raises(Undefined):
        value(MATRICES, f"diff({f}, s)", {"s": 0})


@given(G=matrices(2, 2), Q=matrices(2, 2))
def test_gaussian_moments_of_degree_six_agree_with_quadrature(G, Q):
    declared = "matrix G, Q : m x m\nnoise w : m x 1, cov G*G'"
    ours = floats(value(declared, "E((1 + w'*Q*w)^2*w*w')", {"G": G, "Q": Q}))
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)  # exact up to degree 7
    expected = np.zeros((2, 2))
    for (a, p), (b, q) in itertools.product(zip(nodes, weights / weights.sum(), strict=True), repeat=2):
        w = np.array(G) @ [a, b]
        expected += p * q * (1 + w @ Q @ w) ** 2 * np.outer(w, w)
    np.testing.assert_allclose(ours, expected, rtol=1e-9, atol=1e-6)


def test_roots_in_a_process_leave_its_variance_exact():
    declared = (
        "scalar s\nnoise w[k] : 1 x 1\nprocess d[k] : 1 x 1, d[0] = 0, d[k+1] = s*d[k] + sqrt(1 - s^2)*w[k]"
    )
    assert value(declared, "E(d[k]^2)", {"s": "1/2"}, {"k": 5}).strings() == [[str(1 - Fraction(1, 4**5))]]


def test_randoms_are_jointly_distributed_and_independent_of_noise():
    declared = "random y, z : 1 x 1\nnoise w : 1 x 1"
    values = {"y": (schedule([1]), schedule([3])), "z": (schedule([2]), schedule([-4]))}
    assert value(declared, "E(y*z*w^2) - E(y)*E(z)", values).strings() == [["-3"]]
    assert truth(declared, "y >= 1", values) is Truth.HOLDS
    assert truth(declared, "z >= 0", values) is Truth.FAILS


@pytest.mark.parametrize(
    ("fact", "expected"),
    [
        ("norm(A) <= 5", Truth.HOLDS),
        ("norm(A) < 5", Truth.FAILS),
        ("norm(A) <= 5 - 1e-24", Truth.FAILS),
        ("norm(X) == norm(X')", Truth.HOLDS),
        ("norm(X)^2 == norm(X*X')", Truth.UNDECIDED),
        ("norm(X)^2 <= norm(X*X')", Truth.UNDECIDED),
        ("norm(X)^2 <= norm(X*X') - 1e-40", Truth.FAILS),
        ("sqrt(8)*sqrt(3) == 2*sqrt(6)", Truth.HOLDS),
        ("sqrt(2) + sqrt(3) == sqrt(5)", Truth.FAILS),
        ("A'*A >= 0", Truth.HOLDS),
        ("A'*A > 0", Truth.FAILS),
        ("X >= 0", Truth.FAILS),
        ("X + X' > 0", Truth.HOLDS),
        ("2*norm(X)*I > (X + X')/3", Truth.HOLDS),
        ("invertible(A)", Truth.FAILS),
        ("invertible(sqrt(2)*I + A)", Truth.HOLDS),
        ("A != 0", Truth.HOLDS),
    ],
)
def test_ties_are_exact_or_undecided(fact, expected):
    assert truth(MATRICES, fact, {"A": [[3, 4], [0, 0]], "X": [[1, 1], [0, 1]]}, {"n": 2}) is expected


@given(matrices(3, 3), st.integers(-2, 6))
def test_the_order_agrees_with_eigenvalues(A, shift):
    least = np.linalg.eigvalsh(np.array(A).T @ A)[0] - shift
    assert (truth(MATRICES, "A'*A >= s*I", {"A": A, "s": shift}) is Truth.HOLDS) == (least > -1e-9)
    assert (truth(MATRICES, "s*I < A'*A", {"A": A, "s": shift}) is Truth.HOLDS) == (least > 1e-9)


def test_facts_about_a_noise_hold_almost_surely():
    declared = "matrix W, Z : m x m\nnoise w : m x 1, cov W"
    values = {"W": [[1, 1], [1, 1]], "Z": [[1, -1], [0, 0]], "w": [[2], [2]]}
    assert truth(declared, "Z*w == 0", values) is Truth.HOLDS
    assert truth(declared, "w'*w <= 7", values) is Truth.FAILS
    assert truth(declared, "w'*w <= 9", values) is Truth.UNDECIDED
    assert truth(declared, "w'*w > 0", {**values, "w": [[0], [0]]}) is Truth.UNDECIDED
    with pytest.raises(Undecided, match="cannot take"):
        truth(declared, "w'*Z'*Z*w <= 0", {**values, "w": [[1], [0]]})


@pytest.mark.parametrize("expression", ["inv(A)", "A/s", "sqrt(s - 1)", "0*inv(A)"])
def test_undefined_terms_have_no_value(expression):
    with pytest.raises(Undefined):
        value(MATRICES, expression, {"A": [[1, 2], [2, 4]], "s": 0}, sizes={"n": 2})


def test_work_and_digits_are_bounded():
    with pytest.raises(Exhausted):
        value("noise w[k] : n x 1", "E(sum(w[j]'*w[j], j, k)^8)", {}, {"k": 9}, budget=Budget(5000))
    with pytest.raises(Undecided, match="too long"):
        value("process p[k] : 1 x 1, p[0] = 2, p[k+1] = p[k]^2", "p[k]", {}, {"k": 60})


def test_the_global_precision_is_left_alone():
    before = ctx.prec
    assert "+/-" in value(MATRICES, "norm(A)", {"A": [[1, 1], [0, 1]]}, sizes={"n": 2}).strings()[0][0]
    assert ctx.prec == before


def test_an_instance_survives_pickling_and_refuses_floats():
    instance = Instance.of({"n": 1}, {"A": schedule(["1/3", 2], [Fraction(-1, 7)])}, {"N": 2})
    assert pickle.loads(pickle.dumps(instance)) == instance
    with pytest.raises(TypeError):
        Instance.of({}, {"s": 0.1})
