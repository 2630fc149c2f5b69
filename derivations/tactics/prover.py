"""The automatic prover. It is not trusted: a proof counts only once a fresh kernel has replayed it."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

from ..kernel import certificate
from ..kernel.axioms import psd
from ..kernel.rules import Theorem
from ..kernel.statements import Clause, Fact, Statement, Theory
from ..kernel.terms import KernelError, Stage, Term, stage_value
from .contradiction import refute_hypotheses
from .derive import derive
from .direct import decide
from .induction import Induction, induct, joint_invariants, simple_invariants
from .narrative import Step, narrate
from .scope import Schema, Scope, general, is_guard
from .workspace import OutOfTime, Workspace

Result = TypeVar("Result")


@dataclass(frozen=True)
class Proof:
    """`statement` holds in `theory`, which has only the declarations and hypotheses that the proof uses."""

    statement: Statement
    theory: Theory
    lemmas: tuple[str, ...]
    steps: tuple[Step, ...]
    rules: Mapping[str, int]
    data: Mapping[str, Any]

    def certificate(self) -> dict[str, Any]:
        """What `kernel.certificate.replay` takes."""
        return dict(self.data)


@dataclass(frozen=True)
class Failure:
    """No proof was found, which says nothing of the claim. `missing` would make its terms defined."""

    reason: str
    missing: tuple[Fact, ...] = ()


class Prover:
    """Proves the claims of one theory in turn; each proved claim may serve the later ones as a lemma."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        dims = [size for d in theory.declarations for size in (*d.rows, *d.cols)]
        modes = (False, True) if any(isinstance(size, int) and size > 1 for size in dims) else (False,)
        self._searches = [_Search(theory, entrywise) for entrywise in modes]

    def prove(
        self,
        statement: Statement,
        hypotheses: Iterable[str] | None = None,
        seconds: float = inf,
        remember: bool = True,
    ) -> Proof | Failure:
        """Uses the named hypotheses, by default all."""
        names = self._names(hypotheses)
        return self._run(lambda search, efforts: search.prove(statement, names, efforts, remember), seconds)

    def derive(
        self, term: Term, hypotheses: Iterable[str] | None = None, seconds: float = inf
    ) -> tuple[Proof, ...] | Failure:
        """Finds and proves the term's closed system of recursions and its closed form, or its simplest form."""
        names, deadline = self._names(hypotheses), time.monotonic() + seconds
        found = self._run(lambda search, _: derive(search.prepared(names, [term]), term), seconds)
        if isinstance(found, Failure):
            return found
        results = [
            self.prove(statement, names, deadline - time.monotonic(), remember=False) for statement in found
        ]
        proofs = tuple(result for result in results if isinstance(result, Proof))
        return proofs or next(
            (r for r in results if isinstance(r, Failure)), Failure("no recursion or simpler form was found")
        )

    def contradiction(self, hypotheses: Iterable[str] | None = None, seconds: float = inf) -> Proof | None:
        """A proof of 0 >= 1 from the named hypotheses, if one is quickly found."""
        names = self._names(hypotheses)
        found = self._run(lambda search, _: search.contradiction(names), seconds)
        return found if isinstance(found, Proof) else None

    def _names(self, hypotheses: Iterable[str] | None) -> frozenset[str]:
        return frozenset((h.name for h in self.theory.hypotheses) if hypotheses is None else hypotheses)

    def _run(
        self, job: Callable[[_Search, Sequence[int]], Result | Failure], seconds: float
    ) -> Result | Failure:
        """Sizes that are numbers are first treated like any size, then entry by entry."""
        deadline, failures = time.monotonic() + seconds, []
        rounds = [(0, 1), (2,)] if len(self._searches) > 1 else [(0, 1, 2)]
        for efforts, search in ((efforts, search) for efforts in rounds for search in self._searches):
            search.work.deadline = deadline
            try:
                result = job(search, efforts)
            except OutOfTime:
                return Failure("the time ran out", search.undecided)
            except KernelError as error:
                result = Failure(f"the kernel cannot take it: {error}")
            except RecursionError:
                result = Failure("it unfolds too deeply")
            if not isinstance(result, Failure):
                return result
            failures.append(result)
        return min(failures, key=lambda failure: failure.reason.startswith("the kernel"))


