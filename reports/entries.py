"""What a report says of one claim, lemma or derivation, and in which order."""

from collections.abc import Iterable, Iterator, Mapping

from .document import (
    Block,
    Code,
    Display,
    Entry,
    Field,
    Fold,
    Listing,
    Paragraph,
    Prose,
    Steps,
    Strong,
    Tabular,
    joined,
)
from .maths.lines import pack
from .maths.tree import Formula
from .record import Claim, Derivation, Result, Table
from .references import References, Target
from .witness import witness_blocks


def claim_entry(target: Target, references: References) -> Entry:
    claim = target.claim
    blocks = (*_statement(claim), *_evidence(claim, references), *_detail(claim.rules, claim.certificate))
    return Entry(target.anchor, claim.id, claim.title, claim.place, claim.verdict, blocks)


def _statement(claim: Claim) -> Iterator[Block]:
    if claim.finding:
        yield Paragraph(claim.finding, "warning")
    stated: list[Block] = [Paragraph(claim.text)] if claim.text else []
    if claim.statement or claim.source:
        stated.append(Display(claim.statement) if claim.statement else Listing(claim.source))
    if stated:
        yield Field("Statement", tuple(stated))
    yield from _sentence("Symbols", _symbols(claim.declarations))
    yield from _formulas("Where", claim.definitions)
    if claim.verdict == "proved" and claim.statement and not claim.hypotheses:
        yield from _sentence("Hypotheses", ("None.",))
    yield from _formulas("Hypotheses", claim.hypotheses)


def _evidence(claim: Claim, references: References) -> Iterator[Block]:
    yield from _sentence("Uses", joined(((references.link(id, claim),) for id in claim.lemmas), ", "))
    if claim.steps:
        yield Field("Derivation", (Steps(claim.steps),))
    if claim.witness:
        yield from witness_blocks(claim.witness)
    if claim.comparisons:
        rows = tuple((c.quantity, c.published, c.computed) for c in claim.comparisons)
        yield Field("Values", (Tabular((("Quantity",), ("Published",), ("Computed",)), rows),))
    yield from (tabular(table) for table in claim.tables)
    if claim.repair:
        repair = references.find(claim.repair, claim)
        verdict = (f" ({repair.claim.verdict})",) if repair else ()
        lead = joined(
            ((references.link(claim.repair, claim), *verdict), repair.claim.title if repair else ()), ": "
        )
        shown = (Display(repair.claim.statement),) if repair and repair.claim.statement else ()
        yield Field("Repair", (Paragraph(lead), *shown))
    if suggestion := claim.suggestion:
        blocks: list[Block] = [Paragraph(suggestion.text)] if suggestion.text else []
        blocks += [Display(suggestion.formula)] if suggestion.formula else []
        blocks += [Listing(suggestion.source)] if suggestion.source else []
        yield Field("Suggestion", tuple(blocks))
    if claim.trials and (claim.verdict == "tested" or (claim.verdict == "proved" and not claim.checks)):
        yield from _sentence(
            "Trials", (f"Survived {claim.trials:,} random trial{'s' * (claim.trials != 1)}.",)
        )
    yield from _sentence("Reason", claim.reason)
    if claim.checks:
        lines = (
            joined(((Strong(("FAILED: ",)),) * (not c.passed) + c.name, c.detail), " — ")
            for c in claim.checks
        )
        yield Field("Checks", tuple(Paragraph(line) for line in lines))
    figures = (references.figures[id] for id in claim.figures if id in references.figures)
    yield from _sentence("See", joined(((link,) for link in figures), ", "))


def _symbols(declarations: Iterable[Formula]) -> Prose:
    """Symbols of one shape are declared together."""
    shapes: dict[tuple[Formula, ...], list[Formula]] = {}
    others: list[Formula] = []
    for declaration in declarations:
        if declaration.op == "in":
            shapes.setdefault(declaration.args[1:], []).append(declaration.args[0])
        else:
            others.append(declaration)
    merged = (Formula("in", (Formula("list", tuple(names)), *shape)) for shape, names in shapes.items())
    return joined(((formula,) for formula in (*merged, *others)), "; ")


def _detail(rules: Mapping[str, int], certificate: str) -> list[Block]:
    counts = ", ".join(f"{rule} ×\u00a0{count}" for rule, count in rules.items())
    replay = (Code("lqproof recheck"), " replays ", Code(certificate), ".") if certificate else ()
    text = joined(((f"Rules applied: {counts}.",) if rules else (), replay), " ")
    return [Fold("Kernel detail" if rules else "Certificate", (Paragraph(text),))] if text else []


def derivation_entry(derivation: Derivation, number: int) -> Entry:
    blocks = (
        *_formulas("Derive", filter(None, [derivation.expression])),
        *_formulas("Where", derivation.definitions),
        *_formulas("Hypotheses", derivation.hypotheses),
        *(block for result in derivation.results for block in _result(result)),
        *_sentence("Reason", derivation.reason),
    )
    return Entry(f"derivation:{number}", derivation.id, derivation.title, derivation.place, None, blocks)


def _result(result: Result) -> Iterator[Block]:
    yield Field("Derived", (Display(result.formula),))
    if result.printed or result.agrees is not None:
        blocks: list[Block] = [Display(result.printed)] if result.printed else []
        if result.agrees is not None:
            differ: Prose = (Strong(("The derived and the printed formula differ.",)),)
            blocks.append(
                Paragraph(("The derived formula agrees with the printed one.",) if result.agrees else differ)
            )
        yield Field("Printed", tuple(blocks))
    if result.steps:
        yield Field("Derivation", (Steps(result.steps),))
    yield from _detail({}, result.certificate)


def tabular(table: Table, anchor: str = "") -> Tabular:
    return Tabular(table.columns, table.rows, caption(table.title, table.caption), anchor)


def caption(title: Prose, text: Prose) -> Prose:
    """A bold title, closed with a full stop if more follows."""
    closed = not text or (title and isinstance(title[-1], str) and title[-1].endswith((".", "?", "!", ":")))
    return joined(((Strong(title if closed else (*title, ".")),) if title else (), text), " ")


def _formulas(label: str, formulas: Iterable[Formula]) -> list[Block]:
    lines = tuple(map(Display, pack(formulas)))
    return [Field(label, lines)] if lines else []


def _sentence(label: str, text: Prose) -> list[Block]:
    return [Field(label, (Paragraph(text),))] if text else []
