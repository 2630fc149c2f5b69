"""Parses the tokens of a statement into a tree, with lark, and words the syntax errors."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import lark

from . import limits
from .tokens import Misread, Token, statements


@dataclass(frozen=True, eq=False)
class Node:
    """A rule of the grammar with its parts, or a token with its text. `at` is where it starts."""

    kind: str
    parts: tuple[Node, ...]
    text: str
    at: int
    depth: int = 0

    def walk(self) -> Iterator[Node]:
        stack: list[Node] = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += reversed(node.parts)

    def number(self) -> Fraction:
        digits, _, exponent = self.text.lower().partition("e")
        if len(digits) > limits.DIGITS or len(exponent) > 9 or abs(int(exponent or 0)) > limits.DIGITS:
            raise Misread(
                self.at, f"a number has at most {limits.DIGITS} digits, and an exponent up to that."
            )
        return Fraction(self.text)


def trees(text: str) -> Iterator[Node]:
    """The tree of each statement."""
    for count, tokens in enumerate(statements(text)):
        if count >= limits.STATEMENTS:
            raise Misread(tokens[0].at, f"the file has more than {limits.STATEMENTS:,} statements. Split it.")
        yield _tree(tokens)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a space before it; or nothing."""
    known = list(known)
    near = [other for other in known if _spelt(other) == _spelt(word)] or get_close_matches(word, known, 1)
    return f" Did you mean {near[0]}?" if near else ""


def _spelt(word: str) -> str:
    """In lower case, with each Greek letter as its name."""
    letters = (unicodedata.name(letter, "").removeprefix("GREEK SMALL LETTER ") for letter in word.lower())
    return "".join(letters).replace("LATIN SMALL LETTER ", "").replace("LAMDA", "LAMBDA")


class _Builder(lark.Transformer[Any, Node]):
    """Runs as the parser reduces, so that no depth of nesting can exhaust the stack."""

    def __default__(self, data: str, children: list[Any], meta: object) -> Any:
        if data.startswith("_"):  # lark's own rules for repetition
            return lark.Tree(data, children)
        parts = tuple(c if isinstance(c, Node) else Node(c.type, (), str(c), c.start_pos) for c in children)
        depth = max((part.depth for part in parts), default=0) + (data not in _FRAMES)
        if depth > limits.NESTING:
            raise Misread(
                parts[0].at, f"this is nested more than {limits.NESTING} deep. Name its parts with `let`."
            )
        return Node(str(data), parts, "", parts[0].at if parts else 0, depth)


_STATEMENTS = (
    *("matrix", "scalar", "assume", "random", "noise", "process"),
    *("let", "claim", "lemma", "derive", "horizon", "stage"),
)
_FRAMES = frozenset({*_STATEMENTS, "clauses", "clause", "facts", "chain", "equation"})


@cache
def _grammar() -> tuple[lark.Lark, dict[str, str]]:
    """The parser, and lark's name for each keyword and sign."""
    source = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    parser = lark.Lark(source, parser="lalr", lexer="basic", transformer=_Builder())
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def _tree(tokens: list[Token]) -> Node:
    parser, names = _grammar()
    state = parser.parse_interactive("")
    pending, previous = tokens[::-1], None
    while pending:
        token, choices = pending.pop(), state.choices()
        if names["x"] in choices and token.kind == "NAME" and re.fullmatch("x[0-9]+", token.text):  # 3x3
            pending.append(Token("NUMBER", token.text[1:], token.at + 1))
            token = Token("NAME", "x", token.at)
        if token.kind == "×":
            kind = names["x" if names["x"] in choices else "*"]
        elif token.kind == "NAME" and names.get(token.text) in choices:
            kind = names[token.text]
        else:
            kind = names.get(token.kind, token.kind)
        try:
            state.feed_token(lark.Token(kind, token.text, token.at))
        except lark.UnexpectedToken as error:
            raise Misread(token.at, _complaint(tokens[0], previous, token, error.expected)) from None
        previous = token
    try:
        return state.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken as error:
        end = tokens[-1].at + len(tokens[-1].text)
        raise Misread(end, _complaint(tokens[0], previous, None, error.expected)) from None


_EXAMPLES = {
    "matrix": "matrix A, F : n x m",
    "random": "random x : n x 1",
    "noise": "noise w[k] : m x 1, cov W",
    "scalar": "scalar rho, s",
    "process": "process x[k] : n x 1, x[0] = 0, x[k+1] = A*x[k] + w[k]",
    "let": "let H = R + B'*P*B",
    "horizon": "horizon N",
    "stage": "stage j",
    "claim": "claim name: left == right",
    "lemma": "lemma name: left == right",
    "assume": "assume 0 <= rho < 1",
    "derive": "derive E(x[k]*x[k]')",
}


def _complaint(first: Token, previous: Token | None, token: Token | None, expected: Collection[str]) -> str:
    if previous is None:
        hint = did_you_mean(first.text, _STATEMENTS) or f" Start with one of: {', '.join(_STATEMENTS)}."
        return f"a statement cannot start with `{first.text[:40]}`.{hint}"
    names = _grammar()[1]
    found = f"`{token.text[:40]}` is not expected here" if token else "the statement ends too early"
    kind = token.kind if token else None
    if kind == "=" and first.text in ("claim", "lemma", "assume"):
        return f"{found}. Write an equality with ==."
    if kind in ("NAME", "NUMBER", "(", "[") and names["^"] in expected:
        if previous.text == "E" and kind == "[":
            return f"{found}. Write an expectation as E(X)."
        return f"{found}. Is an operator missing? A product needs its *."
    if "NUMBER" in expected and names["-"] in expected:
        return f"{found}: an expression must follow `{previous.text}`."
    if "LABEL" in expected:
        return f"a {first.text} needs a name (letters, digits, _ . -) and a colon: `{_EXAMPLES[first.text]}`."
    return f"{found}. The form is `{_EXAMPLES[first.text]}`."
