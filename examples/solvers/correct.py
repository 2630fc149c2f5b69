"""Correct solvers for the paper's form, each written in its own way. None shares a line with another.

lqproof conform examples/solvers/correct.py:m_matrix
"""

import numpy as np
import scipy.linalg


def matrices(game):
    return (game[key] for key in ("A", "B1", "B2", "Q1", "Q2", "R1", "R2"))


def m_matrix(game):
    """Inverts the matrix M of the paper's Assumption 2. A short update of P, never symmetrised. Tuples."""
    A, B1, B2, Q1, Q2, R1, R2 = matrices(game)
    n = len(A)
    I, O = np.eye(n), np.zeros((n, n))
    G1, G2 = np.linalg.inv(R1) @ B1.T, np.linalg.inv(R2) @ B2.T
    K1, K2, A_cl, P1, P2 = (), (), (), (game["Q1N"],), (game["Q2N"],)
    for _ in range(game["N"]):
        M = np.block([[I, B1 @ G1, B2 @ G2], [P1[0], -I, O], [P2[0], O, -I]])
        F, costate1, costate2 = np.split(np.linalg.inv(M)[:, :n] @ A, 3)
        K1, K2, A_cl = (G1 @ costate1, *K1), (G2 @ costate2, *K2), (F, *A_cl)
        P1 = (Q1 + (A - B2 @ K2[0]).T @ costate1, *P1)
        P2 = (Q2 + (A - B1 @ K1[0]).T @ costate2, *P2)
    return {"K": (K1, K2), "P": (P1, P2), "A_cl": A_cl}


def elimination(game):
    """Substitutes one best response into the other, by Cholesky. Subtracts to update P. Nested lists."""
    A, B1, B2, Q1, Q2, R1, R2 = matrices(game)
    P1, P2, gains = game["Q1N"], game["Q2N"], []
    for _ in range(game["N"]):
        H1 = scipy.linalg.cho_solve(scipy.linalg.cho_factor(R1 + B1.T @ P1 @ B1), B1.T @ P1)
        H2 = scipy.linalg.cho_solve(scipy.linalg.cho_factor(R2 + B2.T @ P2 @ B2), B2.T @ P2)
        K1 = np.linalg.solve(np.eye(len(R1)) - H1 @ B2 @ H2 @ B1, H1 @ (A - B2 @ H2 @ A))
        K2 = H2 @ (A - B1 @ K1)
        A1, A2 = A - B2 @ K2, A - B1 @ K1
        P1 = Q1 + A1.T @ P1 @ A1 - (B1.T @ P1 @ A1).T @ K1
        P2 = Q2 + A2.T @ P2 @ A2 - (B2.T @ P2 @ A2).T @ K2
        gains.insert(0, (K1.tolist(), K2.tolist()))
    return {"K": [[stage[player] for stage in gains] for player in (0, 1)]}


def impulse_responses(game):
    """QR for the gains. Moments and costs come from each signal's response to the innovations. 3-D arrays."""
    A, B1, B2, Q1, Q2, R1, R2 = matrices(game)
    N, rho, (n, m1), m2 = game["N"], game["rho"], B1.shape, B2.shape[1]
    B, K, P = np.hstack([B1, B2]), np.zeros((N, m1 + m2, n)), np.zeros((2, N + 1, n, n))
    P[:, N] = game["Q1N"], game["Q2N"]
    for k in range(N - 1, -1, -1):
        BP = np.vstack([B1.T @ P[0, k + 1], B2.T @ P[1, k + 1]])
        orthogonal, triangular = np.linalg.qr(scipy.linalg.block_diag(R1, R2) + BP @ B)
        K[k] = scipy.linalg.solve_triangular(triangular, orthogonal.T @ BP @ A)
        F = A - B @ K[k]
        P[0, k] = Q1 + K[k, :m1].T @ R1 @ K[k, :m1] + F.T @ P[0, k + 1] @ F
        P[1, k] = Q2 + K[k, m1:].T @ R2 @ K[k, m1:] + F.T @ P[1, k + 1] @ F
    K1, A_cl = K[:, :m1], A - B @ K
    du = np.zeros((N + 1, m2, N * m2))
    for k in range(N):
        du[k + 1] = rho * du[k] + game["sigma0"] * np.sqrt(1 - rho * rho) * np.eye(m2, N * m2, k * m2)
    z = rho * np.roll(du, 1, axis=0)[:N]
    z[0] = 0

    def response(L):
        dx = np.zeros((N + 1, n, N * m2))
        for k in range(N):
            dx[k + 1] = A_cl[k] @ dx[k] + B2 @ du[k] - B1 @ L[k] @ z[k]
        u1 = K1 @ dx[:N] + L @ z
        noise = np.sum(dx[:N] * (Q1 @ dx[:N])) + np.sum(u1 * (R1 @ u1)) + np.sum(dx[N] * (P[0, N] @ dx[N]))
        return dx, game["x0"].T @ P[0, 0] @ game["x0"] + noise

    dx, nash = response(np.zeros((N, m1, m2)))
    L = -K1 @ dx[:N] @ np.linalg.pinv(z)
    return {
        "K": [K1, K[:, m1:]],
        "P": P,
        "Phi": du @ du.mT,
        "C": dx @ du.mT,
        "Sigma": dx @ dx.mT,
        "L_frozen": L,
        "cost": {"nash": nash, "frozen": response(L)[1]},
    }


