"""Naming the slip behind a wrong answer. A slip is named only if it reproduces the answer on every game.

Some slips rearrange right values. Others solve the wrong game, which is then solved here to compare.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...derivations.errors import InputError
from .cases import DEFAULT_TOLERANCE, Label, in_float64, with_ridge
from .data import Array, GameData, at_stage, each_stage, player_count
from .judge import Fault, Outcome, as_array, extract
from .misreadings import misreadings


@dataclass(frozen=True)
class Slip:
    name: str
    explanation: str


@dataclass(frozen=True)
class Evidence:
    """The first wrong quantity of one failing game."""

    outcome: Outcome
    label: Label
    got: Array | None  # None if the answer has no regular array there
    allowed: float  # absolute

    @property
    def game(self) -> GameData:
        return self.outcome.case.game

    @property
    def want(self) -> Array:
        return self.outcome.case.expected[self.label]

    def same(self, got: Array | None, predicted: Array | None) -> bool:
        if got is None or predicted is None or got.shape != predicted.shape:
            return False
        size = float(np.abs(predicted).max(initial=0))
        return bool(np.all(np.abs(got - predicted) <= max(self.allowed, DEFAULT_TOLERANCE * size)))

    def is_of(self, game: GameData) -> bool:
        """Whether the answer is right for another game."""
        return self.same(self.got, self.want if game is self.game else _solved(game, self.label))


Candidates = Iterator[tuple[Slip, Callable[[Evidence], bool]]]


def name_slips(failed: Sequence[Outcome], passed: Sequence[Outcome]) -> tuple[Slip, ...]:
    """The slips that would give just these answers: the wrong ones, and the right ones as well."""
    wrong = [
        _evidence(outcome, label) for outcome in failed if (label := outcome.fault and outcome.fault.label)
    ]
    if not wrong:
        return ()
    label = wrong[0].label
    right = [_evidence(o, label) for o in passed if label in o.case.expected and label.key in o.compared]
    evidence = wrong + [e for e in right if e.got is not None][:3]
    with np.errstate(all="ignore"):
        for candidates in (_rearrangements, _other_games, _missing_terms, _roundings, _approximations):
            found: dict[str, Slip] = {}
            for slip, explains in candidates(wrong[0]):
                if slip.name not in found and all(map(explains, evidence)):
                    found[slip.name] = slip
            if found:
                return tuple(found.values())
    return ()


def _evidence(outcome: Outcome, label: Label) -> Evidence:
    case, tree = outcome.case, outcome.answer[label.key]
    got = extract(case, outcome.answer, label)
    if isinstance(got, Fault):
        try:
            got = as_array(tree if label.part is None else tree[label.part])
        except (LookupError, TypeError):
            got = None
    return Evidence(outcome, label, got, outcome.allowed[label] * case.scale[label])


def _solved(game: GameData, label: Label) -> Array | None:
    try:
        return in_float64(game).get(label)
    except InputError:
        return None


def _rearrangements(first: Evidence) -> Candidates:
    key = first.label.key

    def times(factor: Callable[[Evidence], float]) -> Callable[[Evidence], bool]:
        return lambda e: e.same(e.got, factor(e) * e.want)

    convention = " lqproof's strategies are u = -K x - offset - L rho du." if key[0] in "KLo" else ""
    yield Slip("sign", f"Sign convention: {key} has the opposite sign.{convention}"), times(lambda e: -1)
    half = " lqproof's costs have no factor 1/2."
    yield Slip("factor of 2", f"A factor of 2: {key} is twice too large.{half}"), times(lambda e: 2)
    yield Slip("factor of 2", f"A factor of 2: {key} is half its value.{half}"), times(lambda e: 0.5)
    for power, words in ((1, "rho"), (2, "rho squared"), (-1, "1/rho")):
        slip = Slip("factor of rho", f"{key} has an extra factor of {words}.")
        yield slip, times(lambda e, power=power: (e.game.get("rho") or 1.0) ** power)
    yield Slip("swapped players", f"Swapped players: {key} lists them in another order."), _is_other_players
    if first.want.ndim == 0:
        for other in first.outcome.case.expected:
            if other.key == key and other != first.label and isinstance(other.part, str):
                slip = Slip("other quantity", f"{first.label} is really {other}.")
                yield slip, partial(_is_quantity, other)
        return
    if key[0] == "L":
        other = Label("L_optimal" if key == "L_frozen" else "L_frozen")
        yield Slip("other quantity", f"{key} is really {other}."), partial(_is_quantity, other)
    if first.want.ndim == 3:
        yield Slip("transpose", f"A transpose: each {key} is transposed."), lambda e: e.same(e.got, e.want.mT)
        slip = Slip("index order", f"Index order: {key} has the stage as its last index, and needs it first.")
        yield slip, lambda e: e.same(e.got, np.moveaxis(e.want, 0, -1))
    slip = Slip("reversed stages", f"Reversed stages: {key} runs from the last stage to the first.")
    yield slip, lambda e: e.same(e.got, e.want[::-1])
    for step, words in ((1, "k + 1"), (-1, "k - 1")):
        slip = Slip("shifted stages", f"Shifted stages: {key} holds at stage k the value of stage {words}.")
        yield slip, partial(_is_shifted, step)
    slip = Slip("missing stage", f"A missing stage: {key} stops one stage short.")
    yield slip, lambda e: e.same(e.got, e.want[:-1])
    slip = Slip("discount", f"{key} is discounted to stage 0; lqproof's values are those of their own stage.")
    yield slip, lambda e: e.same(e.got, (e.want.T * e.game.get("discount", 1) ** np.arange(len(e.want))).T)
    slip = Slip("index order", f"Index order: it is {key}[player][stage], not [stage][player].")
    yield slip, _is_stage_first
    words = f"An early stop: {key} is right at the last stages and then stays constant, though it should not."
    yield Slip("early stop", words), _stops_early
    slip = Slip("stationary", f"A stationary solution: {key} has its value of stage 0 at every stage.")
    yield slip, lambda e: e.same(e.got, np.broadcast_to(e.want[0], e.want.shape))


def _is_quantity(other: Label, e: Evidence) -> bool:
    return e.same(e.got, e.outcome.case.expected.get(other))


def _is_other_players(e: Evidence) -> bool:
    others = [other for other in e.outcome.case.expected if other.key == e.label.key and other != e.label]
    return isinstance(e.label.part, int) and any(_is_quantity(other, e) for other in others or [e.label])


def _is_shifted(step: int, e: Evidence) -> bool:
    if e.got is None or not e.got.ndim or not 0 <= len(e.want) - len(e.got) <= 1:
        return False
    stages = [k for k in range(len(e.got)) if 0 <= k + step < len(e.want)]
    return len(e.want) == 1 or e.same(e.got[stages], e.want[[k + step for k in stages]])


def _is_stage_first(e: Evidence) -> bool:
    try:
        return e.same(as_array([stage[e.label.part] for stage in e.outcome.answer[e.label.key]]), e.want)
    except (LookupError, TypeError):
        return False


def _other_games(first: Evidence) -> Candidates:
    for name, explanation, misread in misreadings(first.game):
        yield Slip(name, explanation), lambda e, misread=misread: e.is_of(misread(e.game))


def _missing_terms(first: Evidence) -> Candidates:
    """Terms left out of a recursion. Only the first stage that they reach is compared."""
    if first.got is None or first.got.shape != first.want.shape:
        return
    if first.label.key == "K":
        words = "A missing cross term: the stage system lacks the block B1' P1 B2 that couples the players."
        yield Slip("missing cross term", words), _plays_alone
    if first.label.key == "Sigma":
        for name, words, error in (
            (
                "missing cross term",
                "Missing cross terms: Sigma lacks {} and its transpose.",
                lambda X: -X - X.mT,
            ),
            ("missing cross term", "A missing cross term: Sigma lacks {}.", lambda X: -X),
            ("missing cross term", "A missing cross term: Sigma lacks the transpose of {}.", lambda X: -X.mT),
            ("transpose", "A transpose: Sigma has {} twice, and not its transpose.", lambda X: X - X.mT),
        ):
            yield Slip(name, words.format("A_cl C B2'")), partial(_mistakes_mixed_term, error)


def _plays_alone(e: Evidence) -> bool:
    """Whether some player's last gain is what it would be if the others had no effect."""
    players = range(player_count(e.game))
    for i in players:
        alone = e.game | {
            f"B{j + 1}": each_stage(np.zeros_like, e.game[f"B{j + 1}"]) for j in players if j != i
        }
        label = Label("K", i)
        got, predicted = extract(e.outcome.case, e.outcome.answer, label), _solved(alone, label)
        if not isinstance(got, Fault) and predicted is not None and e.same(got[-1], predicted[-1]):
            right = e.same(got[-1], e.outcome.case.expected[label][-1])
            if right == (e.outcome.fault is None):
                return True
    return False


