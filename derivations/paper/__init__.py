"""The paper (Mojahed, Rabbani and Nazari, arXiv 2511.03744): its model, its statements, and what is derived from them."""

from .statements import statements

__all__ = ["statements"]
