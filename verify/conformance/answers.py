"""Calling a solver, and turning whatever it returns into plain data."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .data import GameData, copied

# The keys of `eval`. Those of the backward pass come first, in the order in which a stage computes them.
BACKWARD_KEYS = ("K", "offset", "A_cl", "P", "p", "c")
KEYS = (*BACKWARD_KEYS, "value", "Phi", "C", "Sigma", "L_frozen", "L_optimal", "increment", "cost")
DEEPEST = 8

Solver = Callable[[GameData], Any]
Answer = dict[str, Any]  # nested lists and dicts; a leaf is a float, or a string that describes a non-number


@dataclass(frozen=True)
class NoAnswer:
    kind: str  # "exception", "empty" or "timeout"
    message: str


Ask = Callable[[GameData], Answer | NoAnswer]


def call(solver: Solver, game: GameData) -> Answer | NoAnswer:
    """The solver gets its own copy of the game, which it may change."""
    try:
        return plain_answer(solver(copied(game)))
    except (Exception, SystemExit) as error:
        return NoAnswer("exception", f"the solver raised {described(error)}")


def described(error: BaseException) -> str:
    """The exception, with the last place in the user's own code that it passed through."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if Path(frame.filename).parent != Path(__file__).parent and not frame.filename.startswith("<frozen")
    ]
    own = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}".removesuffix(": ")[:500] + place


def plain_answer(result: Any) -> Answer | NoAnswer:
    if not isinstance(result, Mapping):
        what = "None" if result is None else f"a {type(result).__name__}"
        return NoAnswer("empty", f"the answer is {what}, but must be a dict with keys such as K and P")
    return {str(key): _plain(value, DEEPEST) if key in KEYS else None for key, value in result.items()}


def _plain(value: Any, depth: int) -> Any:
    if type(value) is float:
        return value
    if depth == 0:
        return "nested too deeply"
    if isinstance(value, Mapping):
        if value and set(value) == set(range(len(value))):
            return [_plain(value[index], depth - 1) for index in range(len(value))]
        return {str(key): _plain(item, depth - 1) for key, item in value.items()}
    if hasattr(value, "toarray"):  # sparse matrices
        value = value.toarray()
    if hasattr(value, "tolist"):  # NumPy, PyTorch, mpmath and SymPy
        value = value.tolist()
    elif hasattr(value, "__array__"):
        value = value.__array__().tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item, depth - 1) for item in value]
    number: Any = value.real if isinstance(value, complex) and value.imag == 0 else value
    try:
        return float(number)
    except (TypeError, ValueError, OverflowError):
        return repr(value)[:40]
