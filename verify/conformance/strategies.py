"""Hypothesis strategies for games."""

from collections.abc import Iterable
from dataclasses import replace
from random import Random

from hypothesis import reject
from hypothesis import strategies as st

from ...derivations.errors import InputError
from .cases import try_to_prepare
from .data import GameData
from .families import FAMILIES, draw_game
from .features import Forms, choose_forms


def games(
    features: str | Iterable[str] = (),
    *,
    players: str | int | Iterable[int] | None = None,
    max_horizon: int = 12,
    max_states: int = 4,
    max_inputs: int = 3,
) -> st.SearchStrategy[GameData]:
    """Games from the families of `lqproof conform`, as the dicts that a solver receives.

    Each has a unique solution that float64 can find. They shrink towards fewer features, players, stages,
    states and inputs, and towards well-scaled data. `Game.from_dict` makes a Game of one.
    """
    if min(max_states, max_inputs) < 1:
        raise InputError("games: max_states and max_inputs must be at least 1.")
    return _games(choose_forms(features, players, max_horizon), max_states, max_inputs)


@st.composite
def _games(draw: st.DrawFn, forms: Forms, max_states: int, max_inputs: int) -> GameData:
    family = draw(st.sampled_from(FAMILIES))
    features = [feature for feature in forms.features if draw(st.booleans())]
    N = draw(st.integers(1, min(forms.max_horizon, max(family.N[1], 12))))
    count = draw(st.sampled_from(forms.players))
    size = [draw(st.integers(1, max_states)), *(draw(st.integers(1, max_inputs)) for _ in range(count))]
    if len(set(size[1:])) > 1:
        family = replace(family, shape="any")
    rng = Random(draw(st.integers(0, 2**32 - 1)))
    candidates = (draw_game(rng, family, N, size, features) for _ in range(5))
    for game in candidates:
        if case := try_to_prepare(game, family.name):
            return case.game
    reject()
