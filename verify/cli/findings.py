"""The results of `verify` on a terminal: the findings first, most serious on top."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.text import Text

from ...reports.maths import plain, plain_text
from .common import console, printable
from .evaluate import aligned

if TYPE_CHECKING:
    from ..audit.run import Audit

Entry = Mapping[str, Any]
STYLES = {
    "proved": "green",
    "reproduced": "green",
    "refuted": "bold red",
    "not-reproduced": "red",
    "tested": "yellow",
    "open": "yellow",
}
_INDENT, _NO_BREAK = 2, "\N{NO-BREAK SPACE}"


def print_list(claims: Sequence[Entry]) -> None:
    width = max((len(claim["id"]) for claim in claims), default=0)
    _verbatim(f"{claim['id']:<{width}}  {claim['title']} ({claim['place']})" for claim in claims)


def print_findings(audit: Audit, out: Path, detailed: bool) -> None:
    """`detailed` shows every claim in full; otherwise those that hold are only named."""
    record = audit.record
    for id, check in audit.failed_checks:
        _heading("FAILED", f"{id}: {check['name']}")
        _paragraph(f"{check['detail']} This is a fault in lqproof, so do not rely on this run.")
    for note in record.get("notes", ()):
        _paragraph(f"Warning: {note}", 0)
    claims = sorted(record["claims"], key=lambda c: (-c.get("seriousness", 0), c["verdict"] == "open"))
    quiet = (
        []
        if detailed
        else [c for c in claims if STYLES[c["verdict"]] == "green" and not c.get("seriousness")]
    )
    for claim in (claim for claim in claims if claim not in quiet):
        _claim(claim, detailed)
    for verdict in dict.fromkeys(claim["verdict"] for claim in quiet):
        _heading(verdict, "")
        _paragraph(", ".join(claim["id"] for claim in quiet if claim["verdict"] == verdict))
    if detailed:
        for lemma in record["lemmas"]:
            _claim({**lemma, "place": "a step of the above"}, detailed)
        for derivation in record["derivations"]:
            _derivation(derivation)
    _verbatim(["", _tally(record), f"The report is {out / 'index.html'}"])


def _tally(record: Entry) -> str:
    counts, total = Counter(claim["verdict"] for claim in record["claims"]), len(record["claims"])
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in STYLES if counts[verdict])
    parts = [f"{total} claim{'s' * (total != 1)}: {verdicts}."] if total else []
    if agreed := [result["agrees"] for d in record["derivations"] for result in d["results"]]:
        parts.append(f"{sum(agreed)} of {len(agreed)} derived formulas agree with the printed ones.")
    return " ".join(parts)


def _claim(claim: Entry, detailed: bool) -> None:
    _heading(claim["verdict"], f"{claim['id']}  ({claim['place']})")
    if "title" in claim:
        _paragraph(f"Claim: {claim['title']}.")
    for key in ("finding", "reason"):
        if key in claim:
            _paragraph(plain_text(claim[key]))
    if "repair" in claim:
        _paragraph(f"Repair: {claim['repair']}")
    if detailed:
        _verbatim(_details(claim), _INDENT)


def _details(claim: Entry) -> Iterator[str]:
    if "statement" in claim:
        yield f"Statement: {plain(claim['statement'])}"
        yield from (f"  where {plain(definition)}" for definition in claim["definitions"])
        yield from (f"  given {plain(hypothesis)}" for hypothesis in claim["hypotheses"])
    if claim.get("lemmas"):
        yield f"Uses: {', '.join(claim['lemmas'])}"
    yield from _steps(claim.get("steps", ()))
    if witness := claim.get("witness"):
        yield from _wrapped(f"Witness: {witness['note']}", _INDENT)
        yield from (f"  {line}" for line in witness["numpy"].splitlines())
        yield from (
            f"  {side['label']}: {' '.join(map(' '.join, side['value']))}" for side in witness["sides"]
        )
    if rows := [[c["quantity"], c["published"], c["computed"]] for c in claim.get("comparisons", ())]:
        yield from aligned([["", "published", "computed"], *rows], labelled=True)
    for table in claim.get("tables", ()):
        yield from ["", f"{table['title']}:", *aligned([table["columns"], *table["rows"]], labelled=True)]
    for (passed, detail), alike in groupby(claim["checks"], lambda check: (check["passed"], check["detail"])):
        yield f"{'ok' if passed else 'FAILED'}: {'; '.join(check['name'] for check in alike)}"
        yield f"  {detail}"


def _steps(steps: Iterable[Entry]) -> Iterator[str]:
    for number, step in enumerate(steps, 1):
        why = ": ".join(filter(None, (step["rule"], plain_text(step["note"]))))
        yield f"{number:>3}. {plain(step['formula'])}   [{why}]"


def _derivation(derivation: Entry) -> None:
    for result in derivation["results"]:
        _heading(
            "agrees" if result["agrees"] else "differs", f"{derivation['title']}  ({derivation['place']})"
        )
        sides = [f"Derived: {plain(result['formula'])}", f"Printed: {plain(result['printed'])}"]
        _verbatim([*sides, *_steps(result["steps"])], _INDENT)


def _heading(word: str, text: str) -> None:
    style = STYLES.get(word, "green" if word == "agrees" else "bold red")
    console().print(Text.assemble("\n", (word, style), f"  {printable(text)}".rstrip()), soft_wrap=True)


def _paragraph(text: str, indent: int = _INDENT) -> None:
    _verbatim(_wrapped(text, indent), indent)


def _wrapped(text: str, indent: int) -> list[str]:
    """Lines that break neither inside a matrix nor at an equals sign."""
    joined = re.sub(r"\[[^]]*]| [=≈] ", lambda part: part[0].replace(" ", _NO_BREAK), printable(text))
    lines = textwrap.wrap(joined, max(min(console().width, 110) - indent, 20), break_on_hyphens=False)
    return [line.replace(_NO_BREAK, " ") for line in lines]


def _verbatim(lines: Iterable[str], indent: int = 0) -> None:
    if text := "\n".join((" " * indent + printable(line)).rstrip() for line in lines):
        console().print(text, soft_wrap=True)
