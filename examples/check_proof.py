"""Checks a proof that sdpcluster saved, with NumPy alone: python3 check_proof.py PROOF.npz

The exit status is 0 if the proof holds for the data stored in it, and 1 if not.
docs/proofs.md explains each step.
"""
import sys
from fractions import Fraction

import numpy as np

EPS, TINY = 2.0**-52, 2.0**-1022


def need(holds, fault):
    if not np.all(holds):
        raise ValueError(fault)


def size(x):
    """Rounding is proportional to this, underflow included."""
    return np.abs(x) + TINY * (x != 0)


def check(p):
    need(p["version"] == 1, "unknown format version")
    need([np.isfinite(a).all() for a in p.values()], "a number is not finite")
    reals = "items", "weights", "masses", "y", "low", "high", "gamma", "r"
    need([p[name].dtype == "f8" for name in reals if name in p], "an array is not of float64")
    objective, m, labels, n = bytes(p["objective"]).decode(), p["masses"], p["labels"], len(p["masses"])
    k, assign_all, shift, claim = int(p["k"]), bool(p["assign_all"]), float(p["shift"]), float(p["bound"])
    least, most = max(int(p["min_size"]), 1), int(p["max_size"]) or n
    need([(p[a] >= 0).all() for a in ("together", "apart", "low", "high", "gamma", "leaves")], "a number is negative")
    need((m >= TINY) & ((shift == 0) | (abs(shift * m) >= 1e-270)), "the masses or the shift are out of range")
    if objective in ("kmeans_points", "kmeans_distances"):
        x, points = p["items"], objective == "kmeans_points"
        need(len(x) == n and assign_all and shift == 0 and (points or (x == x.T).all()), "this is not k-means")
        squares = np.array([((x - row) ** 2).sum(1) for row in x]) if points else x * x
        differ = np.array([(x != row).any(1) for row in x]) if points else (x != 0) & ~np.eye(n, dtype=bool)
        w, steps = -np.maximum(squares / 2, 5e-324) * differ, 3 + (x.shape[1] if points else 1)
    else:
        need(objective in ("density", "normalized", "masses"), "unknown objective")
        (i, j), w, steps = p["edges"].T, np.zeros((n, n)), 1
        need((0 <= j) & (j <= i), "an edge is above the diagonal")
        w[i, j] = w[j, i] = p["weights"]
    want, degrees = m if objective == "masses" else 1, w.cumsum(1)[:, -1]
    if objective == "normalized" and w.any():
        need(w >= 0, "a weight is negative")
        want = degrees + 0.02 * (degrees.cumsum()[-1] / n)
    drift = (abs(want - m) / m).max()
    need(drift <= 4 * (n + 8) * EPS * (objective == "normalized"), "the masses are not the objective's")

    def shifted(c):  # W - c diag(m), rounded once
        loops = [float(Fraction(a) - Fraction(c) * Fraction(b)) for a, b in zip(w.diagonal(), m)]
        return np.where(np.eye(n, dtype=bool), loops, w)

    def value(w, member):  # of the clusters that are member's columns, and its rounding error
        terms, sizes = (((a @ member) * member).sum(0) for a in (w, size(w)))
        return (terms / (m @ member)).sum(), (2 * n + steps + 8) * EPS * (sizes / (m @ member) + TINY * (sizes > 0)).sum()

    def leaf_bound(together, apart, inside, y, low, high, cuts, gamma, r):
        first = np.arange(n)  # the least node of each node's class
        for a, b in together:
            first[first == max(first[a], first[b])] = min(first[a], first[b])
        out = np.isin(first, [first[a] for a, b in apart if first[a] == first[b]])
        required = np.isin(first, first[inside]) | assign_all
        heads = np.unique(first[~out])
        member, g = 1.0 * (first[:, None] == heads), len(heads)
        mass, count = m @ member, member.sum(0)
        if (out & required).any() or g < k or g == k and not least <= count.min() <= count.max() <= most:
            return -np.inf
        if g == k:
            return sum(value(net, member))
        need((y >= 0) | required[heads], "y is negative")
        need(len(y) == g and {len(low), len(high)} <= {0, g} and (cuts >= [0, 0, -1]).all(), "the multipliers do not fit")
        total, sizes = member.T @ net @ member, member.T @ size(net) @ member  # of W - L
        for x, factor, limit in (y, mass, 0), (high, count / 2, most), (-low, count / 2, least):
            if len(x):
                half, half_size = np.outer(x, factor), abs(np.outer(x, factor)) + TINY * (x != 0)[:, None]
                total, sizes = total - half - half.T + np.diag(x * limit), sizes + half_size + half_size.T + np.diag(size(x * limit))
        (i, j, h), t = cuts.T, cuts[:, 2] >= 0
        for a, b, x in (i, i, gamma), (i, j, -gamma), (i[t], h[t], -gamma[t]), (j[t], h[t], gamma[t]):
            for at in (a, b), (b, a):
                np.add.at(total, at, x / 2)
                np.add.at(sizes, at, size(x) / 2)
        roots, depth = np.outer(mass**0.5, mass**0.5), 2 * count + np.bincount(cuts[cuts >= 0], minlength=g) + steps + 8
        b, error = total / roots, np.add.outer(depth, depth) * EPS * (sizes / roots + TINY * (sizes > 0))
        if len(r):
            for i, j in apart:
                b[np.ix_(heads == first[i], heads == first[j])] = b[np.ix_(heads == first[j], heads == first[i])] = -np.inf
            floor = np.zeros((g, g))
            floor[np.tril_indices(g)] = r
            b, error = np.maximum(b, floor), np.clip(b + error - floor, 0, error)
        values = np.linalg.eigvalsh(b)  # reads the lower triangle
        terms = np.r_[2 * y, values[-k:]]
        slack = (g + 2) * (4 * k * EPS * (abs(values).max() + TINY) + 2 * EPS * size(terms).sum())
        return terms.sum() + slack + (2 * k) ** 0.5 * np.hypot.reduce(np.tril(error).ravel())

    clusters, (a, b), (c, d) = 1.0 * (labels[:, None] == np.arange(k)), labels[p["together"].T], labels[p["apart"].T]
    need((labels >= (0 if assign_all else -1)) & (labels < k) & (k > 0), "a label is out of range")
    need((least <= clusters.sum(0)) & (clusters.sum(0) <= most), "a cluster breaks a size limit")
    need(np.r_[a == b, (c != d) | (c < 0)], "the labels break a link")

    net, ends, leaf = shifted(shift), p["leaves"].cumsum(0).T[:, :-1], 0
    columns = ("y", 0), ("low", 1), ("high", 2), ("cuts", 3), ("gamma", 3), ("r", 4)
    multipliers = list(zip(*(np.split(p[name], ends[column]) for name, column in columns)))
    cases = [(p["together"].tolist(), p["apart"].tolist(), [])]  # still to be covered
    for i, j in p["tree"].tolist():
        together, apart, inside = cases.pop()
        need(i >= 0 and j >= -1 or i == j == -1, "a split is out of range")
        if i < 0:
            bound, leaf = leaf_bound(together, apart, inside, *multipliers[leaf]), leaf + 1
            need(bound <= claim or net.max() <= 0 <= claim, f"leaf {leaf} gives the bound {bound}, above the claimed {claim}")
        elif j < 0:  # a node apart from itself is out
            cases += [(together, apart + [(i, i)], inside), (together, apart, inside + [i])]
        else:
            cases += [(together, apart + [(i, j)], inside), (together + [(i, j)], apart, inside)]
    need(not cases, "the tree lacks a branch")

    # The gap goes by a shift of our own, so that the proof's choice cannot shrink it.
    ratios, reach = np.sort(w.diagonal() / m), (abs(w - np.diag(w.diagonal())).sum(1) / m).max()
    own = float(ratios[-k] if abs(ratios[-k]) / 1e3 > reach else max(ratios[0], min(ratios[-1], 0)))
    own = shifted(own if abs(own) * min(m.min(), 1) >= 1e-250 and abs(own) <= 1e290 / max(m.max(), 1) else 0)
    (found, error), bound, scale = value(net, clusters), claim + k * shift, value(own, clusters)[0]
    lead = claim - found + error + 4 * max(0, drift - 2 * EPS) * abs(bound)
    noise = min(128 * k * (n + 8) * EPS * (reach + abs(own.diagonal() / m).max()), 1e-9 * max(abs(scale), own.max() / m.max()))
    gap = 0 if lead <= noise else lead / max(abs(scale), abs(scale + lead))
    need(gap <= 1e-7 or not p["optimal"], f"it claims optimality, but leaves a gap of {gap}")
    print(f"{objective}: {n} nodes, k = {k}, assign-all {assign_all}, sizes {least} to {most}, {len(a) + len(c)} links")
    print(f"{'optimal' if p['optimal'] else 'bounded'}: value {value(w, clusters)[0]}, bound {bound}, gap {gap:.3g}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        with np.errstate(all="raise", under="ignore"):
            check(dict(np.load(sys.argv[1])))
    except Exception as fault:  # a damaged file fails in many ways
        sys.exit(f"The proof does not hold: {fault}")
