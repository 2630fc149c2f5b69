"""The paper's statements, through the pipeline that a user's claims take, with real games as instances."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from ...derivations.kernel.statements import Theory
from ...derivations.language import Claim, ClaimFile
from ...derivations.paper.statements import CHAPTERS, foundations, source, statements
from ..evidence import Settings, Task, examine
from ..search.space import scope
from ..verdicts import Evidence
from .candidates import Candidate, random_games
from .catalogue import THEOREMS


@dataclass(frozen=True)
class Outcome:
    theory: Theory
    evidence: Evidence
    origin: Candidate | None
    """The candidate that is the counterexample, if one is."""


def chapter_of(name: str) -> str:
    headings = (f"\nclaim {name}:", f"\nlemma {name}:")
    return next(chapter for chapter in CHAPTERS if any(text in source(chapter) for text in headings))


def needed(ids: Collection[str]) -> tuple[ClaimFile, tuple[Claim, ...]]:
    """These claims, and what is stated before them in the chapters that they build on."""
    bases = {id: foundations([chapter_of(id)]) for id in ids}
    file = statements({chapter_of(id) for id in ids})
    claims, open_chapters = [], set[str]()
    for claim in reversed(file.claims):
        open_chapters |= bases.get(claim.name, set())
        if chapter_of(claim.name) in open_chapters:
            claims.append(claim)
    return file, tuple(reversed(claims))


def decide(
    file: ClaimFile,
    claims: Sequence[Claim],
    settings: Settings,
    executor: Executor | None = None,
    advance: Callable[[str], object] | None = None,
) -> dict[str, Outcome]:
    """The evidence for each claim, by name."""
    families = {item.id: item.small for item in THEOREMS if item.small}
    built = {family: tuple(family()) for family in {families.get(claim.name) for claim in claims} if family}
    games = tuple(random_games(settings.seed))
    offered = [(*built.get(families.get(claim.name), ()), *games) for claim in claims]
    tasks = [task(file.theory, claim, candidates) for claim, candidates in zip(claims, offered, strict=True)]
    found = examine(file.theory, tasks, settings, executor, advance)
    return {
        claim.name: Outcome(file.theory, evidence, _origin(evidence, candidates))
        for claim, evidence, candidates in zip(claims, found, offered, strict=True)
    }


def task(theory: Theory, claim: Claim, candidates: Iterable[Candidate]) -> Task:
    reached = scope(theory, claim.statement.terms, claim.hypotheses)
    return Task(claim.statement, tuple(claim.hypotheses), tuple(c.within(reached) for c in candidates))


def _origin(evidence: Evidence, candidates: Iterable[Candidate]) -> Candidate | None:
    if (witness := evidence.counterexample) is None:
        return None
    return next((c for c in candidates if c.within(witness.theory) == witness.instance), None)
