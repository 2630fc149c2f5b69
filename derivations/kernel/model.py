"""What declarations imply: values of abbreviations, independence of signals, and what must be defined."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, reduce
from math import inf

from .statements import Clause, Fact, Statement, Theory
from .terms import (
    BOUND,
    ONE,
    Dim,
    KernelError,
    Stage,
    Term,
    block,
    block_rows,
    expect,
    identity,
    inv,
    number,
    power,
    require,
    stage_value,
    trace,
    zero,
)

WILD = 3
"""The degree of anything that is not known to be at most quadratic in the random symbols."""


class Model:
    """Raises `KernelError` unless every definition is well founded and every covariance deterministic."""

    def __init__(self, theory: Theory, spend: Callable[[int], object] = int) -> None:
        self.theory, self.spend = theory, spend
        self.unfold = cache(self._unfold)
        self._lead = _leads(theory)
        self._degrees = {d.name: int(d.kind in ("random", "noise")) for d in theory.declarations}
        defined = [d for d in theory.declarations if d.kind in ("let", "process")]
        while True:
            found = {d.name: max(map(self.degree, d.terms)) for d in defined}
            if found.items() <= self._degrees.items():
                break
            self._degrees |= found
        for d in theory.declarations:
            require(d.kind != "noise" or self.degree(d.terms[0]) == 0, f"{d.name}: its covariance is random")

    def degree(self, term: Term) -> int:
        """A bound on the degree in the random symbols. Up to 2, the expectation exists."""
        degrees: dict[Term, int] = {}
        for X in term.walk():
            parts = [degrees[a] for a in X.args]
            if X.op == "symbol":
                degrees[X] = self._degrees[X.name]
            elif X.op in ("mul", "scale"):
                degrees[X] = min(sum(parts), WILD)
            elif X.op == "power" and X.stage and not X.stage.counts:
                degrees[X] = min(parts[0] * X.stage.offset, WILD)
            elif X.op in ("add", "neg", "transpose", "trace", "block") or (X.op == "divide" and not parts[1]):
                degrees[X] = max(parts)
            else:
                degrees[X] = WILD if any(parts) and X.op != "expect" else 0
        return degrees[term]

    def independent(self, X: Term, Y: Term) -> bool:
        """Are two symbols functions of independent sources, whatever the stage variables are?"""
        names = self.theory.names
        sources = [{S.name, *self._lead[S.name]} for S in (X, Y)]
        if all(any(names[name].kind == "random" for name in group) for group in sources):
            return False

        def fresh(w: Term, other: Term) -> bool:
            lead = 0 if other.name == w.name else self._lead[other.name][w.name]
            return lead < inf and (w.stage or Stage()).exceeds(other.stage or Stage(), int(lead))

        return all(
            (X.name == name and fresh(X, Y)) or (Y.name == name and fresh(Y, X))
            for name in sources[0] & sources[1]
            if names[name].kind == "noise"
        )

    def _unfold(self, term: Term) -> Term | None:
        """What a let, a quotient, a gradient, a power or a sum stands for; None if it is irreducible."""
        n = term.stage
        match term.op, term.args:
            case "symbol", _ if (let := self.theory.names[term.name]).kind == "let":
                return let.terms[0].at(n or 0)
            case "divide", (X, s):
                return inv(s) * X
            case "diff", (f, X):
                require(self.theory.names[X.name].kind == "matrix", f"{X.name} is not a free matrix")
                return self._gradient(f, X, identity(ONE)) or zero(X.rows, X.cols)
            case "stage", _ if n and not n.is_variable:
                return Term("add", (number(n.offset), *(c * stage_value(v) for v, c in n.counts)))
            case "power" | "product", (X,) if n == Stage():
                return identity(X.rows)
            case "sum", (X,) if n == Stage():
                return zero(X.rows, X.cols)
            case "power", (X,) if (
                n == Stage(2) and X.op == "norm" and ONE in (X.args[0].rows, X.args[0].cols)
            ):
                return trace(X.args[0].T @ X.args[0])
            case "power", (X,) if n and not n.counts:
                half = power(X, n.offset // 2)
                return X if n.offset == 1 else half @ half @ X if n.offset % 2 else half @ half
            case "power", (X,) if n and not n.is_variable:
                return reduce(
                    Term.__matmul__, (power(power(X, v), c) for v, c in n.counts), power(X, n.offset)
                )
            case "sum" | "product", (f,) if n and n.offset:
                last, rest = f.at(n + -1, BOUND), Term(term.op, (f,), stage=n + -1)
                return last + rest if term.op == "sum" else last @ rest
        return None

    def _gradient(self, term: Term, X: Term, G: Term) -> Term | None:
        """The gradient in X of trace(G' term) with G held fixed; None if the term is free of X."""
        self.spend(20)
        if X.name not in (d.name for d in self.theory.reach([term])):
            return None
        if term.op == "symbol" and term.name == X.name:
            a, b = term.stage or Stage(), X.stage or Stage()
            require(a == b or a.exceeds(b) or b.exceeds(a), f"two stages of {X.name} may be the same")
            return G if a == b else None
        match self.unfold(term), term.op, term.args:
            case Term() as unfolded, _, _:
                parts = [(unfolded, G)]
            case _, "add", _:
                parts = [(A, G) for A in term.args]
            case _, "neg", (A,):
                parts = [(A, -G)]
            case _, "transpose", (A,):
                parts = [(A, G.T)]
            case _, "mul", (A, B):
                parts = [(A, G @ B.T), (B, A.T @ G)]
            case _, "scale", (s, A):
                parts = [(s, trace(G.T @ A)), (A, s * G)]
            case _, "inv", (A,):
                parts = [(A, -(term.T @ G @ term.T))]
            case _, "trace", (A,):
                parts = [(A, G * identity(A.rows))]
            case _, "sqrt", (s,):
                parts = [(s, inv(2 * term) * G)]
            case _, "block", _:
                grid = block_rows(term)
                parts = [
                    (A, selector([r[0].rows for r in grid], i) @ G @ selector([B.cols for B in row], j).T)
                    for i, row in enumerate(grid)
                    for j, A in enumerate(row)
                ]
            case _, "expect", (A,) if self.degree(G) == 0:
                inner = self._gradient(A, X, G)
                return inner and expect(inner)
            case _:
                raise KernelError(f"no gradient through {term.name if term.op == 'symbol' else term.op}")
        found = [self._gradient(A, X, weight) for A, weight in parts]
        return Term("add", tuple(filter(None, found))) if any(found) else None

    def conditions(self, term: Term, given: tuple[Fact, ...] = ()) -> Iterator[Clause]:
        """What must hold for the term's inverses and roots to exist, inner ones first.

        Processes are not entered.
        """
        seen: set[tuple[Term, tuple[Fact, ...]]] = set()

        def visit(X: Term, given: tuple[Fact, ...]) -> Iterator[Clause]:
            if (X, given) in seen:
                return
            seen.add((X, given))
            self.spend(1)
            if X.op in ("sum", "product") and X.stage:
                j = f"{BOUND}{len(given)}"
                inside = Fact(stage_value(j), "<", stage_value(X.stage))
                yield from visit(X.args[0].at(j, BOUND), (*given, inside))
                return
            unfolded = self.unfold(X) if X.op in ("symbol", "divide", "diff") else None
            for part in (*X.args, *filter(None, [unfolded])):
                yield from visit(part, given)
            if X.op in ("inv", "sqrt"):
                relation = "invertible" if X.op == "inv" else ">="
                yield Clause(Fact(X.args[0], relation, zero(X.cols, X.rows)), given)

        return visit(term, given)

    def check_conditions(self, statement: Statement) -> None:
        """A fact holds almost surely, so a random condition would not mean "wherever it holds"."""
        for fact in (fact for clause in statement.clauses for fact in clause.given):
            require(self.degree(fact.left - fact.right) == 0, "a condition after `if` cannot be random")

    def content(self, hypothesis: Statement) -> list[Clause]:
        """What a hypothesis asserts: its clauses, and that they are defined."""
        self.check_conditions(hypothesis)
        sides = [(X, c.given) for c in hypothesis.clauses for X in (c.fact.left, c.fact.right)]
        return [
            *hypothesis.clauses,
            *dict.fromkeys(c for X, given in sides for c in self.conditions(X, given)),
        ]

    def obligations(self, claim: Statement) -> list[Clause]:
        """What a proof must show: that all the claim rests on is defined, then the claim's clauses."""
        require(claim.clauses, "a claim needs a clause")
        self.check_conditions(claim)
        require(all(v.isidentifier() for X in claim.terms for v in X.variables), "a stage variable is a name")
        sides = [(X, ()) for d in self.theory.reach(claim.terms) if d.kind != "let" for X in d.terms]
        for clause in claim.clauses:
            for i, fact in enumerate((*clause.given, clause.fact)):
                sides += [(fact.left, clause.given[:i]), (fact.right, clause.given[:i])]
        return [*dict.fromkeys(c for X, given in sides for c in self.conditions(X, given)), *claim.clauses]


def selector(dims: list[Dim], i: int) -> Term:
    """The block row [0 ... I ... 0] that picks block i."""
    return block([[identity(dim) if j == i else zero(dims[i], dim) for j, dim in enumerate(dims)]])


def _leads(theory: Theory) -> dict[str, dict[str, float]]:
    """`lead[x][y]`: x at stage k rests on y only up to stage k + lead.

    A symbol with no stage is at stage 0.
    """
    direct: dict[str, dict[str, float]] = {d.name: {} for d in theory.declarations}
    for d in theory.declarations:
        for start, term in enumerate(d.terms):
            for Y in (Y for Y in term.walk() if Y.op == "symbol"):
                stage = Y.stage or Stage()
                ahead = stage.offset - start if stage.counts in ((), (("k", 1),)) else inf
                direct[d.name][Y.name] = max(ahead, direct[d.name].get(Y.name, -inf))
    lead = {name: dict(edges) for name, edges in direct.items()}
    changed = True
    while changed:
        changed = False
        for x, edges in direct.items():
            for y, ahead in edges.items():
                for z, further in list(lead[y].items()):
                    if ahead + further > lead[x].get(z, -inf):
                        lead[x][z], changed = ahead + further, True
            require(lead[x].get(x, -1) < 0, f"{x} is defined by itself, or by a later stage of itself")
    return lead
