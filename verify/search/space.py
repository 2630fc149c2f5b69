"""What a search has to choose, and what the hypotheses say about each choice at a glance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ...derivations.kernel.statements import Declaration, Fact, Statement, Theory
from ...derivations.kernel.terms import Term
from ..counterexamples.errors import Unevaluable
from ..counterexamples.evaluation import Budget, Evaluator
from ..counterexamples.hypotheses import assumptions
from ..counterexamples.instance import Instance
from ..counterexamples.witness import sources_of_chance

MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Traits:
    """Hypotheses on one symbol that a draw can meet outright. Between matrices, `low` and `high` are 0."""

    symmetric: bool = False
    low: fmpq | None = None
    high: fmpq | None = None
    above: bool = False
    """Strictly above `low`."""
    below: bool = False


@dataclass(frozen=True)
class Space:
    theory: Theory
    assumptions: tuple[Statement, ...]
    unknowns: tuple[Declaration, ...]
    traits: Mapping[str, Traits]
    dimensions: tuple[str, ...]
    constants: tuple[fmpq, ...]
    """The positive numbers that are written in the problem: likely scales and thresholds."""

    @staticmethod
    def of(theory: Theory, terms: Iterable[Term] = ()) -> Space:
        """The choices that give a value to these terms and to all of the theory."""
        terms = tuple(terms)
        stated = assumptions(theory)
        roots = (*terms, *terms_of(stated), *(term for d in theory.declarations for term in d.terms))
        parts = [part for root in roots for part in root.walk()]
        shapes = [dim for shaped in (*parts, *theory.declarations) for dim in (shaped.rows, shaped.cols)]
        drawn = {d.name for d in sources_of_chance(theory, terms)}
        unknowns = tuple(d for d in theory.declarations if d.body is None or d.name in drawn)
        numbers = {_constant(part) for part in parts if part.op in ("number", "power", "stage")}
        return Space(
            theory,
            stated,
            unknowns,
            _traits(unknowns, stated),
            tuple(sorted({size for dim in shapes for size in dim if isinstance(size, str)})),
            tuple(sorted({abs(c) for c in numbers if c})),
        )


def terms_of(statements: Iterable[Statement]) -> list[Term]:
    return [term for statement in statements for term in statement.terms]


def scope(theory: Theory, terms: Sequence[Term], hypotheses: Iterable[str] | None = None) -> Theory:
    """The named hypotheses (by default all), and the declarations that they and the terms need."""
    names = None if hypotheses is None else set(hypotheses)
    kept = tuple(h for h in theory.hypotheses if names is None or h.name in names)
    return _connected(replace(theory, hypotheses=kept), [*terms, *terms_of(kept)])


def nearby(theory: Theory, terms: Sequence[Term]) -> Theory:
    """The part of the theory that is tied to the terms by shared symbols."""
    return _connected(theory, terms)


def _connected(theory: Theory, terms: Sequence[Term]) -> Theory:
    """Grows the terms' symbols by each hypothesis, and each noise's covariance, that shares one."""

    def reach(terms: Iterable[Term]) -> set[str]:
        return {d.name for d in theory.reach(terms)}

    stated = {h.name: reach(h.terms) for h in theory.hypotheses}
    noises = [reach([d.symbol()]) for d in theory.declarations if d.kind == "noise"]
    names, groups = reach(terms), [*stated.values(), *noises]
    while joined := [group for group in groups if group & names and not group <= names]:
        names = names.union(*joined)
    declarations = tuple(d for d in theory.declarations if d.name in names)
    hypotheses = tuple(h for h in theory.hypotheses if stated[h.name] <= names)
    roots = [*terms, *terms_of(hypotheses), *(term for d in declarations for term in d.terms)]
    used = {name for term in roots for name in term.variables}
    return Theory(declarations, hypotheses, tuple(name for name in theory.horizons if name in used))


def is_guard(fact: Fact) -> bool:
    """Does the fact speak of stages alone?"""
    return not any(part.op == "symbol" for side in (fact.left, fact.right) for part in side.walk())


def _constant(term: Term) -> fmpq | None:
    if term.op == "zero" or (term.op == "stage" and term.stage is not None):
        return fmpq(term.stage.offset if term.stage else 0)
    if term.variables or not term.is_scalar or any(part.op == "symbol" for part in term.walk()):
        return None
    try:
        M = Evaluator(Theory(), Instance({}, {}), Budget(1000)).value(term, {}).rational
    except Unevaluable:
        return None
    return None if M is None else M[0, 0]


def _traits(unknowns: Sequence[Declaration], stated: Sequence[Statement]) -> dict[str, Traits]:
    """Later rounds pass bounds along chains such as 0 < a <= b < 1."""
    traits = {d.name: Traits() for d in unknowns}
    for X, relation, other in list(_comparisons(stated)) * 3:
        if X.op != "symbol" or X.name not in traits or (X.stage is not None and not X.variables):
            continue
        if relation in MIRRORED or (relation == "==" and other == X.T):
            traits[X.name] = replace(traits[X.name], symmetric=True)
        if relation in MIRRORED:
            bound = None if other.variables else _constant(other)
            limits = Traits(low=bound, high=bound)
            limits = traits.get(other.name, limits) if other.op == "symbol" else limits
            traits[X.name] = _tightened(traits[X.name], relation, limits)
    return traits


def _tightened(known: Traits, relation: str, other: Traits) -> Traits:
    strict = len(relation) == 1
    if relation[0] == ">" and other.low is not None:
        bound = other.low, strict or other.above
        low, above = bound if known.low is None else max(bound, (known.low, known.above))
        return replace(known, low=low, above=above)
    if relation[0] == "<" and other.high is not None:
        bound = -other.high, strict or other.below
        depth, below = bound if known.high is None else max(bound, (-known.high, known.below))
        return replace(known, high=-depth, below=below)
    return known


def _comparisons(stated: Sequence[Statement]) -> Iterator[tuple[Term, str, Term]]:
    """Each unconditional fact, from both of its sides."""
    for clause in (clause for statement in stated for clause in statement.clauses):
        if all(map(is_guard, clause.given)):
            fact = clause.fact
            yield fact.left, fact.relation, fact.right
            yield fact.right, MIRRORED.get(fact.relation, fact.relation), fact.left
