"""Many games of one shape at once, in float64."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..derivations.errors import InputError
from . import linear
from .arithmetic import Float64, Matrix
from .deviation import innovation_variance
from .errors import PrecisionError, StageError
from .game import MAX_ASYMMETRY, Game
from .keys import Key, count_players, parse_key
from .literals import Array, describe
from .passes import compute
from .stacking import stack
from .stages import Noise, Problem, Results
from .values import Precision, Values

_SCALARS = ("rho", "sigma0", "discount")
_CACHED_NUMBERS = 40_000


@dataclass(frozen=True)
class _Batched(Float64):
    """Matrices with the axes (row, column, game): each step is then a few long vector operations."""

    product = staticmethod(lambda X, Y: np.einsum("ij...,jk...->ik...", X, Y))
    transpose = staticmethod(lambda X: X.swapaxes(0, 1))

    def scalar(self, value: Any) -> Any:
        return np.asarray(value, float)

    def matrices(self, array: Array) -> Sequence[Matrix]:
        return list(np.ascontiguousarray(np.moveaxis(array, 1, -1)) if array.ndim == 4 else array[..., None])

    def array(self, matrices: Sequence[Matrix]) -> Array:
        return np.moveaxis(np.array(np.broadcast_arrays(*matrices)), -1, 1)

    def solve(self, G: Matrix, F: Matrix) -> Matrix:
        inverse = linear.solve(G, np.eye(len(G))[..., None])
        if not (np.einsum("ij...,ji...->...", abs(G), abs(inverse)) < self.SINGULAR).all():
            raise self._failure(G, ZeroDivisionError())
        return linear.solve(G, F)

    def definite(self, G: Matrix, part: slice) -> bool:
        return not any((pivot <= 0).any() for pivot in linear.pivots(G[part, part]))


def evaluate_batch(data: Mapping[str, Any]) -> Values:
    """The float64 values of many games. Every array of the result has the games on a new first axis.

    `data` has a game's keys. A key that differs between the games has one more axis in front: a matrix is then
    (games, rows, columns) or (games, N, rows, columns), a vector (games, n), and rho, sigma0 or discount (games,).
    """
    players = count_players(data)
    varied = {name: array for name in data if (array := _per_game(data[name], name, players)) is not None}
    counts = {len(array) for array in varied.values()}
    if len(counts) != 1 or 0 in counts:
        found = (
            ", ".join(f"{name} has {len(array)}" for name, array in varied.items()) or "no key has that axis"
        )
        raise InputError(f"batch: the first axis runs over the games and must have one length, but {found}.")

    def member(index: int) -> Game:
        return Game.from_dict({**data, **{name: X[index] for name, X in varied.items()}}, f"batch[{index}]")

    first, (count,) = member(0), counts
    for index in _suspects(varied, players):
        member(index)
    entries = _entries(first, varied)
    for letter, i in product("Qq", range(players)):
        stage, terminal = Key(letter, i, i), Key(letter, i, i, terminal=True)
        if stage in entries and terminal.name(players) not in data:
            entries[terminal] = entries[stage][-1:]
    uncovered = first.players < 2 or any(key.is_cross_weight_of(0) and X.any() for key, X in entries.items())
    scalars = {name: np.asarray(varied.get(name, getattr(first, name)), float) for name in _SCALARS}

    def run(start: int, stop: int) -> Results:
        part = {key: X[:, start:stop] if X.shape[1] > 1 else X for key, X in entries.items()}
        own = {name: np.broadcast_to(x, count)[start:stop] for name, x in scalars.items()}
        problem = _problem(first, part, own, compensated=not uncovered)
        try:
            results = compute(problem, _Batched(), lambda: None)
        except (StageError, PrecisionError):
            if stop - start > 1:  # find the game at fault
                run(start, (start + stop) // 2)
                run((start + stop) // 2, stop)
            compute(replace(problem, source=f"batch[{start}]"), _Batched(), lambda: None)
            raise
        return {
            key: np.broadcast_to(X.swapaxes(0, 1), (stop - start, len(X), *X.shape[2:]))
            for key, X in results.items()
        }

    step = max(_CACHED_NUMBERS // max(first.n, sum(first.m)) ** 2, 1)
    parts = [run(start, min(start + step, count)) for start in range(0, count, step)]
    results = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    warnings = tuple(f"batch[0]: {warning}" for warning in first.warnings)
    if uncovered and first.rho is not None and not first.uncovered:
        warnings += ("some games have cross weights of player 1: L_frozen, L_optimal and cost are left out.",)
    return Values.collect(results, Precision("unchecked", Float64.name), warnings)


def _per_game(value: Any, name: str, players: int) -> Array | None:
    """The value as a float64 array, if it has an axis for the games."""
    key = parse_key(name, players)
    try:
        shape = np.shape(value)
        if key is None:
            varies = name in _SCALARS and len(shape) == 1
        else:
            varies = len(shape) > 2 or (key.is_vector and len(shape) == 2 and shape[1] > 1)
        return np.asarray(value).astype(float, casting="same_kind", copy=False) if varies else None
    except (TypeError, ValueError):
        raise InputError(f"batch: {name} must be a rectangular array of real floats.") from None


def _suspects(varied: Mapping[str, Array], players: int) -> list[int]:
    """For each key, a game that `Game.from_dict` is likely to refuse, if there is one."""
    found = []
    for name, X in varied.items():
        key, axes = parse_key(name, players), tuple(range(1, X.ndim))
        bad = ~np.isfinite(X).all(axis=axes)
        if key is None:
            bad |= (X < 0) | {"rho": X >= 1, "discount": X == 0}.get(name, False)
        elif key.letter in ("Q", "R") and not bad.any():
            bad = (abs(X - X.mT).max(axis=(-2, -1)) > MAX_ASYMMETRY * abs(X).max(axis=(-2, -1))).any(
                axis=axes[:-2]
            )
        found += np.flatnonzero(bad)[:1].tolist()
    return found


def _entries(first: Game, varied: Mapping[str, Array]) -> dict[Key, Array]:
    """Every matrix with the axes (stage, game, row, column)."""
    entries = {key: first.floats[name][:, None] for name, key in first.keys.items()}
    for name, X in varied.items():
        if key := parse_key(name, first.players):
            stages, _, *shape = entries[key].shape
            if not key.is_vector and list(X.shape[-2:]) != shape:
                raise InputError(
                    f"batch: {name} is {describe(X.shape)}, but its last axes must be {describe(tuple(shape))}."
                )
            X = X.reshape(len(X), stages, *shape).swapaxes(0, 1)
            entries[key] = (X + X.mT) / 2 if key.letter in ("Q", "R") else X
    return entries


def _problem(
    first: Game, entries: Mapping[Key, Array], scalars: Mapping[str, Array], compensated: bool
) -> Problem:
    noise = None
    if first.rho is not None and first.players > 1:
        rho, sigma0 = scalars["rho"], scalars["sigma0"]
        noise = Noise(rho, innovation_variance(rho, sigma0, _Batched()), (rho > 0) & (sigma0 > 0))
    discount = None if (scalars["discount"] == 1).all() else scalars["discount"]
    form = stack(entries, first.n, first.m, first.affine)
    return Problem(first.N, form, discount, noise, compensated, {}, "batch")
