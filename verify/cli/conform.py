"""`lqproof conform`, and the options and output that it shares with `vectors` and `compare`."""

from __future__ import annotations

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...derivations.errors import InputError
from ..conformance.features import DEFAULT_HORIZON, choose_forms
from .common import JsonOption, SeedOption, print_json, printable, progress, writing
from .evaluate import read_game, warn

if TYPE_CHECKING:
    from ..conformance.cases import Case
    from ..conformance.examination import Conformance

FAILURES = Path("lqproof-failures")

FeaturesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--features",
        metavar="A,B",
        help="Forms to add to the paper's: players, time-varying, cross (or R12, W1, M12), discount, "
        "affine (or drift, q1, r1), indefinite, all.",
    ),
]
PlayersOption = Annotated[
    str | None,
    typer.Option("--players", metavar="1,2", help="Draw only games with these numbers of players."),
]
HorizonOption = Annotated[int, typer.Option("--max-horizon", help="The longest horizon to draw.")]
ToleranceOption = Annotated[
    float | None,
    typer.Option(
        "--tolerance",
        "--rtol",
        help="Error allowed on a well-conditioned game: 1e-11 unless given, and 1e-4 suits float32.",
    ),
]
FailuresOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help=f"Where to save a failing game, if not in {FAILURES}."),
]


def conform(
    target: Annotated[str, typer.Argument(metavar="FILE.py:FUNCTION", help="Or module:function.")],
    features: FeaturesOption = None,
    players: PlayersOption = None,
    game: Annotated[
        Path | None,
        typer.Option("--game", metavar="FILE", help="Test on this game alone, or replay a failure."),
    ] = None,
    tolerance: ToleranceOption = None,
    max_horizon: HorizonOption = DEFAULT_HORIZON,
    timeout: Annotated[
        float, typer.Option("--timeout", help="Seconds that the solver has for one game.")
    ] = 60,
    seed: SeedOption = 0,
    out: FailuresOption = None,
    as_json: JsonOption = False,
) -> None:
    """Test a Python solver: a function from a game, as a dict, to a dict with any of eval's keys."""
    from ..conformance.process import SolverProcess

    forms = choose_forms(features or (), players, max_horizon)
    if not 0 < timeout <= 1e6:
        raise InputError(f"timeout: {timeout:g} is not a number of seconds between 0 and a million.")
    with SolverProcess(target, timeout) as ask:
        from ..conformance.cases import checked_tolerance, draw_cases, schedule
        from ..conformance.examination import examine

        allowed = checked_tolerance(tolerance)
        cases = [read_case(game)] if game else draw_cases(forms, seed)
        prepare_folder(out)
        with progress("Games", 1 if game else len(schedule(forms))) as advance:
            result = examine(ask, cases, forms, allowed, advance)

    def replay(saved: Path) -> str:
        options = ["--tolerance", repr(tolerance)] * (tolerance is not None)
        options += ["--timeout", f"{timeout:g}"] * (timeout != 60)
        return shlex.join(["lqproof", "conform", target, "--game", str(saved), *options])

    header = {"format": "lqproof.conformance/1", "solver": target, "features": forms.features, "seed": seed}
    announce(result, target, header if as_json else None, out, replay)


def read_case(path: Path) -> Case:
    """The case for `--game`. How a doubtful file was read decides what the solver is given, so it shows."""
    from ..conformance.api import own_case

    game = read_game(path)
    warn(game.reading_notes)
    with progress("Computing the reference values"):
        return own_case(game)


def prepare_folder(out: Path | None) -> None:
    """A folder that the user names must be usable, whether or not anything fails."""
    if out:
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)


def announce(
    result: Conformance,
    subject: str,
    json_header: dict[str, object] | None,
    out: Path | None,
    replay: Callable[[Path], str],
) -> None:
    """Saves the failing game, prints the result and sets the exit status."""
    from ..conformance.summary import as_data, as_text

    saved = None
    try:
        with writing(out or FAILURES):
            saved = result.failure and result.failure.save(out or FAILURES)
    except InputError as error:  # the result lists the game too, and must not be lost
        warn([str(error)])
    command = saved and replay(saved)
    if json_header:
        print_json(json_header | as_data(result, saved, command))
    else:
        print(printable(as_text(result, subject, saved, command)))
    raise typer.Exit(0 if result.passed else 1)
