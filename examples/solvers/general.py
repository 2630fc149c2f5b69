"""A correct solver for every form of game: LU on the stacked stage system, and the Joseph form for P.

    lqproof conform examples/solvers/general.py:solve --features all

faulty.py makes its solvers by changing a line or two of this file.
"""

import numpy as np


def solve(game):
    answer = nash(game)
    if "rho" in game:
        answer |= moments(game, answer)
        if not any(key in ("W1", "R12", "R13", "R14") or key.startswith("M1") for key in game):
            answer |= compensators(game, answer)
    return answer


def at(game, key, k, shape=None):
    """The matrix of stage k; zeros for a term that the game does not have."""
    value = game[key] if key in game else np.zeros(shape)
    return value[k] if isinstance(value, list) else value


def stage_cost(game, i, k, n, blocks):
    """Player i + 1 pays x'Qx + u'Ru + 2 x'Wu + 2 q'x + 2 r'u, where u holds the inputs of all."""
    own, m = blocks[i], blocks[-1].stop
    R, W, r = np.zeros((m, m)), np.zeros((n, m)), np.zeros((m, 1))
    R[own, own] = at(game, f"R{i + 1}", k)
    for j, other in enumerate(blocks):
        if j != i:
            R[other, other] = at(game, f"R{i + 1}{j + 1}", k, R[other, other].shape)
            R[own, other] = at(game, f"M{i + 1}{j + 1}", k, R[own, other].shape)
            R[other, own] = R[own, other].T
    W[:, own] = at(game, f"W{i + 1}", k, W[:, own].shape)
    r[own] = at(game, f"r{i + 1}", k, r[own].shape)
    return at(game, f"Q{i + 1}", k), R, W, at(game, f"q{i + 1}", k, (n, 1)), r


def nash(game):
    N, beta, n = game["N"], game.get("discount", 1.0), len(game["x0"])
    players = range(sum(key.startswith("B") for key in game))
    ends = np.cumsum([0] + [at(game, f"B{i + 1}", 0).shape[1] for i in players])
    blocks = [slice(ends[i], ends[i + 1]) for i in players]
    K, offset, A_cl = [[None] * N for _ in players], [[None] * N for _ in players], [None] * N
    P = [[None] * N + [game[f"Q{i + 1}N"]] for i in players]
    p = [[None] * N + [at(game, f"q{i + 1}N", N, (n, 1))] for i in players]
    c = [[0.0] * (N + 1) for _ in players]
    for k in reversed(range(N)):
        A, drift = at(game, "A", k), at(game, "drift", k, (n, 1))
        B = np.hstack([at(game, f"B{i + 1}", k) for i in players])
        costs = [stage_cost(game, i, k, n, blocks) for i in players]
        S, Y, y = [], [], []
        for i, (_, R, W, _, r) in enumerate(costs):
            own, Bi = blocks[i], B[:, blocks[i]]
            S.append(R[own] + beta * Bi.T @ P[i][k + 1] @ B)
            Y.append(W[:, own].T + beta * Bi.T @ P[i][k + 1] @ A)
            y.append(r[own] + beta * Bi.T @ (P[i][k + 1] @ drift + p[i][k + 1]))
        S, Y, y = np.vstack(S), np.vstack(Y), np.vstack(y)
        gain, push = np.linalg.solve(S, Y), np.linalg.solve(S, y)
        F, f = A - B @ gain, drift - B @ push
        A_cl[k] = F
        for i, (Q, R, W, q, r) in enumerate(costs):
            K[i][k], offset[i][k] = gain[blocks[i]], push[blocks[i]]
            P_next, p_next = P[i][k + 1], p[i][k + 1]
            value = Q + gain.T @ R @ gain - W @ gain - gain.T @ W.T + beta * F.T @ P_next @ F
            P[i][k] = (value + value.T) / 2
            p[i][k] = q + gain.T @ (R @ push - r) - W @ push + beta * F.T @ (P_next @ f + p_next)
            ahead = (f.T @ (P_next @ f + 2 * p_next)).item() + c[i][k + 1]
            c[i][k] = (push.T @ (R @ push - 2 * r)).item() + beta * ahead
    x0 = game["x0"]
    value = [(x0.T @ (P[i][0] @ x0 + 2 * p[i][0])).item() + c[i][0] for i in players]
    answer = {"K": K, "P": P, "A_cl": A_cl, "value": value}
    if any(key == "drift" or (key[0] in "qr" and key != "rho") for key in game):
        answer |= {"offset": offset, "p": p, "c": c}
    return answer


def moments(game, answer):
    rho, sigma0 = game["rho"], game["sigma0"]
    n, m = at(game, "B2", 0).shape
    Phi, C, Sigma = [np.zeros((m, m))], [np.zeros((n, m))], [np.zeros((n, n))]
    for k, F in enumerate(answer["A_cl"]):
        B2 = at(game, "B2", k)
        mixed = F @ C[k] @ B2.T
        Sigma.append(F @ Sigma[k] @ F.T + B2 @ Phi[k] @ B2.T + mixed + mixed.T)
        C.append(rho * (F @ C[k] + B2 @ Phi[k]))
        Phi.append(rho**2 * Phi[k] + (1 - rho**2) * sigma0**2 * np.eye(m))
    return {"Phi": Phi, "C": C, "Sigma": Sigma}


def compensators(game, answer):
    N, rho, beta = game["N"], game["rho"], game.get("discount", 1.0)
    K1, P1, Phi, C = answer["K"][0], answer["P"][0], answer["Phi"], answer["C"]
    zero = np.zeros((len(K1[0]), len(Phi[0])))
    frozen, optimal, T = [zero] * N, [zero] * N, np.zeros_like(C[0])
    for k in reversed(range(2, N if rho > 0 else 0)):
        frozen[k] = -K1[k] @ C[k] @ np.linalg.inv(Phi[k - 1]) / rho**2
        B1, pull = at(game, "B1", k), beta * (P1[k + 1] @ at(game, "B2", k) + T)
        optimal[k] = np.linalg.solve(at(game, "R1", k) + beta * B1.T @ P1[k + 1] @ B1, B1.T @ pull)
        T = rho * answer["A_cl"][k].T @ pull
    gains = {"nash": [zero] * N, "frozen": frozen, "optimal": optimal}
    cost = {name: answer["value"][0] + cost_of_noise(game, answer, L) for name, L in gains.items()}
    return {"L_frozen": frozen, "L_optimal": optimal, "cost": cost}


def cost_of_noise(game, answer, L):
    """Steps the joint covariance of dx[k], du[k] and du[k-1]."""
    N, rho, beta = game["N"], game["rho"], game.get("discount", 1.0)
    n, m = at(game, "B2", 0).shape
    state, now, before = np.split(np.eye(n + 2 * m), [n, n + m])
    X, total = np.zeros((n + 2 * m, n + 2 * m)), 0.0
    for k in range(N):
        feedforward = rho * L[k] @ before
        u1 = answer["K"][0][k] @ state + feedforward
        total += beta**k * np.trace((state.T @ at(game, "Q1", k) @ state + u1.T @ at(game, "R1", k) @ u1) @ X)
        dx = answer["A_cl"][k] @ state + at(game, "B2", k) @ now - at(game, "B1", k) @ feedforward
        step = np.vstack([dx, rho * now, now])
        X = step @ X @ step.T + (1 - rho**2) * game["sigma0"] ** 2 * now.T @ now
    return total + beta**N * np.trace(game["Q1N"] @ X[:n, :n])
