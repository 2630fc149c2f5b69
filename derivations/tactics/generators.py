"""The semidefinite matrices of a setting, and the terms that are semidefinite by their very form."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import chain

from ..kernel.algebra import Word
from ..kernel.axioms import below, pd, psd, relate
from ..kernel.rules import Theorem
from ..kernel.terms import Term, block, expect, identity, inv, trace
from .roots import inverse_sign, scalar_part, under_norm
from .setting import Setting
from .workspace import body, is_strict, relation


def conclude(setting: Setting, theorem: Theorem | None, X: Term, work: int = 0) -> Theorem | None:
    """`X >= 0` or `X > 0`, from the same of something that the setting's equations make equal to X."""
    change = theorem and setting.ideal.prove(X - body(theorem), work)
    return theorem and change and setting.work.restate(theorem, relate(X, relation(theorem)), change)


def generators(setting: Setting, norms: bool = False) -> list[Theorem]:
    """Theorems `P >= 0` and `P > 0`, scalar ones included, from which others are built.

    With `norms`, also what each norm says of its matrix.
    """

    def collect() -> list[Theorem]:
        found: dict[object, Theorem] = {}
        basic = chain(setting.known[">="], _inverses(setting), _moments(setting))
        for theorem in chain(generators(setting), _norms(setting)) if norms else basic:
            theorem = _unwrapped(setting, theorem)
            key = setting.ideal.normal_form(body(theorem)).key
            if key not in found or (is_strict(theorem) and not is_strict(found[key])):
                found[key] = theorem
        return list(found.values())

    return setting.scope.keep((setting, "generators", norms), collect)


def _unwrapped(setting: Setting, theorem: Theorem) -> Theorem:
    """s >= 0 in place of s I >= 0."""
    work, form = setting.work, setting.ideal.normal_form(body(theorem))
    p = form.blocks[0][0]
    if len(form.rows) > 1 or form.rows == (1,) or not p or any(word for _, word in p):
        return theorem
    s = work.polynomial_term(p)
    scaled = conclude(setting, theorem, s * identity(form.rows))
    return scalar_part(work, scaled, s) if scaled else theorem


def _inverses(setting: Setting) -> Iterator[Theorem]:
    work, scope = setting.work, setting.scope
    for X, theorem in setting.inverses.items():
        written = not setting.letters.keys().isdisjoint(work.letters(inv(X)))
        for sign in (1, -1) if written and setting.ideal.prove(X - X.T) else ():
            P = scope.prove(pd(sign * X))
            if not P and sign > 0 and (weak := scope.prove(psd(X))):
                P = work.axiom("invertible_is_definite", [X], weak, theorem)
            if P:
                yield P
                inverse, right = inverse_sign(work, P)
                change = work.combine(
                    (-sign * inv(X), right, 1), (1, work.about("left_inverse", theorem), inv(sign * X))
                )
                yield work.note(
                    work.restate(inverse, pd(sign * inv(X)), change), "the inverse is definite too"
                )
                break
    for Y in setting.atoms("pinv"):
        if (
            Y.rows == Y.cols
            and setting.ideal.prove(Y.args[0] - Y.args[0].T)
            and (P := scope.prove(psd(Y.args[0])))
        ):
            yield from filter(None, [P, conclude(setting, work.congruence(P, Y), Y, 20_000)])


def _moments(setting: Setting) -> Iterator[Theorem]:
    """The joint second moment of the random vectors is semidefinite, also about their means."""
    work = setting.work
    cores = [core for a in setting.letters if (core := work.core(a))]
    inside = {b for core in cores for b in (*core, *work.algebra.flip(core))}
    columns = [work.letter_term(a) for a in setting.random_columns() if a in inside]
    columns = [x for x in columns if not setting.ideal.reduce(work.form(x).blocks[0][0], x.rows[0])[1]]
    for row in [[x] for x in columns] + ([columns] if len(columns) > 1 else []):
        z = block([[x] for x in row]) if len(row) > 1 else row[0]
        z = z - expect(z) if any(len(core) == 1 for core in cores) else z
        square = work.restate(work.congruence(work.positive(1), z.T), psd(z @ z.T))
        yield work.note(work.about("monotone_expectation", square), "a second moment is semidefinite")
    for theorem in setting.known[">="]:
        if 0 < work.model.degree(body(theorem)) <= 2:
            yield work.about("monotone_expectation", work.weak(theorem))


def _norms(setting: Setting) -> Iterator[Theorem]:
    """What a norm, and a known bound on it, say in the Loewner order."""
    work = setting.work
    for N in setting.atoms("norm"):
        (X,) = N.args
        flipped = work.combine(
            (-(N + Term("norm", (X.T,))), work.axiom("norm_transpose", [X]), identity(X.rows))
        )
        squares = [work.axiom("norm_bounds", [X])]
        squares.append(
            work.restate(work.axiom("norm_bounds", [X.T]), below(X @ X.T, N * N * identity(X.rows)), flipped)
        )
        symmetric = X.rows == X.cols and setting.ideal.prove(X.T - X)
        linear = (
            [under_norm(work, X, sign, None if X.is_scalar else symmetric) for sign in (1, -1)]
            if symmetric
            else []
        )
        yield from (work.note(t, "definition of the norm") for t in squares + linear)
        (letter,) = work.letters(N)
        for gap in setting.known[">="]:
            if (
                body(gap).is_scalar
                and letter in work.letters(body(gap))
                and letter not in work.letters(body(gap) + N)
            ):
                sign = work.axiom("norm_sign", [X])
                for factors, theorems in (([gap, work.add([gap, sign, sign])], squares), ([gap], linear)):
                    for t in theorems:
                        yield work.add([t, work.scale(factors, work.identity(body(t).rows))])


