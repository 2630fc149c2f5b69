"""The bounds of Theorem 1 on a game, evaluated from the right sides of their statements."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from ...derivations.paper.statements import statements
from ...numeric import Game
from ..counterexamples.evaluation import Evaluator
from ..counterexamples.instance import Instance
from .stability import Stability, norms

BOUNDS = ("bounds.cross", "bounds.sigma", "bounds.sigma_repaired")


def bounds(game: Game, constants: Stability, rhos: Iterable[Fraction]) -> dict[str, list[float]]:
    """Each bound at each rho. They see B2 only through its norm, which stands in for it here."""
    file = statements(["printed_bound"])
    sides = {c.name: c.statement.clauses[0].fact.right for c in file.claims if c.name in BOUNDS}
    values = {"B2": Fraction(norms(game.floats["B2"]).item()), "sigma0": game.sigma0}
    values |= {"c": constants.c, "beta": constants.beta}
    evaluators = [Evaluator(file.theory, Instance.of({"n": 1, "m2": 1}, {**values, "rho": r})) for r in rhos]
    return {
        name: [float(evaluator.value(side, {}).enclosure()[0, 0]) for evaluator in evaluators]
        for name, side in sides.items()
    }
