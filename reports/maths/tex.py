"""Boxes as TeX that pdflatex, MathJax and KaTeX all read."""

import re

from .boxes import Accent, Atom, Box, Bracket, Break, Grid, Quotient, Root, Row, Scripts, Sign, Space
from .tex_characters import SYMBOLS, tex_text

_ACCENTS = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar", "\u0307": r"\dot"}
_FONTS = {"italic": r"\mathit", "upright": r"\mathrm", "prose": r"\text", "verbatim": r"\mathtt"}
_SIZES = ("", r"\big", r"\bigg", r"\Bigg")
# MathJax reads no commands inside \text, so whatever needs one stands outside it.
_SPECIAL = {
    **{char: "\\" + char for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "<>"},
    "\\": r"\backslash ",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "|": r"\vert ",
    "`": r"\grave{\ }",
    '"': "{''}",
}
_RUN = re.compile(r"([A-Za-z0-9 .,:;!?()'*+=/@-]+)|(.)", re.DOTALL)


def to_tex(row: Row, unicode: bool = False) -> str:
    """With `unicode`, for a browser, characters that TeX has no name for are kept as they are."""
    return "".join(_box(box, unicode) for box in row).strip(" ")


def _box(box: Box, unicode: bool) -> str:
    match box:
        case Atom():
            return _atom(box, unicode)
        case Sign(char, "binary" | "relation"):
            return f" {SYMBOLS.get(char, char)} "
        case Sign(char, _):
            return _command(SYMBOLS.get(char, char))
        case Bracket(char, opens, size):
            side = "l" if opens else "r"
            shape = {"‖": rf"\{side}Vert ", "|": rf"\{side}vert "}.get(char, char)
            return _SIZES[size] + side + shape if size else shape
        case Space(em):
            return r"\quad " if em >= 1 else r"\;" if em > 0.2 else r"\,"
        case Break():
            return ""
        case Scripts(base, below, above):
            scripts = (
                f"{mark}{{{to_tex(part, unicode)}}}" for mark, part in (("_", below), ("^", above)) if part
            )
            return _box(base, unicode).rstrip(" ") + "".join(scripts)
        case Accent(base, mark):
            return f"{_ACCENTS[mark]}{{{_atom(base, unicode)}}}"
        case Quotient(above, below, small):
            command = r"\tfrac" if small else r"\frac"
            return f"{command}{{{to_tex(above, unicode)}}}{{{to_tex(below, unicode)}}}"
        case Root(body):
            return rf"\sqrt{{{to_tex(body, unicode)}}}"
        case Grid(rows, opens, closes):
            tall = any(isinstance(part, Quotient) for row in rows for cell in row for part in cell)
            body = (r" \\[3pt] " if tall else r" \\ ").join(
                " & ".join(to_tex(cell, unicode) for cell in row) for row in rows
            )
            if opens and closes:
                return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"
            left, right = "[" if opens else ".", "]" if closes else "."
            return rf"\left{left} \begin{{matrix}} {body} \end{{matrix}} \right{right}"


def _command(tex: str) -> str:
    return tex + " " if tex.startswith("\\") and tex[-1].isalpha() else tex


def _atom(atom: Atom, unicode: bool) -> str:
    text, style = atom.text, atom.style
    if style == "digits" or (style == "italic" and len(text) == 1 and text.isascii()):
        return text
    if len(text) == 1 and text.isalpha() and text in SYMBOLS:
        return _command(SYMBOLS[text])
    parts = []
    for run, char in _RUN.findall(re.sub(r"\s", " ", text)):
        if run:
            font = _FONTS[style] if run.isalnum() or style == "prose" else r"\texttt"
            parts.append(f"{font}{{{run}}}")
        elif char in _SPECIAL or char in SYMBOLS:
            parts.append(_SPECIAL.get(char) or f"{{{SYMBOLS[char]}}}")
        else:
            parts.append(rf"\text{{{char if unicode else tex_text(char)}}}")
    return parts[0] if len(parts) == 1 and parts[0].endswith("}") else "{" + "".join(parts) + "}"
