"""Making a failing game as small and as plain as it can be while it still fails in the same way."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .data import (
    Array,
    GameData,
    as_lists,
    axes,
    each_stage,
    kind,
    matrix_keys,
    named_players,
    player_count,
    renumbered,
    sizes,
)
from .features import Forms
from .judge import Fault, Outcome

REQUIRED = ("N", "A", "B1", "Q1", "R1", "Q1N", "q1N", "x0", "rho", "sigma0")
BUDGET = 4000  # stages solved, with 5 more counted for each game


def shrink(
    outcome: Outcome, fault: Fault, attempt: Callable[[GameData], Outcome | None], forms: Forms
) -> Outcome:
    """Greedy. `attempt` runs the solver on a game, unless the game has no solution that float64 can find."""
    tried, budget = {repr(as_lists(outcome.case.game))}, BUDGET
    passes = (_shorter, _fewer_terms, partial(_fewer_players, forms=forms), _fewer_dimensions, _plainer)

    def improve(candidates: Iterator[GameData]) -> Outcome | None:
        nonlocal budget
        for game in candidates:
            if budget <= 0:
                break
            text = repr(as_lists(game))
            if text not in tried and _keeps_form(game, forms):
                tried.add(text)
                budget -= game["N"] + 5
                smaller = attempt(game)
                if smaller and smaller.fault and smaller.fault.resembles(fault):
                    return smaller
                if smaller and smaller.fault and smaller.fault.kind == "timeout":
                    budget = 0
        return None

    while True:
        before = outcome
        for candidates in passes:
            while smaller := improve(candidates(outcome.case.game)):
                outcome = smaller
        if outcome is before:
            return outcome


def _keeps_form(game: GameData, forms: Forms) -> bool:
    """A solver must not be blamed for a game of a form that it was not asked to handle."""
    if "indefinite" in forms.features:
        return True
    for key in matrix_keys(game):
        if key[0] in "QR":
            eigenvalues = np.linalg.eigvalsh(np.array(game[key]))
            least = 1e-12 if kind(key) == "R1" else -1e-15
            if eigenvalues.min() < least * eigenvalues.max() or (least > 0 and not eigenvalues.any()):
                return False
    return True


def _shorter(game: GameData) -> Iterator[GameData]:
    N = game["N"]
    lengths = sorted({1, 2, 3, *(N - (N >> halvings) for halvings in range(1, N.bit_length()))})
    varying = [key for key in game if isinstance(game[key], list)]
    for length in (length for length in lengths if length < N):
        yield game | {"N": length} | {key: game[key][-length:] for key in varying}
        yield game | {"N": length} | {key: game[key][:length] for key in varying}


def _fewer_terms(game: GameData) -> Iterator[GameData]:
    for key in game:
        if kind(key) not in REQUIRED:
            yield {other: value for other, value in game.items() if other not in (key, f"{key}N")}
        if isinstance(game[key], list):
            yield game | {key: game[key][-1]}


def _fewer_players(game: GameData, forms: Forms) -> Iterator[GameData]:
    count = player_count(game)
    if count - 1 not in forms.players:
        return
    for gone in range(count, 0, -1):
        numbers = {i: i - (i > gone) for i in range(1, count + 1)}
        yield {
            renumbered(key, numbers): value
            for key, value in game.items()
            if gone not in named_players(key) and (count > 2 or key not in ("rho", "sigma0"))
        }


def _fewer_dimensions(game: GameData) -> Iterator[GameData]:
    size = sizes(game)
    wide = [axis for axis, length in enumerate(size) if length > 1]
    if len(wide) > 1:  # some faults need sizes that stay equal
        yield _without(game, {axis: size[axis] - 1 for axis in wide})
    for axis in wide:
        for index in reversed(range(size[axis])):
            yield _without(game, {axis: index})


def _without(game: GameData, gone: dict[int, int]) -> GameData:
    """The game without one index on each of some axes."""

    def cut(key: str, matrix: Array) -> Array:
        for side, axis in enumerate(axes(key)):
            if axis is not None and axis in gone:
                matrix = np.delete(matrix, gone[axis], side)
        return matrix

    return game | {key: each_stage(partial(cut, key), game[key]) for key in matrix_keys(game)}


def _plainer(game: GameData) -> Iterator[GameData]:
    """Each value is replaced only by one that is earlier in its list of plain values, so that this ends."""
    simplest = {key: options[0] for key in game if key != "N" and (options := _plain_values(game, key))}
    yield game | simplest
    for key in simplest:
        for option in _plain_values(game, key):
            yield game | {key: option}


def _plain_values(game: GameData, key: str) -> list[float | Array | list[Array]]:
    value = game[key]
    if isinstance(value, float | int):
        options = [1.0 if key == "sigma0" else 0.5, *(float(f"{value:.{digits}g}") for digits in (1, 2, 4))]
    else:
        usual = np.zeros_like if key == "x0" else _unit if axes(key)[1] is not None else np.ones_like
        changes = (usual, _signs, *(partial(_rounded, digits=digits) for digits in (1, 2, 4)))
        options = [each_stage(change, value) for change in changes]
    same = [np.array_equal(option, value) for option in options]
    return list(options[: same.index(True)] if any(same) else options)


def _unit(matrix: Array) -> Array:
    return np.eye(*matrix.shape)


def _signs(matrix: Array) -> Array:
    return np.sign(np.round(matrix / (np.abs(matrix).max() or 1.0))) + 0.0


def _rounded(matrix: Array, digits: int) -> Array:
    """To `digits` digits of the largest entry."""
    places = digits - 1 - int(np.floor(np.log10(np.abs(matrix).max() or 1.0)))
    return np.array([[round(entry, places) + 0.0 for entry in row] for row in matrix.tolist()])
