"""What the names of a claim file stand for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..kernel.terms import Dim, Term
from . import limits
from .syntax import Node
from .tokens import Misread

FUNCTIONS = ("inv", "pinv", "trace", "norm", "sqrt", "E", "diff")
RESERVED = (*FUNCTIONS, "I")


@dataclass(frozen=True)
class Symbol:
    """A name that the kernel knows. A let that is staged `by` a variable may be written with no index."""

    kind: str
    rows: Dim
    cols: Dim
    staged: bool
    by: str | None = None
    constant: Fraction | None = None


@dataclass(frozen=True)
class Inline:
    """A let that is read again wherever it is used: its shape is open, or it has no value at stage 0."""

    body: Node
    variable: str | None
    indexed: bool


@dataclass
class Scope:
    """Filled in while one file is read."""

    meanings: dict[str, Symbol | Inline] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    dimensions: set[str] = field(default_factory=set)
    variables: set[str] = field(default_factory=lambda: {"k"})
    horizons: list[str] = field(default_factory=list)
    aliases: set[str] = field(default_factory=set)
    """Letters that declarations use in place of k, as in `matrix A[t]`."""
    extents: dict[str, tuple[int, int]] = field(default_factory=dict)
    operations: int = 0

    def extent(self, term: Term, at: int) -> tuple[int, int]:
        """The size and depth of a term with its lets and powers written out. Refuses too much of either."""
        size, depth = _extent(term, self.extents)
        if size > limits.EXPANDED_SIZE:
            raise Misread(
                at,
                f"with its lets and powers written out, this has more than {limits.EXPANDED_SIZE:,} "
                "operations. State one step at a time, with a matrix in place of the earlier steps.",
            )
        if depth > limits.EXPANDED_NESTING:
            raise Misread(
                at, f"with its lets written out, this is nested more than {limits.EXPANDED_NESTING} deep."
            )
        return size, depth


def _extent(term: Term, lets: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    found: dict[Term, tuple[int, int]] = {}
    for X in term.walk():
        size = 1 + sum(found[part][0] for part in X.args)
        depth = 1 + max((found[part][1] for part in X.args), default=0)
        if X.op == "symbol":
            size, depth = lets.get(X.name, (1, 1))
        elif X.op == "number":
            size += (X.data.numerator.bit_length() + X.data.denominator.bit_length()) // 64
        elif X.op in ("power", "product") and X.stage:
            size *= max(1, X.stage.offset + sum(count for _, count in X.stage.counts))
        found[X] = size, depth
    return found[term]


def dimension(node: Node) -> Dim:
    """A dimension such as `n`, `3`, `n + m` or `2*n`, from a declaration or from `eye` or `zeros`."""
    kinds = tuple(part.kind for part in node.parts)
    if node.kind == "NAME":
        return (node.text,)
    if node.kind == "NUMBER":
        value = node.number()
        if value.denominator != 1 or not 1 <= value <= limits.COUNT:
            raise Misread(node.at, f"a dimension is a name, or a whole number from 1 to {limits.COUNT}.")
        return (int(value),)
    if node.kind in ("multiple", "times") and kinds[0] == "NUMBER" and kinds[-1] == "NAME":
        sizes = (node.parts[-1].text,) * int(dimension(node.parts[0])[0])
    elif node.kind in ("dimension", "group", "sum") and "MINUS" not in kinds:
        sizes = tuple(d for part in node.parts if part.kind != "PLUS" for d in dimension(part))
    else:
        raise Misread(node.at, "a dimension is a name, a number or a sum of them, such as n + m.")
    if len(sizes) > limits.COUNT:
        raise Misread(node.at, f"a dimension has at most {limits.COUNT} parts.")
    return sizes