def _mistakes_mixed_term(error: Callable[[Array], Array], e: Evidence) -> bool:
    A_cl, C = (e.outcome.case.expected[Label(key)] for key in ("A_cl", "C"))
    errors = error(np.array([F @ C[k] @ at_stage(e.game, "B2", k).T for k, F in enumerate(A_cl)]))
    k = int(np.argmax(np.abs(errors).max(axis=(1, 2)) > e.allowed))
    return (
        e.got is not None
        and e.got.shape == e.want.shape
        and (
            e.same(e.got[k + 1], e.want[k + 1] + errors[k])
            and (e.outcome.fault is None or e.outcome.fault.stage == k + 1)
        )
    )


def _roundings(first: Evidence) -> Candidates:
    """Values that were printed too short, as by C++'s streams or by %f."""

    def is_printed(form: str, e: Evidence) -> bool:
        return e.same(e.got, np.reshape([float(format(x, form)) for x in e.want.flat], e.want.shape))

    for count in range(3, 13):
        for form, unit in ((f".{count}g", "digits"), (f".{count}f", "decimal places")):
            words = f"Rounded output: {first.label.key} is right to just {count} {unit}. Give 17 digits."
            yield Slip("rounded output", words), partial(is_printed, form)


def _approximations(first: Evidence) -> Candidates:
    key = first.label.key
    if first.got is None or first.got.shape != first.want.shape or not np.isfinite(first.got).all():
        return
    factor = float(np.vdot(first.want, first.got) / np.vdot(first.want, first.want))
    words = f"{key} is off by a constant factor of {factor:.12g}."
    yield Slip("constant factor", words), lambda e: e.same(e.got, factor * e.want)
    ridge = _fitted_ridge(first)
    if ridge:
        words = f"A hidden regularisation: about {ridge:.0e} times I is added to R or to the stage matrix."
        yield Slip("regularisation", words), partial(_has_ridge, ridge)
    else:
        words = (
            "Single precision: the errors are of the size that a step in float32 leaves. "
            "A regularisation of about 1e-7 of a matrix's own size would look the same."
        )
        yield Slip("single precision", words), _has_float32_errors


