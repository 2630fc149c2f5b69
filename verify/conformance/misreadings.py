"""The ways in which a solver may solve another game than the one that it was given."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from .data import NUMBERS, Array, GameData, at_stage, each_stage, kind, player_count, renumbered


def _changed(kinds: Sequence[str], change: Callable[[Array], Array]) -> Callable[[GameData], GameData]:
    def apply(game: GameData) -> GameData:
        keys = [key for key in game if kind(key) in kinds]
        return game | {key: each_stage(change, game[key]) for key in keys} if keys else game

    return apply


def _scaled(kinds: Sequence[str], factor: float) -> Callable[[GameData], GameData]:
    return _changed(kinds, lambda matrix: factor * matrix)


def _transposed(name: str) -> Callable[[GameData], GameData]:
    return _changed([name], lambda matrix: matrix.T if len(matrix) == len(matrix.T) else matrix)


def _restaged(name: str | None, stage: Callable[[int, int], int]) -> Callable[[GameData], GameData]:
    """Stage k of N takes the matrices of `stage(k, N)`: all of them, or those of one kind."""

    def apply(game: GameData) -> GameData:
        N = game["N"]
        keys = [key for key in game if isinstance(game[key], list) and name in (None, kind(key))]
        return game | {key: [game[key][stage(k, N)] for k in range(N)] for key in keys} if keys else game

    return apply


def _terminal(weight: Callable[[GameData, int], Array]) -> Callable[[GameData], GameData]:
    return lambda game: game | {f"Q{i}N": weight(game, i) for i in range(1, player_count(game) + 1)}


def _number(key: str, value: Callable[[GameData], float]) -> Callable[[GameData], GameData]:
    return lambda game: game | {key: value(game)} if key in game else game


def _swapped(game: GameData, kinds: Sequence[str] | None = None) -> GameData:
    if player_count(game) < 2:
        return game
    numbers = {i: i for i in range(3, 10)} | {1: 2, 2: 1}
    return {
        renumbered(key, numbers) if kinds is None or kind(key) in kinds else key: game[key] for key in game
    }


def misreadings(game: GameData) -> Iterator[tuple[str, str, Callable[[GameData], GameData]]]:
    """The name of each slip, what it means, and the game that a solver with that slip solves."""
    cross, affine = ("R12", "W1", "M12"), ("drift", "q1", "q1N", "r1")
    terms = {
        "R12": ("cross", "the weight R12 on another player's input", ["R12"]),
        "W1": ("cross", "the cross term 2 x'W1 u1", ["W1"]),
        "M12": ("cross", "the cross term 2 u1'M12 u2", ["M12"]),
        "drift": ("affine", "the drift", ["drift"]),
        "q1": ("affine", "the linear state cost 2 q1'x", ["q1", "q1N"]),
        "q1N": ("affine", "the linear terminal cost 2 q1N'x", ["q1N"]),
        "r1": ("affine", "the linear input cost 2 r1'u1", ["r1"]),
    }
    present = set(map(kind, game))
    for group, words, kinds in (terms[name] for name in terms if name in present):
        yield f"missing {group} term", f"A missing {group} term: {words} is left out.", _scaled(kinds, 0)
        yield "sign", f"Sign convention: {words} has the opposite sign.", _scaled(kinds, -1)
        yield "factor of 2", f"A factor of 2: {words} is halved.", _scaled(kinds, 0.5)
        yield "factor of 2", f"A factor of 2: {words} is doubled.", _scaled(kinds, 2)
    yield "missing cross term", "Missing cross terms: R12, W1 and M12 are left out.", _scaled(cross, 0)
    yield "missing affine term", "Missing affine terms: drift, q1 and r1 are left out.", _scaled(affine, 0)
    yield "factor of 2", "A factor of 2: the linear costs are halved.", _scaled(affine[1:], 0.5)
    for name in ("A", "B1", "W1", "M12"):
        yield "transpose", f"A transpose: {name} is used transposed.", _transposed(name)
    for name in ("Q1", "R1"):
        yield "factor of 2", f"A factor of 2: the weights {name[0]} are doubled.", _scaled([name], 2)
        yield "factor of 2", f"A factor of 2: the weights {name[0]} are halved.", _scaled([name], 0.5)
    yield "swapped players", "Swapped players: players 1 and 2 have each other's role.", _swapped
    for kinds in (["B1"], ["Q1", "Q1N"], ["Q1"], ["Q1N"], ["R1"]):
        words = f"Swapped players: each uses the other's {kinds[0].replace('1', '')}."
        yield "swapped players", words, partial(_swapped, kinds=kinds)
    words = "The terminal weight is ignored: "
    stage_weight = _terminal(lambda game, i: at_stage(game, f"Q{i}", -1))
    yield "terminal weight", words + "the stage weight takes its place.", stage_weight
    yield "terminal weight", words + "the recursion starts from zero.", _scaled(["Q1N"], 0)
    yield "initial state", "The initial state x0 is taken as zero.", _scaled(["x0"], 0)
    yield "discount", "The discount is ignored.", _number("discount", lambda game: 1.0)
    for power, words in ((2, "The discount is applied twice."), (0.5, "The discount's root is used for it.")):
        yield "discount", words, _number("discount", lambda game, power=power: game["discount"] ** power)
    words = "The innovations have size sigma0, and need sigma0 sqrt(1 - rho^2)."
    yield "noise size", words, _number("sigma0", lambda game: game["sigma0"] / (1 - game["rho"] ** 2) ** 0.5)
    words = "sigma0 is used as a variance, but is a standard deviation."
    yield "noise size", words, _number("sigma0", lambda game: game["sigma0"] ** 0.5)
    varying = dict.fromkeys(kind(key) for key in game if key not in NUMBERS and isinstance(game[key], list))
    if "Q1" in varying:
        yield (
            "shifted stages",
            "Shifted stages: each state weight is applied to the next state.",
            _on_next_state,
        )
    for name in (*varying, None) if varying else ():
        what = f"the time-varying {name or 'data'}"
        for slip, words, stage in (
            ("frozen matrix", f"A frozen matrix: {what} keeps its first value.", lambda k, N: 0),
            ("frozen matrix", f"A frozen matrix: {what} keeps its last value.", lambda k, N: N - 1),
            ("reversed stages", f"Reversed stages: {what} is read backwards.", lambda k, N: N - 1 - k),
            ("shifted stages", f"Shifted stages: {what} is read at k + 1.", lambda k, N: min(k + 1, N - 1)),
            ("shifted stages", f"Shifted stages: {what} is read at k - 1.", lambda k, N: max(k - 1, 0)),
            ("shifted stages", f"Shifted stages: {what} is read at k - 1.", lambda k, N: k - 1),
        ):
            yield slip, words, _restaged(name, stage)


def _on_next_state(game: GameData) -> GameData:
    """Q_k weighs x_{k+1}: the last stage weight ends the recursion, and the others move with it."""
    return _terminal(lambda _, i: at_stage(game, f"Q{i}", -1))(
        _restaged("Q1", lambda k, N: max(k - 1, 0))(game)
    )
