"""Edits of a refuted statement that no instance at hand breaks: the ones worth handing to the prover."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random

from ...derivations.kernel.statements import Declaration, Statement, Theory
from ...derivations.kernel.terms import Stage
from ..counterexamples.errors import Exhausted, Undecided, Undefined
from ..counterexamples.evaluation import Budget, Evaluator
from ..counterexamples.witness import Counterexample
from .draws import Dice
from .edits import Edit, edits, with_fact
from .probing import EARLY, Point, applies, points, probe
from .residuals import Sample, completions
from .space import Space, nearby
from .trials import attempt, frame

WORK = 150_000


def repairs(theory: Theory, witness: Counterexample, deadline: float) -> Iterator[Edit]:
    """`theory` is the whole file: its lets may name what is missing."""
    statement, random, budget = witness.statement, Random(0), Budget(WORK, deadline)
    space = Space.of(_with_lets(nearby(witness.theory, statement.terms), theory), statement.terms)
    with suppress(Exhausted):
        generic = list(islice(_generic(space, random, budget), 6))
        evaluators = [Evaluator(space.theory, witness.instance, budget), *generic]
        where = points(space, statement, EARLY, random)
        for edit in _in_order(edits(statement, space.theory), _missing_terms(space, witness, generic)):
            budget.spend(15)
            first = [(witness.clause, witness.stages), *where]
            if _informative(edit, statement) and all(_survives(e, edit.statement, first) for e in evaluators):
                yield edit


def _in_order(small: Iterable[Edit], missing: Iterable[Edit]) -> Iterator[Edit]:
    """Edits that make the claim speak of something else, or say less, come after the missing terms."""
    last = []
    for edit in small:
        if edit.kind in ("symbol", "term", "relation"):
            last.append(edit)
        else:
            yield edit
    yield from missing
    yield from last


def _survives(evaluator: Evaluator, statement: Statement, where: list[Point]) -> bool:
    found = probe(evaluator, statement, where)
    return found.witness is None and (found.applied or not found.obstacle) and not found.undefined


def _informative(edit: Edit, original: Statement) -> bool:
    """Not so if one side becomes a copy of the other, a bound is just negated, or a symbol is just lost."""
    for new, old in zip(edit.statement.clauses, original.clauses, strict=True):
        sides = (new.fact.left, old.fact.left), (new.fact.right, old.fact.right)
        negated = edit.kind == "sign" and any(now != before and before.op != "add" for now, before in sides)
        if new != old and (new.fact.left == new.fact.right or (negated and new.fact.relation != "==")):
            return False
    if _zeroth_powers(edit.statement) > _zeroth_powers(original):
        return False
    now, before = (
        {X.name for t in s.terms for X in t.walk() if X.op == "symbol"} for s in (edit.statement, original)
    )
    return edit.kind != "symbol" or not now < before


def _zeroth_powers(statement: Statement) -> int:
    return sum(X.op == "power" and X.stage == Stage(0) for term in statement.terms for X in term.walk())


def _with_lets(part: Theory, whole: Theory) -> Theory:
    """The part, and each let of the whole that needs no symbol beyond it."""

    def fits(let: Declaration) -> bool:
        reached = whole.reach([let.symbol()])
        horizons = {name for d in whole.reach([let.symbol()]) for term in d.terms for name in term.variables}
        return all(d.kind == "let" or d.name in part.names for d in reached) and horizons <= {
            "k",
            *part.horizons,
        }

    kept = (d for d in whole.declarations if d.name in part.names or (d.kind == "let" and fits(d)))
    return replace(part, declarations=tuple(kept))


def _generic(space: Space, random: Random, budget: Budget) -> Iterator[Evaluator]:
    """Instances with no special structure, on which few false equations hold."""
    for trial in range(12):
        start = frame(space, random, 0)
        sizes = {name: 2 + (trial == 1 and place == 0) for place, name in enumerate(start.sizes)}
        start = replace(start, sizes=sizes, horizons=dict.fromkeys(start.horizons, 5))
        if isinstance(evaluator := attempt(space, start, Dice(random, 9), budget), Evaluator):
            yield evaluator


def _missing_terms(space: Space, witness: Counterexample, generic: list[Evaluator]) -> Iterator[Edit]:
    clause = witness.statement.clauses[witness.clause]
    if clause.fact.relation == "==":
        stages = dict.fromkeys(witness.stages, 3)  # earlier, a process that starts at 0 is too simple
        with suppress(Undefined, Undecided):
            samples: list[Sample] = [(e, stages) for e in generic if applies(e, clause, stages)]
            for fact in islice(completions(space.theory, clause.fact, samples), 8):
                yield Edit("missing", "a missing term", with_fact(witness.statement, witness.clause, fact))