def augmented_regulator(game):
    """Least squares for the Nash gains, then player 1's own regulator on the state (x, du[k-1]).

    It also overwrites its input and prints, as research code does.
    """
    print("solving over", game["N"], "stages")
    A, B1, B2, Q1, Q2, R1, R2 = matrices(game)
    N, rho, (n, m1), m2 = game.pop("N"), game["rho"], B1.shape, B2.shape[1]
    P1, P2 = game["Q1N"], game["Q2N"]
    V, constant, L = scipy.linalg.block_diag(P1, np.zeros((m2, m2))), 0.0, []
    steer, shake = np.vstack([B1, np.zeros((m2, m1))]), np.vstack([B2, np.eye(m2)])
    for k in reversed(range(N)):
        S = np.block([[R1 + B1.T @ P1 @ B1, B1.T @ P1 @ B2], [B2.T @ P2 @ B1, R2 + B2.T @ P2 @ B2]])
        K1, K2 = np.split(np.linalg.lstsq(S, np.vstack([B1.T @ P1, B2.T @ P2]) @ A)[0], [m1])
        A1, A2 = A - B2 @ K2, A - B1 @ K1
        P1[:] = Q1 + A1.T @ P1 @ A1 - K1.T @ S[:m1, :m1] @ K1
        P2[:] = Q2 + A2.T @ P2 @ A2 - K2.T @ S[m1:, m1:] @ K2
        if k > 0:
            constant += (1 - rho) * (1 + rho) * game["sigma0"] ** 2 * np.trace(shake.T @ V @ shake)
        step = np.hstack([np.vstack([A1, np.zeros((m2, n))]), rho * shake])
        gain = np.linalg.solve(R1 + steer.T @ V @ steer, steer.T @ V @ step)
        V = scipy.linalg.block_diag(Q1, np.zeros((m2, m2))) + step.T @ V @ (step - steer @ gain)
        L.append(gain[:, n:] / rho if k > 1 and rho else np.zeros((m1, m2)))
    x0 = game["x0"].ravel()
    return {"L_optimal": L[::-1], "cost": {"optimal": x0 @ V[:n, :n] @ x0 + constant}}


def closed_loop_first(game):
    """Finds A_cl from (I + S1 P1 + S2 P2) A_cl = A, and the gains from A_cl. Phi in closed form."""
    A, B1, B2, Q1, Q2, R1, R2 = matrices(game)
    players = [(B1, Q1, R1), (B2, Q2, R2)]
    P, A_cl = [[game["Q1N"]], [game["Q2N"]]], []
    for _ in range(game["N"]):
        slopes = [np.linalg.solve(R, B.T @ Pi[-1]) for (B, _, R), Pi in zip(players, P, strict=True)]
        F = np.linalg.inv(np.eye(len(A)) + B1 @ slopes[0] + B2 @ slopes[1]) @ A
        for (_, Q, R), Pi, slope in zip(players, P, slopes, strict=True):
            value = Q + F.T @ (Pi[-1] + slope.T @ R @ slope) @ F
            Pi.append(0.5 * (value + value.T))
        A_cl.append(F)
    variances = game["sigma0"] ** 2 * (1 - game["rho"] ** (2 * np.arange(game["N"] + 1)))
    return {"P": [Pi[::-1] for Pi in P], "A_cl": A_cl[::-1], "Phi": [v * np.eye(len(R2)) for v in variances]}


SOLVERS = (m_matrix, elimination, impulse_responses, augmented_regulator, closed_loop_first)
