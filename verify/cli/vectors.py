"""`lqproof vectors` and `lqproof compare`: the test of `conform`, for code in other languages."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..conformance.features import DEFAULT_HORIZON, choose_forms
from .common import JsonOption, SeedOption, print_json, printable, progress, writing
from .conform import (
    FailuresOption,
    FeaturesOption,
    HorizonOption,
    PlayersOption,
    ToleranceOption,
    announce,
    prepare_folder,
    read_case,
)


def vectors(
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Where to write cases.json and cases.mat.")
    ],
    features: FeaturesOption = None,
    players: PlayersOption = None,
    game: Annotated[
        Path | None,
        typer.Option("--game", metavar="FILE", help="Write this game alone, or replay a failure."),
    ] = None,
    max_horizon: HorizonOption = DEFAULT_HORIZON,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Write test cases with reference values, for a solver in another language."""
    from ...reports.files import write_together
    from ..conformance.cases import draw_cases, schedule
    from ..conformance.vectors import vector_files

    forms = choose_forms(features or (), players, max_horizon)
    cases = [read_case(game)] if game else []
    prepare_folder(out)
    if not game:
        with progress("Games", len(schedule(forms))) as advance:
            for case in draw_cases(forms, seed):
                cases.append(case)
                advance()
    files = {out / name: data for name, data in vector_files(cases, forms, seed).items()}
    with writing(out):
        write_together(files)
    if as_json:
        print_json({"format": "lqproof.vector-files/1", "cases": len(cases), "files": list(map(str, files))})
    else:
        print(
            printable(f"Wrote {len(cases)} case{'s' * (len(cases) > 1)} to {' and '.join(map(str, files))}.")
        )
        print(
            'Answer each under its id, as in {"ID": {"K": ..., "P": ...}}, in a JSON or .mat file. Then run'
        )
        print(printable(shlex.join(["lqproof", "compare", str(out), "ANSWERS"])))


def compare(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What `lqproof vectors` wrote.")],
    answers: Annotated[
        Path,
        typer.Argument(
            metavar="ANSWERS",
            help="A JSON or .mat file from each case's id to its answer, or a folder of ID.json files.",
        ),
    ],
    tolerance: ToleranceOption = None,
    out: FailuresOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge the answers to `lqproof vectors` by the rules of `conform`."""
    from ..conformance.cases import checked_tolerance
    from ..conformance.vectors import judge_answers, read_answers, read_vectors

    allowed = checked_tolerance(tolerance)
    games = read_vectors(folder)
    given = read_answers(answers, games)
    prepare_folder(out)
    with progress("Games", len(games)) as advance:
        result = judge_answers(games, given, allowed, advance)

    def replay(saved: Path) -> str:
        return shlex.join(["lqproof", "vectors", "--game", str(saved), "--out", str(saved.with_suffix(""))])

    header = {"format": "lqproof.conformance/1", "vectors": str(folder), "answers": str(answers)}
    announce(result, str(answers), {**header} if as_json else None, out, replay)
