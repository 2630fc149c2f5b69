"""The value of a term on an instance, straight from the definitions."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from flint import fmpq, fmpq_mat

from ...derivations.kernel.statements import Declaration, Theory
from ...derivations.kernel.terms import BOUND, Stage, Term, block_rows
from .errors import Exhausted, Undecided, Undefined
from .instance import Instance, rational
from .operations import inverse, pseudoinverse, spectral_norm, square_root
from .values import Atom, Value, eye, unit

MAX_BITS = 20_000
"""The longest numerator or denominator that a definition or a power may reach."""

MAX_PAIRS = 40_000
"""The most products of monomials in one multiplication, during which the clock is not read."""

Stages = Mapping[str, int]


@dataclass
class Budget:
    """The work still allowed, in small matrix operations. The clock is only a backstop."""

    work: float = 2_000_000
    deadline: float = math.inf

    def spend(self, work: float) -> None:
        self.work -= work
        if self.work < 0:
            raise Exhausted("it is too large to evaluate")
        if time.monotonic() > self.deadline:
            raise Exhausted("the time ran out")


@dataclass(frozen=True)
class View:
    """One way to read an instance."""

    outcome: int = 0
    drawn: bool = False
    """Outside E, a noise is the instance's draw and not a Gaussian variable."""
    varied: tuple[tuple[str, int], ...] = ()
    """The matrices (name and stage) that enclosing gradients move by an infinitesimal."""


