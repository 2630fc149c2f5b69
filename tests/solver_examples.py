"""The solvers of examples/solvers, and ways to run them on cases."""

import runpy
from functools import cache, partial
from pathlib import Path

import numpy as np

from lqproof.verify.conformance.answers import call
from lqproof.verify.conformance.cases import DEFAULT_TOLERANCE, draw_cases
from lqproof.verify.conformance.examination import examine
from lqproof.verify.conformance.features import choose_forms

FOLDER = Path(__file__).parents[1] / "examples" / "solvers"

solve = runpy.run_path(str(FOLDER / "general.py"))["solve"]
CORRECT = runpy.run_path(str(FOLDER / "correct.py"))["SOLVERS"]
_catalogue = runpy.run_path(str(FOLDER / "faulty.py"))
FAULTS, faulty = _catalogue["FAULTS"], _catalogue["build"]


@cache
def cases(features=""):
    return list(draw_cases(choose_forms(features), seed=0))


def run(solver, on, tolerance=DEFAULT_TOLERANCE, shrink_within=None):
    return examine(partial(call, solver), on, shrink_within, tolerance)


def all_ones(N=3):
    """At N = 3 its costs are 101/48, 121/48 and 193/96, and at N = 1 both gains are 1/3."""
    keys = ("A", "B1", "Q1", "R1", "Q1N", "B2", "Q2", "R2", "Q2N")
    return {
        "N": N,
        **{key: np.ones((1, 1)) for key in keys},
        "x0": np.zeros((1, 1)),
        "rho": 0.5,
        "sigma0": 1.0,
    }
