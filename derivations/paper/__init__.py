"""The paper (Mojahed, Rabbani and Nazari, arXiv 2511.03744): its model, its statements, and what
they give.
"""

from .comparison import Derivation, derivations
from .formulas import formulas
from .statements import statements

__all__ = ["Derivation", "derivations", "formulas", "statements"]
