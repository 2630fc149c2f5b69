"""Claims and verdicts, the tests of other people's solvers, and the command line.

`lqproof.verify.api` checks claims from Python, and `lqproof.verify.conformance` tests solvers.
"""

__all__ = ["api", "conformance"]  # pyright: ignore[reportUnsupportedDunderAll]
