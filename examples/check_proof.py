"""Checks a proof that sdpcluster saved, with NumPy alone.

The exit status is 0 if the proof holds for the data stored in it, and 1 if not.
The flags name the problem: a proof of any other is refused, and a rule that they
do not name gets a warning. docs/proofs.md explains each step.
"""
import argparse
import math
import re
import sys
import zipfile
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

EPS, TINY = 2.0**-52, 2.0**-1022
OPTIMAL_GAP = 1e-7


def need(holds, fault):
    if not np.all(holds):
        raise ValueError(fault)


def size(x):
    """Rounding is proportional to this, underflow included."""
    return np.abs(x) + TINY * (x != 0)


# The file

# Each array's type and shape. None stands for any length.
WHOLE, REAL, TEXT, REALS, PAIRS = ("<i8", ()), ("<f8", ()), ("|u1", (None,)), ("<f8", (None,)), ("<i4", (None, 2))
ARRAYS = dict(
    version=WHOLE, objective=TEXT, note=TEXT, masses=REALS, k=WHOLE, assign_all=WHOLE, min_size=WHOLE, max_size=WHOLE,
    together=PAIRS, apart=PAIRS, labels=("<i4", (None,)), shift=REAL, bound=REAL, optimal=WHOLE, tree=PAIRS,
    leaves=("<i4", (None, 5)), y=REALS, low=REALS, high=REALS, cuts=("<i4", (None, 3)), gamma=REALS, r=REALS,
)
GRAPH, ITEMS = dict(edges=PAIRS, weights=REALS), dict(items=("<f8", (None, None)))
DATA = dict(density=GRAPH, normalized=GRAPH, masses=GRAPH, kmeans_points=ITEMS, kmeans_distances=ITEMS)
# The column of "leaves" that holds a leaf's share of each array.
COLUMNS = dict(y=0, low=1, high=2, cuts=3, gamma=3, r=4)
HEADER = re.compile(rb"\{'descr': '(...)', 'fortran_order': False, 'shape': \(([0-9, ]*)\), \} *\n")


def read_array(archive, name, dtype, axes):
    """Reads an array of just this type and shape, where np.load would take any."""
    need(name + ".npy" in archive.namelist(), f"it has no array {name}")
    raw = archive.read(name + ".npy")
    start = 10 + int.from_bytes(raw[8:10], "little")
    header = HEADER.fullmatch(raw[10:start])
    need(raw[:8] == b"\x93NUMPY\x01\x00" and header is not None, f"{name} is not a .npy array of version 1.0 in C order")
    need(header[1] == dtype.encode(), f"{name} has the wrong type: it must be {np.dtype(dtype).name}")
    shape = tuple(int(length) for length in header[2].replace(b",", b" ").split())
    need(len(shape) == len(axes) and all(a in (None, b) for a, b in zip(axes, shape)), f"{name} has the wrong shape, {shape}")
    need(math.prod(shape) * np.dtype(dtype).itemsize == len(raw) - start, f"the shape of {name} does not fit its bytes")
    array = np.frombuffer(raw, dtype, offset=start).reshape(shape)
    need(np.isfinite(array), f"a number in {name} is not finite")
    return array if shape else array.item()


def read_proof(path):
    with zipfile.ZipFile(path) as archive:
        need([m.compress_type == zipfile.ZIP_STORED for m in archive.infolist()], "an array is compressed")
        need(read_array(archive, "version", *WHOLE) == 1, "the format version is unknown")
        objective = bytes(read_array(archive, "objective", *TEXT)).decode()
        need(objective in DATA, "the objective is unknown")
        forms = {**ARRAYS, **DATA[objective]}
        p = SimpleNamespace(**{name: read_array(archive, name, *form) for name, form in forms.items()})
        need(len(archive.namelist()) == len(forms), "an array has no place in it, or comes twice")
    p.objective, p.kmeans, p.n = objective, DATA[objective] is ITEMS, len(p.masses)
    p.least, p.most = max(p.min_size, 1), p.max_size or p.n
    return p


