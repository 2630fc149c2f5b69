"""A game as a solver under test receives it: a dict of float64 arrays and plain numbers."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
GameData = dict[str, Any]

NUMBERS = ("N", "rho", "sigma0", "discount")
STATE = 0  # an axis is the state, or the input of the player with that number


def player_count(game: Mapping[str, Any]) -> int:
    return sum(key[0] == "B" for key in game)


def matrix_keys(game: Mapping[str, Any]) -> list[str]:
    return [key for key in game if key not in NUMBERS]


def at_stage(game: Mapping[str, Any], key: str, k: int) -> Array:
    return game[key][k] if isinstance(game[key], list) else game[key]


def sizes(game: Mapping[str, Any]) -> list[int]:
    """The length of each axis: n, m1, m2, ..."""
    inputs = [at_stage(game, f"B{i + 1}", 0).shape[1] for i in range(player_count(game))]
    return [len(at_stage(game, "A", 0)), *inputs]


def each_stage(change: Callable[[Array], Array], value: Array | list[Array]) -> Array | list[Array]:
    return [change(matrix) for matrix in value] if isinstance(value, list) else change(value)


def copied(game: Mapping[str, Any]) -> GameData:
    """A copy that shares no array with the game, nor one key with another."""
    return {key: value if key in NUMBERS else each_stage(np.copy, value) for key, value in game.items()}


def as_lists(game: Mapping[str, Any]) -> dict[str, Any]:
    """The game as JSON data."""
    return {key: value if key in NUMBERS else np.asarray(value).tolist() for key, value in game.items()}


def kind(key: str) -> str:
    """The key as it is spelt for player 1 (and player 2): R31 gives R12, and Q2N gives Q1N."""
    return key if key in ("x0", "sigma0") else re.sub(r"\d+", lambda digits: "12"[: len(digits[0])], key)


def named_players(key: str) -> list[int]:
    """The players in a key, its owner first."""
    return [] if key in ("x0", "sigma0") else [int(digit) for digit in re.findall(r"\d", key)]


def renumbered(key: str, numbers: Mapping[int, int]) -> str:
    return re.sub(r"\d", lambda digit: str(numbers[int(digit[0])]), key) if named_players(key) else key


def axes(key: str) -> tuple[int, int | None]:
    """What the rows and the columns of a matrix run over. A vector has None for its one column."""
    players = named_players(key) or [STATE]
    own, other = players[0], players[-1]
    return {
        "A": (STATE, STATE),
        "B": (STATE, own),
        "Q": (STATE, STATE),
        "R": (other, other),
        "W": (STATE, other),
        "M": (own, other),
        "r": (other, None),
    }.get(key[0], (STATE, None))


def is_weight(key: str) -> bool:
    return key[0] in "QRWMqr" and key != "rho"
