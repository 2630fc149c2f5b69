"""Boxes as MathML Core, which browsers set with no script."""

from html import escape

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

_ACCENTS = {"\u0302": "ˆ", "\u0303": "˜", "\u0304": "¯", "\u0307": "˙"}


def to_mathml(row: Row, script: bool = False) -> str:
    """The children of a `math` or `mrow` element. In a `script`, signs have no space round them."""
    return "".join(_box(box, script) for box in row)


def _group(row: Row, script: bool) -> str:
    return _box(row[0], script) if len(row) == 1 else f"<mrow>{to_mathml(row, script)}</mrow>"


def _box(box: Box, script: bool) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Sign(char, "ordinary"):
            return f'<mi mathvariant="normal">{char}</mi>'
        case Sign(char, "large"):
            return f"<mo>{char}</mo>"
        case Sign(char, _):
            spacing = 'lspace="0" rspace="0"' if script else 'form="infix"'
            return f"<mo {spacing}>{escape(char)}</mo>"
        case Bracket(char, _, size):
            height = f"{BRACKET_HEIGHTS[size]}em"
            stretch = f'"true" symmetric="true" minsize="{height}" maxsize="{height}"' if size else '"false"'
            bracket = f'<mo lspace="0" rspace="0" stretchy={stretch}>{char}</mo>'
            return f"<mrow>{bracket}</mrow>" if size else bracket
        case Space(em):
            return f'<mspace width="{em}em"></mspace>'
        case Break():
            return ""
        case Scripts(base, below, above):
            tag = "msubsup" if below and above else "msub" if below else "msup"
            tag = "munderover" if isinstance(base, Sign) and base.role == "large" else tag
            scripts = "".join(_group(part, True) for part in (below, above) if part)
            return f"<{tag}>{_box(base, script)}{scripts}</{tag}>"
        case Accent(base, mark):
            return f'<mover accent="true">{_atom(base)}<mo stretchy="false">{_ACCENTS[mark]}</mo></mover>'
        case Quotient(above, below, small):
            style = ' displaystyle="false"' if small else ""
            return f"<mfrac{style}>{_group(above, script)}{_group(below, script)}</mfrac>"
        case Root(body):
            return f"<msqrt>{to_mathml(body, script)}</msqrt>"
        case Grid(rows, opens, closes):
            # The style sheet draws the brackets, so that they reach every row whatever fonts there are.
            cells = ("".join(f"<mtd>{to_mathml(cell)}</mtd>" for cell in row) for row in rows)
            table = "".join(f"<mtr>{row}</mtr>" for row in cells)
            return (
                f'<mrow class="matrix{" opens" * opens}{" closes" * closes}"><mtable>{table}</mtable></mrow>'
            )


def _atom(atom: Atom) -> str:
    text = escape(atom.text)
    match atom.style:
        case "digits":
            return f"<mn>{text}</mn>"
        case "prose":
            return f"<mtext>{text}</mtext>"
        case "verbatim":
            return f'<mtext class="verbatim">{text}</mtext>'
        case "upright":
            return f'<mi mathvariant="normal">{text}</mi>'
        case "italic":
            return f"<mi>{text}</mi>" if len(atom.text) == 1 else f'<mi class="word">{text}</mi>'
