"""The `lqproof` command. Each command imports its work when it runs, so that `--help` stays quick."""

import atexit
import errno
import gc
import os
import sys

import typer

from ...derivations.errors import InputError
from .check import check
from .conform import conform
from .evaluate import evaluate
from .recheck import recheck
from .report import report
from .sweep import sweep
from .vectors import compare, vectors
from .verify import verify

app = typer.Typer(
    help="Check proofs, write derivation reports and test solvers for linear-quadratic games.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(verify)
app.command()(check)
app.command()(recheck)
app.command("eval")(evaluate)
app.command()(sweep)
app.command()(conform)
app.command()(vectors)
app.command()(compare)
app.command()(report)


def main() -> None:
    # Proofs keep many small objects alive. Scanning them at the usual rate, and again at the exit, would take
    # a quarter of the time.
    gc.set_threshold(100_000, 50, 100)
    atexit.register(gc.freeze)
    try:
        try:
            app()
        finally:
            sys.stdout.flush()
    except InputError as error:
        print(f"lqproof: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EPIPE):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more as it exits
        print(f"lqproof: the output cannot be written: {error.strerror}.", file=sys.stderr)
        sys.exit(2)
