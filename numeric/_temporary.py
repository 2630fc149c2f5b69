from functools import cache

from ..derivations.kernel.terms import Term, identity, inv, number, pinv, symbol, trace


@cache
def formulas() -> dict[str, Term]:
    n, m, a, b = ("n",), ("m",), ("m1",), ("m2",)
    S = symbol
    A, B, P, Q, R, W, K = (
        S("A", n, n),
        S("B", n, m),
        S("P", n, n),
        S("Q", n, n),
        S("R", m, m),
        S("W", n, m),
        S("K", m, n),
    )
    gamma, rho, sigma0, variance = S("gamma"), S("rho"), S("sigma0"), S("variance")
    Acl, B1, B2, K1, L, R1 = (
        S("A_cl", n, n),
        S("B1", n, a),
        S("B2", n, b),
        S("K1", a, n),
        S("L", a, b),
        S("R1", a, a),
    )
    Phi, Psi, Sigma, C, T = S("Phi", b, b), S("Psi", b, b), S("Sigma", n, n), S("C", n, b), S("T", n, b)
    closed = A - B @ K
    Wk, H = P @ B2 + T, R1 + B1.T @ P @ B1
    D = B2 - B1 @ L
    return {
        "G": R + gamma * (B.T @ P @ B),
        "F": W.T + gamma * (B.T @ P @ A),
        "A_cl": closed,
        "P": Q - W @ K - (W @ K).T + K.T @ R @ K + gamma * (closed.T @ P @ closed),
        "variance": (number(1) - rho * rho) * sigma0 * sigma0,
        "Phi": rho * rho * Phi + variance * identity(b),
        "Psi": rho * rho * Phi,
        "Sigma": Acl @ Sigma @ Acl.T + B2 @ Phi @ B2.T + Acl @ C @ B2.T + (Acl @ C @ B2.T).T,
        "C": rho * (Acl @ C + B2 @ Phi),
        "L_frozen": -(K1 @ C @ pinv(Psi)),
        "L_optimal": inv(H) @ (B1.T @ Wk),
        "T": rho * (Acl.T @ Wk),
        "Sigma_L": Acl @ Sigma @ Acl.T
        + B2 @ (Phi - Psi) @ B2.T
        + D @ Psi @ D.T
        + Acl @ C @ D.T
        + (Acl @ C @ D.T).T,
        "C_L": rho * (Acl @ C + B2 @ Phi - B1 @ L @ Psi),
        "stage_cost": trace((S("Q1", n, n) + K1.T @ R1 @ K1) @ Sigma)
        + trace(L.T @ R1 @ L @ Psi)
        + 2 * trace(L.T @ R1 @ K1 @ C),
        "terminal_cost": trace(S("Q1N", n, n) @ Sigma),
    }
