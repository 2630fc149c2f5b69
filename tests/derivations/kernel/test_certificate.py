"""The replay of proofs, with no digest to lean on: whatever it accepts is true."""

import copy
import json
from functools import cache

import pytest
from exact_checks import outcomes
from hypothesis import given, settings
from hypothesis import strategies as st

from lqproof.derivations.kernel.certificate import replay, write
from lqproof.derivations.kernel.rules import Kernel
from lqproof.derivations.kernel.statements import Clause, Fact, Statement, Theory
from lqproof.derivations.kernel.terms import KernelError, number, power, symbol, trace
from lqproof.derivations.language import parse
from lqproof.derivations.tactics import Prover
from lqproof.verify.counterexamples.evaluation import Evaluator
from lqproof.verify.search.trials import instances

FILE = parse("""
matrix A : n x n
matrix Q : n x n, psd
matrix unused : n x n, pd
process P[k] : n x n, P[0] = Q, P[k+1] = A'*P[k]*A + 2*Q
claim grows: P[k+1] >= Q
""")


@cache
def text():
    return json.dumps(Prover(FILE.theory).prove(FILE.claims[0].statement).certificate())


def test_a_proof_survives_json_and_lists_only_what_it_used():
    theory, statement = replay(json.loads(text()))
    assert statement == FILE.claims[0].statement
    assert [h.name for h in theory.hypotheses] == ["Q >= 0"]
    assert list(theory.names) == ["A", "Q", "P"]


def test_every_step_is_needed_as_it_stands():
    data = json.loads(text())
    for i, step in enumerate(data["steps"]):
        if step[0] in ("axiom", "hypothesis", "definition"):
            forged = copy.deepcopy(data)
            forged["steps"][i][2] = "penrose_1"
            with pytest.raises(KernelError, match=r"step \d+ "):
                replay(forged)


def leaves(data, path=()):
    if isinstance(data, list | dict):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from leaves(data[key], (*path, key))
    yield path


@settings(max_examples=400)
@given(st.data())
def test_a_changed_certificate_is_rejected_or_still_true(drawn):
    data = json.loads(text())
    *path, last = drawn.draw(st.sampled_from([path for path in leaves(data) if path]))
    holder = data
    for key in path:
        holder = holder[key]
    junk = [
        0,
        1,
        2,
        7,
        -1,
        True,
        None,
        0.5,
        "k",
        "<=",
        ">",
        "==",
        "neg",
        "add",
        "-1",
        "A",
        [],
        {},
        {"term": 0},
    ]
    holder[last] = drawn.draw(st.sampled_from(junk))
    try:
        theory, statement = replay(data)
    except KernelError:
        return
    for instance in instances(theory, statement.terms, seed=0, count=6):
        for clause in statement.clauses:
            assert False not in outcomes(Evaluator(theory, instance), theory, clause.fact, clause.given)


def test_an_unused_hypothesis_cannot_be_slipped_in():
    kernel, fact = Kernel(FILE.theory), Fact(number(1), "==", number(1))
    data = write(FILE.theory, Statement("c", (Clause(fact),)), [kernel.expand([], fact)], False)
    with pytest.raises(KernelError, match="listed but not used"):
        replay(data)


def test_a_symbol_cannot_hide_another_shape_under_a_power_of_0():
    theory = Theory(FILE.theory.declarations[:1])
    fact = Fact(trace(power(symbol("A"), 0)), "==", number(1))
    data = write(theory, Statement("c", (Clause(fact),)), [Kernel(theory).expand([], fact)], False)
    with pytest.raises(KernelError, match="not used as declared"):
        replay(data)


def test_huge_numbers_survive():
    X = number(7**9000)
    fact = Fact(X, "==", X)
    data = write(Theory(), Statement("c", (Clause(fact),)), [Kernel(Theory()).expand([], fact)], False)
    assert replay(json.loads(json.dumps(data)))[1].clauses[0].fact.left.data == 7**9000