def split_leaves(p):
    """Returns each leaf's multipliers."""
    need(p.leaves >= 0, "a leaf has a negative length")
    need(np.r_[p.low, p.high, p.gamma] >= 0, "a size limit or a cut has a negative multiplier")
    ends, parts = p.leaves.cumsum(0, dtype=np.int64), []
    for name, column in COLUMNS.items():
        need(len(ends) > 0 and ends[-1, column] == len(getattr(p, name)), f"the length of {name} is not the leaves'")
        parts.append(np.split(getattr(p, name), ends[:-1, column]))
    return [SimpleNamespace(**dict(zip(COLUMNS, own))) for own in zip(*parts)]


# The problem and the clustering


def check_rules(p):
    need(1 <= p.k <= p.n, "k is out of range")
    need({p.assign_all, p.optimal} <= {0, 1}, "assign_all or optimal is not 0 or 1")
    need(0 <= p.min_size < 2**31 and 0 <= p.max_size < 2**31, "a size limit is out of range")
    need((p.masses >= TINY).all() and np.isfinite(2 * p.masses.sum()), "a mass is out of range")
    need(p.shift == 0 or abs(p.shift * p.masses) >= 1e-270, "the shift is out of range")
    links = np.r_[p.together, p.apart]
    need((0 <= links) & (links < p.n), "a link is out of range")
    need(not p.kmeans or p.assign_all and p.shift == 0, "k-means needs every point assigned, and no shift")


def check_labels(p):
    need(len(p.labels) == p.n, "there is not one label for each node")
    need((p.labels >= (0 if p.assign_all else -1)) & (p.labels < p.k), "a label is out of range")
    sizes = np.bincount(p.labels[p.labels >= 0], minlength=p.k)
    need((p.least <= sizes) & (sizes <= p.most), "a cluster breaks a size limit")
    (a, b), (c, d) = p.labels[p.together.T], p.labels[p.apart.T]
    need(np.r_[a == b, (c != d) | (c < 0)], "the labels break a link")


def graph_weights(p):
    """Returns W, and the most roundings behind one weight."""
    (i, j), w = p.edges.astype(np.int64).T, np.zeros((p.n, p.n))
    need(len(p.weights) == len(i), "there is not one weight for each edge")
    need((0 <= j) & (j <= i) & (i < p.n), "an edge is out of range, or above the diagonal")
    need(np.diff(i * p.n + j) > 0, "the edges are out of order")
    w[i, j] = w[j, i] = p.weights
    return w, 1


def kmeans_weights(p):
    """Returns -d^2/2, which is 0 only where d is, and the most roundings behind one weight."""
    x = p.items
    need(len(x) == p.n and x.size > 0, "there is not one item for each node")
    if p.objective == "kmeans_points":
        squares = np.array([((x - row) ** 2).sum(1) for row in x])
        differ, steps = np.array([(x != row).any(1) for row in x]), x.shape[1] + 3
    else:
        need(np.array_equal(x, x.T), "the distances are not symmetric")
        x = x - np.diag(x.diagonal())
        squares, differ, steps = x * x, x != 0, 4
    return -np.maximum(squares / 2, 5e-324) * differ, steps


def mass_drift(p):
    """Returns the share by which the masses miss the objective's, past their last two bits."""
    want, tolerance = p.masses if p.objective == "masses" else 1, 0
    if p.objective == "normalized" and p.w.any():
        need(p.w >= 0, "a weight is negative")
        degrees = p.w.cumsum(1)[:, -1]  # in the solver's order, which sum does not keep
        want, tolerance = degrees + 0.02 * (degrees.cumsum()[-1] / p.n), 4 * (p.n + 8) * EPS
    drift = (abs(want - p.masses) / p.masses).max()
    need(drift <= tolerance, "the masses are not the objective's")
    return max(0, drift - 2 * EPS)


def shifted(p, shift):
    """Returns W - shift diag(m), rounded once."""
    loops = [float(Fraction(a) - Fraction(shift) * Fraction(m)) for a, m in zip(p.w.diagonal(), p.masses)]
    return np.where(np.eye(p.n, dtype=bool), loops, p.w)


def value(p, w, member):
    """Returns the value of the clusters that are member's columns, and the most by which it errs."""
    inner, sizes = (((a @ member) * member).sum(0) for a in (w, size(w)))
    mass = p.masses @ member
    return (inner / mass).sum(), (2 * p.n + p.steps + 8) * EPS * (sizes / mass + TINY * (sizes > 0)).sum()


# A leaf


