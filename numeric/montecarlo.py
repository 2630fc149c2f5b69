"""The second witness: plays the game itself many times, as the paper's Algorithm 1 does.

All policies meet the same random numbers. The trials are cut into tasks of a fixed size, each with its own child
of the seed, and their sums are added in order, so the results do not depend on the executor.
"""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from ..derivations.errors import InputError
from .errors import PrecisionError
from .evaluation import evaluate
from .game import Game
from .literals import Array
from .model import Model, trajectory
from .parallel import ordered_map
from .passes import exact_gains
from .stages import Progress
from .values import Precision, Values

MAX_TRIALS = 10**12
_BLOCK_NUMBERS = 40_000
"""The numbers in one block of trials, few enough to stay in the processor's cache."""
_TASK_NUMBERS = 10_000_000
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Estimate:
    """A sample mean and its standard error; both may be arrays."""

    mean: Any
    error: Any

    def agrees(self, expected: Any, false_alarm: float = 1e-6) -> bool:
        """Whether every entry is within its error bar.

        The bars are so wide that, by the normal approximation, a right answer fails at most at the rate
        `false_alarm`, all entries together. Means of squares need some hundreds of trials for that to hold.
        """
        expected = np.asarray(expected, float)
        width = -NormalDist().inv_cdf(false_alarm / (2 * np.size(self.mean)))
        return bool(np.all(abs(self.mean - expected) <= width * self.error + _ROUNDING * abs(expected)))


@dataclass(frozen=True, eq=False)
class Simulation:
    """Player 1's `cost` under each policy and its `change` from "nash"; the moments of dx and du under "nash"."""

    trials: int
    seed: int
    cost: Mapping[str, Estimate]
    change: Mapping[str, Estimate]
    mean: Estimate
    Phi: Estimate
    Sigma: Estimate
    C: Estimate
    trace_Sigma: Estimate
    paths: Array


@dataclass(frozen=True, eq=False)
class _Plays:
    """Every stage of every policy as a matrix on s = (dx, 1, du[k], du[k-1]), where dx = x - nominal x."""

    n: int
    m2: int
    rho: float
    sigma_w: float
    stages: Array
    """With the axes (policy, stage). It maps s to the next dx, above H s, where s'H s is the cost it adds."""
    nominal_cost: float


