"""Test vectors for solvers in other languages, and the reading of their answers."""

import hashlib
import io
import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...derivations.errors import InputError
from ...numeric.files import read_data
from ...numeric.game import Game
from .answers import KEYS, Answer, NoAnswer, plain_answer
from .cases import DEFAULT_TOLERANCE, Case, Label, prepare
from .data import GameData, as_lists
from .features import Forms
from .judge import Outcome, can_decide, judge
from .session import Conformance, conclude

FORMAT = "lqproof.vectors/1"


def vector_files(cases: Iterable[Case], forms: Forms, seed: int) -> dict[str, str | bytes]:
    """The contents of cases.json and cases.mat."""
    from scipy.io import savemat

    header = {
        "format": FORMAT,
        "seed": seed,
        "features": list(forms.features),
        "tolerance": DEFAULT_TOLERANCE,
    }
    records = [_record(number, case) for number, case in enumerate(cases, 1)]
    lines = (json.dumps(record, allow_nan=False, default=np.ndarray.tolist) for record in records)
    text = json.dumps(header).removesuffix("}") + ', "cases": [\n' + ",\n".join(lines) + "\n]}\n"
    stream = io.BytesIO()
    savemat(stream, _for_matlab(header | {"seed": str(seed), "cases": records}), do_compression=True)
    return {"cases.json": text, "cases.mat": stream.getvalue()}


def _record(number: int, case: Case) -> dict[str, Any]:
    allowed = case.allowed(DEFAULT_TOLERANCE)
    return {
        "id": f"case{number:03}_{_fingerprint(case.game)}",
        "family": case.family,
        "game": case.game,
        "expected": _nested({label: list(x) if x.ndim else float(x) for label, x in case.expected.items()}),
        "allowed": _nested({label: allowed[label] * case.scale[label] for label in allowed}),
    }


def _fingerprint(game: GameData) -> str:
    """Part of each id, so that answers to other vectors are not mistaken for wrong answers to these."""
    return hashlib.sha256(json.dumps(as_lists(game), sort_keys=True).encode()).hexdigest()[:6]


def _nested(values: Mapping[Label, Any]) -> dict[str, Any]:
    """From labels back to the layout of `eval`."""
    nested: dict[str, Any] = {}
    for (key, part), value in values.items():
        if isinstance(part, str):
            nested.setdefault(key, {})[part] = value
        elif part is None:
            nested[key] = value
        else:
            nested.setdefault(key, []).append(value)
    return nested


def _for_matlab(value: Any) -> Any:
    """Lists become cell arrays, and whole numbers doubles."""
    if isinstance(value, dict):
        return {key: _for_matlab(item) for key, item in value.items()}
    if isinstance(value, list):
        cells = np.empty((1, len(value)), dtype=object)
        for index, item in enumerate(value):
            cells[0, index] = _for_matlab(item)
        return cells
    return float(value) if isinstance(value, int) else value


def read_vectors(folder: Path) -> dict[str, tuple[str, GameData]]:
    """The family and the game of each case, by its id."""
    path = folder if folder.is_file() else folder / "cases.json"
    remedy = "Write the vectors with `lqproof vectors --out DIR`."
    if not path.exists():
        raise InputError(f"{path}: there is no such file. {remedy}")
    data = read_data(path)
    version = data.get("format") if isinstance(data, dict) else None
    if version != FORMAT:
        cause = f"its format is {version[:40]!r}" if isinstance(version, str) else "it names no format"
        raise InputError(f"{path}: {cause}, and this lqproof reads {FORMAT}. {remedy}")
    records = data.get("cases")
    if not (isinstance(records, list) and records and all(map(_is_record, records))):
        raise InputError(f"{path}: its cases are missing or damaged. {remedy}")
    return {
        record["id"]: (
            record["family"],
            Game.from_dict(record["game"], f"{path}, {record['id']}").to_floats(),
        )
        for record in records
    }


def _is_record(record: Any) -> bool:
    fields = {"id": str, "family": str, "game": dict}
    return isinstance(record, dict) and all(
        isinstance(record.get(key), type_) for key, type_ in fields.items()
    )


