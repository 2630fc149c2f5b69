"""What `derive` finds, against formulas worked out on paper."""

import pytest

from lqproof.derivations.language import parse, show
from lqproof.derivations.tactics import Prover

HEADER = """
matrix A, M : n x n
scalar a, c
noise w[k] : n x 1
noise u[k] : 1 x 1
process p[k] : n x 1, p[0] = 0, p[k+1] = a*p[k] + w[k]
process d[k] : n x 1, d[0] = 0, d[k+1] = M*d[k] + w[k+1]
process x[k] : n x 1, x[0] = 0, x[k+1] = A*x[k] + d[k]
process walk[k] : 1 x 1, walk[0] = 0, walk[k+1] = walk[k] + u[k]
process area[k] : 1 x 1, area[0] = 0, area[k+1] = area[k] + walk[k]
process ma[k] : 1 x 1, ma[0] = 0, ma[k+1] = u[k+1] + c*u[k]
let Phi[k] = E(d[k]*d[k]')
let C[k] = E(x[k]*d[k]')
let Sigma[k] = E(x[k]*x[k]')
"""


def derive(expression, assumptions=""):
    file = parse(f"{HEADER}{assumptions}\nderive {expression}")
    proofs = Prover(file.theory).derive(file.derives[0].term)
    return {proof.statement.name: [show(clause) for clause in proof.statement.clauses] for proof in proofs}


def test_the_system_of_moments_closes():
    found = derive("Sigma[k]")
    assert list(found) == ["recursion"]
    assert [clause.split(" == ")[0] for clause in found["recursion"]] == [
        *("Sigma[k+1]", "C[k+1]", "Phi[k+1]"),
        *("Sigma[0]", "C[0]", "Phi[0]"),
    ]
    assert "Phi[k+1] == M*Phi[k]*M' + I" in found["recursion"]


@pytest.mark.parametrize(
    ("expression", "assumptions", "expected"),
    [
        ("E(p[k]*p[k]')", "", "E(p[k]*p[k]') == (1 - a^(2*k))/(1 - a^2)*I if 1 - a^2 != 0"),
        ("E(p[k]*p[k]')", "assume -1 < a < 1", "E(p[k]*p[k]') == (1 - a^(2*k))/(1 - a^2)*I"),
        ("E(p[k]*p[k]')", "assume a == 1", "E(p[k]*p[k]') == k*I"),
        ("E(area[k]^2)", "", "E(area[k]^2) == 1/6*k*(1 - k)*(1 - 2*k)"),
        ("E(ma[k]^2)", "", "E(ma[k+1]^2) == c^2 + 1"),
    ],
)
def test_closed_forms_state_their_conditions(expression, assumptions, expected):
    assert derive(expression, assumptions)["closed form"][-1] == expected


def test_the_simplest_form_uses_the_hypotheses():
    assert derive("(A + M)^2 - A^2 - M^2", "assume A*M == M*A") == {
        "simplest form": ["(A + M)^2 - A^2 - M^2 == 2*A*M"]
    }
