"""Formulas: a tree of plain data is laid out as boxes, and the boxes are written in each notation."""

from .layout import lay_out
from .tex import to_tex
from .tree import parse_formula, parse_text
from .unicode_math import text_to_unicode

__all__ = ["latex", "plain", "plain_text"]


def latex(formula: object) -> str:
    """A record's formula as one line of TeX for MathJax or KaTeX, with no dollar signs."""
    return to_tex(lay_out(parse_formula(formula)), unicode=True)


def plain(formula: object) -> str:
    """A record's formula as one line of Unicode."""
    return text_to_unicode((parse_formula(formula),))


def plain_text(text: object) -> str:
    """A record's prose, with its formulas, as Unicode."""
    return text_to_unicode(parse_text(text))
