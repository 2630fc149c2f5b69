"""Judges facts on exact instances, with the instance checker, which shares no reasoning with the kernel."""

from itertools import product

from lqproof.verify.counterexamples.errors import Unevaluable
from lqproof.verify.counterexamples.facts import Truth, decide


def truth(evaluator, fact, stages=None):
    """True, False, or None where the fact is undefined or too close to call."""
    try:
        return {Truth.HOLDS: True, Truth.FAILS: False}.get(decide(evaluator, fact, stages or {}))
    except Unevaluable:
        return None


def outcomes(evaluator, theory, fact, given=()):
    """The fact's truth at each early stage at which all that it is given holds."""
    variables = sorted(fact.variables.union(*(f.variables for f in given)) - set(theory.horizons))
    for values in product(range(3), repeat=len(variables)):
        stages = dict(zip(variables, values, strict=True))
        if all(truth(evaluator, f, stages) for f in given):
            yield truth(evaluator, fact, stages)
