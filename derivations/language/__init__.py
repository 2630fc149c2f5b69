"""The claim language: reads `.lqp` text into the kernel's terms and statements, and writes them back."""

from .display import formula
from .files import Claim, ClaimFile, Derive, load, parse
from .printer import show, show_file

__all__ = ["Claim", "ClaimFile", "Derive", "formula", "load", "parse", "show", "show_file"]
