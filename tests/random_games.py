"""Small random games with rational entries, for the tests of lqproof.numeric."""

from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lqproof.numeric import Game, evaluate
from lqproof.numeric.errors import StageError

ONES = {"N": 3, "A": 1, "B1": 1, "B2": 1, "Q1": 1, "Q2": 1, "R1": 1, "R2": 1, "rho": "1/2", "sigma0": 1}


@st.composite
def games(draw, players=(2, 3), cross=False, longest=4):
    """Any form. Player 1 has cross weights only if `cross`."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    N, n = draw(st.sampled_from(range(longest, 0, -1))), draw(st.sampled_from([2, 1, 3]))
    m = [draw(st.integers(1, 2)) for _ in range(draw(st.sampled_from(players)))]
    varying, affine, others = (draw(st.booleans()) for _ in range(3))

    def matrix(rows, columns, staged=True, over=2):
        stages = (N,) if staged and varying and random.random() < 0.6 else ()
        return random.integers(-3, 4, (*stages, rows, columns)).astype(object) * Fraction(1, over)

    def weight(size, ridge, staged=True):
        root = matrix(size, int(random.integers(1, size + 1)), staged)
        return root @ root.mT + ridge * np.eye(size, dtype=int)

    data = {
        "N": N,
        "A": matrix(n, n),
        "x0": matrix(n, 1, False),
        "discount": draw(st.sampled_from([1, "3/4"])),
    }
    data |= {
        "rho": draw(st.sampled_from(["1/2", "0.9", 0, "1/7"])),
        "sigma0": draw(st.sampled_from(["3/2", 1])),
    }
    for i, own in enumerate(m, start=1):
        data |= {
            f"B{i}": matrix(n, own),
            f"Q{i}": weight(n, 0),
            f"Q{i}N": weight(n, 0, False),
            f"R{i}": weight(own, 1),
        }
        if affine:
            data |= {
                "drift": matrix(n, 1),
                f"q{i}": matrix(n, 1),
                f"q{i}N": matrix(n, 1, False),
                f"r{i}": matrix(own, 1),
            }
        for j, other in enumerate(m, start=1):
            if affine and i != j:
                data[f"r{i}{j}"] = matrix(other, 1)
            if cross or (others and i > 1):
                data[f"W{i}{j}"] = matrix(n, other, over=16)
                if i != j:
                    data |= {f"R{i}{j}": weight(other, 0), f"M{i}{j}": matrix(own, other, over=16)}
    game = Game.from_dict(data)
    try:
        evaluate(game)
    except StageError:
        assume(False)
    return game


def flat(values):
    """Every number of a result, in order."""
    parts = []
    for value in values.to_dict().values():
        members = (
            value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else [value]
        )
        parts += [x for member in members for x in np.ravel(member)]
    return parts


def fraction(mpf):
    sign, mantissa, exponent, _ = mpf._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent
