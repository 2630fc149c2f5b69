"""An instance: a size for each dimension, and exact values for each matrix at every stage."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from ...derivations.kernel.terms import Dim
from .errors import Undecided


def rational(value: Any) -> fmpq:
    """An exact number from an integer, a fraction or a string such as "-1/3". Floats are refused."""
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    if isinstance(value, str) and not re.fullmatch(r"-?[0-9]+(/[1-9][0-9]*)?", value):
        raise ValueError(f"{value[:40]!r} is not a fraction")
    return fmpq(value)


def matrix(value: Any) -> fmpq_mat:
    """An exact matrix from its rows, or from one number."""
    if isinstance(value, fmpq_mat):
        return value
    rows = value if isinstance(value, list | tuple) else [[value]]
    return fmpq_mat([[rational(entry) for entry in row] for row in rows])


def strings(M: fmpq_mat) -> list[list[str]]:
    return [[str(entry) for entry in row] for row in M.tolist()]


@dataclass(frozen=True)
class Schedule:
    """A matrix for each stage: those of `prefix`, then those of `cycle` over and over."""

    cycle: tuple[fmpq_mat, ...]
    prefix: tuple[fmpq_mat, ...] = ()

    def __post_init__(self) -> None:
        if not self.cycle:
            raise ValueError("a cycle needs at least one matrix")

    @property
    def matrices(self) -> tuple[fmpq_mat, ...]:
        return self.prefix + self.cycle

    def position(self, stage: int) -> int:
        """The place of this stage's matrix in `matrices`."""
        start = len(self.prefix)
        return stage if stage < start else start + (stage - start) % len(self.cycle)

    def at(self, stage: int) -> fmpq_mat:
        return self.matrices[self.position(stage)]

    def refilled(self, matrices: Iterable[fmpq_mat]) -> Schedule:
        """The same pattern of stages, with other matrices."""
        filling = tuple(matrices)
        return Schedule(filling[len(self.prefix) :], filling[: len(self.prefix)])


def schedule(cycle: Iterable[Any], prefix: Iterable[Any] = ()) -> Schedule:
    return Schedule(tuple(map(matrix, cycle)), tuple(map(matrix, prefix)))


@dataclass(frozen=True)
class Instance:
    """Values for the symbols of a theory.

    A matrix has one schedule. A `random` has one for each of finitely many, equally likely outcomes, which
    all randoms share, so that they can depend on each other in any way. A noise stays Gaussian and needs no
    value; if it has one, that is a draw at which a claim about every draw can be tried.
    """

    sizes: Mapping[str, int]
    values: Mapping[str, tuple[Schedule, ...]]
    horizons: Mapping[str, int] = field(default_factory=dict)

    @staticmethod
    def of(
        sizes: Mapping[str, int], values: Mapping[str, Any], horizons: Mapping[str, int] | None = None
    ) -> Instance:
        """An instance in which a constant may be given as a number or as rows."""

        def schedules(value: Any) -> tuple[Schedule, ...]:
            if isinstance(value, tuple) and isinstance(value[0], Schedule):
                return value
            return (value if isinstance(value, Schedule) else schedule([value]),)

        return Instance(sizes, {name: schedules(value) for name, value in values.items()}, horizons or {})

    @property
    def outcomes(self) -> int:
        return max(map(len, self.values.values()), default=1)

    def size(self, dim: Dim) -> int:
        for part in dim:
            if isinstance(part, str) and part not in self.sizes:
                raise Undecided(f"the instance gives no size for {part}")
        return sum(self.sizes[part] if isinstance(part, str) else part for part in dim)

    def with_value(self, name: str, schedules: Iterable[Schedule]) -> Instance:
        return replace(self, values={**self.values, name: tuple(schedules)})

    def encode(self) -> dict[str, Any]:
        values = {
            name: [
                {"prefix": [*map(strings, s.prefix)], "cycle": [*map(strings, s.cycle)]} for s in schedules
            ]
            for name, schedules in self.values.items()
        }
        return {"sizes": dict(self.sizes), "horizons": dict(self.horizons), "values": values}

    @staticmethod
    def decode(data: Mapping[str, Any]) -> Instance:
        values = {
            name: tuple(schedule(s["cycle"], s["prefix"]) for s in schedules)
            for name, schedules in data["values"].items()
        }
        return Instance(dict(data["sizes"]), values, dict(data["horizons"]))

    def __reduce__(self) -> tuple[Any, ...]:  # flint's matrices cannot be pickled
        return Instance.decode, (self.encode(),)
