"""What can be claimed: declarations, facts, and statements made of facts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from .terms import Dim, Stage, Term, require, same_size, symbol

RELATIONS = ("==", "!=", "<=", ">=", "<", ">", "invertible")
KINDS = ("matrix", "random", "noise", "process", "let")


@dataclass(frozen=True)
class Fact:
    """`left relation right`, almost surely where it is random.

    `X >= Y` says that X - Y is symmetric and positive semidefinite, and `X > Y` that it is definite too.
    `invertible` speaks of `left - right`; its right side is written as zero.
    """

    left: Term
    relation: str
    right: Term

    def __post_init__(self) -> None:
        require(self.relation in RELATIONS, f"{self.relation!r} is not a relation")
        X, Y = self.left, self.right
        require(same_size(X.rows, Y.rows) and same_size(X.cols, Y.cols), "the two sides differ in shape")
        require(self.relation in ("==", "!=") or same_size(X.rows, X.cols), "this relation needs a square")
        require(isinstance(X, Term) and isinstance(Y, Term), "the two sides are terms")

    @property
    def variables(self) -> frozenset[str]:
        return self.left.variables | self.right.variables

    def substitute(self, values: Mapping[str, Stage]) -> Fact:
        return Fact(self.left.substitute(values), self.relation, self.right.substitute(values))


@dataclass(frozen=True)
class Clause:
    """For all values of its stage variables (horizons aside): if all of `given` hold, so does `fact`."""

    fact: Fact
    given: tuple[Fact, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(side for fact in (self.fact, *self.given) for side in (fact.left, fact.right))


@dataclass(frozen=True)
class Statement:
    """A hypothesis or a claim: all of its clauses are defined, and hold."""

    name: str
    clauses: tuple[Clause, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(term for clause in self.clauses for term in clause.terms)


@dataclass(frozen=True)
class Declaration:
    """What a name stands for. In `body`, the variable k is the stage.

    | kind | is | body |
    |---|---|---|
    | matrix | any real matrix (a scalar if 1 x 1) | |
    | random | any random matrix with finite second moments | |
    | noise | a Gaussian column of mean 0, independent of other noises, stages and randoms | its covariance |
    | process | a sequence that starts with the p values of `initial` | its value at stage k + p |
    | let | an abbreviation | its value |
    """

    name: str
    kind: str
    rows: Dim
    cols: Dim
    staged: bool = False
    body: Term | None = None
    initial: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        require(self.kind in KINDS, f"{self.name}: {self.kind!r} is not a kind of declaration")
        require((self.body is None) == (self.kind in ("matrix", "random")), f"{self.name}: misplaced body")
        require(self.staged or self.kind != "process", f"{self.name}: a process needs a stage")
        require(not self.initial or self.kind == "process", f"{self.name}: only a process has a start")
        require(self.kind != "noise" or self.cols == (1,), f"{self.name}: a noise is a column")
        cols = self.rows if self.kind == "noise" else self.cols
        fits = all(same_size(X.rows, self.rows) and same_size(X.cols, cols) for X in self.terms)
        require(fits, f"{self.name}: its definition has another shape")

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.initial if self.body is None else (*self.initial, self.body)

    def symbol(self, stage: Stage | int | str = "k") -> Term:
        return symbol(self.name, self.rows, self.cols, stage if self.staged else None)


@dataclass(frozen=True)
class Theory:
    """Declarations and hypotheses. A horizon is a stage variable with one value, the same in all of them."""

    declarations: tuple[Declaration, ...] = ()
    hypotheses: tuple[Statement, ...] = ()
    horizons: tuple[str, ...] = ()
    names: Mapping[str, Declaration] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", {d.name: d for d in self.declarations})
        require(len(self.names) == len(self.declarations), "a name is declared twice")
        require(len({h.name for h in self.hypotheses}) == len(self.hypotheses), "two hypotheses share a name")
        require(type(self.horizons) is tuple, "the horizons are a list of names")
        require(all(h.isidentifier() and h != "k" for h in self.horizons), "a horizon needs its own name")
        for d in self.declarations:
            for X in d.terms:
                allowed = {*self.horizons, *("k" if d.staged and X not in d.initial else "")}
                require(X.variables <= allowed, f"{d.name}: its definition has a free stage variable")
                self.check(X)
        for hypothesis in self.hypotheses:
            for X in hypothesis.terms:
                self.check(X)

    def check(self, term: Term) -> None:
        """Raises unless every symbol of the term is used as it was declared."""
        for X in term.walk():
            if X.op == "symbol":
                require(X.name in self.names, f"{X.name} is not declared")
                require(self.names[X.name].symbol(X.stage or 0) == X, f"{X.name} is not used as declared")

    def reach(self, terms: Iterable[Term]) -> Iterator[Declaration]:
        """The declarations that these terms rest on, directly or through definitions."""
        seen: set[Term | str] = set()
        stack = list(terms)
        while stack:
            X = stack.pop()
            key = X.name if X.op == "symbol" else X
            if key not in seen:
                seen.add(key)
                stack += self.names[X.name].terms if X.op == "symbol" else X.args
                if X.op == "symbol":
                    yield self.names[X.name]
