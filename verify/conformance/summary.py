"""The result of a run as text for people and as JSON data."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from .cases import Case
from .data import Array, GameData, as_lists, sizes
from .examination import Conformance
from .judge import Fault

LONGEST_LISTING = 1200  # characters of a game that are still worth showing


def as_text(result: Conformance, subject: str, saved: Path | None = None, replay: str | None = None) -> str:
    failure = result.failure
    games = f"{result.games} game{'s' * (result.games != 1)}"
    if failure is None:
        keys = (
            key if count == result.games else f"{key} (on {count})" for key, count in result.compared.items()
        )
        lines = [
            f"PASSED: {subject} agrees with the reference on {games}.",
            f"Checked: {', '.join(keys)}.",
            f"Relative error allowed: {result.tolerance:g}, or by conditioning up to {result.loosest:.0e}.",
            f"The closest call used {result.margin:.1e} of its allowance.",
        ]
    else:
        lines = [
            f"FAILED: {subject} is wrong on {result.failed} of the {games} tried.",
            "",
            f"First failure ({failure.case.family}; {_outline(failure.case.game)}):",
            *_fault_lines(failure.case, failure.fault),
            *(f"Likely slip. {slip.explanation}" for slip in failure.slips[:1]),
            *(f"This fits too. {slip.explanation}" for slip in failure.slips[1:]),
            "",
            f"Smallest failing game ({_outline(failure.smallest_case.game)}):",
            *_listing(failure.smallest_case.game),
            *_fault_lines(failure.smallest_case, failure.smallest_fault),
            *_values(failure.smallest_fault),
            *([f"Saved as {saved}"] if saved else []),
            *([f"Replay with: {replay}"] if replay else []),
        ]
    if result.skipped:
        lines.append(f"Note: {result.skipped} games were skipped: at this tolerance any answer would pass.")
    return "\n".join([*lines, *(f"Note: {note}" for note in result.notes)])


def as_data(result: Conformance, saved: Path | None = None, replay: str | None = None) -> dict[str, Any]:
    failure = result.failure
    return {
        "passed": result.passed,
        "games": result.games,
        "failed": result.failed,
        "skipped": result.skipped,
        "checked": result.compared,
        "tolerance": result.tolerance,
        "loosest": result.loosest,
        "margin": result.margin,
        "notes": list(result.notes),
        "failure": failure
        and {
            "family": failure.case.family,
            **_fault_data(failure.case, failure.fault),
            "slips": [{"name": slip.name, "explanation": slip.explanation} for slip in failure.slips],
            "smallest": {
                **_fault_data(failure.smallest_case, failure.smallest_fault),
                "game": as_lists(failure.smallest_case.game),
            },
            "file": saved and str(saved),
            "replay": replay,
        },
    }


def _outline(game: GameData) -> str:
    n, *inputs = sizes(game)
    return ", ".join([f"N = {game['N']}", f"n = {n}", *(f"m{i} = {m}" for i, m in enumerate(inputs, 1))])


def _fault_lines(case: Case, fault: Fault) -> list[str]:
    lines = [f"  {fault.message}"]
    if fault.label and fault.digits_lost is not None:
        explained = math.log10(case.condition[fault.label])
        lines.append(
            f"  digits lost: {fault.digits_lost} of 16; this game's conditioning explains {explained:.1f}"
        )
    return lines


def _values(fault: Fault) -> list[str]:
    if fault.expected is None or fault.got is None or fault.expected.size > 25:
        return []
    return [f"  expected {_written(fault.expected)}", f"  got      {_written(fault.got)}"]


def _listing(game: GameData) -> list[str]:
    lines = [f"  {key} = {_written(value)}" for key, value in game.items() if key != "N"]
    return lines if sum(map(len, lines)) <= LONGEST_LISTING else []


def _written(value: Any) -> str:
    """As MATLAB writes it."""
    if isinstance(value, list):
        return "{" + ", ".join(map(_written, value)) + "}"
    rows = "; ".join(" ".join(f"{entry:.15g}" for entry in row) for row in np.atleast_2d(value))
    return rows if np.size(value) == 1 else f"[{rows}]"


def _fault_data(case: Case, fault: Fault) -> dict[str, Any]:
    n, *inputs = sizes(case.game)
    part = fault.label and fault.label.part
    return {
        "kind": fault.kind,
        "message": fault.message,
        "quantity": fault.key,
        "player": part if isinstance(part, int) else None,
        "policy": part if isinstance(part, str) else None,
        "stage": fault.stage,
        "error": fault.error,
        "allowed": fault.allowed,
        "digits_lost": fault.digits_lost,
        "condition": fault.label and case.condition[fault.label],
        "expected": _json_numbers(fault.expected),
        "got": _json_numbers(fault.got),
        "size": {"N": case.game["N"], "n": n, "m": inputs},
    }


def _json_numbers(array: Array | None) -> Any:
    """JSON has no NaN, so it is written as a string."""
    if array is None:
        return None
    if np.ndim(array):
        return [_json_numbers(row) for row in array]
    return float(array) if np.isfinite(array) else str(array)
