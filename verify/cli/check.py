"""`lqproof check`: the user's own claims."""

from __future__ import annotations

import math
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...derivations.errors import InputError
from .common import (
    JobsOption,
    JsonOption,
    SeedOption,
    executor_for,
    print_json,
    progress,
    save_results,
    writing,
)

DEFAULT_TIMEOUT = 30.0


def check(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE.lqp...", help="Claim files.", show_default=False)
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write results.json, index.html and certificates/ here."),
    ] = None,
    timeout: Annotated[float, typer.Option(help="Seconds for each claim.")] = DEFAULT_TIMEOUT,
    matlab: Annotated[
        bool, typer.Option("--matlab", help="Print counterexamples for MATLAB, not NumPy.")
    ] = False,
    seed: SeedOption = 0,
    jobs: JobsOption = 1,
    json: JsonOption = False,
) -> None:
    """Prove or refute each claim of your own files. Exits 0 only if all are proved."""
    from ...derivations.language import load
    from ..certificates import file_name
    from ..check import check_file, results
    from ..evidence import Settings
    from .summary import print_summary

    if not 0 < timeout < math.inf:
        raise InputError(f"--timeout is {timeout}, but must be a positive number of seconds.")
    loaded = [load(path) for path in dict.fromkeys(files)]
    for file in loaded:
        if not file.items:
            raise InputError(
                f"{file.filename}: there is nothing to check. Add a line `claim name: left == right`."
            )
    if out is not None:
        with writing(out):  # before the work, not after it
            out.mkdir(parents=True, exist_ok=True)
    with (
        executor_for(jobs) as executor,
        progress("Checking", sum(len(file.items) for file in loaded)) as advance,
    ):
        checked = [
            check_file(file, Settings(seed, timeout), executor, lambda _: advance()) for file in loaded
        ]
    options = ["--seed", str(seed), *(["--timeout", f"{timeout:g}"] if timeout != DEFAULT_TIMEOUT else [])]
    command = shlex.join(["lqproof", "check", *map(str, files), *options])
    record, certificates = results(checked, command, seed, certify=out is not None)
    if out is not None:
        save_results(record, out, certificates)
        with writing(out):  # an earlier run may have decided a claim of this name
            for entry in (entry for entry in record["claims"] if "certificate" not in entry):
                (out / file_name(entry["id"])).unlink(missing_ok=True)
    if json:
        print_json(record)
    else:
        print_summary(checked, record, matlab, out)
    raise typer.Exit(0 if all(one.passed for one in checked) else 1)