@dataclass(frozen=True, eq=False)
class Evaluator:
    theory: Theory
    instance: Instance
    budget: Budget = field(default_factory=Budget)
    view: View = field(default_factory=View)
    _views: dict[View, Evaluator] = field(default_factory=dict, repr=False)
    _known: dict[object, Value] = field(default_factory=dict, init=False, repr=False)
    _pending: set[tuple[str, int]] = field(default_factory=set, init=False, repr=False)

    def seen(self, **changes: object) -> Evaluator:
        """The evaluator of the same instance under another view."""
        view = replace(self.view, **changes)
        if view != self.view and view not in self._views:
            self._views[view] = Evaluator(self.theory, self.instance, self.budget, view, self._views)
        return self if view == self.view else self._views[view]

    def stage(self, stage: Stage | None, stages: Stages) -> int:
        if stage is None:
            return 0
        return stage.offset + sum(count * self._variable(name, stages) for name, count in stage.counts)

    def _variable(self, name: str, stages: Stages) -> int:
        source = self.instance.horizons if name in self.theory.horizons else stages
        if name not in source:
            raise Undecided(f"the instance gives no value for {name}")
        return source[name]

    def value(self, term: Term, stages: Stages) -> Value:
        key = (term, *map(stages.get, sorted(term.variables))) if term.variables else term
        if (value := self._known.get(key)) is None:
            try:
                value = self._known[key] = self._compute(term, stages)
            except RecursionError:
                raise Exhausted("its definitions are nested too deeply") from None
            self.budget.spend(1 + len(value.terms))
        return value

    def _compute(self, term: Term, stages: Stages) -> Value:
        match term.op:
            case "symbol":
                return self.symbol(term.name, self.stage(term.stage, stages))
            case "number":
                return Value.number(rational(term.data))
            case "stage":
                return Value.number(self.stage(term.stage, stages))
            case "identity":
                return Value.of(eye(self._shape(term)[0]))
            case "zero":
                return Value(*self._shape(term), {})
            case "block":
                return self._block(term, stages)
            case "power":
                return self._power(term.args[0], self.stage(term.stage, stages), stages)
            case "sum" | "product":
                return self._series(term, stages)
            case "diff":
                return self._gradient(term, stages)
            case "expect":
                return self._expectation(term.args[0], stages)
            case _:
                return self._apply(term, *(self.value(arg, stages) for arg in term.args))

    def _apply(self, term: Term, X: Value, *rest: Value) -> Value:
        match term.op:
            case "add":
                return Value.total(X.rows, X.cols, (part for Y in (X, *rest) for part in Y.terms.items()))
            case "mul" | "scale":
                return self.times(X, rest[0])
            case "divide":
                return self.times(inverse(rest[0]), X)
            case "neg":
                return -X
            case "transpose":
                return X.T
            case "trace":
                return X.trace()
        size = max(X.rows, X.cols)
        self.budget.spend(len(X.terms) ** 2 * (2 + size**3 / 20) + (20 * size if term.op == "norm" else 0))
        if term.op == "inv":
            return inverse(X)
        operation = {"pinv": pseudoinverse, "norm": spectral_norm, "sqrt": square_root}[term.op]
        varied = {name for name, _ in self.view.varied}
        return operation(X, bool(varied) and any(d.name in varied for d in self.theory.reach([term])))

    def times(self, X: Value, Y: Value) -> Value:
        if (pairs := len(X.terms) * len(Y.terms)) > MAX_PAIRS:
            raise Exhausted("it is too large to evaluate")
        self.budget.spend(pairs * (1.5 + X.rows * Y.cols * (20 + X.cols) / 1000))
        return X * Y

    def _shape(self, shaped: Term | Declaration) -> tuple[int, int]:
        rows, cols = self.instance.size(shaped.rows), self.instance.size(shaped.cols)
        self.budget.spend(rows * cols / 20)
        return rows, cols

    def symbol(self, name: str, stage: int) -> Value:
        key = name, stage
        if key not in self._known:
            if key in self._pending:
                raise Undefined(f"{name} is defined in terms of itself")
            self._pending.add(key)
            try:
                self._known[key] = self._define(self.theory.names[name], stage)
            finally:
                self._pending.remove(key)
        return self._known[key]

    def _define(self, declared: Declaration, stage: int) -> Value:
        name, (rows, cols), order = declared.name, self._shape(declared), len(declared.initial)
        if declared.body is None:
            steps = [
                ((1, (("dual", level, i, j),)), unit(rows, cols, i, j))
                for level, varied in enumerate(self.view.varied)
                if varied == (name, stage)
                for i in range(rows)
                for j in range(cols)
            ]
            return Value(rows, cols, {**Value.of(self._given(declared, stage)).terms, **dict(steps)})
        if declared.kind == "noise":
            W = self._covariance(name, stage)
            if not self.view.drawn:
                parts = {(1, (("noise", name, stage, i),)): unit(rows, 1, i, 0) for i in range(rows)}
                return Value(rows, 1, parts)
            draw = Value.of(self._given(declared, stage))
            if (W * pseudoinverse(W, False) * draw - draw).terms:
                raise Undecided(f"{name} cannot take the value that the instance gives it")
            return draw
        if declared.kind == "process" and (name, stage - 1) not in self._known:
            for earlier in range(stage):  # in order, so that the recursion stays shallow
                self.symbol(name, earlier)
        definition = declared.initial[stage] if stage < order else declared.body
        return _bounded(self.value(definition, {"k": stage - order}))

    def _given(self, declared: Declaration, stage: int) -> fmpq_mat:
        if not (schedules := self.instance.values.get(declared.name)):
            raise Undecided(f"the instance gives no value for {declared.name}")
        M = schedules[self.view.outcome % len(schedules) if declared.kind == "random" else 0].at(stage)
        if (M.nrows(), M.ncols()) != self._shape(declared):
            raise Undecided(f"the value of {declared.name} has the wrong shape")
        return M

    def _block(self, term: Term, stages: Stages) -> Value:
        (rows, cols), top, parts = self._shape(term), 0, []
        for row in block_rows(term):
            entries, left = [self.value(entry, stages) for entry in row], 0
            for X in entries:
                down, across = _shift(rows, X.rows, top), _shift(cols, X.cols, left).transpose()
                parts += [(monomial, down * M * across) for monomial, M in X.terms.items()]
                left += X.cols
            top += entries[0].rows
        return Value.total(rows, cols, parts)

    def _power(self, base: Term, exponent: int, stages: Stages) -> Value:
        if base.op == "norm" and exponent % 2 == 0 and (1,) in (base.args[0].rows, base.args[0].cols):
            v = self.value(base.args[0], stages)  # the squared length is a polynomial, even of a noise
            X, exponent = self.times(*((v.T, v) if v.cols == 1 else (v, v.T))), exponent // 2
        else:
            X = self.value(base, stages)
        result = Value.of(eye(X.rows))
        for bit in bin(exponent)[2:]:
            result = self.times(result, result)
            result = _bounded(self.times(result, X) if bit == "1" else result)
        return result

    def _series(self, term: Term, stages: Stages) -> Value:
        rows, cols = self._shape(term)
        result = Value(rows, cols, {}) if term.op == "sum" else Value.of(eye(rows))
        for index in range(self.stage(term.stage, stages)):
            X = self.value(term.args[0], {**stages, BOUND: index})
            self.budget.spend(1 + len(result.terms))
            result = X + result if term.op == "sum" else _bounded(self.times(X, result))
        return result

    def _gradient(self, term: Term, stages: Stages) -> Value:
        """The coefficient of each entry's infinitesimal in f(X + infinitesimals)."""
        (f, X), (rows, cols), level = term.args, self._shape(term), len(self.view.varied)
        if self.theory.names[X.name].kind != "matrix":
            raise Undecided(f"a gradient in {X.name} cannot be evaluated, since it is not a free matrix")
        self.budget.spend((rows * cols) ** 2 / 20)
        moved = self.seen(varied=(*self.view.varied, (X.name, self.stage(X.stage, stages))))
        parts = [
            ((radicand, tuple(a for a in atoms if a != step)), unit(rows, cols, *step[2:]) * M[0, 0])
            for (radicand, atoms), M in moved.value(f, stages).terms.items()
            for step in atoms
            if step[:2] == ("dual", level)
        ]
        return Value.total(rows, cols, parts)

    def _expectation(self, term: Term, stages: Stages) -> Value:
        count = self.instance.outcomes
        views = [self.seen(outcome=outcome, drawn=False) for outcome in range(count)]
        means = [view.over_noise(view.value(term, stages)) for view in views]
        return Value.number(fmpq(1, count)) * sum(means[1:], means[0])

    def over_noise(self, X: Value) -> Value:
        """The mean over the Gaussian variables."""
        parts = []
        for (radicand, atoms), M in X.terms.items():
            moment = self._moment(tuple(atom for atom in atoms if atom[0] == "noise"))
            if moment.terms:
                rest = radicand, tuple(atom for atom in atoms if atom[0] != "noise")
                parts += self.times(moment, Value.of(M, rest)).terms.items()
        return Value.total(X.rows, X.cols, parts)

    def _moment(self, atoms: tuple[Atom, ...]) -> Value:
        """Isserlis' theorem: pair the first variable with each other entry of the same noise and stage."""
        if atoms not in self._known:
            self.budget.spend(len(atoms) / 2)
            total = Value(1, 1, {}) if atoms else Value.number(1)
            for place, other in enumerate(atoms[1:], 1):
                if other[:3] == atoms[0][:3]:
                    pair = self._covariance(*other[1:3]).entry(atoms[0][3], other[3])
                    total += self.times(pair, self._moment(atoms[1:place] + atoms[place + 1 :]))
            self._known[atoms] = total
        return self._known[atoms]

    def _covariance(self, name: str, stage: int) -> Value:
        (body,) = self.theory.names[name].terms
        W = self.seen(drawn=False).value(body, {"k": stage})
        if W.has("noise") or W.terms != W.T.terms:
            raise Undecided(f"the covariance of {name} is random or not symmetric")
        if self.view.outcome and self.seen(outcome=0, drawn=False).value(body, {"k": stage}) != W:
            raise Undecided(f"the covariance of {name} is random")
        return W


def _shift(size: int, part: int, start: int) -> fmpq_mat:
    """The matrix that places `part` rows among `size`, from row `start` on."""
    return fmpq_mat(size, part, [int(i == start + j) for i in range(size) for j in range(part)])


def _bounded(X: Value) -> Value:
    if any(entry.height_bits() > MAX_BITS for M in X.terms.values() for entry in M.entries()):
        raise Undecided("its numbers grow too long")
    return X