def evident(setting: Setting, X: Term, exactly: bool = False) -> Theorem | None:
    """X >= 0 or X > 0 by its form: sums, positive multiples and congruences of the generators.

    With `exactly`, no equation of the setting may make X, or a part of it, vanish.
    """
    theorem = _Forms(setting, exactly).of(X)
    if exactly:
        return theorem if theorem and setting.work.form(X - body(theorem)).is_zero else None
    return conclude(setting, theorem, X)


def evident_word(setting: Setting, word: Word) -> Theorem | None:
    return evident(setting, setting.work.word_term(word))


def evident_loop(setting: Setting, loop: Word) -> Theorem | None:
    """That a trace is not negative: it is of one semidefinite word, or of the product of two."""
    return setting.scope.keep((setting, loop), lambda: evident(setting, trace(setting.work.word_term(loop))))


class _Forms:
    """Each method returns a theorem whose body equals its argument, given the setting's equations."""

    def __init__(self, setting: Setting, exactly: bool = False) -> None:
        self.setting, self.work = setting, setting.work
        self.normal = setting.work.form if exactly else setting.ideal.normal_form

    def of(self, X: Term) -> Theorem | None:
        work, form = self.work, self.normal(X)
        for theorem in generators(self.setting):
            if body(theorem).rows == X.rows and self.normal(body(theorem)).key == form.key:
                return theorem
        if form.is_zero:
            return work.nothing(X.rows)
        if X.is_scalar and (c := work.constant(X)) is not None:
            return work.positive(c) if c > 0 else None
        match X.op, X.args:
            case "identity", _:
                return work.identity(X.rows)
            case "add" | "neg", _:
                parts = self._summands(X)
                if parts != [X]:
                    proofs = [self.of(part) for part in parts]
                    return work.add([p for p in proofs if p]) if proofs and all(proofs) else None
            case "transpose", (Y,):
                return self.of(Y)
            case "mul" | "scale" | "divide" | "power", _ if (factors := self._factors(X)) != [X]:
                return self.product(factors)
            case "expect", (Y,):
                P = self.of(Y) if work.model.degree(Y) <= 2 else None
                return P and work.about("monotone_expectation", work.weak(P))
            case "trace", (Y,):
                return self.trace(self._factors(Y))
        unfolded = work.model.unfold(X)
        return unfolded and self.of(unfolded)

    def _summands(self, X: Term) -> list[Term]:
        """The terms of a sum, less those that cancel."""

        def signed(X: Term, negative: bool) -> Iterator[Term]:
            if X.op in ("add", "neg"):
                for part in X.args:
                    yield from signed(part, negative != (X.op == "neg"))
            elif X.op == "symbol" and (unfolded := self.work.model.unfold(X)) and unfolded.op == "add":
                yield from signed(unfolded, negative)
            else:
                yield -X if negative else X

        parts: list[Term] = []
        for part in signed(X, False):
            opposite = next((other for other in parts if self.work.form(other + part).is_zero), None)
            parts.remove(opposite) if opposite else parts.append(part)
        return parts

    def _factors(self, X: Term) -> list[Term]:
        if X.op in ("mul", "scale"):
            return [factor for part in X.args for factor in self._factors(part)]
        if X.op == "transpose" and X.args[0].op in ("mul", "scale"):
            return [factor.T for factor in reversed(self._factors(X.args[0]))]
        unfolded = self.work.model.unfold(X) if X.op in ("divide", "power") else None
        return self._factors(unfolded) if unfolded else [X]

    def trace(self, factors: list[Term]) -> Theorem | None:
        """The trace of a product that, turned, is semidefinite, or is the product of two that are."""
        scalars, matrices = [s for s in factors if s.is_scalar], [X for X in factors if not X.is_scalar]
        turns = [matrices[i:] + matrices[:i] for i in range(len(matrices))] or [[]]
        for turn in turns:
            if P := self.product(scalars + turn):
                return self.work.trace(P)
        for turn, i in ((turn, i) for turn in turns for i in range(1, len(turn))):
            P = self.product(scalars + turn[:i]) if turn[0].rows == turn[i].rows != (1,) else None
            if P and (Q := self.product(turn[i:])):
                return self.work.trace(P, Q)
        return None

    def product(self, factors: list[Term]) -> Theorem | None:
        """A product that reads the same transposed, around a semidefinite middle."""
        work = self.work
        scalars: list[Term] = []
        proofs: list[Theorem | None] = []
        for s in (s for s in factors if s.is_scalar):
            if twin := next((t for t in scalars if work.form(s - t).is_zero), None):
                scalars.remove(twin)
                sign = self.of(s)
                proofs.append(work.scale([sign], sign) if sign else work.congruence(work.positive(1), s))
            else:
                scalars.append(s)
        proofs += [self.of(s) for s in scalars]
        matrices, right = [X for X in factors if not X.is_scalar], []
        while len(matrices) > 1:
            first, last = matrices[0], matrices[-1]
            if (first.rows, first.cols) != (last.cols, last.rows) or not self.normal(first.T - last).is_zero:
                return None
            matrices, right = matrices[1:-1], [last, *right]
        middle = self.of(matrices[0]) if matrices else work.identity(right[0].rows if right else (1,))
        if not middle or not all(proofs):
            return None
        return work.scale(
            filter(None, proofs), work.congruence(middle, reduce(Term.__matmul__, right)) if right else middle
        )