def simulate(
    game: Game,
    trials: int,
    seed: int = 0,
    *,
    values: Values | None = None,
    gains: Mapping[str, Any] | None = None,
    paths: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Plays `trials` games under no compensation, the paper's gain, the optimal gain and any further `gains`.

    The strategies are those of `values`, by default the game's own. The first `paths` runs of dx are kept.
    """
    if game.rho is None or game.players < 2:
        raise InputError(f"{game.source}: a simulation needs two players, rho and sigma0.")
    if not 2 <= trials <= MAX_TRIALS or seed < 0:
        raise InputError(f"a simulation needs 2 to {MAX_TRIALS:,} trials, and a seed of at least 0.")
    values = values or evaluate(game)
    policies = {
        "nash": np.zeros((game.N, *game.m[:2])),
        "frozen": values.L_frozen,
        "optimal": values.L_optimal,
    }
    policies |= {name: exact_gains(game, L, name) for name, L in (gains or {}).items()}
    policies = {name: L.astype(float) for name, L in policies.items() if L is not None}
    plays = _compose(game, values, policies)

    size = _block_size(plays)
    size *= max(_TASK_NUMBERS // (_BLOCK_NUMBERS * game.N), 1)
    ahead = max(2, min(64, 2_000_000 // plays.stages.size))
    done, kept, totals = 0, [], None
    for count, sums, runs in ordered_map(
        partial(_task, plays), _tasks(trials, size, seed, paths), executor, ahead
    ):
        totals = sums if totals is None else [total + part for total, part in zip(totals, sums, strict=True)]
        kept += runs
        done += count
        if progress:
            progress(done, trials)
    if totals is None or not all(np.isfinite(total).all() for total in totals):
        raise PrecisionError(f"{game.source}: the simulation overflows float64. Rescale or shorten the game.")
    costs, products, traces = (_estimate(total, trials) for total in totals)

    def part(estimate: Estimate, index: Any, shift: float = 0) -> Estimate:
        return Estimate(estimate.mean[index] + shift, estimate.error[index])

    stage, dx, du = slice(None), slice(game.n), slice(game.n + 1, None)
    return Simulation(
        trials,
        seed,
        cost={name: part(costs, (0, i), plays.nominal_cost) for i, name in enumerate(policies)},
        change={name: part(costs, (1, i)) for i, name in enumerate(policies) if i},
        mean=part(products, (stage, dx, game.n)),
        Phi=part(products, (stage, du, du)),
        Sigma=part(products, (stage, dx, dx)),
        C=part(products, (stage, dx, du)),
        trace_Sigma=traces,
        paths=np.concatenate([np.empty((0, game.N + 1, game.n)), *kept]),
    )


def _compose(game: Game, values: Values, policies: Mapping[str, Array]) -> _Plays:
    """Writes out the inputs, the step and the cost of each stage once, so that a trial needs one product for them."""
    offset = values.offset and tuple(offset.astype(float) for offset in values.offset)
    K = tuple(K.astype(float) for K in values.K)
    values = Values(Precision("unchecked", "float64"), (), K, (), values.A_cl, (), offset)
    model, n, m2, rho = Model(game, values), game.n, game.m[1], game.rho or 0
    nominal, _ = trajectory(game, values)
    dx, one, du, previous = np.split(model.basis(n + 1 + 2 * m2), [n, n + 1, n + 1 + m2])
    stages = np.zeros((len(policies), game.N + 1, n + dx.shape[1], dx.shape[1]))
    with model.working():
        for L, matrices in zip(policies.values(), stages, strict=True):
            for k, matrix in enumerate(matrices):
                x, u = dx + nominal[k, :, None] @ one, []
                if k < game.N:
                    u = model.strategies(k, x, one)
                    u[0], u[1] = u[0] - L[k] @ (float(rho) * previous), u[1] + du
                    matrix[:n] = model.step(k, x, u, one)
                matrix[n:] = model.cost(0, k, x, u, one) * np.power(model.discount, k)
    nominal_cost = stages[0, :, 2 * n, n].sum()
    stages[:, :, :n, n] = stages[:, :, 2 * n, n] = (
        0  # the nominal play, which a large x0 would let drown the rest
    )
    sigma_w = float(1 - rho**2) ** 0.5 * float(game.sigma0 or 0)
    return _Plays(n, m2, float(rho), sigma_w, stages, nominal_cost)


def _block_size(plays: _Plays) -> int:
    return max(_BLOCK_NUMBERS // plays.stages.shape[-1], 64)


def _tasks(
    trials: int, size: int, seed: int, paths: int
) -> Iterator[tuple[int, np.random.SeedSequence, int]]:
    root = np.random.SeedSequence(seed)
    for start in range(0, trials, size):
        yield min(size, trials - start), root.spawn(1)[0], paths - start


def _task(
    plays: _Plays, task: tuple[int, np.random.SeedSequence, int]
) -> tuple[int, list[Array], list[Array]]:
    """The sums, and the sums of squares, of the costs, the products of (dx, 1, du), and |dx|^2; and some paths."""
    trials, seed, paths = task
    random, n, size = np.random.default_rng(seed), plays.n, _block_size(plays)
    policies, stages, _, width = plays.stages.shape
    du, previous, seen = slice(n + 1, width - plays.m2), slice(width - plays.m2, width), width - plays.m2
    costs, products, traces = (
        np.zeros((2, 2, policies)),
        np.zeros((2, stages, seen, seen)),
        np.zeros((2, stages)),
    )
    runs = []
    with np.errstate(all="ignore"):
        for start in range(0, trials, size):
            count = min(size, trials - start)
            s, dx, J = np.zeros((width, count)), np.zeros((policies, n, count)), np.zeros((policies, count))
            s[n] = 1
            run = np.empty((min(max(paths - start, 0), count), stages, n))
            for k in range(stages):
                if k:
                    s[previous] = s[du]
                    random.standard_normal(out=s[du])
                    s[du] *= plays.sigma_w
                    s[du] += plays.rho * s[previous]
                for policy in reversed(range(policies)):  # "nash" comes last, and leaves its dx in s
                    s[:n] = dx[policy]
                    np.matmul(plays.stages[policy, k, :n], s, out=dx[policy])
                    J[policy] += np.einsum("it,it->t", s, plays.stages[policy, k, n:] @ s)
                squares = s[:seen] ** 2
                products[:, k] += s[:seen] @ s[:seen].T, squares @ squares.T
                run[:, k] = s[:n, : len(run)].T
            both = np.array([J, J - J[0]])
            costs += both.sum(axis=-1), (both**2).sum(axis=-1)
            runs += [run] * bool(len(run))
        traces += np.trace(products[0, :, :n, :n], axis1=1, axis2=2), products[1, :, :n, :n].sum(axis=(1, 2))
    return trials, [costs, products, traces], runs


def _estimate(sums: Array, trials: int) -> Estimate:
    mean, square = sums / trials
    return Estimate(mean, np.sqrt(np.maximum(square - mean**2, 0) / (trials - 1)))
