"""Reads what a let, a process or a noise's covariance is."""

from __future__ import annotations

from ..kernel import terms
from ..kernel.statements import Declaration
from ..kernel.terms import Dim, Term
from .expressions import expression, same_shape
from .reading import Draft, Reading
from .scope import Inline, Scope, Symbol
from .stages import Affine
from .syntax import Node
from .tokens import Misread


def split_head(head: Node) -> tuple[Node, Node | None]:
    """The name and the index of `A` or `A[k]`."""
    return (head.parts[0], head.parts[1]) if head.kind == "indexed" else (head, None)


def read_let(scope: Scope, head: Node, body: Node) -> Declaration | None:
    """Adds a let to the scope. One that can only be written out at each use has no declaration."""
    name, index = split_head(head)
    reading = Reading(scope)
    X = expression(reading, body, {})
    sized = reading.settle()
    mentioned = min(reading.variables) if len(reading.variables) == 1 else None
    variable = index.text if index else mentioned
    if variable:
        reading.renamed = {variable: "k"}
    term = X.build() if sized and not reading.too_early() and reading.variables <= {variable} else None
    if term is None or reading.divides_at_start:
        scope.meanings[name.text] = Inline(body, variable, indexed=index is not None)
        return None
    scope.extents[name.text] = scope.extent(Term("neg", (term,)), name.at)  # the name is one more level
    constant = term.data if term.op == "number" and not variable else None
    by = None if index else variable
    scope.meanings[name.text] = Symbol("let", term.rows, term.cols, variable is not None, by, constant)
    return Declaration(name.text, "let", term.rows, term.cols, variable is not None, term)


def read_covariance(scope: Scope, head: Node, rows: Dim, body: Node | None) -> Term:
    name, index = split_head(head)
    if body is None:
        return terms.identity(rows)
    what = f"the covariance of {name.text}"
    return _value(scope, body, (rows, rows), what, index and index.text, 0, "Stages count from 0.")


def read_process(scope: Scope, head: Node, rows: Dim, cols: Dim, equations: tuple[Node, ...]) -> Declaration:
    """The values listed come first, and the recursion gives every later one."""
    name = split_head(head)[0].text
    starts: dict[int, Node] = {}
    rule: tuple[str, int, Node] | None = None
    for equation in equations:
        target, index = split_head(equation.parts[0])
        if target.text != name or index is None:
            raise Misread(target.at, f"this process defines {name}[0] and {name}[k+1], and nothing else.")
        stage = Reading(scope).index(index, {})
        variables = stage.counts.keys() - scope.horizons
        if not stage.counts and stage.offset >= 0 and stage.offset not in starts:
            starts[int(stage.offset)] = equation.parts[1]
        elif rule is None and len(variables) == 1 and stage == Affine.of(min(variables), int(stage.offset)):
            rule = min(variables), int(stage.offset), equation.parts[1]
        elif not variables and stage.counts:
            raise Misread(
                index.at,
                f"a process runs forwards from stage 0. For a backward recursion, declare `matrix {name}[k]` "
                f"and write `assume {name}[k] == ... if k < N`.",
            )
        else:
            raise Misread(
                index.at, f"a process lists {name}[0], {name}[1], ... once each, and one recursion."
            )
    if rule is None:
        raise Misread(head.at, f"{name} needs a recursion, such as {name}[k+1] = A*{name}[k].")
    variable, lead, body = rule
    for stage in range(max(lead, len(starts))):
        if stage not in starts:
            raise Misread(
                head.at,
                f"{name}[{stage}] is not given. For any start, declare a `matrix` or `random` and use it.",
            )
    shape, order = (rows, cols), len(starts)
    early = f"Give {name}[{order}] a value of its own, so that the recursion starts later."
    initial = tuple(_value(scope, starts[i], shape, f"{name}[{i}]", None, 0, early) for i in range(order))
    step = _value(scope, body, shape, name, variable, order - lead, early)
    return Declaration(name, "process" if initial else "let", rows, cols, True, step, initial)


def _value(
    scope: Scope, node: Node, shape: tuple[Dim, Dim], what: str, variable: str | None, shift: int, early: str
) -> Term:
    """A definition of a given shape. Its one stage variable, if any, becomes k + shift."""
    reading = Reading(scope)
    X = expression(reading, node, {})
    wanted = Draft(*shape, lambda: terms.zero(*shape))
    same_shape(reading, wanted, X, node.at, what + " is {}, but this is {}")
    reading.require_sizes()
    if stray := sorted(reading.variables - {variable}):
        raise Misread(node.at, f"{what} cannot depend on the stage {stray[0]}.")
    if variable:
        reading.shifts, reading.renamed = {variable: shift}, {variable: "k"}
    if index := reading.too_early():
        raise Misread(index.at, f"{what} would need a stage before 0. {early}")
    term = X.build()
    scope.extent(term, node.at)
    return term
