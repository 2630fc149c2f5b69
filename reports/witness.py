"""A counterexample as blocks: the instance, both sides' values, and code to paste."""

import re
from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from .document import Block, Display, Field, Fold, Listing, Paragraph, joined
from .maths.lines import pack
from .maths.tree import Formula
from .record import Matrix, Side, Value, Witness

MAX_SHOWN = 12
"""The most rows and columns shown of a matrix."""
MAX_LISTING = 6000

_MOST_LINES, _LONGEST_LABEL = 10, 11
_LONGEST_EXACT, _DIGITS, _MOST_DIGITS = 16, 6, 60
_EXACT = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,9})?)(?:/(0*[1-9][0-9]*))?")


def witness_blocks(witness: Witness) -> Iterator[Block]:
    sizes = {**witness.dimensions, **witness.stages}
    setting = joined(
        ((_equation(Formula("name", text=name), ((str(n),),)),) for name, n in sizes.items()), ", "
    )
    lead = joined((witness.note, ("Here ", *setting, ".") if setting else ()), " ")
    shown = tuple(map(Display, pack(map(_value, witness.values))))
    if len(shown) > _MOST_LINES:
        shown = (Fold(f"The {len(witness.values)} matrices of the instance", shown),)
    if lead or shown:
        yield Field("Witness", (*([Paragraph(lead)] if lead else []), *shown))

    digits = _digits_that_differ(witness.sides)
    for side in witness.sides:
        value = Display(_equation(side.formula, side.value, digits))
        match side.label:
            case (str(label),) if len(label) <= _LONGEST_LABEL:
                yield Field(label[0].upper() + label[1:] if label.isascii() else label, (value,))
            case label:
                yield Field("Value", (Paragraph(label), value) if label else (value,))
    if witness.arithmetic:
        yield Field("Arithmetic", (Paragraph((witness.arithmetic,)),))

    listings = Listing(witness.numpy, "python"), Listing(witness.matlab, "matlab")
    code = tuple(listing for listing in listings if listing.text)
    if any(len(listing.text) > MAX_LISTING for listing in code):
        code = (Paragraph(("Too long to show here; it is in the record, with the witness.",)),)
    if code:
        yield Fold("The witness as code, for NumPy and for MATLAB", code, printed=False)


def _value(value: Value) -> Formula:
    index = () if value.stage is None else (Formula("number", text=str(value.stage)),)
    return _equation(Formula("name", index, value.name), value.value)


def _equation(left: Formula | None, matrix: Matrix, digits: int = _DIGITS) -> Formula:
    """`left = matrix`, or `left ≈ matrix` if an entry is too long to show exactly."""
    corner = [row[:MAX_SHOWN] for row in matrix[:MAX_SHOWN]]
    shown = [tuple(_shorten(entry, digits) for entry in row) for row in corner]
    rows = [Formula("row", tuple(Formula("number", text=entry) for entry in row)) for row in shown]
    right = rows[0].args[0] if len(rows) == len(rows[0].args) == 1 else Formula("block", tuple(rows))
    if left in (None, right) and shown == corner:
        result = right
    else:
        result = Formula("==" if shown == corner else "~=", (left or Formula("text"), right))
    if tuple(corner) == matrix:
        return result
    size = f"(the top left corner; it is {len(matrix)} by {len(matrix[0])})"
    return Formula("list", (result, Formula("text", text=size)))


def _shorten(entry: str, digits: int) -> str:
    exact = _EXACT.fullmatch(entry)
    if not exact or len(entry) <= max(_LONGEST_EXACT, digits + 8):
        return entry
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return format(context.divide(Decimal(exact[1]), Decimal(exact[2] or 1)), "g")


def _digits_that_differ(sides: tuple[Side, ...]) -> int:
    """Enough digits that sides which differ, if only by 1e-24, are seen to."""

    def distinct(digits: int) -> int:
        entries = ([_shorten(entry, digits) for row in side.value for entry in row] for side in sides)
        return len({tuple(map(_magnitude, side)) for side in entries})

    most = distinct(_MOST_DIGITS)
    return next((d for d in range(_DIGITS, _MOST_DIGITS, 3) if distinct(d) == most), _MOST_DIGITS)


def _magnitude(entry: str) -> Decimal | str:
    """A key on which 1/2, 0.5 and 0.500000 agree."""
    exact = _EXACT.fullmatch(entry)
    context = Context(prec=2 * _MOST_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(Decimal(exact[1]), Decimal(exact[2] or 1)) if exact else entry