def _stops_early(e: Evidence) -> bool:
    if e.got is None or not e.got.ndim or e.got.shape != e.want.shape:
        return False
    moved = np.abs(e.got - e.got[0]).reshape(len(e.got), -1).max(axis=1) > 1e-3 * e.allowed
    constant = int(moved.argmax()) if moved.any() else len(moved)
    tail = slice(min(constant, len(moved) - 1), None)
    return (constant > 1 or e.outcome.fault is None) and e.same(e.got[tail], e.want[tail])


def _has_ridge(ridge: float, e: Evidence) -> bool:
    if e.outcome.fault is None:
        return e.is_of(with_ridge(e.game, ridge / 2))
    return 0.5 < (_fitted_ridge(e) or 0) / ridge < 2


def _fitted_ridge(e: Evidence) -> float | None:
    """The multiple of I on R that reproduces the first wrong stage, if there is one."""
    stage = e.outcome.fault and e.outcome.fault.stage
    if e.got is None or stage is None or e.got.shape != e.want.shape:
        return None
    step = 1e-6 * min(float(np.abs(e.game[f"R{i + 1}"]).max()) for i in range(player_count(e.game)))
    moved = _solved(with_ridge(e.game, step), e.label) if step else None
    if moved is None:
        return None
    slope, error = (moved - e.want)[stage] / step, (e.got - e.want)[stage]
    ridge = float(np.vdot(slope, error) / np.vdot(slope, slope))
    fits = np.abs(error - ridge * slope).max() < 0.01 * np.abs(error).max()
    return ridge if fits and 0 < ridge < 1e5 * step else None


def _has_float32_errors(e: Evidence) -> bool:
    """Near 1e-7 of the value, times at most the condition, and with no pattern that a slip would leave."""
    if e.got is None or e.got.shape != e.want.shape:
        return False
    case = e.outcome.case
    error = float(np.abs(e.got - e.want).max()) / case.scale[e.label]
    return 1e-9 < error < 2.4e-7 * case.condition[e.label]
