"""The proof kernel, the prover, the claim language, and the paper's statements and derived formulas.

The supported way in is `lqproof.verify.api`.
"""

from .errors import InputError

__all__ = ["InputError"]
