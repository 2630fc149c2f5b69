"""The search for proofs. Nothing here is trusted: it hands the kernel certificates."""

from .narrative import Step
from .prover import Failure, Proof, Prover

__all__ = ["Failure", "Proof", "Prover", "Step"]
