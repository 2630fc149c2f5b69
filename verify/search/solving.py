"""Changes one unknown so that facts take chosen values, wherever they are affine in it.

Nothing is read off the syntax: a fact is probed along a line, and used if it is straight there. That one
move solves Lyapunov and commutation equations, Riccati equations for Q, and moments of randoms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from flint import fmpq, fmpq_mat

from ...derivations.kernel.statements import Fact
from ..counterexamples.errors import Exhausted, Unevaluable
from ..counterexamples.evaluation import Evaluator, Stages
from ..counterexamples.facts import difference
from ..counterexamples.instance import Instance, rational
from ..counterexamples.values import UNIT, Value, unit

MAX_UNKNOWNS = 64
MAX_BITS = 400
"""Each solution is built from the last, so without a limit the digits would multiply."""


@dataclass(frozen=True)
class Slot:
    """The matrix that a symbol has at one stage, in every outcome."""

    name: str
    stage: int = 0

    def get(self, instance: Instance) -> list[fmpq_mat]:
        return [schedule.at(self.stage) for schedule in instance.values[self.name]]

    def put(self, instance: Instance, matrices: Sequence[fmpq_mat]) -> Instance:
        schedules = (
            s.refilled(M if place == s.position(self.stage) else old for place, old in enumerate(s.matrices))
            for s, M in zip(instance.values[self.name], matrices, strict=True)
        )
        return instance.with_value(self.name, schedules)


@dataclass(frozen=True)
class Goal:
    """left - right should be `target` (by default 0) at these stages."""

    fact: Fact
    stages: Stages
    target: fmpq_mat | None = None


def moved(evaluator: Evaluator, instance: Instance) -> Evaluator:
    """An evaluator for another instance, on the same budget."""
    evaluator.budget.spend(5)
    return Evaluator(evaluator.theory, instance, evaluator.budget)


def rounded(X: Value, denominator: int = 10**6) -> fmpq_mat:
    if (M := X.rational) is not None:
        return M
    middles = (ball.mid().fmpq() for ball in X.enclosure().entries())
    return fmpq_mat(X.rows, X.cols, [simplest(x, denominator) for x in middles])


def nearest(x: fmpq) -> fmpq:
    return fmpq((x + fmpq(1, 2)).floor())


def simplest(x: fmpq, denominator: int) -> fmpq:
    return rational(Fraction(int(x.p), int(x.q)).limit_denominator(denominator))


def solve(
    evaluator: Evaluator, slot: Slot, symmetric: bool, goals: Sequence[Goal], random: Random
) -> Instance | None:
    """Meets the first goal, and those of the others that are affine too, by changing few entries."""
    instance = evaluator.instance
    current = slot.get(instance)
    if (assigned := _assign(evaluator, slot, symmetric, goals[0])) is not None:
        return assigned
    rows, cols = current[0].nrows(), current[0].ncols()
    cells = [(o, i, j) for o in range(len(current)) for i in range(rows) for j in range(cols)]
    cells = [(o, i, j) for o, i, j in cells if i <= j or not symmetric]
    random.shuffle(cells)
    del cells[MAX_UNKNOWNS:]

    def stepped(steps: Sequence[int | fmpq]) -> Instance:
        matrices = list(current)
        for (outcome, i, j), step in zip(cells, steps, strict=False):
            if step:
                E = unit(rows, cols, i, j)
                matrices[outcome] += (E + E.transpose() if symmetric and i != j else E) * step
        return slot.put(instance, matrices)

    line = [random.randint(1, 9) for _ in cells]
    near, far = (moved(evaluator, stepped([t * step for step in line])) for t in (1, 2))
    if not _affine(goals[0], evaluator, near, far):
        return None
    goals = [goals[0], *(goal for goal in goals[1:] if _affine(goal, evaluator, near, far))]
    base = _gaps(evaluator, goals)
    columns = []
    for place in range(len(cells)):
        gaps = _gaps(moved(evaluator, stepped([0] * place + [1])), goals)
        columns.append([x for new, old in zip(gaps, base, strict=True) for x in rounded(new - old).entries()])
    columns.append([-x for gap in base for x in rounded(gap, 1000).entries()])
    bits = max(x.height_bits() for column in columns for x in column)
    evaluator.budget.spend(len(columns) ** 2 * len(columns[0]) * (1 + bits / 100) ** 2 / 50)
    reduced, rank = fmpq_mat(columns).transpose().rref()
    steps = [fmpq(0)] * len(cells)
    for row in reduced.tolist()[:rank]:
        pivot = next(place for place, x in enumerate(row) if x)
        if pivot == len(cells):
            return None
        steps[pivot] = row[-1]
    return stepped(steps) if all(step.height_bits() <= MAX_BITS for step in steps) else None


def _assign(evaluator: Evaluator, slot: Slot, symmetric: bool, goal: Goal) -> Instance | None:
    """The short way, where one side is the unknown itself and the other does not depend on it."""
    for side, sign in ((goal.fact.left, -1), (goal.fact.right, 1)):
        if side.op == "symbol" and Slot(side.name, evaluator.stage(side.stage, goal.stages)) == slot:
            pairs = zip(slot.get(evaluator.instance), _gaps(evaluator, [goal]), strict=False)
            matrices = [M + rounded(gap) * sign for M, gap in pairs]
            if any(x.height_bits() > 5 * MAX_BITS for M in matrices for x in M.entries()):
                return None
            instance = slot.put(evaluator.instance, matrices)
            if not any(gap.terms for gap in _gaps(moved(evaluator, instance), [goal])):
                return instance if not symmetric or all(M.transpose() == M for M in matrices) else None
    return None


def _gaps(evaluator: Evaluator, goals: Sequence[Goal]) -> list[Value]:
    views = [evaluator.seen(outcome=outcome) for outcome in range(evaluator.instance.outcomes)]
    gaps = [(difference(view, goal.fact, goal.stages), goal.target) for goal in goals for view in views]
    return [gap if target is None else gap - Value.of(target) for gap, target in gaps]


def _affine(goal: Goal, *evaluators: Evaluator) -> bool:
    """Does the gap change, and by equal rational steps, between three equally spaced instances?"""
    try:
        triples = list(zip(*(_gaps(evaluator, [goal]) for evaluator in evaluators), strict=True))
    except Exhausted:
        raise
    except Unevaluable:
        return False
    straight = all(
        b - a == c - b and set((b - a).terms) <= {UNIT} and not a.has("noise") for a, b, c in triples
    )
    return straight and any(a != b for a, b, _ in triples)
