"""Table 1 of Appolloni and Ligori (arXiv:1401.2900): CRR and Adjusted BIL, node by node, in the paper's notation.

The contract is a down-and-out call that pays 1 at T if S ≥ K and S has never touched L < K.
"""

from math import ceil, exp, floor, log, prod, sqrt

s0, K, L, r, sigma, T = 150.0, 100.0, 60.0, 0.1, 0.25, 1.0


def step_back(values: list[float], spots: list[float], dt: float) -> list[float]:
    """The values at `spots`, given those one step later. Node j moves down to node j or up to node j + 1."""
    p = 1 / 2 + (r - sigma**2 / 2) * sqrt(dt) / (2 * sigma)  # the up-probability behind the paper's tables
    discount = exp(-r * dt)
    return [discount * (p * values[j + 1] + (1 - p) * values[j]) if s > L else 0.0 for j, s in enumerate(spots)]


def crr(n: int) -> float:
    """The tree grows from s0, so K and L fall where they may among its nodes."""
    dtau = T / n
    u = exp(sigma * sqrt(dtau))

    def spots(i: int) -> list[float]:
        return [s0 * u**layer for layer in range(-i, i + 1, 2)]

    values = [1.0 if s >= K else 0.0 for s in spots(n)]
    for i in reversed(range(n)):
        values = step_back(values, spots(i), dtau)
    return values[0]


def adjusted_bil(n: int) -> float:
    """The mesh grows from L, with K halfway between two nodes at T. So s0 and time 0 fall between its nodes."""
    dtau = T / n
    k = ceil(log(K / L) / (2 * sigma * sqrt(dtau))) + 1 / 2  # K is 2k layers above L, an odd number
    dt = (log(K / L) / (2 * sigma * k)) ** 2
    n_prime = floor(T / dt) + 2  # so the mesh starts at t0 < 0, and t2 = t0 + 2·dt > 0
    u = exp(sigma * sqrt(dt))
    below = 2 * floor((log(s0 / L, u) - n_prime) / 2) + n_prime  # the layer of the last node below s0, at t0

    def spots(i: int) -> list[float]:  # two nodes on each side of s0 at t0, and all that they lead to
        return [L * u**layer for layer in range(below - 2 - i, below + 5 + i, 2)]

    values = [1.0 if s >= K else 0.0 for s in spots(n_prime)]
    for i in reversed(range(2, n_prime)):
        values = step_back(values, spots(i), dt)
    at_t2, at_t0 = values[1:-1], step_back(step_back(values, spots(1), dt), spots(0), dt)

    t0 = T - n_prime * dt
    today = [v0 + (v2 - v0) * -t0 / (2 * dt) for v0, v2 in zip(at_t0, at_t2, strict=True)]  # linear in time
    lagrange = [prod((s0 - other) / (s - other) for other in spots(0) if other != s) for s in spots(0)]  # cubic in S
    return sum(weight * value for weight, value in zip(lagrange, today, strict=True))


if __name__ == "__main__":
    print("   n       CRR  Adjusted BIL")
    for n in (100, 200, 400, 800, 1600, 3200):
        print(f"{n:4}  {crr(n):.6f}  {adjusted_bil(n):12.6f}")
