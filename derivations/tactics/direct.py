"""Proofs without induction: picks the tactic for a fact, and widens the setting until one succeeds."""

from __future__ import annotations

from ..kernel.rules import Theorem, sides
from ..kernel.statements import Fact
from .equations import prove_equation
from .inverses import prove_invertible, prove_nonzero
from .order import prove_order
from .scope import Scope, is_guard
from .setting import setting_for

WORK = (60_000, 600_000, 3_000_000)
"""The work that one attempt may take, by effort."""
WIDTHS = ((0, 1), (0, 1, 2), (1, 2))


def decide(scope: Scope, fact: Fact, effort: int) -> Theorem | None:
    work, (relation, X) = scope.work, sides(fact)
    if is_guard(fact):
        return None
    tried: list[set[object]] = []

    def attempt(width: int) -> Theorem | None:
        setting = setting_for(scope, X, width)
        if setting.contents in tried and (relation != "invertible" or width > 1):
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
        return found and work.restate(found, fact)

    for width in WIDTHS[effort]:
        if theorem := work.attempt(WORK[effort], lambda width=width: attempt(width)):
            return theorem
    return None