def _definite(theorem: Theorem) -> list[Theorem]:
    """The definiteness from which a matrix was shown to be invertible, if that is how."""
    while theorem.rule == "rewrite":
        theorem = theorem.premises[0]
    return list(theorem.premises) if theorem.arguments[:1] == ("definite_is_invertible",) else []


class _Search:
    def __init__(self, theory: Theory, entrywise: bool) -> None:
        self.theory, self.entrywise = theory, entrywise
        self.work = Workspace(theory, entrywise)
        self.undecided: tuple[Fact, ...] = ()
        self._lemmas: list[tuple[frozenset[str], Schema]] = []
        self._invariants: dict[frozenset[str], dict[Fact, Schema | None]] = {}

    def _hypothesis(self, hypothesis: Statement) -> list[Schema]:
        work, schemas = self.work, []
        for i in range(len(work.model.content(hypothesis))):
            if theorem := work.attempt(200_000, lambda i=i: work.kernel.hypothesis([], hypothesis.name, i)):
                schemas.append(general(work, work.note(theorem, "hypothesis")))
        return schemas

    def _covariances(self, terms: Sequence[Term]) -> list[Schema]:
        work, schemas = self.work, []
        for noise in (
            d for d in self.theory.reach(terms) if d.kind == "noise" and d.terms[0].op != "identity"
        ):
            square = work.congruence(work.positive(1), noise.symbol().T)
            theorem = work.restate(work.about("monotone_expectation", square), psd(noise.terms[0]))
            schemas.append(general(work, work.note(theorem, "a covariance is semidefinite")))
        return schemas

    def _scope(self, names: frozenset[str], terms: Sequence[Term]) -> Scope:
        work = self.work
        schemas = [
            s
            for h in self.theory.hypotheses
            if h.name in names
            for s in work.remember(h, lambda h=h: self._hypothesis(h))
        ]
        lemmas = [schema for used, schema in self._lemmas if used <= names]
        return Scope(work, [*schemas, *self._covariances(terms), *lemmas], decide)

    def prepared(self, names: frozenset[str], terms: Sequence[Term], scope: Scope | None = None) -> Scope:
        """The scope, with those simple invariants of the terms' processes and powers that hold."""
        plain = self._scope(names, terms)
        known = self._invariants.setdefault(names, {})
        basis = [schema for schema in plain.schemas if not schema.is_lemma]
        guesses = list(
            simple_invariants(self.work.remember(names, lambda: Scope(self.work, basis, decide)), terms)
        )
        if new := [guess for guess in guesses if guess not in known]:
            scope_so_far = Scope(self.work, [*basis, *filter(None, map(known.get, guesses))], decide)
            proved = induct(scope_so_far, Induction(), [], new, 1)
            known |= {guess: general(self.work, proved[guess]) if guess in proved else None for guess in new}
        schemas = list(filter(None, map(known.get, guesses)))
        return (scope or plain).knowing(schemas) if schemas else scope or plain

    def prove(
        self, claim: Statement, names: frozenset[str], efforts: Sequence[int], remember: bool
    ) -> Proof | Failure:
        work, self.undecided = self.work, ()
        obligations, scope, theorems = work.model.obligations(claim), self._scope(names, claim.terms), []
        for i, clause in enumerate(obligations):
            is_condition = i < len(obligations) - len(claim.clauses)
            self.undecided = (clause.fact,) if is_condition else ()
            if not (theorem := self._clause(scope, names, clause, efforts)):
                reason = (
                    "the hypotheses do not show that it is defined" if is_condition else "no proof was found"
                )
                return Failure(reason, self.undecided)
            theorems.append(
                work.note(
                    work.kernel.rewrite([theorem], clause.fact),
                    "it is defined" if is_condition else "conclusion",
                )
            )
            learned = [theorems[-1], *_definite(theorem)]
            scope = scope.knowing(general(work, t, is_lemma=not is_condition) for t in learned)
        proof = self._finish(claim, theorems)
        for theorem in theorems[-len(claim.clauses) :] if remember else ():
            lemma = work.note(work.kernel.lemma([theorem], claim.name), "lemma", claim.name)
            self._lemmas.append((theorem.hypotheses, general(work, lemma, is_lemma=True)))
        return proof

    def _clause(
        self, scope: Scope, names: frozenset[str], clause: Clause, efforts: Sequence[int]
    ) -> Theorem | None:
        goal, horizons = clause.fact, set(self.theory.horizons)
        if theorem := scope.assuming(clause.given).prove(goal):
            return theorem
        scope = self.prepared(names, clause.terms, scope)
        direct = scope.assuming(clause.given)
        closed = scope.assuming([fact for fact in clause.given if fact.variables <= horizons])
        plans = []
        for k in sorted(goal.variables - horizons, key=lambda k: (k != "k", k)):
            guards = [
                f for f in clause.given if is_guard(f) and f.left == stage_value(k) and f.relation == "<="
            ]
            limit = next((f.right.stage for f in guards if f.right.variables <= horizons), None)
            plans += [Induction(k, limit), Induction(k, limit, backwards=True)] if limit else [Induction(k)]
        # A process at stage k, with no recursion to unfold, calls for induction first.
        stages = [
            stage
            for name, stage in scope.sites(clause.terms)
            if not name or self.theory.names[name].kind == "process"
        ]
        bare = bool(stages) and not any(stage.offset for stage in stages)

        def attempts() -> Iterator[Theorem | None]:
            for effort in efforts:
                yield direct.prove(goal, 0 if bare else effort)
                yield from (induct(closed, plan, [goal], [], effort).get(goal) for plan in plans)
                yield direct.prove(goal, effort)
                for plan in (plan for plan in plans if effort == 1 and not plan.limit):
                    later = [goal.substitute({plan.variable: Stage.of(plan.variable) + n}) for n in (1, 2)]
                    for guesses in filter(
                        None, (later, list(joint_invariants(scope)) if plan.variable == "k" else [])
                    ):
                        yield induct(closed, plan, [goal], guesses, effort).get(goal)

        return next(filter(None, attempts()), None)

    def contradiction(self, names: frozenset[str]) -> Proof | Failure:
        hypotheses = [h for h in self.theory.hypotheses if h.name in names]
        theorem = refute_hypotheses(self._scope(names, [X for h in hypotheses for X in h.terms]))
        if not theorem:
            return Failure("no contradiction was found")
        return self._finish(Statement("contradiction", (Clause(theorem.fact),)), [theorem])

    def _finish(self, claim: Statement, theorems: list[Theorem]) -> Proof:
        """Cuts the theory down to what was used, and has a fresh kernel replay the certificate."""
        used = self.work.kernel.establish(claim, theorems)
        steps = list(certificate.ancestry(theorems))
        hypotheses = tuple(h for h in self.theory.hypotheses if h.name in used)
        terms = [X for step in steps for X in (step.fact.left, step.fact.right)]
        terms += [X for statement in (claim, *hypotheses) for X in statement.terms]
        terms += [X for step in steps if step.rule == "axiom" for X in step.arguments[1:]]
        needed = {d.name for d in self.theory.reach(terms)}
        declarations = tuple(d for d in self.theory.declarations if d.name in needed)
        variables = frozenset[str]().union(
            *(X.variables for X in terms), *(X.variables for d in declarations for X in d.terms)
        )
        horizons = tuple(h for h in self.theory.horizons if h in variables)
        data = certificate.write(Theory(declarations, hypotheses, horizons), claim, theorems, self.entrywise)
        theory, statement = certificate.replay(data)
        lemmas, readable = narrate(self.work, theorems)
        rules = Counter(step.arguments[0] if step.rule == "axiom" else step.rule for step in steps)
        return Proof(statement, theory, lemmas, readable, dict(sorted(rules.items())), data)
