"""The derived formulas agree with the printed ones, and follow the model when it changes."""

from lqproof.derivations.language import show
from lqproof.derivations.paper import derivations, statements
from lqproof.derivations.paper.formulas import deviation_steps
from lqproof.derivations.paper.statements import source


def changed(chapter, old, new):
    assert old in source(chapter)
    return {chapter: source(chapter).replace(old, new)}


def test_every_derived_formula_is_proved_and_is_the_printed_one():
    found = derivations()
    assert {"(11)", "(12)", "(13)", "(15)", "(16)", "(21)", "(23)"} <= {d.place for d in found}
    assert [d.title for d in found if not (d.agrees and d.steps)] == []


def test_a_misprint_is_noticed():
    misprint = changed("moments", "C[k+1] == rho*A_cl[k]*C[k]", "C[k+1] == A_cl[k]*C[k]")
    assert [d.place for d in derivations(misprint) if not d.agrees] == ["(16)"]


def test_without_the_persistence_the_formulas_lose_it():
    texts = changed("ar1", "du2[k+1] = rho*du2[k] + ", "du2[k+1] = du2[k] + ")
    texts |= changed("compensator", "z[k+1] = rho*du2[k]", "z[k+1] = du2[k]")
    steps = deviation_steps(statements(["one_stage"], texts))
    assert show(steps["C"]) == "B2*Phi[k] + A_cl[k]*C[k]"
    assert show(steps["T"]) == "A_cl[k]'*(P1[k+1]*B2 + T[k+1])"


def test_a_claim_sees_only_the_hypotheses_of_the_chapters_it_builds_on():
    claims = {claim.name: claim.hypotheses for claim in statements().claims}
    assert "norm(A_cl[k]^j) <= c*beta^j" in claims["bounds.products"]
    assert "norm(A_cl[k]^j) <= c*beta^j" not in claims["bounds.cross"]
    assert "rho > 0" not in claims["optimal.gain"]
