"""Stages and exponents as they are written, where k - 1 may occur; the kernel's have no negative part."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..kernel.terms import Stage


@dataclass(frozen=True)
class Affine:
    """`offset + sum(count * variable)`, with any rational numbers."""

    offset: Fraction = Fraction(0)
    counts: Mapping[str, Fraction] = field(default_factory=dict)

    @staticmethod
    def of(variable: str, offset: int = 0) -> Affine:
        return Affine(Fraction(offset), {variable: Fraction(1)})

    @property
    def numbers(self) -> tuple[Fraction, ...]:
        return self.offset, *self.counts.values()

    @property
    def is_whole(self) -> bool:
        return all(number.denominator == 1 for number in self.numbers)

    def __add__(self, other: Affine) -> Affine:
        counts = dict(self.counts)
        for variable, count in other.counts.items():
            counts[variable] = counts.get(variable, 0) + count
        return Affine(self.offset + other.offset, {v: count for v, count in counts.items() if count})

    def __mul__(self, factor: Fraction | int) -> Affine:
        return Affine(self.offset * factor, {v: c * factor for v, c in self.counts.items() if factor})

    def shifted(self, shifts: Mapping[str, int]) -> Affine:
        """With each variable v replaced by v + shifts[v]."""
        return Affine(self.offset + sum(c * shifts.get(v, 0) for v, c in self.counts.items()), self.counts)

    def positive_part(self, names: Mapping[str, str]) -> Stage:
        """The terms with a plus sign, their variables renamed by `names`."""
        counts = sorted((names.get(v, v), int(count)) for v, count in self.counts.items() if count > 0)
        return Stage(max(0, int(self.offset)), tuple(counts))
