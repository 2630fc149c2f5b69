"""Games, their values in any arithmetic, and two independent witnesses of those values."""

from .arithmetic import Balls, Exact, Float64, Mpmath
from .batch import evaluate_batch
from .evaluation import evaluate
from .files import load_game, paper_game
from .game import Game
from .montecarlo import simulate
from .values import Values

__all__ = [
    "Balls",
    "Exact",
    "Float64",
    "Game",
    "Mpmath",
    "Values",
    "evaluate",
    "evaluate_batch",
    "load_game",
    "paper_game",
    "simulate",
]
