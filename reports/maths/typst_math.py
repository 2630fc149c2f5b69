"""Boxes as Typst mathematics. Characters from a record appear only inside string literals."""

from .boxes import (
    BRACKET_HEIGHTS,
    Accent,
    Atom,
    Box,
    Bracket,
    Break,
    Grid,
    Quotient,
    Root,
    Row,
    Scripts,
    Sign,
    Space,
)

_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "macron", "\u0307": "dot"}


def quote(text: str) -> str:
    """A Typst string literal."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def to_typst(row: Row) -> str:
    """Boxes are parted by empty comments, since Typst would print a space that stands beside a word."""
    return "/**/".join(_box(box) for box in row if not isinstance(box, Break))


def _box(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Sign(char, "ordinary"):
            return f'class("normal", \\{char})'
        case Sign(char, _):
            return f"\\{char}"
        case Bracket(char, opens, size):
            shape = f"stretch(\\{char}, size: #{BRACKET_HEIGHTS[size]}em)" if size else f"\\{char}"
            return f'class("{"opening" if opens else "closing"}", {shape})'
        case Space(em):
            return f"#h({em}em)"
        case Break():
            return ""
        case Scripts(base, below, above):
            scripts = (f", {key}: {to_typst(part)}" for key, part in (("b", below), ("t", above)) if part)
            return f"attach({_box(base)}{''.join(scripts)})"
        case Accent(base, mark):
            return f"{_ACCENTS[mark]}({_atom(base)})"
        case Quotient(above, below, small):
            fraction = f"frac({to_typst(above)}, {to_typst(below)})"
            return f"inline({fraction})" if small else fraction
        case Root(body):
            return f"sqrt({to_typst(body)})"
        case Grid(rows, opens, closes):
            body = " ; ".join(" , ".join(map(to_typst, row)) for row in rows)
            left, right = '"["' if opens else "none", '"]"' if closes else "none"
            return f"mat(delim: #({left}, {right}), {body})"


def _atom(atom: Atom) -> str:
    text = atom.text
    if atom.style == "digits" and text[0].isdigit() and text[-1].isdigit():
        return text
    if atom.style == "italic" and len(text) == 1 and (text.isascii() or "α" <= text <= "ω"):
        return text
    font = {"italic": "italic", "verbatim": "mono"}.get(atom.style, "upright")
    return f'class("normal", {font}({quote(text)}))'