def contract(p, together, apart, inside):
    """Returns a leaf's groups, or None if its decisions contradict each other."""
    first = np.arange(p.n)  # the least node of each node's class
    for a, b in together:
        first[first == max(first[a], first[b])] = min(first[a], first[b])
    out = np.isin(first, [first[a] for a, b in apart if first[a] == first[b]])
    required = np.isin(first, first[inside]) | bool(p.assign_all)
    if (out & required).any():
        return None
    heads = np.unique(first[~out])
    member = 1.0 * (first[:, None] == heads)
    count, group = member.sum(0), np.searchsorted(heads, first)
    forbidden = np.add.outer(count, count) - np.diag(count) > p.most  # pairs that no cluster can hold
    for a, b in apart:
        if not out[a] and not out[b]:
            forbidden[group[a], group[b]] = forbidden[group[b], group[a]] = True
    return SimpleNamespace(n=len(heads), member=member, mass=p.masses @ member, count=count, required=required[heads], forbidden=forbidden)


def check_fit(leaf, g):
    fits = len(leaf.y) == g.n and {len(leaf.low), len(leaf.high)} <= {0, g.n} and len(leaf.r) in (0, g.n * (g.n + 1) // 2)
    need(fits, "a leaf's multipliers do not fit its groups")
    need((leaf.y >= 0) | g.required, "y is negative for a group that may stay unassigned")
    i, j, h = leaf.cuts.T
    need(((leaf.cuts >= [0, 0, -1]) & (leaf.cuts < g.n)).all(1) & (i != j) & (i != h) & (j != h), "a cut is not on different groups")


def sum_weights(p, g):
    """Returns the groups' weights, none positive if forbidden, with their terms' sizes and each group's roundings."""
    total, sizes = (g.member.T @ w @ g.member for w in (p.net, size(p.net)))
    total[g.forbidden] = np.minimum(total[g.forbidden], 0)
    sizes[g.forbidden] = -total[g.forbidden]
    return SimpleNamespace(total=total, sizes=sizes, steps=2 * g.count + p.steps + 8)


def ceiling(p, g, sums):
    """Returns 0 if the groups' weights are surely not positive."""
    error = (np.add.outer(g.count, g.count) + p.steps) * EPS * sums.sizes
    return np.inf if np.tril(sums.total + error > 0).any() else 0


def subtract_rows(sums, x, factor, limit):
    """Takes off the terms of x_i (2 sum_j factor_j P_ij - limit P_ii)."""
    if len(x):
        half = np.outer(x, factor)
        half_size = abs(half) + TINY * (x != 0)[:, None]
        sums.total = sums.total - half - half.T + np.diag(x * limit)
        sums.sizes = sums.sizes + half_size + half_size.T + np.diag(size(x * limit))


def subtract_cuts(sums, cuts, gamma):
    """Takes off the terms of gamma (P_ij + P_ih - P_ii - P_jh), where h may be absent."""
    (i, j, h), t = cuts.T, cuts[:, 2] >= 0
    for a, b, x in (i, i, gamma), (i, j, -gamma), (i[t], h[t], -gamma[t]), (j[t], h[t], gamma[t]):
        for at in (a, b), (b, a):
            np.add.at(sums.total, at, x / 2)
            np.add.at(sums.sizes, at, size(x) / 2)
    sums.steps = sums.steps + np.bincount(cuts[cuts >= 0], minlength=len(sums.steps))


def form_b(g, sums, r):
    """Returns B's lower triangle, and a bound on the Frobenius norm of B's error."""
    roots = np.outer(g.mass**0.5, g.mass**0.5)
    b, error = sums.total / roots, np.add.outer(sums.steps, sums.steps) * EPS * (sums.sizes / roots + TINY * (sums.sizes > 0))
    if len(r):
        floor = np.zeros_like(b)
        floor[np.tril_indices(g.n)] = r
        b[g.forbidden] = -np.inf
        b, error = np.maximum(b, floor), np.clip(b + error - floor, 0, error)
    return np.tril(b), 2**0.5 * np.hypot.reduce(np.tril(error).ravel())


def spectral_bound(k, y, b, error):
    """Returns 2 sum(y) plus B's k largest eigenvalues, with an allowance for rounding."""
    values = np.linalg.eigvalsh(b, "L")
    terms = np.r_[2 * y, values[-k:]]
    slack = (len(y) + 2) * (4 * k * EPS * (abs(values).max() + TINY) + 2 * EPS * size(terms).sum())
    return terms.sum() + slack + k**0.5 * error


def leaf_bound(p, leaf, g):
    """Returns a number that no clustering of the groups can pass."""
    if g is None or g.n < p.k or g.n == p.k and not p.least <= g.count.min() <= g.count.max() <= p.most:
        return -np.inf
    if g.n == p.k:
        return sum(value(p, p.net, g.member))
    check_fit(leaf, g)
    sums = sum_weights(p, g)
    most = ceiling(p, g, sums)
    subtract_rows(sums, leaf.y, g.mass, 0)
    subtract_rows(sums, leaf.high, g.count / 2, p.most)
    subtract_rows(sums, -leaf.low, g.count / 2, p.least)
    subtract_cuts(sums, leaf.cuts, leaf.gamma)
    return min(spectral_bound(p.k, leaf.y, *form_b(g, sums, leaf.r)), most)


# The tree and the claims


def cases(p):
    """Returns each leaf's together pairs, apart pairs and nodes that are in."""
    found, waiting = [], [(p.together.tolist(), p.apart.tolist(), [])]
    for i, j in p.tree.tolist():
        need(len(waiting) > 0, "the tree goes on after its last leaf")
        need(0 <= i < p.n and -1 <= j < p.n or i == j == -1, "a split is out of range")
        together, apart, inside = case = waiting.pop()
        if i < 0:
            found.append(case)
        elif j < 0:  # a node apart from itself is out
            waiting += [(together, apart + [(i, i)], inside), (together, apart, inside + [i])]
        else:
            waiting += [(together, apart + [(i, j)], inside), (together + [(i, j)], apart, inside)]
    need(not waiting, "the tree lacks a branch")
    return found


def check_tree(p):
    """Returns the claimed bound, or 0 if that is lower and no leaf passes it."""
    leaves, decisions = split_leaves(p), cases(p)
    need(len(leaves) == len(decisions), "there is not one row of lengths for each leaf")
    most = np.inf if p.net.max() > 0 else 0
    bounds = [min(leaf_bound(p, leaf, contract(p, *case)), most) for leaf, case in zip(leaves, decisions)]
    for number, bound in enumerate(bounds, 1):
        need(bound <= p.bound, f"leaf {number} gives the bound {bound}, above the claimed {p.bound}")
    return min(p.bound, 0.0) if max(bounds) <= 0 else p.bound


def own_shift(p, edge_reach):
    """Returns the constant in the diagonal, so that the proof's choice of shift shrinks no gap."""
    ratios = np.sort(p.w.diagonal() / p.masses)
    shift = float(ratios[-p.k] if abs(ratios[-p.k]) / 1e3 > edge_reach else max(ratios[0], min(ratios[-1], 0)))
    return shift if abs(shift) * min(p.masses.min(), 1) >= 1e-250 and abs(shift) <= 1e290 / max(p.masses.max(), 1) else 0


def faintest(p, net):
    """Returns the scale for a value of zero, which no weight or mass can raise by dwarfing the rest."""
    weights = np.r_[p.w.ravel(), net.diagonal()]
    return abs(weights[weights != 0]).min() / p.masses.max() if weights.max() > 0 else 0


def gap(p, clusters, lead):
    """Returns the wider of the gaps with our own shift and with none."""
    edge_reach = (abs(p.w - np.diag(p.w.diagonal())).sum(1) / p.masses).max()
    net = shifted(p, own_shift(p, edge_reach))
    values = [value(p, w, clusters)[0] for w in (p.w, net)]
    noise = 128 * p.k * (p.n + 8) * EPS * (edge_reach + abs(net.diagonal() / p.masses).max())
    if lead <= min(noise, 1e-9 * max(min(map(abs, values)), faintest(p, net))):
        return 0
    return max(lead / max(abs(v), abs(v + lead)) for v in values)


def check(p):
    """Returns the value, bound and gap that the proof shows."""
    check_rules(p)
    check_labels(p)
    p.w, p.steps = kmeans_weights(p) if p.kmeans else graph_weights(p)
    p.net, drift = shifted(p, p.shift), mass_drift(p)
    p.bound = check_tree(p)
    clusters, constant = 1.0 * (p.labels[:, None] == np.arange(p.k)), p.k * p.shift
    bound = p.bound + (constant + 2 * EPS * (abs(p.bound) + abs(constant)) if constant else 0)
    (found, error), drift = value(p, p.net, clusters), 2 * drift * abs(bound)
    left = gap(p, clusters, p.bound - found + error + 2 * drift)
    need(left <= OPTIMAL_GAP or not p.optimal, f"it claims optimality, but leaves a gap of {left:.3g}")
    whole = value(p, p.w, clusters)[0]
    return whole, max(bound + drift, whole), left


# The command line


def parse_flags():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("proof", metavar="PROOF.npz")
    for name, how in dict(
        k=dict(type=int, metavar="N", help="the number of clusters"),
        objective=dict(choices=["density", "normalized"]),
        points=dict(action="store_true", help="the objective is k-means on points"),
        distances=dict(action="store_true", help="the objective is k-means on distances"),
        assign_all=dict(action="store_true", help="no node is unassigned"),
        min_size=dict(type=int, metavar="N", help="the fewest nodes in a cluster"),
        max_size=dict(type=int, metavar="N", help="the most nodes in a cluster"),
        links=dict(metavar="FILE", help="lines such as 0,5,apart or 1,2,together, with the nodes numbered from 0"),
        quiet=dict(action="store_true", help="no summary"),
    ).items():
        parser.add_argument(*(dashes + name.replace("_", "-") for dashes in ("-", "--")), **how)
    return parser.parse_args()


def read_links(path):
    links = set()
    with open(path, encoding="utf-8-sig") as file:
        for number, line in enumerate(file, 1):
            link = re.fullmatch(r"(\d+)[,\s]+(\d+)[,\s]+(together|apart)", line.strip())
            need(link is not None or not line.strip(), f"line {number} of {path} is not two node numbers and together or apart")
            if link:
                links.add((frozenset(map(int, link.group(1, 2))), link[3]))
    return links


def check_named(p, flags):
    """Refuses a proof of another problem than the flags name."""
    other = "it is for another problem: "
    links = {(frozenset(pair), kind) for kind in ("together", "apart") for pair in getattr(p, kind).tolist()}
    need(flags.k in (None, p.k), other + f"its k is {p.k}")
    need(flags.objective in (None, "density" if p.kmeans else p.objective), other + f"its objective is {p.objective}")
    for items in "points", "distances":
        need(p.objective == "kmeans_" + items or not getattr(flags, items), other + f"it is not k-means on {items}")
    need(p.assign_all or not flags.assign_all, other + "it lets nodes stay unassigned")
    need(flags.min_size in (None, p.least), other + f"its minimum size is not {flags.min_size}")
    need(flags.max_size in (None, p.max_size), other + f"its maximum size is not {flags.max_size}")
    need(flags.links is None or read_links(flags.links) == links, other + "its links are not those given")


def unnamed_rules(p, flags):
    links = len(p.together) + len(p.apart)
    return [rule for rule, unnamed in [
        (f"{links} link{'s' * (links > 1)} (-links)", links > 0 and flags.links is None),
        (f"-min-size {p.least}", p.least > 1 and flags.min_size is None),
        (f"-max-size {p.most}", p.most < p.n and flags.max_size is None),
        ("-assign-all", p.assign_all and not p.kmeans and not flags.assign_all),
        (f"-k {p.k}", flags.k is None),
        (f"-objective {p.objective}", p.objective in ("density", "normalized") and flags.objective is None),
        ("masses of its own", p.objective == "masses"),
        (f"k-means (-{p.objective.split('_')[-1]})", p.kmeans and not (flags.points or flags.distances)),
    ] if unnamed]


def main():
    flags = parse_flags()
    try:
        with np.errstate(all="raise", under="ignore"):
            p = read_proof(flags.proof)
            check_named(p, flags)
            found, bound, left = check(p)
    except Exception as fault:  # a damaged file fails in many ways
        sys.exit(f"The proof does not hold: {fault}")
    if rules := unnamed_rules(p, flags):
        print("warning: the proof holds only under rules that the flags do not name:", ", ".join(rules), file=sys.stderr)
    if not flags.quiet:
        links = len(p.together) + len(p.apart)
        print(f"{p.objective}: {p.n} nodes, k = {p.k}, assign-all {bool(p.assign_all)}, sizes {p.least} to {p.most}, {links} links")
        print(f"{'optimal' if p.optimal else 'bounded'}: value {found}, bound {bound}, gap {left:.3g}")


if __name__ == "__main__":
    main()
