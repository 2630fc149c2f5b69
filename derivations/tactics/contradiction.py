"""Looks for a contradiction among hypotheses: one that denies another, or -1 as a positive combination."""

from __future__ import annotations

from itertools import product

from ..kernel.axioms import null, psd
from ..kernel.rules import Theorem
from ..kernel.statements import Fact
from ..kernel.terms import Stage, block, identity, number
from .kernels import COMPLETION
from .roots import inverse_sign, scalar_part
from .scalars import Signs, product_columns, scalar_facts
from .scope import Scope
from .setting import Setting
from .squares import solve
from .workspace import Workspace, body, is_strict, relation

FALSE = Fact(number(0), ">=", number(1))


def refute_hypotheses(scope: Scope) -> Theorem | None:
    work = scope.work
    at_stages = [{v: Stage(k) for v in s.variables} for s in scope.schemas for k in (0, 1)]
    schemas = [s for s in scope.schemas for _ in (0, 1)]
    known = list(dict.fromkeys(filter(None, map(scope.use, schemas, at_stages))))
    setting = Setting(scope, [a for theorem in known for a in work.letters(body(theorem))], 1)
    found = work.attempt(100_000, lambda: _collapse(setting) or _negative(setting))
    for theorem in known:
        found = found or _indefinite(setting, theorem)
        found = found or work.attempt(20_000, lambda theorem=theorem: _deny(scope, theorem))
    return found and work.restate(found, FALSE)


def _minus_one(work: Workspace, zero: Theorem) -> Theorem:
    """-1 >= 0, from I == 0."""
    rows = body(zero).rows
    return scalar_part(
        work, work.restate(work.nothing(rows), psd(-identity(rows)), work.combine((-1, zero, 1))), number(-1)
    )


def _collapse(setting: Setting) -> Theorem | None:
    """The equations make an identity matrix 0."""
    ideal, letters = setting.new_ideal(setting.definite()), setting.work.algebra.letters
    ideal.complete(8, COMPLETION[1])
    ideal.trace_rules()
    work = setting.work
    for theorem in (t for t in setting.known["=="] if body(t).rows == body(t).cols != (1,)):
        ideal.add(work.about("trace", theorem))
    for size in dict.fromkeys(letters[a].rows for a in setting.letters):  # a size is not 0
        ideal.add(inverse_sign(work, work.trace(work.identity((size,))))[1])
    ideal.complete(8, COMPLETION[0])
    for size in dict.fromkeys(
        (1, *(letters[a].rows for a in setting.letters), *(letters[a].cols for a in setting.letters))
    ):
        if zero := ideal.prove(identity((size,))):
            return _minus_one(setting.work, zero)
    return None


def _negative(setting: Setting) -> Theorem | None:
    facts = scalar_facts(setting, number(-1))
    return solve(
        setting, number(-1), product_columns(setting, number(-1), facts, Signs(setting, facts), 0), False
    )


def _indefinite(setting: Setting, theorem: Theorem) -> Theorem | None:
    """A matrix of numbers that is assumed to be semidefinite, and has a short x with x'Px < 0."""
    work, P = setting.work, body(theorem)
    size = len(work.form(P).rows)
    if relation(theorem) != ">=" or work.letters(P) or work.form(P).rows != (1,) * size or size > 4:
        return None
    for entries in product((0, 1, -1, 2, -2), repeat=size):
        square = work.congruence(theorem, block([[number(entry)] for entry in entries]))
        if (value := work.constant(body(square))) and value < 0:
            return work.scale([-1 / value], square)
    return None


def _deny(scope: Scope, theorem: Theorem) -> Theorem | None:
    """The other hypotheses deny that the trace of a definite matrix is positive."""
    work = scope.work
    positive = work.trace(theorem) if is_strict(theorem) else None
    if positive and (opposite := scope.prove(psd(-body(positive)))):
        inverse, right = inverse_sign(work, positive)
        one = work.combine((1, work.vanishes(positive, opposite), body(inverse)), (-1, right, 1))
        return _minus_one(work, work.restate(one, null(number(1))))
    return None
