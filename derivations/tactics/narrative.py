"""The steps of a proof that a person would write, picked from the kernel's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..kernel.rules import Theorem
from ..kernel.statements import Fact
from .workspace import Workspace


@dataclass(frozen=True)
class Step:
    rule: str
    note: str
    fact: Fact


def narrate(work: Workspace, theorems: Sequence[Theorem]) -> tuple[tuple[str, ...], tuple[Step, ...]]:
    """The lemmas that the proof cites, and its readable steps. The proofs of those lemmas are not retold."""
    steps: dict[object, Step] = {}
    seen: set[Theorem] = set()
    stack = [(theorem, False) for theorem in reversed(theorems)]
    while stack:
        theorem, ready = stack.pop()
        rule, note = work.notes.get(theorem, ("", ""))
        if ready:
            steps.setdefault(theorem.fact, Step(rule, note, theorem.fact)) if rule else None
        elif theorem not in seen:
            seen.add(theorem)
            stack.append((theorem, True))
            stack += [(p, False) for p in reversed(theorem.premises) if rule not in ("lemma", "hypothesis")]
    return tuple(dict.fromkeys(step.note for step in steps.values() if step.rule == "lemma")), tuple(
        steps.values()
    )
