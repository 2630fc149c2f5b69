"""The trusted part of lqproof.

Read in this order: terms, statements, model, algebra, axioms, rules, certificate.
"""

__all__: list[str] = []
