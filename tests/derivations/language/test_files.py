"""Declarations, hypotheses, lets, processes and stages."""

import pickle
from pathlib import Path

import pytest

from lqproof.derivations.kernel.terms import stage_value
from lqproof.derivations.language import load, parse, show, show_file

SAMPLES = Path(__file__).parents[4] / "shared" / "claims"


def claim(text):
    return show(parse(text).claims[-1].statement)


def test_a_claim_has_the_hypotheses_above_it():
    file = parse(
        "matrix P : n x n, psd, invertible\nclaim first: P == P\n\n"
        "scalar rho\nassume 0 <= rho < 1, P >= 0\nlemma a.b: P == P\nderive P\nassume rho != 0.5"
    )
    first, second = file.claims
    assert (first.name, first.line, first.is_lemma) == ("first", 2, False)
    assert first.hypotheses == ("P >= 0", "invertible(P)")
    assert (second.name, second.line, second.is_lemma) == ("a.b", 6, True)
    assert second.hypotheses == file.derives[0].hypotheses == (*first.hypotheses, "0 <= rho", "rho < 1")
    assert file.lines["rho != 0.5"] == 8
    assert pickle.loads(pickle.dumps(file)) == file


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a[k] == a[k-1]", "a[k+1] == a[k]"),
        ("a[k-2] <= k*r^(k-1)", "a[k] <= (k + 2)*r^(k+1)"),
        ("a[2*k-1] == 0", "a[2*k+1] == 0"),
        ("a[k] == 0, a[k-1] == 1", "a[k] == 0, a[k] == 1"),
        ("a[k] == a[j-1]", "a[k] == a[j]"),
        ("a[k] == 0 if k > 1", "a[k+2] == 0"),
        ("a[k] == 0 if 1 <= k < N - 1", "a[k+1] == 0 if k + 2 < N"),
        ("a[k] == 0 if k <= 1", "a[k] == 0 if k <= 1"),
        ("a[k] == 0 if N >= 1", "a[k] == 0 if N >= 1"),
        ("a[k] == k - 1", "a[k] == k - 1"),
        ("a[k] == r^(k-1)", "a[k] == r^k*inv(r)"),  # stage 0 exists, and stays in the claim
        ("lag[k] == 0", "r*a[k] == 0"),
        ("lag[k+1] == now", "r*a[k] == now[k]"),
        ("now[k+1] == sum(now, k, N)", "now[k+1] == sum(now[j], j, N)"),
        ("a[three] == r^three", "a[3] == r^3"),
        ("b[t+1] == b[t]", "b[k+1] == b[k]"),
    ],
)
def test_stages(written, meant):
    header = (
        "horizon N\nstage j\nscalar a[k], b[t], r\nlet lag[k] = r*a[k-1]\nlet now = 2*a[k]\nlet three = 3"
    )
    assert claim(f"{header}\nclaim c: {written}") == meant


def test_a_condition_on_stages_is_between_stage_terms():
    (given,) = parse("horizon N\nclaim c: k^2 >= k if k + 1 <= N").claims[0].statement.clauses[0].given
    assert (given.left.op, given.left.stage.offset, given.right) == ("stage", 1, stage_value("N"))


@pytest.mark.parametrize(
    ("equations", "meant"),
    [
        ("x[0] = 0, x[k] = 2*x[k-1] + w[k]", "x[0] = 0, x[k+1] = 2*x[k] + w[k+1]"),
        ("x[k+1] = k*x[k], x[0] = w[0]", "x[0] = w[0], x[k+1] = k*x[k]"),
        ("x[0] = 0,\n x[1] = 0, x[k+1] = k*x[k-1]", "x[0] = 0, x[1] = 0, x[k+2] = (k + 1)*x[k]"),
        ("x[0] = 0, x[k+1] = u[k]", "x[0] = 0, x[k+1] = u[k]"),
    ],
)
def test_a_process_is_its_first_values_and_the_next_stage(equations, meant):
    theory = parse(f"noise w[k] : n x 1\nprocess x[k] : n x 1, {equations}\nlet u[k] = -x[k]").theory
    assert show(theory.names["x"]) == f"process x[k] : n x 1, {meant}"


def test_a_process_with_no_memory_is_a_let():
    assert (
        show(parse("scalar a[k]\nprocess y[k] : 1x1, y[k] = 2*a[k]").theory.names["y"]) == "let y[k] = 2*a[k]"
    )


def test_a_let_of_open_shape_takes_the_size_of_each_use():
    file = parse("matrix B : n x m\nlet J = 2*I\nclaim c: J*B == B*J")
    fact = file.claims[0].statement.clauses[0].fact
    assert (fact.left.args[0].rows, fact.right.args[1].rows) == (("n",), ("m",))


def test_a_noise_has_unit_covariance_unless_told():
    names = parse("matrix W[k] : 2 x 2\nnoise v : 3×1\nnoise w[k] : 2x1, cov 2*W[k];").theory.names
    assert (names["v"].body.op, names["v"].body.rows, show(names["w"].body)) == ("identity", (3,), "2*W[k]")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_from_windows(tmp_path, encoding):
    (tmp_path / "a.lqp").write_bytes("% notes\r\nscalar ρ, µ\r\nclaim ρ: ρ² ≥ −μ²\r\n".encode(encoding))
    (item,) = load(tmp_path / "a.lqp").claims
    assert (item.name, item.line, show(item.statement)) == ("ρ", 3, "ρ^2 >= -μ^2")


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample claim files are not beside the repository")
def test_the_sample_files_read_and_print_back():
    for path in sorted(SAMPLES.glob("*.lqp")):
        file = load(path)
        assert len(file.claims) == path.read_text().count("\nclaim ") > 0
        for item in file.claims:
            again = parse(show_file(file.theory, item.statement))
            assert (again.theory, again.claims[0].statement) == (file.theory, item.statement)


def test_invisible_signs_from_a_pdf():
    pasted = parse("matrix A, B : n × n\nlet C ≜ A\u2062B\nclaim c: trace\u2061(A) \u00ad== trace(C)")
    typed = parse("matrix A, B : n x n\nlet C = A*B\nclaim c: trace(A) == trace(C)")
    assert (pasted.theory, pasted.claims[0].statement) == (typed.theory, typed.claims[0].statement)
