"""Proofs in the Loewner order, scalars included."""

from __future__ import annotations

from collections.abc import Iterator

from ..kernel.axioms import relate
from ..kernel.rules import Theorem
from ..kernel.terms import Term
from .evident import evident
from .generators import conclude
from .ideal import length
from .inverses import make_strict
from .kernels import COMPLETION
from .norms import Norms, by_matrix_bound
from .reductions import by_squaring, lifted, nearly, one_stage, termwise, without_denominators
from .scalars import Signs, by_factors, cauchy_schwarz, product_columns, scalar_facts
from .setting import Setting
from .squares import solve, square_blocks
from .workspace import body, is_strict, relation


def prove_order(setting: Setting, X: Term, strict: bool, effort: int) -> Theorem | None:
    weak = None
    for theorem in filter(None, _attempts(setting, X, strict, effort)):
        if is_strict(theorem) or not strict:
            return theorem
        if not weak and (definite := make_strict(setting, theorem, min(effort, 1))):
            return definite
        weak = theorem
    return weak and make_strict(setting, weak, effort)


def _attempts(setting: Setting, X: Term, strict: bool, effort: int) -> Iterator[Theorem | None]:
    """The tactics, cheapest first."""
    work, ideal = setting.work, setting.ideal
    if X.is_scalar and (c := work.constant(X)) is not None:
        yield conclude(setting, work.positive(c) if c > 0 else work.nothing(X.rows), X) if c >= 0 else None
        return
    yield evident(setting, X)
    yield nearly(setting, X, effort)
    if effort and setting.scope.unfolds:
        yield one_stage(setting, X, strict, effort)
    longest = max((length(m) for row in work.form(X).blocks for p in row for m in p), default=0)
    ideal.complete(longest + 3 + effort, COMPLETION[effort] // 4)
    if X.is_scalar:
        yield from _scalar_attempts(setting, X, strict, effort)
    elif ideal.prove(X - X.T):
        yield from (
            termwise(setting, X, Y, strict, effort)
            for Y in dict.fromkeys((X, work.term(ideal.normal_form(X))))
        )
        for level in range(effort + 1):
            yield solve(setting, X, square_blocks(setting, X, level, effort), strict)
        yield without_denominators(setting, X, strict, effort) if effort else None


def _scalar_attempts(setting: Setting, X: Term, strict: bool, effort: int) -> Iterator[Theorem | None]:
    work, ideal = setting.work, setting.ideal
    facts, Y, change = scalar_facts(setting, X), X, None
    signs = Signs(setting, facts)
    for p in (work.scalar(X), ideal.normal(work.scalar(X))):
        yield conclude(setting, signs.of_polynomial(p), X)

    def has_norm(Z: Term) -> bool:
        return any((N := work.source(a)) and N.op == "norm" for a in work.letters(Z))

    has_norms = has_norm(X)
    if has_norms:
        norms = Norms(setting, X, facts)
        facts, (Y, change) = norms.facts, norms.respelled(X)
        signs = Signs(setting, facts)

    def back(theorem: Theorem | None) -> Theorem | None:
        return work.restate(theorem, relate(X, relation(theorem)), change) if theorem and change else theorem

    if change:
        yield back(conclude(setting, signs.of_polynomial(work.scalar(Y)) or work.nothing(X.rows), Y))
    if has_norms:
        bounds = [fact for fact in facts if has_norm(body(fact))]
        yield back(
            solve(setting, Y, product_columns(setting, Y, bounds, signs, effort, chained=True), strict)
        )
    columns = product_columns(
        setting, Y, [*facts, *(cauchy_schwarz(setting, Y) if effort else ())], signs, effort
    )
    yield back(solve(setting, Y, columns, strict))
    if effort or not has_norms:
        yield lifted(setting, X, effort)
        yield back(solve(setting, Y, columns + square_blocks(setting, Y, 0, effort), strict))
        yield without_denominators(setting, X, strict, effort)
    if effort:
        yield by_factors(setting, X, effort - 1)
        yield by_matrix_bound(setting, X, effort)
        yield by_squaring(setting, X, signs, effort)
        for level in range(1, effort + 1):
            yield back(solve(setting, Y, columns + square_blocks(setting, Y, level, effort), strict))
