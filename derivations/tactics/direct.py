"""Proofs without induction: picks the tactic for a fact, and widens the setting until one succeeds."""

from __future__ import annotations

from ..kernel.rules import Theorem, sides
from ..kernel.statements import Fact
from .equations import prove_equation
from .evident import evident
from .inverses import prove_invertible, prove_nonzero
from .order import prove_order
from .scope import Scope, is_guard
from .setting import setting_for
from .workspace import is_strict

WORK = (200_000, 900_000, 4_000_000)
"""The work that one attempt may take, by effort."""
NARROW_FIRST = ((0, 1, 2), (0, 1, 2, 3), (1, 3))
WIDE_FIRST = ((1, 2), (1, 0, 2, 3), (1, 3))
"""The widths to try, by effort. An inequality between norms or moments nearly always needs a wide setting."""


def decide(scope: Scope, fact: Fact, effort: int) -> Theorem | None:
    work, (relation, X) = scope.work, sides(fact)
    if is_guard(fact):
        return None
    tried: list[set[object]] = []

    def attempt(width: int) -> Theorem | None:
        setting = setting_for(scope, X, width)
        if setting.contents in tried and (relation != "invertible" or width != 1):
            return None
        tried.append(setting.contents)
        match relation:
            case "==":
                found = prove_equation(setting, X, effort)
            case "!=":
                found = prove_nonzero(setting, X, effort)
            case "invertible":
                found = prove_invertible(setting, X, effort)
            case _:
                found = prove_order(setting, X, relation == ">", effort)
        found = found and work.restate(found, fact)
        if found and relation == "==":
            work.normal_forms[found] = setting.ideal.normal_form
        return found

    if relation in (">=", ">"):
        theorem = work.attempt(WORK[0], lambda: evident(setting_for(scope, X, 0), X))
        if theorem and (is_strict(theorem) or relation == ">="):
            return work.restate(theorem, fact)
    narrow_first = relation not in (">=", ">") or all(map(work.is_plain, work.letters(X)))
    for width in (NARROW_FIRST if narrow_first else WIDE_FIRST)[effort]:
        if theorem := work.attempt(WORK[effort], lambda width=width: attempt(width)):
            return theorem
    return None
