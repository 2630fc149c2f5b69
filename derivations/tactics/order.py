"""Proofs in the Loewner order, scalars included."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..kernel.algebra import UNIT, Monomial, Polynomial, Word, collect
from ..kernel.axioms import pd, psd, relate
from ..kernel.rules import Theorem
from ..kernel.terms import Term, inv
from .equations import clear_denominator
from .evident import evident, evident_word
from .generators import conclude
from .ideal import length
from .inverses import make_strict
from .kernels import COMPLETION
from .norms import Norms, by_matrix_bound
from .roots import root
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
    longest = max((length(m) for row in work.form(X).blocks for p in row for m in p), default=0)
    ideal.complete(longest + 3 + effort, COMPLETION[effort] // 4)
    if X.is_scalar:
        yield from _scalar_attempts(setting, X, strict, effort)
    elif ideal.prove(X - X.T):
        yield from (
            _termwise(setting, X, Y, strict, effort)
            for Y in dict.fromkeys((X, work.term(ideal.normal_form(X))))
        )
        for level in range(effort + 1):
            yield solve(setting, X, square_blocks(setting, X, level, effort), strict)
        yield _without_denominators(setting, X, strict, effort) if effort else None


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
        yield _lifted(setting, X, effort)
        yield back(solve(setting, Y, columns + square_blocks(setting, Y, 0, effort), strict))
        yield _without_denominators(setting, X, strict, effort)
    if effort:
        yield by_factors(setting, X, effort - 1)
        yield by_matrix_bound(setting, X, effort)
        yield _by_squaring(setting, X, signs, effort)
        for level in range(1, effort + 1):
            yield back(solve(setting, Y, columns + square_blocks(setting, Y, level, effort), strict))


def _termwise(setting: Setting, X: Term, Y: Term, strict: bool, effort: int) -> Theorem | None:
    """X, which equals Y, as a sum of semidefinite words with coefficients that are not negative."""
    work, form = setting.work, setting.work.form(Y)
    if len(form.rows) > 1:
        return None
    terms: dict[Word, Polynomial] = defaultdict(dict)
    for (loops, word), c in form.blocks[0][0].items():
        terms[word][loops, ()] = c
    words = [evident_word(setting, word) if word else work.identity(form.rows) for word in terms]
    parts = []
    for P, p in zip(words, terms.values(), strict=True) if all(words) else ():
        s = work.polynomial_term(p)
        sign = (strict and setting.scope.prove(pd(s), effort)) or setting.scope.prove(psd(s), effort)
        if not (P and sign):
            return None
        parts.append(work.scale([sign], P))
    return conclude(setting, work.add(parts), X) if parts else None


def _without_denominators(setting: Setting, X: Term, strict: bool, effort: int) -> Theorem | None:
    """Multiplies by the denominators whose sign is known."""
    work, Y, undo = setting.work, X, []
    for s in reversed([s for s in setting.inverses if s.is_scalar]):
        for sign in (1, -1):
            while (
                (cleared := clear_denominator(setting, Y, s))
                and (inverse := evident(setting, sign * inv(s)))
                and is_strict(inverse)
            ):
                undo.append((Y, inverse, cleared[1]))
                Y = sign * cleared[0]
    theorem = (
        setting.scope.prove(relate(work.term(work.form(Y)), ">" if strict else ">="), effort)
        if undo
        else None
    )
    if not theorem:
        return None
    for Z, inverse, change in reversed(undo):
        scaled = work.scale([inverse], theorem)
        theorem = work.restate(scaled, relate(Z, relation(scaled)), change)
    return work.note(theorem, "clear the denominators")


def _by_squaring(setting: Setting, X: Term, signs: Signs, effort: int) -> Theorem | None:
    """a - b >= 0 from a >= 0 and a^2 - b^2 >= 0, where that leaves fewer roots and norms of vectors."""
    work, ideal, p = setting.work, setting.ideal, setting.work.scalar(X)

    def roots(q: Polynomial) -> int:
        sources = [[work.source(loop[0]) for loop in loops] for loops, _ in q]
        return sum(any(Y and Y.op in ("sqrt", "norm") for Y in monomial) for monomial in sources)

    larger = {m: c for m, c in p.items() if c > 0 and signs.holds(m[0])}
    a, b = (
        work.polynomial_term(larger),
        work.polynomial_term({m: -c for m, c in p.items() if m not in larger}),
    )
    squares = ideal.normal(work.scalar(a * a - b * b))
    sign = signs.of_polynomial(larger)
    if not sign or roots(squares) >= roots(p):
        return None
    proof = setting.scope.prove(psd(a * a - b * b), effort)
    return proof and work.note(
        work.restate(root(work, b, work.restate(sign, psd(a)), proof), psd(X)), "compare the squares"
    )


def _lifted(setting: Setting, X: Term, effort: int) -> Theorem | None:
    """trace(M Q) >= 0 from M >= 0, where every term of X has the same semidefinite Q, or the same x x', once."""
    work, algebra = setting.work, setting.work.algebra
    for p in (work.scalar(X), setting.ideal.normal(work.scalar(X))):
        first = next((loop for loop in next(iter(p), UNIT)[0] if len(loop) > 1), ())
        weights = [(a,) for a in dict.fromkeys(first) if algebra.letters[a].rows == algebra.letters[a].cols]
        weights += [
            (a, algebra.letters[a].flip)
            for a in dict.fromkeys((*first, *algebra.flip(first)))
            if algebra.letters[a].cols == 1
        ]
        for weight in weights:
            parts = [_without(setting, loops, weight) for loops, _ in p]
            if all(parts) and (Q := evident_word(setting, weight)):
                size = algebra.letters[weight[0]].rows
                half = collect((m, c / 2) for m, c in zip(parts, p.values(), strict=True) if m)
                M = work.polynomial_term(
                    collect([*half.items(), *algebra.transpose(half).items()]), size, size
                )
                if P := setting.scope.prove(psd(M), effort):
                    return conclude(setting, work.trace(work.note(P, "under the trace"), Q), X)
    return None


def _without(setting: Setting, loops: tuple[Word, ...], weight: Word) -> Monomial | None:
    """The monomial M for which these loops are trace(M weight), if there is just one."""
    algebra, n, found = setting.work.algebra, len(weight), []
    for i, loop in enumerate(loops):
        for word in (loop, algebra.flip(loop)):
            turns = [word[j:] + word[:j] for j in range(len(word))]
            found += [(loops[:i] + loops[i + 1 :], turn[n:]) for turn in turns if turn[:n] == weight]
            if found:
                break
    return algebra.monomial(*found[0]) if len(found) == 1 else None