def read_answers(path: Path, ids: Iterable[str]) -> dict[str, Any]:
    """The answers by id, from a JSON or .mat file, or from a folder with one such file for each case."""
    ids = list(ids)
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if file.suffix.lower() in (".json", ".mat"))
        data = {file.stem: read_data(file) for file in files if file.stem in ids}
    else:
        data = read_data(path)
    if isinstance(data, dict) and "answers" in data:
        data = data["answers"]
    if isinstance(data, dict) and "id" in data:  # a struct array of one
        data = [data]
    if isinstance(data, list):
        pairs = [(str(entry.get("id")), entry) for entry in data if isinstance(entry, dict)]
        data = {name: entry for name, entry in pairs if name in ids}
        if len(data) < sum(name in ids for name, _ in pairs):
            raise InputError(f"{path}: a case is answered twice. Give one answer for each id.")
    if not isinstance(data, dict) or not any(name in data for name in ids):
        raise InputError(
            f"{path}: it answers none of these cases. It must map each case's id, such as {ids[0]}, to an "
            "answer, or list answers that have an `id`. Was it computed from other vectors?"
        )
    return data


def judge_answers(
    vectors: Mapping[str, tuple[str, GameData]],
    answers: Mapping[str, Any],
    tolerance: float,
    progress: Callable[[], None] = lambda: None,
) -> Conformance:
    """References and tolerances are computed afresh from the games, as `conform` computes them."""
    outcomes: list[Outcome | None] = []
    for name, (family, game) in vectors.items():
        case = prepare(game, f"{name}, {family}")
        answer = _answer(case, answers[name]) if name in answers else NoAnswer("empty", "there is no answer")
        allowed = case.allowed(tolerance)
        outcomes.append(judge(case, answer, allowed) if can_decide(allowed) else None)
        progress()
    return conclude(outcomes, tolerance)


def _answer(case: Case, raw: Any) -> Answer | NoAnswer:
    if not isinstance(raw, dict):
        return plain_answer(raw)
    if isinstance(raw.get("error"), str) and raw["error"]:
        return NoAnswer("exception", f"the solver raised an error: {raw['error'][:500]}")
    # In a struct array, a field that only other cases have is an empty matrix.
    unset = [key for key, value in raw.items() if isinstance(value, np.ndarray) and value.size == 0]
    restored = {key: value for key, value in raw.items() if key not in ("id", "error", *unset)}
    for key in restored.keys() & KEYS:
        labels = [label for label in case.expected if label.key == key]
        shapes = [case.expected[label].shape for label in labels]
        if labels and labels[0].part is None:
            restored[key] = _restored(raw[key], shapes[0])
        elif labels and isinstance(labels[0].part, int):
            parts = raw[key] if isinstance(raw[key], list) or shapes[0] else list(np.ravel(raw[key]))
            fits = isinstance(parts, list) and len(parts) == len(shapes)
            restored[key] = list(map(_restored, parts, shapes)) if fits else parts
    return plain_answer(restored)


def _restored(series: Any, shape: tuple[int, ...]) -> Any:
    """Undoes what MATLAB does to a series of matrices: the stage last, and dimensions of length 1 dropped."""
    if len(shape) != 3:
        return series.ravel() if isinstance(series, np.ndarray) else series
    stages, rows, columns = shape
    if isinstance(series, np.ndarray):
        trailing = series.shape + (1,) * (3 - series.ndim) == (rows, columns, stages)
        flat = (columns == 1 and series.shape == (rows, stages)) or (
            rows == columns == 1 and series.size == stages
        )
        return np.moveaxis(series.reshape(rows, columns, stages), -1, 0) if trailing or flat else series

    def matrix(entry: Any) -> Any:
        items = entry if isinstance(entry, list) else [entry]
        is_flat = not any(isinstance(item, list | np.ndarray) for item in items)
        if not (is_flat and 1 in (rows, columns) and len(items) == rows * columns):
            return entry
        return [items] if rows == 1 else [[item] for item in items]

    return [matrix(entry) for entry in series] if isinstance(series, list) else series
