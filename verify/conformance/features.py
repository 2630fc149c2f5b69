"""Which forms of game a solver is asked to handle."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from ...derivations.errors import InputError

GROUPS = {
    "players": ("players",),
    "time-varying": ("time-varying",),
    "cross": ("R12", "W1", "M12"),
    "discount": ("discount",),
    "affine": ("drift", "q1", "r1"),
    "indefinite": ("indefinite",),
}
FEATURES = tuple(feature for group in GROUPS.values() for feature in group)
SPELLINGS = {
    **{feature.lower(): (feature,) for feature in FEATURES},
    **GROUPS,
    "cross-weights": GROUPS["cross"],
    "cross-terms": GROUPS["cross"],
    "all": FEATURES,
}
MOST_PLAYERS = 9
DEFAULT_HORIZON = 300
LONGEST_HORIZON = 10_000


@dataclass(frozen=True)
class Forms:
    """The paper's form, widened by `features`, for the given numbers of players."""

    features: tuple[str, ...] = ()
    players: tuple[int, ...] = (2,)
    max_horizon: int = DEFAULT_HORIZON


def choose_forms(
    features: str | Iterable[str] = (),
    players: str | int | Iterable[int] | None = None,
    max_horizon: int = DEFAULT_HORIZON,
) -> Forms:
    """Reads the user's choice. Lists may be strings with commas."""
    chosen = {feature for name in _words(features) for feature in _meaning(name)}
    counts = _words(players) if players is not None else []
    if not all(count in map(str, range(1, MOST_PLAYERS + 1)) for count in counts):
        raise InputError(
            f"players: {players!r} is not a list of numbers from 1 to {MOST_PLAYERS}, as in 1,2."
        )
    if not 1 <= max_horizon <= LONGEST_HORIZON:
        raise InputError(f"max-horizon: {max_horizon} is not between 1 and {LONGEST_HORIZON}.")
    usual = (1, 2, 3, 4) if "players" in chosen else (2,)
    return Forms(
        tuple(feature for feature in FEATURES if feature in chosen),
        tuple(sorted({int(count) for count in counts})) or usual,
        max_horizon,
    )


def _words(items: str | int | Iterable[str] | Iterable[int]) -> list[str]:
    text = str(items) if isinstance(items, str | int) else ",".join(map(str, items))
    return text.replace(",", " ").split()


def _meaning(name: str) -> tuple[str, ...]:
    spelling = name.lower().replace("_", "-")
    if spelling in SPELLINGS:
        return SPELLINGS[spelling]
    hint = "".join(f" Did you mean {near}?" for near in difflib.get_close_matches(spelling, SPELLINGS, 1))
    raise InputError(
        f"features: {name!r} is unknown.{hint} Choose from {', '.join(GROUPS)} and all, "
        f"or single terms: {', '.join(GROUPS['cross'] + GROUPS['affine'])}."
    )
