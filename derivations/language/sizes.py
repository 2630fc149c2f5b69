"""Finds the sizes of `I` and `0`, from equations between sums of dimensions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from ..kernel.terms import Dim
from . import limits
from .tokens import Misread


@dataclass(frozen=True, eq=False)
class Unknown:
    """A size that the context must settle. `owner` is the `I` or `0` that it belongs to."""

    owner: str
    at: int


Size = tuple[int | str | Unknown, ...]
"""A dimension, some of whose blocks may be unknown."""


class Sizes:
    """The equations of one statement. Each is solved as soon as it has one unknown left."""

    def __init__(self) -> None:
        self._unknowns: list[Unknown] = []
        self._values: dict[Unknown, Size] = {}
        self._waiting: list[tuple[Size, Size, Callable[[], Misread]]] = []

    def fresh(self, owner: str, at: int) -> Size:
        self._unknowns.append(Unknown(owner, at))
        return (self._unknowns[-1],)

    def resolve(self, size: Size) -> Size:
        done: list[int | str | Unknown] = []
        stack = list(reversed(size))
        while stack:
            part = stack.pop()
            if isinstance(part, Unknown) and part in self._values:
                stack += reversed(self._values[part])
                if len(done) + len(stack) > 2 * limits.COUNT:
                    raise Misread(part.at, f"a matrix has at most {limits.COUNT} blocks along a side.")
            else:
                done.append(part)
        return tuple(done)

    def is_open(self, size: Size) -> bool:
        return any(isinstance(part, Unknown) for part in self.resolve(size))

    def known(self, size: Size) -> Dim:
        return tuple(part for part in self.resolve(size) if not isinstance(part, Unknown))

    def first_open(self) -> Unknown | None:
        return next((unknown for unknown in self._unknowns if self.is_open((unknown,))), None)

    def text(self, rows: Size, cols: Size) -> str:
        return " x ".join(dimension_text(self.resolve(size)) for size in (rows, cols))

    def equate(self, a: Size, b: Size, complaint: Callable[[], Misread]) -> None:
        solved = self._solve(a, b)
        if solved is None:
            self._waiting.append((a, b, complaint))
        elif not solved:
            raise complaint()

    def align(self, a: list[Size], b: list[Size]) -> bool:
        """Makes the sizes equal pair by pair, if they all can be; otherwise changes nothing."""
        count = len(self._values)
        if len(a) == len(b) and all(self._solve(x, y) for x, y in zip(a, b, strict=True)):
            return True
        while len(self._values) > count:
            self._values.popitem()
        return False

    def settle(self) -> bool:
        """Solves what is forced, else takes two partitions of one size to match. Is no equation left?"""
        while self._waiting:
            waiting, self._waiting = self._waiting, []
            for equation in waiting:
                self.equate(*equation)
            if len(self._waiting) == len(waiting) and not any(
                self.align([(x,) for x in self.resolve(a)], [(y,) for y in self.resolve(b)])
                for a, b, _ in waiting
            ):
                return False
        return True

    def _solve(self, a: Size, b: Size) -> bool | None:
        """True if a == b now holds, False if it cannot, None if it has several unknowns."""
        a, b = self.resolve(a), self.resolve(b)
        if a == b:
            return True
        for one, other in ((b, a), (a, b)):
            if len(one) == 1 and isinstance(one[0], Unknown) and one[0] not in other:
                self._values[one[0]] = other
                return True
        excess = _tally(a)
        excess.subtract(_tally(b))
        parts = {part: count for part, count in excess.items() if count}
        unknowns = [part for part in parts if isinstance(part, Unknown)]
        if len({count > 0 for count in parts.values()}) < 2:
            return not parts
        balanced = sum(parts.values()) == 0
        if balanced and len(unknowns) == 2 == len(parts):
            self._values[unknowns[1]] = (unknowns[0],)
            return True
        if balanced and parts.keys() == {1, *unknowns} and all(parts[u] * parts[1] < 0 for u in unknowns):
            self._values |= dict.fromkeys(unknowns, (1,))  # no size is less than 1
            return True
        if len(unknowns) != 1:
            return None if unknowns else False
        times = -parts.pop(unknowns[0])
        if any(count % times or count // times < 0 for count in parts.values()):
            return False
        self._values[unknowns[0]] = tuple(
            d
            for part, count in parts.items()
            for d in ([count // times] if part == 1 else [part] * (count // times))
        )
        return True


def _tally(size: Size) -> Counter[int | str | Unknown]:
    """How many of each name and unknown a size holds; its numbers are counted under 1."""
    tally: Counter[int | str | Unknown] = Counter()
    for part in size:
        tally[1 if isinstance(part, int) else part] += part if isinstance(part, int) else 1
    return tally


def dimension_text(size: Size) -> str:
    if all(isinstance(part, int) for part in size):
        return str(_tally(size)[1])
    parts = ["?" if isinstance(part, Unknown) else str(part) for part in size]
    text = "+".join(parts if len(parts) < 9 else [*parts[:7], "..."])
    return text if len(size) == 1 else f"({text})"
