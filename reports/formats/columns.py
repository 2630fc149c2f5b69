"""Sharing the width of a page among the columns of a table."""

from .. import document as doc
from ..maths.boxes import width
from ..maths.layout import lay_out
from ..maths.tree import Formula

_PADDING_EM, _LETTER_EM, _LONGEST_WORD_EM = 1.3, 0.5, 12.0


def column_widths(table: doc.Tabular, limit: float) -> list[float]:
    """Widths in em. They add up to less than `limit` only if no cell needs a second line.

    Otherwise a column gets room for its longest word first, and what is left goes to those with most text.
    """
    columns = [[_words(cell) for cell in column] for column in zip(table.columns, *table.rows, strict=True)]
    most = [max(map(sum, column)) + _PADDING_EM for column in columns]
    if sum(most) < limit:
        return most
    longest = (max(max(cell, default=0) for cell in column) for column in columns)
    least = [min(word, _LONGEST_WORD_EM) + _PADDING_EM for word in longest]
    # A heading wraps once; the cells under it would wrap in every row.
    wanted = (max(map(sum, column[1:]), default=0) + _PADDING_EM for column in columns)
    more = [max(high - low, 0.01) for low, high in zip(least, wanted, strict=True)]
    spare = max(limit + 1 - sum(least), 0)
    return [low + spare * extra / sum(more) for low, extra in zip(least, more, strict=True)]


def _words(text: doc.Prose) -> list[float]:
    """The width in em of each part that does not break."""
    widths: list[float] = []
    for piece in text:
        match piece:
            case str() | doc.Code():
                words = (piece if isinstance(piece, str) else piece.text).split()
                widths += (
                    (len(word) + 0.8) * _LETTER_EM * (1 if isinstance(piece, str) else 1.05) for word in words
                )
            case Formula():
                widths.append(width(lay_out(piece)))
            case doc.Strong(inner):
                widths += _words(inner)
            case doc.Link(_, inner):
                widths += _words((inner,))
            case doc.Badge(verdict):
                widths.append((len(verdict) + 2) * _LETTER_EM)
    return widths
