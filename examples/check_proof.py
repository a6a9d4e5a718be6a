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
MAX_TIPS = 6
BLOCK = 2**18  # entries of a matrix that are held at a time


def need(holds, fault):
    if not np.all(holds):
        raise ValueError(fault)


def size(x):
    """Rounding is proportional to this, underflow included."""
    return np.abs(x) + TINY * (x != 0)


def length(x):
    """Returns the Euclidean length, with no overflow or underflow on the way."""
    return np.hypot.reduce(x[x != 0], initial=0.0)


def blocks(start, stop, width):
    """Cuts a range of rows into blocks."""
    step = max(1, BLOCK // width)
    return [np.arange(first, min(first + step, stop)) for first in range(start, stop, step)]


# The file

# Each array's type and shape. None stands for any length.
WHOLE, REAL, BYTES, REALS = ("<i8", ()), ("<f8", ()), ("|u1", (None,)), ("<f8", (None,))
INDICES, PAIRS, LENGTHS = ("<i4", (None,)), ("<i4", (None, 2)), ("<i4", (None, 5))
ARRAYS = dict(
    version=WHOLE, objective=BYTES, note=BYTES, masses=REALS, k=WHOLE, assign_all=WHOLE, min_size=WHOLE, max_size=WHOLE,
    together=PAIRS, apart=PAIRS, labels=INDICES, shift=REAL, bound=REAL, optimal=WHOLE, tree=PAIRS,
    y=REALS, low=REALS, high=REALS, gamma=REALS, r=REALS,
)
VERSIONS = {
    1: dict(leaves=LENGTHS, cuts=("<i4", (None, 3))),
    2: dict(lengths=LENGTHS, no_cone=BYTES, tau=REALS, tips=BYTES, stars=INDICES),
}
SUBSETS = dict(subsets=PAIRS, subset_rows=INDICES, subset_weights=REALS)
GRAPH, ITEMS = dict(edges=PAIRS, weights=REALS), dict(items=("<f8", (None, None)))
DATA = dict(density=GRAPH, normalized=GRAPH, masses=GRAPH, kmeans_points=ITEMS, kmeans_distances=ITEMS)
# The column of "lengths" that holds a branch's share of each array.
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
        version = read_array(archive, "version", *WHOLE)
        need(version in VERSIONS, f"the format version is {version}, which is unknown")
        objective = bytes(read_array(archive, "objective", *BYTES)).decode()
        need(objective in DATA, f"the objective {objective[:40]!r} is unknown")
        divided = version > 1 and "subsets.npy" in archive.namelist()
        forms = {**ARRAYS, **VERSIONS[version], **DATA[objective], **(SUBSETS if divided else {})}
        p = SimpleNamespace(**{name: read_array(archive, name, *form) for name, form in forms.items()})
        for member in archive.namelist():
            need(member.endswith(".npy") and member[:-4] in forms, f"the array {member[:40]!r} has no place in it")
        need(len(archive.namelist()) == len(forms), "an array comes twice")
    p.objective, p.kmeans, p.n = objective, DATA[objective] is ITEMS, len(p.masses)
    p.least, p.most = max(p.min_size, 1), p.max_size or p.n
    if version == 1:
        upgrade(p)
    else:
        p.cuts = star_table(p.tips, p.stars)
    p.branches, p.subsets = split_subsets(p, split_branches(p)) if divided else (split_branches(p), [])
    return p


def upgrade(p):
    """In version 1 only a leaf has lengths, every leaf has the cone, and a cut has two tips at most."""
    leaves = (p.tree == -1).all(1)
    need(leaves.sum() == len(p.leaves), "there is not one row of lengths for each leaf")
    p.lengths, p.no_cone, p.tau = np.zeros((len(leaves), 5), int), np.zeros(len(leaves), int), np.zeros(len(leaves))
    p.lengths[leaves] = p.leaves
    p.cuts = np.pad(p.cuts, ((0, 0), (0, MAX_TIPS - 2)), constant_values=-1)


def star_table(tips, stars):
    """Returns a row for each star: its hub, its tips, and then -1."""
    need((1 <= tips) & (tips <= MAX_TIPS), "a cut has too few tips, or too many")
    need(len(stars) == len(tips) + tips.sum(dtype=np.int64), "the length of stars is not the cuts'")
    need(stars >= 0, "a cut is on a negative group")
    table = np.full((len(tips), 1 + MAX_TIPS), -1, np.int32)
    table[np.arange(1 + MAX_TIPS) <= tips[:, None]] = stars
    return table


def split(name, array, lengths):
    ends = lengths.cumsum(dtype=np.int64).tolist()
    need((lengths >= 0).all() and sum(ends[-1:]) == len(array), f"the length of {name} is not the sum of its parts'")
    return [array[start:end] for start, end in zip([0] + ends, ends)]


def split_branches(p):
    """Returns the branches of all the trees, with their multipliers."""
    need(len(p.tree) == len(p.lengths) == len(p.no_cone) == len(p.tau), "there is not one row of lengths, no_cone and tau for each branch")
    need(p.no_cone <= 1, "no_cone is not 0 or 1")
    need(np.where(p.no_cone, p.lengths[:, COLUMNS["r"]], p.tau) == 0, "a leaf has R without the cone, or tau with it")
    need(np.r_[p.low, p.high, p.gamma] >= 0, "a size limit or a cut has a negative multiplier")
    parts = {name: split(name, getattr(p, name), p.lengths[:, column]) for name, column in COLUMNS.items()}
    parts.update(pair=p.tree.tolist(), empty=~p.lengths.any(1), no_cone=p.no_cone, tau=p.tau)
    return [SimpleNamespace(**dict(zip(parts, own))) for own in zip(*parts.values())]


def split_subsets(p, branches):
    """Returns the main tree's branches, and each subset's rows, weights and branches."""
    sizes, counts = p.subsets.T
    main, *trees = split("tree", branches, np.r_[len(branches) - counts.sum(dtype=np.int64), counts])
    return main, list(zip(split("subset_rows", p.subset_rows, sizes), split("subset_weights", p.subset_weights, sizes), trees))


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
    need(not p.kmeans or is_weight(p.masses), "a mass is out of range")


def is_weight(m):
    """No product of two weights of k-means overflows or underflows."""
    return (1e-100 <= m) & (m <= 1e100)


def check_labels(p):
    need(len(p.labels) == p.n, "there is not one label for each node")
    need((p.labels >= (0 if p.assign_all else -1)) & (p.labels < p.k), "a label is out of range")
    sizes = np.bincount(p.labels[p.labels >= 0], minlength=p.k)
    need((p.least <= sizes) & (sizes <= p.most), "a cluster breaks a size limit")
    (a, b), (c, d) = p.labels[p.together.T], p.labels[p.apart.T]
    need(np.r_[a == b, (c != d) | (c < 0)], "the labels break a link")


def prepare_graph(p):
    """Lists both triangles' entries by row, and counts the most roundings behind one weight."""
    i, j = p.edges.astype(np.int64).T
    need(len(p.weights) == len(i), "there is not one weight for each edge")
    need((0 <= j) & (j <= i) & (i < p.n), "an edge is out of range, or above the diagonal")
    need(np.diff(i * p.n + j) > 0, "the edges are out of order")
    p.loops, p.steps = np.bincount(i[i == j], p.weights[i == j], p.n), 1
    rows, cols, values = np.r_[i, j[i != j]], np.r_[j, i[i != j]], np.r_[p.weights, p.weights[i != j]]
    order = np.lexsort((cols, rows))
    p.rows, p.cols, p.values = rows[order], cols[order], values[order]
    p.starts, p.net_loops = np.searchsorted(p.rows, np.arange(p.n + 1)), shifted(p, p.shift)
    p.positive = (p.weights[i != j] > 0).any() or (p.net_loops > 0).any()


def prepare_kmeans(p):
    """Counts the most roundings behind one weight."""
    x, points = p.items, p.objective == "kmeans_points"
    need(len(x) == p.n and x.size > 0, "there is not one item for each node")
    need(points or np.array_equal(x, x.T), "the distances are not symmetric")
    p.loops = p.net_loops = np.zeros(p.n)
    p.positive, p.steps = False, x.shape[1] + 3 if points else 4


def mass_drift(p):
    """Returns the share by which the masses miss the objective's, past their last two bits."""
    want, tolerance = p.masses if p.objective == "masses" or p.kmeans else 1, 0
    if p.objective == "normalized" and p.weights.any():
        need(p.weights >= 0, "a weight is negative")
        degrees = np.bincount(p.rows, p.values, p.n)  # in the solver's order, which sum does not keep
        want, tolerance = degrees + 0.02 * (degrees.cumsum()[-1] / p.n), 4 * (p.n + 8) * EPS
    drift = (abs(want - p.masses) / p.masses).max()
    need(drift <= tolerance, "the masses are not the objective's")
    return max(0, drift - 2 * EPS)


def shifted(p, shift):
    """Returns the diagonal of W - shift diag(m), rounded once."""
    if shift == 0:
        return p.loops
    return np.array([float(Fraction(a) - Fraction(shift) * Fraction(m)) for a, m in zip(p.loops, p.masses)])


def weights(p, rows, cols, loops):
    """Returns a block of W, with the given diagonal."""
    half, mass, same = -p.masses[rows, None] / 2, p.masses[cols], rows[:, None] == cols
    if p.objective == "kmeans_points":
        differences = (axis[rows, None] - axis[cols] for axis in p.items.T)
        return sum((half * d) * (mass * d) for d in differences)
    if p.kmeans:
        d = np.where(same, 0, p.items[np.ix_(rows, cols)])
        return np.minimum((half * d) * (mass * d), -5e-324) * (d != 0)
    w = np.zeros((len(rows), p.n))
    for row, start, end in zip(w, p.starts[rows], p.starts[rows + 1]):
        row[p.cols[start:end]] = p.values[start:end]
    return np.where(same, loops[rows, None], w[:, cols])


def offsets(p, labels, k):
    """Returns each point less its cluster's mean, nearly. Equal points are exactly at their centre."""
    order, mass = np.lexsort((p.masses, labels)), np.bincount(labels, p.masses, k)
    origins = p.items[order[np.bincount(labels, minlength=k).cumsum() - 1]]  # the heaviest points
    moves = (p.masses / mass[labels])[:, None] * (p.items - origins[labels])
    return p.items - (origins + np.transpose([np.bincount(labels, axis, k) for axis in moves.T]))[labels]


def value(p, labels, loops):
    """Returns the value of a clustering, and the most by which it errs."""
    inside = np.flatnonzero(labels >= 0)

    def totals(x):
        return np.bincount(labels[inside], x, p.k)

    mass = totals(p.masses[inside])
    if p.objective == "kmeans_points":  # about any centre, the sum of squares is sum(m d^2) - |sum(m d)|^2 / m(C)
        d = offsets(p, labels, p.k)
        squares, moments = p.masses[:, None] * d * d, (totals(p.masses * axis) for axis in d.T)
        values, sizes = sum(t / mass * t for t in moments) - totals(squares.sum(1)), totals((squares + TINY * (d != 0)).sum(1))
    else:
        inner, sizes = np.zeros((2, len(inside)))
        for at in blocks(0, len(inside), p.n):
            w = weights(p, inside[at], inside, loops) * (labels[inside[at], None] == labels[inside])
            inner[at], sizes[at] = w.sum(1), size(w).sum(1)
        values, sizes = totals(inner) / mass, totals(sizes) / mass + TINY * (totals(sizes) > 0)
    return values.sum(), (2 * p.n + p.steps + 8) * EPS * sizes.sum()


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
    of = np.where(out, -1, np.searchsorted(heads, first))
    count, pairs = np.bincount(of[~out]), np.sort(of[np.array(apart, int).reshape(-1, 2)])
    return SimpleNamespace(
        n=len(heads), of=of, count=count, mass=np.bincount(of[~out], p.masses[~out]), required=required[heads], apart=pairs[pairs[:, 0] >= 0],
        nodes=np.argsort(of, kind="stable")[out.sum():], starts=np.r_[0, count.cumsum()],  # group after group
    )


def check_fit(leaf, g):
    fits = len(leaf.y) == g.n and {len(leaf.low), len(leaf.high)} <= {0, g.n} and len(leaf.r) in (0, g.n * (g.n + 1) // 2)
    need(fits, "a leaf's multipliers do not fit its groups")
    need((leaf.y >= 0) | g.required, "y is negative for a group that may stay unassigned")
    cuts = np.sort(leaf.cuts)
    different = ((cuts[:, 1:] != cuts[:, :-1]) | (cuts[:, 1:] == -1)).all()
    need(different and (leaf.cuts[:, :2] >= 0).all() and ((-1 <= cuts) & (cuts < g.n)).all(), "a cut is not on different groups")


def sum_weights(p, g, a, b):
    """Returns the weights between the groups a and b, none positive if forbidden, with their terms' sizes."""
    total, sizes = np.zeros((2, len(a), len(b)))
    for at in blocks(g.starts[a[0]], g.starts[a[-1] + 1], p.n):
        w = weights(p, g.nodes[at], g.nodes[g.starts[b[0]]:], p.net_loops)
        groups, firsts = np.unique(g.of[g.nodes[at]], return_index=True)
        for sums, terms in (total, w), (sizes, size(w)):
            if g.n < len(g.nodes):
                terms = np.add.reduceat(np.add.reduceat(terms, g.starts[b] - g.starts[b[0]], 1), firsts)
            sums[groups - a[0]] += terms
    diagonal = a[:, None] == b
    forbidden = g.count[a, None] + g.count[b] * ~diagonal > p.most  # pairs that no cluster can hold
    forbidden[tuple(g.apart[(a[0] <= g.apart[:, 0]) & (g.apart[:, 0] <= a[-1])].T - a[0])] = True
    total[forbidden] = np.minimum(total[forbidden], 0)
    sizes[forbidden] = -total[forbidden]
    return SimpleNamespace(a=a, b=b, total=total, sizes=sizes, forbidden=forbidden, diagonal=diagonal, upper=a[:, None] <= b)


def may_gain(p, g, block):
    """Says whether one of the groups' weights may be positive."""
    error = (g.count[block.a, None] + g.count[block.b] + p.steps) * EPS * block.sizes
    return (block.total + error > 0)[block.upper].any()


def add_diagonal(block, x):
    block.total[block.diagonal] += x
    block.sizes[block.diagonal] += abs(x) + TINY


def subtract_rows(block, x, factor, limit):
    """Takes off the terms of x_i (2 sum_j factor_j P_ij - limit P_ii)."""
    if len(x):
        first, second = np.outer(x[block.a], factor[block.b]), np.outer(factor[block.a], x[block.b])
        block.total -= first + second
        block.sizes += abs(first) + abs(second) + TINY
        add_diagonal(block, x[block.a] * limit)


# A star's terms in L, for a multiplier of 1, between its hub and its tips.
STAR = (np.eye(1 + MAX_TIPS) - 1) / 2
STAR[0, :] = STAR[:, 0] = 1 / 2
STAR[0, 0] = -1


def subtract_cuts(block, leaf, places):
    """Takes off the stars' terms, and counts those in each entry. The places in leaf.cuts hold the block's groups."""
    cut, role = np.divmod(places, 1 + MAX_TIPS)
    own, others, first = leaf.cuts[cut, role, None].astype(np.int64), leaf.cuts[cut], block.a[0]
    kept = (others >= own) & (STAR != 0)[role]
    at, terms = ((own - first) * len(block.b) + others - first)[kept], (leaf.gamma[cut, None] * STAR[role])[kept]
    total, sizes, counts = (np.bincount(at, x, block.total.size).reshape(block.total.shape) for x in (terms, abs(terms) + TINY, None))
    block.total -= total
    block.sizes += sizes
    return counts


def residual(p, leaf, g):
    """Yields (W - L)/sqrt(m m') - tau I in blocks of rows, from the diagonal on, with the most by which each entry errs."""
    places = np.argsort(leaf.cuts, None)
    starts = np.bincount(leaf.cuts.ravel() + 1, minlength=g.n + 1).cumsum()
    steps = 2 * g.count + p.steps + 8
    for a in blocks(0, g.n, p.n):
        b = np.arange(a[0], g.n)
        block = sum_weights(p, g, a, b)
        block.gains = p.positive and may_gain(p, g, block)
        subtract_rows(block, leaf.y, g.mass, 0)
        subtract_rows(block, leaf.high, g.count / 2, p.most)
        subtract_rows(block, -leaf.low, g.count / 2, p.least)
        cuts = subtract_cuts(block, leaf, places[starts[a[0]]:starts[a[-1] + 1]])
        add_diagonal(block, -leaf.tau * g.mass[a])
        roots = np.outer(g.mass[a] ** 0.5, g.mass[b] ** 0.5)
        block.entries, block.errors = block.total / roots, (steps[a, None] + steps[b] + cuts) * EPS * (block.sizes / roots + TINY)
        yield block


def norm(block, x):
    """Returns the block's share of the Frobenius norm of a symmetric matrix."""
    return np.hypot(length(x[block.diagonal]), 2**0.5 * length(x[block.upper & ~block.diagonal]))


def cone_terms(k, leaf, g, rows):
    """Returns B's k largest eigenvalues with an allowance for their rounding, and whether a weight may be positive."""
    matrix, error, gains = np.zeros((g.n, g.n)), 0.0, False
    for block in rows:
        entries, errors = block.entries, block.errors
        if len(leaf.r):
            floor = leaf.r[block.b * (block.b + 1) // 2 + block.a[:, None]]
            entries[block.forbidden] = -np.inf
            entries, errors = np.maximum(entries, floor), np.clip(entries + errors - floor, 0, errors)
        matrix[block.a, block.a[0]:] = entries
        error, gains = np.hypot(error, norm(block, errors)), gains or block.gains
    values = np.linalg.eigvalsh(matrix, "U")
    return np.r_[values[-k:], (g.n + 2) * 4 * k * EPS * (abs(values).max() + TINY) + k**0.5 * error], gains


def norm_terms(k, leaf, g, rows):
    """Returns k tau and sqrt(k) times the norm of B's positive part, and whether a weight may be positive."""
    positive, gains = 0.0, False
    for block in rows:
        raised = np.where(block.forbidden, 0, np.maximum(block.entries + block.errors, 0))
        positive, gains = np.hypot(positive, norm(block, raised)), gains or block.gains
    return np.r_[k * leaf.tau, k**0.5 * positive], gains


def own_bound(p, leaf, g):
    """Returns a number that no clustering of the groups can pass."""
    if g is None or g.n < p.k or g.n == p.k and not p.least <= g.count.min() <= g.count.max() <= p.most:
        return -np.inf
    if g.n == p.k:
        bound, gains = sum(value(p, g.of, p.net_loops)), p.positive
    elif leaf.empty:
        return np.inf
    else:
        check_fit(leaf, g)
        terms, gains = (norm_terms if leaf.no_cone else cone_terms)(p.k, leaf, g, residual(p, leaf, g))
        terms = np.r_[2 * leaf.y, terms]
        bound = terms.sum() + (g.n + 8) * 2 * EPS * (abs(terms) + TINY).sum()
    need(np.isfinite(bound), "a number is too large to check")
    return bound if gains else min(bound, 0.0)


# The tree, the subsets and the claims


def tree_bound(p):
    """Returns the highest, over the leaves, of the least bound on the way down."""
    if not p.branches:
        return np.inf
    highest, waiting = -np.inf, [(np.inf, p.together.tolist(), p.apart.tolist(), [])]
    for branch in p.branches:
        i, j = branch.pair
        need(len(waiting) > 0, "the tree goes on after its last leaf")
        need(0 <= i < p.n and -1 <= j < p.n or i == j == -1, "a split is out of range")
        bound, together, apart, inside = waiting.pop()
        if i < 0 or not branch.empty:
            bound = min(bound, own_bound(p, branch, contract(p, together, apart, inside)))
        if i < 0:
            highest = max(highest, bound)
        elif j < 0:  # a node apart from itself is out
            waiting += [(bound, together, apart + [(i, i)], inside), (bound, together, apart, inside + [i])]
        else:
            waiting += [(bound, together, apart + [(i, j)], inside), (bound, together + [(i, j)], apart, inside)]
    need(not waiting, "the tree lacks a branch")
    return highest


def use(p):
    """Returns at least 1, and at least the share that the subsets use of any point's weight. Equal rows are one point."""
    need(p.objective == "kmeans_points", "only k-means on points can have subsets")
    need((0 <= p.subset_rows) & (p.subset_rows < p.n), "a subset's row is out of range")
    need(is_weight(p.subset_weights), "a subset's weight is out of range")
    order, point = np.lexsort(p.items.T), np.zeros(p.n, int)
    point[order[1:]] = (p.items[order[1:]] != p.items[order[:-1]]).any(1).cumsum()
    weight, used = np.bincount(point, p.masses), point[p.subset_rows]
    share = np.bincount(used, p.subset_weights, len(weight)) / weight
    need(share <= 1 + 1e-9, f"the subsets use the point in row {share[point].argmax()} more than once")
    return max(1, (share * (1 + (np.bincount(np.r_[point, used]) + 2) * EPS)).max())


def subset_bound(p, rows, masses, branches):
    n, no_links = len(rows), np.zeros((0, 2), int)
    need(len(np.unique(rows)) == n, "a row comes twice in a subset")
    own = dict(n=n, items=p.items[rows], masses=masses, branches=branches, together=no_links, apart=no_links, least=1, most=n)
    bound = tree_bound(SimpleNamespace(**{**vars(p), **own}))
    return min(bound, 0.0) if n > p.k else 0.0


def subsets_bound(p):
    if not p.subsets:
        return np.inf
    share, bounds = use(p), np.array([subset_bound(p, *subset) for subset in p.subsets])
    return min(bounds.sum() / share + (len(bounds) + 2) * EPS * (abs(bounds) + TINY).sum(), 0.0)


def check_bound(p):
    """Returns the claimed bound, or 0 if that is lower and is proved."""
    bound = min(subsets_bound(p), tree_bound(p))
    need(np.isfinite(bound), "the tree lacks a branch or its multipliers")
    need(bound <= p.bound, f"it gives the bound {bound}, above the claimed {p.bound}")
    return min(p.bound, 0.0) if bound <= 0 else p.bound


def edge_reach(p):
    """Returns the largest sum of |W_ij|/m_i over j other than i."""
    if p.objective == "kmeans_points":
        squares = (offsets(p, np.zeros(p.n, int), 1) ** 2).sum(1)
        return (p.masses.sum() * squares.max() + p.masses @ squares) / 2
    every, no_loops = np.arange(p.n), np.zeros(p.n)
    return max((abs(weights(p, rows, every, no_loops)).sum(1) / p.masses[rows]).max() for rows in blocks(0, p.n, p.n))


def own_shift(p, reach):
    """Returns the constant in the diagonal, so that the proof's choice of shift shrinks no gap."""
    ratios = np.sort(p.loops / p.masses)
    shift = float(ratios[-p.k] if abs(ratios[-p.k]) / 1e3 > reach else max(ratios[0], min(ratios[-1], 0)))
    return shift if abs(shift) * min(p.masses.min(), 1) >= 1e-250 and abs(shift) <= 1e290 / max(p.masses.max(), 1) else 0


def faintest(p, net_loops):
    """Returns the scale for a value of zero, which no weight or mass can raise by dwarfing the rest."""
    w = net_loops if p.kmeans else np.r_[p.weights, net_loops]
    return abs(w[w != 0]).min() / p.masses.max() if w.max() > 0 else 0


def gap(p, lead):
    """Returns the wider of the gaps with our own shift and with none."""
    reach = edge_reach(p)
    net_loops = shifted(p, own_shift(p, reach))
    values = [value(p, p.labels, loops)[0] for loops in (p.loops, net_loops)]
    noise = 128 * p.k * (p.n + 8) * EPS * (reach + abs(net_loops / p.masses).max())
    if lead <= min(noise, 1e-9 * max(min(map(abs, values)), faintest(p, net_loops))):
        return 0
    return max(lead / max(abs(v), abs(v + lead)) for v in values)


def check(p):
    """Returns the value, bound and gap that the proof shows."""
    check_rules(p)
    check_labels(p)
    (prepare_kmeans if p.kmeans else prepare_graph)(p)
    drift, constant = mass_drift(p), p.k * p.shift
    p.bound = check_bound(p)
    bound = p.bound + (constant + 2 * EPS * (abs(p.bound) + abs(constant)) if constant else 0)
    (found, error), drift = value(p, p.labels, p.net_loops), 2 * drift * abs(bound)
    left = gap(p, p.bound - found + error + 2 * drift)
    need(left <= OPTIMAL_GAP or not p.optimal, f"it claims optimality, but leaves a gap of {left:.3g}")
    whole = value(p, p.labels, p.loops)[0]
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
        ("masses of its own", p.objective == "masses" or p.kmeans and (p.masses != 1).any()),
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
