"""The `lqproof` command. Each command imports its work when it runs, so that `--help` stays quick."""

import gc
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
    gc.set_threshold(
        100_000, 50, 100
    )  # proofs keep many small objects alive: rescanning them costs a quarter
    try:
        app()
    except InputError as error:
        print(f"lqproof: {error}", file=sys.stderr)
        sys.exit(2)
