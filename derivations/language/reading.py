"""The state of reading one fact or definition: its unknown sizes, and the stages that it mentions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..kernel.terms import BOUND, ONE, Stage, Term
from . import limits
from .scope import Scope, Symbol
from .sizes import Size, Sizes
from .stages import Affine
from .syntax import Node
from .tokens import Misread

Bindings = Mapping[str, Affine]
"""The stage variables that stand for something other than themselves: in a sum, a let or a recursion."""


@dataclass(frozen=True)
class Draft:
    """An expression whose term can be built once all sizes and shifts are known."""

    rows: Size
    cols: Size
    build: Callable[[], Term]


class Reading:
    """`before` is the place that names must be declared above; definitions may look ahead, and give None."""

    def __init__(self, scope: Scope, before: int | None = None) -> None:
        self.divides_at_start = False  # as rho^(k-1) does, though at no later stage
        self.scope, self.before = scope, before
        self.sizes = Sizes()
        self.variables: set[str] = set()
        self.shifts: dict[str, int] = {}
        self.renamed: dict[str, str] = {}
        self.plain_zeros: list[Size] = []
        self.any_size: list[Draft] = []
        self.indices: list[tuple[Affine, Node]] = []
        self.operations = self.depth = 0
        self.in_sum = False

    def count(self, node: Node) -> None:
        self.operations += 1
        self.scope.operations += 1
        if self.operations > limits.OPERATIONS or self.scope.operations > limits.FILE_OPERATIONS:
            raise Misread(
                node.at,
                f"with its lets written out, this is past the limit of {limits.OPERATIONS:,} operations "
                f"in a statement, or {limits.FILE_OPERATIONS:,} in a file.",
            )
        if self.depth > limits.NESTING:
            raise Misread(
                node.at, f"with its lets written out, this is nested more than {limits.NESTING} deep."
            )

    def is_scalar(self, X: Draft) -> bool:
        return self.sizes.resolve(X.rows) == ONE == self.sizes.resolve(X.cols)

    def shape(self, X: Draft) -> str:
        return self.sizes.text(X.rows, X.cols)

    def variable(self, node: Node, bound: Bindings, index: bool = False) -> Affine | None:
        """The stage that a name stands for, if any. Outside an index, a user's own `k` comes first."""
        name, scope = node.text, self.scope
        if name in scope.meanings and not index and bound.get(name) != Affine.of(BOUND):
            return None
        if name not in bound and name not in scope.variables and name not in scope.horizons:
            return None
        if name in scope.dimensions and not index:
            raise Misread(node.at, f"{name} is both a dimension and a stage here. Rename the dimension.")
        value = bound.get(name, Affine.of(name))
        self.variables |= value.counts.keys() - {BOUND, *scope.horizons}
        return value

    def affine(self, node: Node, bound: Bindings, index: bool = False) -> Affine | None:
        """The value of an expression in numbers and stage variables, if it is affine in them."""
        if node.kind == "NUMBER":
            return Affine(node.number())
        if node.kind == "NAME":
            meaning = self.scope.meanings.get(node.text)
            constant = meaning.constant if isinstance(meaning, Symbol) else None
            if constant is not None and index and node.text in self.scope.variables:
                raise Misread(node.at, f"{node.text} is both a let and a stage here. Rename the let.")
            return self.variable(node, bound, index) or (None if constant is None else Affine(constant))
        if node.kind not in ("group", "sum", "sign", "times", "over"):
            return None
        total, sign = Affine(), ""
        for part in node.parts:
            if part.kind in ("PLUS", "MINUS", "STAR", "SLASH"):
                sign = part.kind
            elif (value := self.affine(part, bound, index)) is None:
                return None
            elif sign == "STAR" and not (total.counts and value.counts):
                total = total * value.offset if total.counts else value * total.offset
            elif sign == "SLASH" and value.offset and not value.counts:
                total *= 1 / value.offset
            elif sign in ("STAR", "SLASH"):
                return None
            else:
                total += value * (-1 if sign == "MINUS" else 1)
            if any(n.numerator.bit_length() + n.denominator.bit_length() > 10_000 for n in total.numbers):
                return None
        return total

    def index(self, node: Node, bound: Bindings) -> Affine:
        value = self.affine(node, bound, index=True)
        if value is None or not value.is_whole:
            names = [n for n in node.walk() if n.kind == "NAME" and not self.affine(n, bound, index=True)]
            new = [n.text for n in names if n.text not in self.scope.places]
            hint = f" Declare `stage {new[0]}` (every stage) or `horizon {new[0]}` (one)." if new else ""
            raise Misread(node.at, f"a stage is a whole number, or a sum such as k + 1 or 2*k.{hint}")
        return limited(value, node, "a stage")

    def stage(self, value: Affine, node: Node) -> Callable[[], Stage]:
        """Notes a stage that must exist, and gives it once the shifts are known."""
        if any(count < 0 for count in value.counts.values()):
            raise Misread(
                node.at, "a stage variable cannot be subtracted. For x[k-j] and x[k], write x[k] and x[k+j]."
            )
        self.indices.append((value, node))
        return lambda: self.parts(value)[0]

    def parts(self, value: Affine) -> tuple[Stage, Stage]:
        """Two stages whose difference is this value, after the shifts."""
        value = value.shifted(self.shifts)
        return value.positive_part(self.renamed), (value * -1).positive_part(self.renamed)

    def start_at(self, variable: str, first: Fraction | int) -> None:
        self.shifts[variable] = max(self.shifts.get(variable, 0), math.ceil(first))

    def shift_to_start(self, aliases: set[str]) -> None:
        """Starts each variable where every stage mentioned exists. A lone one among `aliases` becomes k."""
        for value, _ in self.indices:
            free = value.counts.keys() - {BOUND}
            if len(free) == 1 and (variable := free.pop()) not in self.scope.horizons:
                self.start_at(variable, -value.offset / value.counts[variable])
        if early := self.too_early():
            raise Misread(
                early.at,
                "this stage can be negative, and stages count from 0. "
                "Count from the earliest one: for P[N-1] and P[N], write P[N] and P[N+1].",
            )
        if len(self.variables) == 1 and self.variables <= aliases and "k" not in self.scope.places:
            self.renamed = dict.fromkeys(self.variables, "k")

    def too_early(self) -> Node | None:
        return next((node for value, node in self.indices if value.shifted(self.shifts).offset < 0), None)

    def settle(self) -> bool:
        """Solves for the sizes, and says whether all are known. Among numbers, an open 0 is a number."""
        self.sizes.settle()
        for size in self.plain_zeros:
            if self.sizes.is_open(size) and self.sizes.align([size], [ONE]):
                self.sizes.settle()
        for X in self.any_size:
            self._leave_general(X)
        return self.sizes.first_open() is None

    def _leave_general(self, X: Draft) -> None:
        """A fact or a norm of `I` and `0` alone, such as `I > 0`, is about every size."""
        rows, cols = self.sizes.resolve(X.rows), self.sizes.resolve(X.cols)
        if len(rows + cols) == 2 and not self.sizes.known(rows + cols) and self.sizes.settle():
            taken = {*self.scope.dimensions, *self.scope.places}
            name = next(name for name in (f"n{i or ''}" for i in itertools.count()) if name not in taken)
            self.sizes.align([rows, cols], [(name,) if rows == cols else ONE] * 2)

    def require_sizes(self) -> None:
        if not self.settle() and (unknown := self.sizes.first_open()):
            sized = "eye(n)" if unknown.owner == "I" else "zeros(n, m)"
            raise Misread(
                unknown.at, f"nothing settles the size of this {unknown.owner}. Write it as {sized}."
            )


def limited(value: Affine, node: Node, what: str) -> Affine:
    if any(abs(number) > limits.COUNT for number in value.numbers):
        raise Misread(node.at, f"the numbers in {what} are at most {limits.COUNT}.")
    return value
