"""Cuts a claim file into statements, and those into tokens. Signs pasted from a PDF become plain ones."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from . import limits


@dataclass(frozen=True)
class Token:
    """`kind` is NAME, NUMBER, LABEL, RELATION or the plain sign. `at` is an offset into the text."""

    kind: str
    text: str
    at: int
    spaced: bool = False
    starts_line: bool = False


class Misread(Exception):
    """A fault at an offset into the text. The caller adds the file, the line and the column."""

    def __init__(self, at: int, message: str) -> None:
        super().__init__(message)
        self.at = at


_SPELLINGS = {
    "'": "' .' ′ ’ ‘ ʹ ʼ ´ ‵ ＇ ᵀ ⊤ ⊺ ^⊤ ^⊺",
    "-": "- − – — ‐ ‑ ‒ ﹣ －",
    "*": "* · ⋅ ∗ ∙ • ＊ \u2062",
    "/": "/ ∕ ⁄ ÷",
    "^": "^ ˆ",
    "+": "+ ＋",
    "=": "= := ≔ ≜",
    "==": "==",
    "!=": "!= ~= ≠ =\u0338",
    "<=": "<= ≤ ⩽ ≦ ⪯ ≼",
    ">=": ">= ≥ ⩾ ≧ ⪰ ≽",
    "<": "< ≺",
    ">": "> ≻",
    **{sign: sign for sign in "()[],;:×"},
}
_SIGNS = {spelling: sign for sign, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_RELATIONS = ("==", "!=", "<=", ">=", "<", ">")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵏʲⁿⁱᵗᴺ"
_HINTS = {
    "**": "Write a power with ^.",
    "@": "Write a product with *.",
    "\\": "Write inv(A)*B for A\\B. LaTeX commands are not read.",
    "%": "A comment starts with #.",
    "{": "Use round brackets to group, and square ones for a stage, as in x[k+1].",
    "|": "Write norm(X) for a norm, and E(X) for an expectation with no condition.",
    "‖": "Write norm(X).",
    "∥": "Write norm(X).",
    "†": "Write pinv(X).",
    "√": "Write sqrt(s).",
    **dict.fromkeys("₊₋", "Write a stage in square brackets, as in x[k+1]."),
    "&": "Join facts with a comma, or with `and`.",
    ".": "There are no entrywise operations, and only a claim's name may hold a dot.",
}
_BLANK = r"(?:[^\S\n]|[\u00ad\u200b-\u200f\u2060\u2061\ufeff])"
_PIECE = re.compile(
    rf"(?P<blank>{_BLANK}+|\#.*|\.\.\.{_BLANK}*(?:[#%].*)?(?:\n|\Z))|(?P<newline>\n)"
    r"|(?P<NUMBER>(?:[0-9]+(?:\.(?![.*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)"
    rf"|(?P<raised>⁻ᵀ|[{_RAISED}]+)|(?P<twice>[″”])"
    rf"|(?P<sign>(?!\*\*)(?:{'|'.join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))}))"
)
_HEADING = re.compile(rf"{_BLANK}*(claim|lemma){_BLANK}+(\w[\w.\-\u0300-\u036f]*){_BLANK}*:(?!=)")


def is_name(text: str) -> bool:
    """Does this text read as one name, and as itself?"""
    return bool(text) and _name_end(text, 0) == len(text) and _plain(text) == text


def statements(text: str) -> Iterator[list[Token]]:
    """The tokens of each statement. One goes on while a bracket is open, or after a comma."""
    statement: list[Token] = []
    brackets: list[_Bracket] = []
    for count, token in enumerate(_tokens(text)):
        if count > limits.TOKENS:
            raise Misread(token.at, f"the file has more than {limits.TOKENS:,} words and signs. Split it.")
        if token.kind == "LABEL" and brackets:
            break
        if token.starts_line and statement and not brackets and statement[-1].kind != ",":
            yield _trimmed(statement)
            statement = []
        if brackets and brackets[-1].is_block:
            brackets[-1].note(statement, token)
        if token.kind in ("(", "["):
            index = statement and statement[-1].kind == "NAME" and not token.spaced
            brackets.append(_Bracket(token, token.kind == "[" and not index))
            if len(brackets) > limits.NESTING:
                raise Misread(token.at, f"brackets are nested more than {limits.NESTING} deep.")
        elif token.kind in (")", "]"):
            if not brackets or brackets[-1].token.kind + token.kind not in ("()", "[]"):
                which = f"the open {brackets[-1].token.kind}" if brackets else "any open bracket"
                raise Misread(token.at, f"this {token.kind} does not match {which}.")
            brackets.pop().separate(statement)
        statement.append(token)
    if brackets:
        raise Misread(brackets[0].token.at, f"this {brackets[0].token.kind} is never closed.")
    if statement:
        yield _trimmed(statement)


def _trimmed(statement: list[Token]) -> list[Token]:
    return statement[:-1] if statement[-1].kind == ";" and len(statement) > 1 else statement


@dataclass
class _Bracket:
    """An open bracket. In a block, MATLAB lets a space stand for a comma, and a new line for a semicolon."""

    token: Token
    is_block: bool
    gaps: list[int] = field(default_factory=list)
    signs: list[int] = field(default_factory=list)
    separators: set[str] = field(default_factory=set)

    def note(self, before: list[Token], token: Token) -> None:
        if token.kind in (",", ";"):
            self.separators.add(token.kind)
        elif token.spaced and before[-1].kind in ("NAME", "NUMBER", ")", "]", "'"):
            if token.kind in ("NAME", "NUMBER", "(", "["):
                self.gaps.append(len(before))
            elif token.kind in ("+", "-"):
                self.signs.append(len(before))

    def separate(self, tokens: list[Token]) -> None:
        """Writes in the separators. `[A -B]` is two entries only in a block that is plainly MATLAB's."""
        leading = [i for i in self.signs if i + 1 < len(tokens) and not tokens[i + 1].spaced]
        numbers = all(tokens[i - 1].kind == "NUMBER" == tokens[i + 1].kind for i in leading)
        if leading and ("," in self.separators or not (self.gaps or self.separators or numbers)):
            sign = tokens[leading[0]]
            raise Misread(
                sign.at,
                f"in a block, this {sign.kind} may start a new entry or go on with the last. "
                "Put a comma or semicolon before it, or a space after it.",
            )
        for i in sorted(self.gaps + leading, reverse=True):
            separator = ";" if tokens[i].starts_line else ","
            tokens.insert(i, Token(separator, separator, tokens[i].at))


