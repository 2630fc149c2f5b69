"""Measures `lqproof conform` itself: every faulty solver must fail, and no correct one.

python benchmarks/conformance.py [--seeds 20] [--deep-seeds 3]
"""

import argparse
import contextlib
import io
import runpy
import sys
import warnings
from functools import partial
from pathlib import Path

from lqproof.verify.conformance.answers import Solver, call
from lqproof.verify.conformance.cases import DEFAULT_TOLERANCE, draw_cases
from lqproof.verify.conformance.examination import Conformance, examine
from lqproof.verify.conformance.features import choose_forms

SOLVERS = Path(__file__).parents[1] / "examples" / "solvers"


def measure(solvers: dict[str, tuple[Solver, str]], seed: int) -> dict[str, Conformance]:
    """Each solver, with its features, on the games of one seed. Failures are not shrunk."""
    shared = list(draw_cases(choose_forms(), seed))

    def run(solver: Solver, features: str) -> Conformance:
        cases = draw_cases(choose_forms(features), seed) if features else shared
        return examine(partial(call, solver), cases, None, DEFAULT_TOLERANCE)

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        return {name: run(*entry) for name, entry in solvers.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="seeds for the correct solvers")
    parser.add_argument("--deep-seeds", type=int, default=3, help="how many of them add faults and features")
    options = parser.parse_args()
    general, styles, catalogue = (
        runpy.run_path(str(SOLVERS / name)) for name in ("general.py", "correct.py", "faulty.py")
    )
    correct = {solver.__name__: (solver, "") for solver in (general["solve"], *styles["SOLVERS"])}
    every_form = {"solve, all features": (general["solve"], "all")}
    faults = catalogue["FAULTS"]
    faulty = {name: (catalogue["build"](name), fault.features) for name, fault in faults.items()}
    all_runs = []
    for seed in range(options.seeds):
        print(f"seed {seed}", file=sys.stderr)
        all_runs.append(measure(correct | (every_form | faulty if seed < options.deep_seeds else {}), seed))

    print(
        "| correct solver | seeds | games | failed | largest share of the tolerance |\n|---|---|---|---|---|"
    )
    wronged = 0
    for name in correct | every_form:
        results = [run[name] for run in all_runs if name in run]
        games, failed = sum(result.games for result in results), sum(result.failed for result in results)
        margin = max((result.margin for result in results), default=0)
        print(f"| {name} | {len(results)} | {games} | {failed} | {margin:.1e} |")
        wronged += failed

    runs = all_runs[: options.deep_seeds]
    missed = [(name, seed) for seed, run in enumerate(runs) for name in faulty if run[name].passed]
    named = [
        (name, seed, fault.slip in [slip.name for slip in failure.slips])
        for seed, run in enumerate(runs)
        for name, fault in faults.items()
        if fault.slip and (failure := run[name].failure)
    ]
    total = len(faulty) * len(runs)
    print(f"\n{len(faulty)} faulty solvers: caught in {total - len(missed)} of {total} runs.")
    print(f"The slip was named in {sum(found for *_, found in named)} of {len(named)} runs that have one.")
    for name, seed in missed:
        print(f"missed: {name}, seed {seed}")
    for name, seed, found in named:
        if not found:
            print(f"slip not named: {name}, seed {seed}")
    return int(bool(missed or wronged))


if __name__ == "__main__":
    sys.exit(main())
