"""Proofs in the Loewner order, scalars included."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

from ..kernel.axioms import relate
from ..kernel.rules import Theorem
from ..kernel.terms import Term
from .equations import ranges
from .evident import evident
from .generators import conclude
from .ideal import length
from .inverses import make_strict
from .kernels import COMPLETION
from .norm_bounds import by_matrix_bound, positive_norms
from .norms import Norms
from .reductions import by_squaring, lifted, nearly, one_stage, termwise, without_denominators
from .scalars import Signs, by_factors, cauchy_schwarz, product_columns, scalar_facts
from .setting import Setting
from .squares import Block, solve, square_blocks
from .workspace import body, is_strict, relation

Tactic = Callable[[], Theorem | None]
SHARE = (120_000, 250_000, 1_200_000)
"""The work that one tactic may take, by effort, so that it cannot starve the next."""


def prove_order(setting: Setting, X: Term, strict: bool, effort: int) -> Theorem | None:
    work, weak = setting.work, None
    for tactic in _tactics(setting, X, strict, effort):
        if theorem := work.attempt(SHARE[effort], tactic):
            if is_strict(theorem) or not strict:
                return theorem
            if not weak and (definite := make_strict(setting, theorem, min(effort, 1))):
                return definite
            weak = theorem
    return weak and make_strict(setting, weak, effort)


def _tactics(setting: Setting, X: Term, strict: bool, effort: int) -> Iterator[Tactic]:
    """The tactics, cheapest first."""
    work, ideal = setting.work, setting.ideal
    yield lambda: evident(setting, X)
    if X.is_scalar and work.constant(X) is not None:
        return
    yield lambda: nearly(setting, X, effort)
    if effort and setting.scope.unfolds:
        yield lambda: one_stage(setting, X, strict, effort)
    longest = max((length(m) for row in work.form(X).blocks for p in row for m in p), default=0)
    ideal.complete(longest + 3 + effort, COMPLETION[effort] // 4)
    if effort:
        for equation in setting.scope.keep((setting, "ranges"), lambda: list(ranges(setting))):
            ideal.add(equation)
    if X.is_scalar:
        if effort and any(len(loop) > 1 for loops, _ in work.scalar(X) for loop in loops):
            work.attempt(COMPLETION[effort], ideal.trace_rules)
        yield from _scalar_tactics(setting, X, strict, effort)
    elif ideal.prove(X - X.T):
        for Y in dict.fromkeys((X, work.term(ideal.normal_form(X)))):
            yield partial(termwise, setting, X, Y, strict, effort)
        for level in range(effort + 1):
            yield lambda level=level: solve(setting, X, square_blocks(setting, X, level, effort), strict)
        if effort:
            yield lambda: without_denominators(setting, X, strict, effort)


def _scalar_tactics(setting: Setting, X: Term, strict: bool, effort: int) -> Iterator[Tactic]:
    work, ideal = setting.work, setting.ideal
    facts, Y, change = scalar_facts(setting, X), X, None
    signs = Signs(setting, facts)
    for p in (work.scalar(X), ideal.normal(work.scalar(X))):
        yield lambda p=p: conclude(setting, signs.of_polynomial(p), X)

    def has_norm(Z: Term) -> bool:
        return any((N := work.source(a)) and N.op == "norm" for a in work.letters(Z))

    def back(theorem: Theorem | None) -> Theorem | None:
        """From Y, in which each norm has one spelling, to X."""
        return work.restate(theorem, relate(X, relation(theorem)), change) if theorem and change else theorem

    def combination(blocks: list[Block]) -> Theorem | None:
        return back(solve(setting, Y, blocks, strict))

    if has_norm(X):
        norms = Norms(setting, X, [*(positive_norms(setting, X) if strict else ()), *facts])
        facts, (Y, change) = norms.facts, norms.respelled(X)
        signs = Signs(setting, facts)
        yield lambda: back(conclude(setting, signs.of_polynomial(work.scalar(Y)) or work.nothing(X.rows), Y))
        bounds = [fact for fact in facts if has_norm(body(fact))]
        yield lambda: combination(product_columns(setting, Y, bounds, signs, effort, chained=True))
    facts += cauchy_schwarz(setting, Y) if effort else ()
    columns = cache(lambda: product_columns(setting, Y, facts, signs, effort))
    yield lambda: combination(columns())
    if effort:
        yield lambda: by_matrix_bound(setting, X, effort)
        yield lambda: by_squaring(setting, X, signs, effort)
    if effort or not has_norm(X):
        yield lambda: lifted(setting, X, effort)
        yield lambda: combination(columns() + square_blocks(setting, Y, 0, effort))
        yield lambda: without_denominators(setting, X, strict, effort)
    if effort:
        yield lambda: by_factors(setting, X, effort - 1)
    for level in range(1, effort + 1):
        yield lambda level=level: combination(columns() + square_blocks(setting, Y, level, effort))