def _tokens(text: str) -> Iterator[Token]:
    at, spaced, starts_line = 0, False, True
    while at < len(text):
        if starts_line and text[at] == "%" and not text.startswith("%{", at):
            at = text.find("\n", at) % (len(text) + 1)
            continue
        if starts_line and not text[at].isspace() and (heading := _HEADING.match(text, at)):
            label = _short(Token("LABEL", unicodedata.normalize("NFC", heading[2]), heading.start(2)))
            found, end = [Token("NAME", heading[1], heading.start(1)), label], heading.end(2)
        elif piece := _PIECE.match(text, at):
            found, end = _read(piece), piece.end()
            starts_line |= piece.lastgroup == "newline"
        elif (end := _name_end(text, at)) > at:
            found = [_short(Token("NAME", _plain(text[at:end]), at))]
        else:
            sign = "**" if text.startswith("**", at) else text[at]
            shown = f"`{sign}`" if sign.isascii() and sign.isprintable() else _describe(sign)
            raise Misread(at, f"{shown} is not part of the language. {_HINTS.get(sign, '')}".strip())
        if found:
            yield replace(found[0], spaced=spaced, starts_line=starts_line)
            yield from found[1:]
            starts_line = False
        at, spaced = end, not found


def _read(piece: re.Match[str]) -> list[Token]:
    text, at = piece[0], piece.start()
    match piece.lastgroup:
        case "NUMBER":
            return [Token("NUMBER", re.sub("[−–]", "-", text), at)]
        case "sign":
            if text == "ˆ" and not piece.string[at + 1 : at + 2].strip():
                raise Misread(at, "is this ˆ a hat or a power? Write xhat or x^2.")
            sign = _SIGNS[text]
            return [Token("RELATION" if sign in _RELATIONS else sign, sign, at)]
        case "twice":
            return [Token("'", "'", at)] * 2
        case "raised":
            if text == "⁺":
                raise Misread(at, "is this ⁺ a pseudoinverse or part of a name? Write pinv(X) or Xplus.")
            plain = re.sub(r"([0-9])([a-zN])", r"\1*\2", unicodedata.normalize("NFKC", text))
            inner = _tokens("(-1)'" if text == "⁻ᵀ" else f"({plain})")
            return [Token("^", text, at), *(Token(t.kind, t.text, at) for t in inner)]
    return []


def _name_end(text: str, start: int) -> int:
    """A name is an identifier, perhaps with lowered digits. A raised letter or a prime ends it."""
    end = start
    while end < len(text) and end - start <= limits.NAME_LENGTH:
        letter = text[end]
        if not letter.isascii() and (letter in _SIGNS or "<super>" in unicodedata.decomposition(letter)):
            break
        if not (("_" if end > start else "") + _plain(letter)).isidentifier():
            break
        end += 1
    return end


def _plain(name: str) -> str:
    """One spelling for letters that look alike: italic ones from a PDF, ligatures, the micro sign."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name).replace("∆", "Δ")


def _short(token: Token) -> Token:
    if len(token.text) > limits.NAME_LENGTH:
        raise Misread(token.at, f"this name is longer than {limits.NAME_LENGTH} characters.")
    return token


def _describe(character: str) -> str:
    return f"the character U+{ord(character):04X} ({unicodedata.name(character, 'unprintable').lower()})"
