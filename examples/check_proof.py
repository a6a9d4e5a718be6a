"""Checks a proof that sdpcluster saved, with NumPy alone.

The exit status is 0 if the proof holds for the data stored in it, and 1 if not.
The flags name the problem: a proof of any other is refused, and a rule that they
do not name gets a warning. docs/proofs.md explains each step.
"""
import argparse
import copy
import hashlib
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
SDP, LP, LOW_RANK, ADDITIVE, ROW_SUMS = range(5)  # the kinds of leaf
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
    3: dict(lengths=LENGTHS, kinds=BYTES, tau=REALS, tips=BYTES, stars=INDICES),
}
LOW_RANK_ARRAYS = dict(low_rank=("<i4", (None, 6)), leaf_masses=REALS, patches=INDICES, patch_weights=REALS, theta=REALS, floors=PAIRS, xi=REALS, g=REALS)
SUBSETS = dict(subsets=PAIRS, subset_rows=INDICES, subset_weights=REALS)
GRAPH, ITEMS = dict(edges=PAIRS, weights=REALS), dict(items=("<f8", (None, None)))
SPARSE_ITEMS = dict(item_width=WHOLE, item_lengths=INDICES, item_columns=INDICES, item_values=REALS)
PAIR_SUMS = dict(modularity=dict(GRAPH, resolution=REAL), correlation=GRAPH, cpm=dict(GRAPH, resolution=REAL))
DATA = dict(density=GRAPH, normalized=GRAPH, masses=GRAPH, kmeans_points=ITEMS, kmeans_distances=ITEMS, **PAIR_SUMS)
# The column of "lengths", or of "low_rank", that holds a branch's share of each array.
COLUMNS = dict(y=0, low=1, high=2, cuts=3, gamma=3, r=4)
LOW_RANK_COLUMNS = dict(leaf_masses=0, patches=1, patch_weights=2, theta=3, floors=4, xi=4, g=5)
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
        need(objective in DATA and (version > 1 or objective not in PAIR_SUMS), f"the objective {objective[:40]!r} is unknown")
        divided = version > 1 and "subsets.npy" in archive.namelist()
        sparse = version > 2 and objective == "kmeans_points" and "item_width.npy" in archive.namelist()
        forms = {**ARRAYS, **VERSIONS[version], **(SPARSE_ITEMS if sparse else DATA[objective]), **(SUBSETS if divided else {})}
        if divided and objective in PAIR_SUMS:
            forms.update(subset_joins=INDICES)
        if version > 1 and "min_component.npy" in archive.namelist():
            forms.update(min_component=WHOLE)
        if version > 2 and objective == "modularity" and "out_degrees.npy" in archive.namelist():
            forms.update(out_degrees=REALS, in_degrees=REALS)
        if version > 2 and "low_rank.npy" in archive.namelist():
            forms.update(LOW_RANK_ARRAYS)
        if version > 2 and "left_by.npy" in archive.namelist():
            forms.update(left_by=forms["tree"])
        p = SimpleNamespace(**{name: read_array(archive, name, *form) for name, form in forms.items()})
        for member in archive.namelist():
            need(member.endswith(".npy") and member[:-4] in forms, f"the array {member[:40]!r} has no place in it")
        need(len(archive.namelist()) == len(forms), "an array comes twice")
    need(len(getattr(p, "left_by", p.tree)) == len(p.tree), "there is not one row of left_by for each branch")
    p.objective, p.kmeans, p.n = objective, DATA[objective] is ITEMS, len(p.masses)
    p.least, p.most = max(p.min_size, 1), p.max_size or p.n
    p.pair_sum, p.resolution, p.min_component = objective in PAIR_SUMS, getattr(p, "resolution", 0), getattr(p, "min_component", 0)
    p.aside, p.risks, p.directed, p.sparse = np.zeros(p.n, bool), [], hasattr(p, "out_degrees"), sparse
    if version == 2:
        need(p.no_cone <= 1, "no_cone is not 0 or 1")
        p.kinds = p.no_cone
    if version == 1:
        upgrade(p)
    else:
        p.cuts = star_table(p.tips, p.stars)
    p.branches, p.subsets = split_subsets(p, split_branches(p)) if divided else (split_branches(p), [])
    return p


def upgrade(p):
    """In version 1 only a leaf has lengths, every leaf is an SDP leaf, and a cut has two tips at most."""
    leaves = (p.tree == -1).all(1)
    need(leaves.sum() == len(p.leaves), "there is not one row of lengths for each leaf")
    p.lengths, p.kinds, p.tau = np.zeros((len(leaves), 5), int), np.zeros(len(leaves), int), np.zeros(len(leaves))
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
    need(len(p.tree) == len(p.lengths) == len(p.kinds) == len(p.tau), "there is not one row of lengths, one kind and one tau for each branch")
    need(p.kinds <= ROW_SUMS, "one of the kinds is unknown")
    need(not p.kmeans or (p.kinds < LOW_RANK) | (p.kinds == ADDITIVE) & (p.objective == "kmeans_points"), "a leaf's kind is for a graph, and not for k-means")
    need(not p.pair_sum or p.kinds <= LOW_RANK, "a leaf's kind is for a ratio, and not for a pair sum")
    need(np.where(p.kinds == SDP, p.tau, p.lengths[:, COLUMNS["r"]]) == 0, "a leaf has R but is no SDP leaf, or is one and has tau")
    need(np.r_[p.low, p.high, p.gamma] >= 0, "a size limit or a cut has a negative multiplier")
    parts = {name: split(name, getattr(p, name), p.lengths[:, column]) for name, column in COLUMNS.items()}
    more = getattr(p, "low_rank", np.zeros((len(p.tree), 6), int))
    need(len(more) == len(p.tree), "there is not one row of low_rank for each branch")
    need(more[(p.kinds != LOW_RANK) & (p.kinds != ADDITIVE)] == 0, "a leaf has masses, patches or floors, but is not of low rank")
    lists = np.c_[p.lengths, more] != 0
    for kind, own, fault in [
        (ADDITIVE, 5 + LOW_RANK_COLUMNS["patches"], "an additive leaf has its clusters and tau, and nothing else"),
        (ROW_SUMS, COLUMNS["high"], "a leaf of row sums has high and tau, and nothing else"),
    ]:
        need(lists[p.kinds == kind] == (np.arange(11) == own), fault)
    parts.update(pair=p.tree.tolist(), empty=~lists.any(1), kind=p.kinds, tau=p.tau)
    for name, column in LOW_RANK_COLUMNS.items() if (p.kinds >= LOW_RANK).any() or hasattr(p, "low_rank") else []:
        parts[name] = split(name, getattr(p, name, np.zeros((0, 2) if name == "floors" else 0, int)), more[:, column])
    branches = [SimpleNamespace(**dict(zip(parts, own))) for own in zip(*parts.values())]
    for at in np.flatnonzero(p.kinds == LOW_RANK):
        check_low_rank(branches[at])
    return branches


def check_low_rank(leaf):
    """Refuses a low-rank leaf that is not well formed for as many groups as it has y."""
    n = len(leaf.y)
    fits = n > 0 and len(leaf.leaf_masses) in (0, n) and len(leaf.g) % n == 0
    need(fits, "a low-rank leaf needs y, and for each y a mass if it has any, and an entry in each vector of G")
    need(is_weight(leaf.leaf_masses), "one of a leaf's masses is out of range")
    m = math.isqrt(len(leaf.theta))
    need(m * m == len(leaf.theta) and len(leaf.patches) == len(leaf.patch_weights) == min(m, 1) * n, "patches need a square theta, and a patch and a weight for each group")
    leaf.theta = leaf.theta.reshape(m, m)
    need((0 <= leaf.patches) & (leaf.patches < m), "the patch of a group is out of range")
    need(leaf.patch_weights >= 0, "a group has a negative weight in its patch")
    need(leaf.theta >= 0, "theta has a negative multiplier")
    need(leaf.theta == leaf.theta.T, "theta is not symmetric")
    need((0 <= leaf.floors) & (leaf.floors < n) & (leaf.floors != leaf.floors[:, ::-1]), "a floor is not on different groups")


def split_subsets(p, branches):
    """Returns the main tree's branches, and each subset's rows, weights and branches."""
    sizes, counts = p.subsets.T
    need(not p.pair_sum or len(p.subset_joins) == len(p.subset_rows), "the length of subset_joins is not that of subset_rows")
    main, *trees = split("tree", branches, np.r_[len(branches) - counts.sum(dtype=np.int64), counts])
    return main, list(zip(split("subset_rows", p.subset_rows, sizes), split("subset_weights", p.subset_weights, sizes), trees))


# The problem and the clustering


def check_rules(p):
    need(p.k == 0 < p.n if p.pair_sum else 1 <= p.k <= p.n, "k is out of range")
    plain = p.assign_all and p.shift == 0 and (p.masses == 1).all() and not p.branches
    need(plain or not p.pair_sum, "a pair sum needs every node assigned, masses of 1, and no shift or main tree")
    need(p.objective not in ("modularity", "cpm") or 0 < p.resolution <= 1e9, "the resolution is out of range")
    need(0 <= p.min_component < (1 if p.kmeans else 2**31), "the least component is out of range")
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
    k = min(int(p.labels.max()) + 1, p.n) if p.pair_sum else p.k
    need(((p.labels >= (0 if p.assign_all else -1)) | p.aside) & (p.labels < k), "a label is out of range")
    sizes = np.bincount(p.labels[p.labels >= 0], minlength=k)
    need((p.least <= sizes) & (sizes <= p.most), "a cluster breaks a size limit")
    (a, b), (c, d) = p.labels[p.together.T], p.labels[p.apart.T]
    need(np.r_[a == b, (c != d) | (c < 0)], "the labels break a link")


def least_of_class(n, pairs):
    """Returns, for each node, the least to which a chain of pairs joins it."""
    first, pairs = np.arange(n), np.array(pairs, int).reshape(-1, 2)
    while len(pairs := pairs[first[pairs[:, 0]] != first[pairs[:, 1]]]):
        np.minimum.at(first, first[pairs].max(1), first[pairs].min(1))
        while (first != first[first]).any():
            first = first[first]
    return first


def set_aside_small_components(p, k):
    """Checks that each is one of the k clusters, and takes them out of the labels. Returns labels for them alone, and their number."""
    first = least_of_class(p.n, p.edges[p.weights != 0])
    sizes = np.bincount(first)[first]
    p.aside = (sizes < p.min_component) & ~np.isin(first, first[np.r_[p.together, p.apart]])
    need((p.labels >= np.where(p.aside, 0, -1)) & (p.labels < k), "a label is out of range")
    need(np.bincount(p.labels + 1, minlength=k + 1)[1:] > 0, "a cluster is empty")
    own = (p.labels == p.labels[first]) & (np.bincount(p.labels + 1)[p.labels + 1] == sizes)
    need(own[p.aside], "a small component is not a cluster of its own")
    small = np.unique(p.labels[p.aside])
    labels, others = np.where(p.aside, np.searchsorted(small, p.labels), -1), p.labels - np.searchsorted(small, p.labels)
    p.labels = np.where(p.aside, -1, others)
    need(k > len(small), "no cluster is left beside the small components")
    return labels, len(small)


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
    rules = [p.resolution, p.shift, p.k, p.min_size, p.max_size, p.min_component]
    degrees = [p.out_degrees, p.in_degrees] if p.directed else []
    p.digest = digest(list(p.objective.encode()), rules, degrees, p.masses, p.edges, p.weights, p.together, p.apart)
    p.positive = (p.weights[i != j] > 0).any() or (p.net_loops > 0).any()


class SparseItems:
    """Points that are mostly 0, as a list of entries by row and column."""

    def __init__(self, lengths, columns, values):
        self.n, self.lengths, self.columns, self.values = len(lengths), lengths, columns, values
        self.starts, self.rows = np.r_[0, lengths.cumsum(dtype=np.int64)], np.repeat(np.arange(len(lengths)), lengths)

    def __getitem__(self, rows):
        lengths = self.lengths[rows]
        at = np.repeat(self.starts[rows] - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())
        return SparseItems(lengths, self.columns[at], self.values[at])

    def row(self, i):
        return self.columns[self.starts[i]:self.starts[i + 1]], self.values[self.starts[i]:self.starts[i + 1]]

    def weights_from(self, columns, values, half, masses):
        """Returns the weights from a point to each of these: in its own columns, and then in the others."""
        place = np.searchsorted(columns, self.columns)
        shared, d = np.r_[columns, -1][place] == self.columns, np.tile(values, (self.n, 1))
        d[self.rows[shared], place[shared]] -= self.values[shared]
        rows, rest = self.rows[~shared], self.values[~shared]
        return ((half * d) * (masses[:, None] * d)).sum(1) + np.bincount(rows, (half * rest) * (masses[rows] * rest), self.n)

    def offsets(self, masses, labels):
        """Returns each entry less its cluster's centre, a number for its cluster and column, and the cluster of each such number.

        The centre is nearly the mean in the columns that all its points store, and 0 in the others."""
        own, mass = labels[self.rows].astype(np.int64), masses[self.rows]
        keys, cell, counts = np.unique(own * 2**31 + self.columns, return_inverse=True, return_counts=True)
        origins = self.values[np.lexsort((mass, cell))[counts.cumsum() - 1]]  # of the heaviest points
        centres = origins + np.bincount(cell, mass / np.bincount(labels, masses)[own] * (self.values - origins[cell]), len(keys))
        return self.values - (centres * (counts == np.bincount(labels)[keys >> 31]))[cell], cell, keys >> 31

    def numbers(self):
        """Returns a number for each point, which equal ones share."""
        seen = {}
        return np.array([seen.setdefault(tuple((x + 0).tobytes() for x in self.row(i)), len(seen)) for i in range(self.n)])


def prepare_sparse(p):
    lengths, columns = p.item_lengths, p.item_columns
    need(len(lengths) == p.n and 0 < p.item_width < 2**31 - 1, "there is not one item for each node")
    need((lengths >= 0).all() and lengths.sum(dtype=np.int64) == len(columns) == len(p.item_values), "the items' entries do not fit their lengths")
    p.items = SparseItems(lengths, columns, p.item_values)
    need((0 <= columns) & (columns < p.item_width), "an item's column is out of range")
    need(np.diff(p.items.rows.astype(np.int64) * 2**31 + columns) > 0, "an item's columns are out of order")
    p.loops = p.net_loops = np.zeros(p.n)
    p.positive, p.steps = False, p.item_width + 3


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
    if p.sparse:
        others = p.items[cols]
        return np.array([others.weights_from(*p.items.row(i), -p.masses[i] / 2, mass) for i in rows])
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
    if p.sparse:  # as for dense points, below
        (d, cell, owners), rows = p.items.offsets(p.masses, labels), p.items.rows
        squares, t = p.masses[rows] * d * d, np.bincount(cell, p.masses[rows] * d, len(owners))
        values = np.bincount(owners, t / mass[owners] * t, p.k) - totals(np.bincount(rows, squares, p.n))
        sizes = totals(np.bincount(rows, squares + TINY * (d != 0), p.n))
    elif p.objective == "kmeans_points":  # about any centre, the sum of squares is sum(m d^2) - |sum(m d)|^2 / m(C)
        d = offsets(p, labels, p.k)
        squares, moments = p.masses[:, None] * d * d, (totals(p.masses * axis) for axis in d.T)
        values, sizes = sum(t / mass * t for t in moments) - totals(squares.sum(1)), totals((squares + TINY * (d != 0)).sum(1))
    else:
        inner, sizes = np.zeros((2, len(inside)))
        for at in blocks(0, len(inside), p.n) if p.kmeans else []:
            w = weights(p, inside[at], inside, loops) * (labels[inside[at], None] == labels[inside])
            inner[at], sizes[at] = w.sum(1), size(w).sum(1)
        if not p.kmeans:
            w = p.values * ((labels[p.rows] == labels[p.cols]) & (p.rows != p.cols))
            inner, sizes = ((np.bincount(p.rows, f(w), p.n) + f(loops))[inside] for f in (np.positive, size))
        values, sizes = totals(inner) / mass, totals(sizes) / mass + TINY * (totals(sizes) > 0)
    return values.sum(), (2 * p.n + p.steps + 8) * EPS * sizes.sum()


# A leaf


def contract(p, together, apart, inside):
    """Returns a leaf's groups, or None if its decisions contradict each other."""
    first = least_of_class(p.n, together)
    out = np.isin(first, [first[a] for a, b in apart if first[a] == first[b]])
    required = np.isin(first, first[inside]) | bool(p.assign_all)
    if (out & required).any():
        return None
    out |= p.aside
    heads = np.unique(first[~out])
    of = np.where(out, -1, np.searchsorted(heads, first))
    count, pairs = np.bincount(of[~out]), np.sort(of[np.array(apart, int).reshape(-1, 2)])
    return SimpleNamespace(
        n=len(heads), of=of, count=count, most=p.most, mass=np.bincount(of[~out], p.masses[~out]), required=required[heads], apart=pairs[pairs[:, 0] >= 0],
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


def sdp_terms(k, leaf, g, rows):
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


def lp_terms(k, leaf, g, rows):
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
    elif leaf.kind == ADDITIVE and p.kmeans:
        bound, gains = separation_bound(p, leaf), False
    elif leaf.kind >= LOW_RANK:
        need(leaf.kind == ROW_SUMS or is_weight(g.mass), "a number is too large to check")
        w = group_edges(p, g)
        bound = {LOW_RANK: low_rank_bound, ADDITIVE: additive_bound, ROW_SUMS: row_sums_bound}[leaf.kind](p, leaf, g, w)
        gains = (w.values + w.slack * w.sizes > 0).any()
    else:
        check_fit(leaf, g)
        terms, gains = (lp_terms if leaf.kind == LP else sdp_terms)(p.k, leaf, g, residual(p, leaf, g))
        terms = np.r_[2 * leaf.y, terms]
        bound = terms.sum() + (g.n + 8) * 2 * EPS * (abs(terms) + TINY).sum()
    need(np.isfinite(bound), "a number is too large to check")
    return bound if gains else min(bound, 0.0)


# The tree, the subsets and the claims


def tree_bound(p, own_bound=own_bound):
    """Returns the highest, over the leaves, of the least bound on the way down."""
    if not p.branches:
        return np.inf
    highest, waiting = -np.inf, [(np.inf, p.together.tolist(), p.apart.tolist(), [])]
    for branch in p.branches:
        i, j = branch.pair
        need(len(waiting) > 0, "the tree goes on after its last leaf")
        need(0 <= i < p.n and -1 <= j < p.n or i == j == -1, "a split is out of range")
        need(not any(p.aside[node] for node in (i, j) if node >= 0), "a split is on a node of a small component")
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
    if p.sparse:
        point = p.items.numbers()
    else:
        order, point = np.lexsort(p.items.T), np.zeros(p.n, int)
        point[order[1:]] = (p.items[order[1:]] != p.items[order[:-1]]).any(1).cumsum()
    weight, used = np.bincount(point, p.masses), point[p.subset_rows]
    share = np.bincount(used, p.subset_weights, len(weight)) / weight
    need(share <= 1 + 1e-9, f"the subsets use the point in row {share[point].argmax()} more than once")
    return max(1, (share * (1 + (np.bincount(np.r_[point, used]) + 2) * EPS)).max())


def subset_bound(p, rows, masses, branches):
    n, no_links = len(rows), np.zeros((0, 2), int)
    need(len(np.unique(rows)) == n, "a row comes twice in a subset")
    own = dict(n=n, items=p.items[rows], masses=masses, branches=branches, together=no_links, apart=no_links, least=1, most=n, aside=np.zeros(n, bool))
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
        one = np.zeros(p.n, int)
        squares = np.bincount(p.items.rows, p.items.offsets(p.masses, one)[0] ** 2, p.n) if p.sparse else (offsets(p, one, 1) ** 2).sum(1)
        return (p.masses.sum() * squares.max() + p.masses @ squares) / 2
    if not p.kmeans:
        return (np.bincount(p.rows, abs(p.values) * (p.rows != p.cols), p.n) / p.masses).max()
    every, no_loops = np.arange(p.n), np.zeros(p.n)
    return max((abs(weights(p, rows, every, no_loops)).sum(1) / p.masses[rows]).max() for rows in blocks(0, p.n, p.n))


def own_shift(p, reach):
    """Returns the constant in the diagonal, so that the proof's choice of shift shrinks no gap."""
    ratios = np.sort(p.loops / p.masses)
    shift = float(ratios[-p.k] if abs(ratios[-p.k]) / 1e3 > reach else max(ratios[0], min(ratios[-1], 0)))
    return shift if abs(shift) * min(p.masses.min(), 1) >= 1e-250 and abs(shift) <= 1e290 / max(p.masses.max(), 1) else 0


def least_weight(p, net_loops):
    """Returns the scale for a value of zero, which no weight or mass can raise by dwarfing the rest."""
    w = net_loops if p.kmeans else np.r_[p.weights, net_loops]
    return abs(w[w != 0]).min() / p.masses.max() if w.max() > 0 else 0


def gap(p, absolute_gap):
    """Returns the wider of the gaps with our own shift and with none."""
    reach = edge_reach(p)
    net_loops = shifted(p, own_shift(p, reach))
    values = [value(p, p.labels, loops)[0] for loops in (p.loops, net_loops)]
    noise = 128 * p.k * (p.n + 8) * EPS * (reach + abs(net_loops / p.masses).max())
    if absolute_gap <= min(noise, 1e-9 * max(min(map(abs, values)), least_weight(p, net_loops))):
        return 0
    return max(absolute_gap / max(abs(v), abs(v + absolute_gap)) for v in values)


def check_ratio(p):
    own, count = set_aside_small_components(p, p.k) if p.min_component > 1 else (None, 0)
    small, small_error = value(SimpleNamespace(**{**vars(p), "k": count}), own, p.loops) if count else (0.0, 0.0)
    p.k -= count
    check_labels(p)
    drift, constant = mass_drift(p), p.k * p.shift
    p.bound = check_bound(p)
    bound = p.bound + (constant + 2 * EPS * (abs(p.bound) + abs(constant)) if constant else 0)
    if p.aside.any():
        small_error += 2 * (drift + EPS) * (abs(small) + abs(bound))
    (found, error), drift = value(p, p.labels, p.net_loops), 2 * drift * abs(bound)
    whole = value(p, p.labels, p.loops)[0]
    return whole + small, max(bound + drift, whole) + small + small_error, gap(p, p.bound - found + error + 2 * drift)


# The top eigenvalue of a matrix that is sparse + low rank

WIDTH = 8  # columns in a block of vectors
RISK = 1e-18  # the chance that one run of Lanczos passes a false claim
DENSE_ORDER, MAX_STEPS = 256, 10000


class Sparse:
    """A sparse matrix that multiplies blocks. Rows of about one length are padded alike, and go in batches that fit a cache."""

    def __init__(self, count, rows, cols, values):
        order, lengths = np.argsort(rows, kind="stable"), np.bincount(rows, minlength=count)
        cols, values, starts = cols[order], values[order], lengths.cumsum() - lengths
        steps = 2 ** np.maximum(np.frexp(lengths)[1] - 3, 0)
        padded = -(-lengths // steps) * steps
        self.count, self.longest, self.batches = count, lengths.max(initial=0), []
        for width in np.unique(padded[padded > 0]):
            alike, step = np.flatnonzero(padded == width), max(1, 2**13 // width)
            for own in np.split(alike, range(step, len(alike), step)):
                real = np.arange(width) < lengths[own, None]
                at = starts[own, None] + np.arange(width) * real
                self.batches.append((own, cols[at], (values[at] * real)[:, None]))

    def __matmul__(self, x):
        product = np.zeros((self.count, WIDTH))
        for rows, cols, values in self.batches:
            product[rows] = (values @ x.take(cols, 0))[:, 0]
        return product


class Operator:
    """Multiplies blocks by A = (S + T' core T)/sqrt(m m')/unit, whose norm is at most 1. S and T come as rows, columns and values."""

    def __init__(self, masses, sparse, thin, core):
        (i, j, entries), (row, col, weights), n, rank = sparse, thin, len(masses), len(core)
        # The largest row sum of the terms' magnitudes bounds the norm, and the sums on which rounding depends.
        mixed = abs(core) @ np.bincount(row, abs(weights), rank) + 2.0**-1000
        radius = ((np.bincount(i, abs(entries), n) + np.bincount(col, abs(weights) * mixed[row], n) + 2.0**-1000) / masses).max()
        need(radius < 1e300, "a number is too large to check")  # bincount overflows in silence
        self.n, self.unit, scales = n, 2.0 ** math.frexp(max(radius * (1 + 1e-6), 1e-280))[1], masses**-0.5
        entries, weights, self.core = entries / self.unit * (scales[i] * scales[j]), weights * scales[col], core / self.unit
        # Within these limits, underflow is far below the other errors.
        need(abs(weights).max(initial=0) < 1e60 and abs(self.core).max(initial=0) < 1e120, "a number is too large to check")
        self.thin = Sparse(rank, row, col, weights)
        self.wide = Sparse(n, np.r_[i, col], np.r_[j, n + row], np.r_[entries, weights])  # S beside T'
        self.error = (self.thin.longest + self.wide.longest + rank + 32) * EPS  # in the product with a block of length 1

    def __matmul__(self, x):
        return self.wide @ np.concatenate([x, self.core @ (self.thin @ x)])


def rules_out(alphas, betas, tau, error, faintest):
    """Says whether an eigenvalue of at least tau would need a start that is fainter along it than faintest."""
    pivots = [math.inf]  # of tau - T, from the last row up
    for alpha, beta in zip(alphas[::-1], betas[::-1]):
        pivots.append(tau - alpha - beta * beta / pivots[-1])
        need(pivots[-1] > 0, "a leaf has an eigenvalue above its tau")
    carried, total = 1.0, 0.0
    for pivot, beta in zip(pivots[:0:-1], betas):
        g = carried / pivot  # an entry of the first column of the inverse of tau - T
        carried, total = max(beta * g, 1e-150), total + g
    return carried + error * total < faintest


def lanczos_confirms(a, tau, seed):
    """Runs Lanczos on a Gaussian block, as one long vector, until that rules out any eigenvalue from tau up. See docs/proofs.md."""
    current = np.random.default_rng(seed).standard_normal((a.n, WIDTH))
    start = np.linalg.norm(current)
    # Along an eigenvector the start's squared length is chi-squared, and below s with a chance of at most (s/2)^4/24.
    faintest = 0.99 * math.sqrt(2 * (24 * RISK) ** 0.25) / start
    previous, current, alphas, betas, beta = 0.0, current / start, [], [], 0.0
    for step in range(1, MAX_STEPS + 1):
        following = a @ current - beta * previous
        alpha = float(np.vdot(following, current))
        following -= alpha * current
        beta = max(float(np.linalg.norm(following)), 1e-100)
        alphas.append(alpha)
        betas.append(beta)
        if (step % 8 == 0 or beta == 1e-100) and rules_out(alphas, betas, tau, a.error + 32 * EPS, faintest):
            return True
        if beta == 1e-100:  # too faint to scale
            break
        previous, current = current, following / beta
    return False


def check_tau(a, tau, seed):
    """Refuses a tau that an eigenvalue may pass. Returns the chance that one does all the same."""
    if tau >= a.unit:
        return 0.0
    tau, fault = float(max(tau, -2 * a.unit) / a.unit), "a leaf may have an eigenvalue above its tau"
    if a.n > DENSE_ORDER:
        need(lanczos_confirms(a, tau, seed), fault)
        return RISK
    matrix = np.hstack([a @ np.eye(a.n, WIDTH, -first) for first in range(0, a.n, WIDTH)])[:, :a.n]
    need(np.linalg.eigvalsh(matrix)[-1] + 4 * (a.n + 2) * EPS + (2 * a.n) ** 0.5 * a.error <= tau, fault)
    return 0.0


def digest(*arrays):
    """Returns the SHA-256 of some arrays, each after its shape."""
    sha = hashlib.sha256()
    for array in arrays:
        array = np.asarray(array)
        sha.update(repr(array.shape).encode() + array.astype("<f8").tobytes())
    return list(sha.digest())


def check_leaf(a, tau, problem, leaf, g, *place):
    """Tests a leaf's tau. The start depends on all that the matrix and the claim do, so that nobody can fit those to it."""
    numbers = (getattr(leaf, name) for name in ["kind", "tau", *COLUMNS, *LOW_RANK_COLUMNS])
    problem.risks.append(check_tau(a, tau, digest(problem.digest, *place, g.of, g.apart, *numbers)))


def merged_pairs(leaf, g, a, b, edges):
    """Returns the edges + Xi - L, once for each pair a < b, and the sum of each entry's terms' sizes times their number."""
    lists = [(a, b, edges), (*leaf.floors.T, leaf.xi)]
    for first, second in zip(*np.triu_indices(1 + MAX_TIPS, 1)):
        has = leaf.cuts[:, second] >= 0
        lists.append((leaf.cuts[has, first], leaf.cuts[has, second], -STAR[first, second] * leaf.gamma[has]))
    keys, at = np.unique(np.concatenate([np.minimum(a, b).astype(np.int64) * g.n + np.maximum(a, b) for a, b, _ in lists]), return_inverse=True)
    entries, sizes = sums(at, np.concatenate([terms for _, _, terms in lists]), len(keys))
    return keys // g.n, keys % g.n, entries, np.bincount(at, minlength=len(keys)) * sizes


def leaf_operator(leaf, g, masses, pairs, diagonal, outers):
    """Returns that of the pairs, the diagonal, the leaf's patches, size limits and G, and the terms factor (u v' + v u')/2."""
    (a, b, entries), every, m = pairs, np.arange(g.n), len(leaf.theta)
    outers = outers + [(sign, x, g.count) for sign, x in [(-1, leaf.high), (1, leaf.low)] if len(x)]
    vectors = np.reshape([outer[1:] for outer in outers], (-1, g.n))
    exponents = np.frexp(abs(vectors).max(1))[1]  # The vectors' scales move to the core.
    vectors = np.r_[np.ldexp(vectors, -exponents[:, None]), leaf.g.reshape(-1, g.n)]
    core = np.diag(np.r_[np.zeros(m + 2 * len(outers)), -np.ones(len(leaf.g) // g.n)])
    core[:m, :m] = leaf.theta
    for at, (factor, _, _) in enumerate(outers):
        core[m + 2 * at, m + 2 * at + 1] = core[m + 2 * at + 1, m + 2 * at] = np.ldexp(factor / 2, exponents[2 * at:2 * at + 2].sum())
    rows, cols = np.indices(vectors.shape).reshape(2, -1)
    thin = np.r_[leaf.patches, m + rows], np.r_[every[:len(leaf.patches)], cols], np.r_[leaf.patch_weights, vectors.ravel()]
    return Operator(masses, (np.r_[a, b, every], np.r_[b, a, every], np.r_[entries, entries, diagonal]), thin, core)


def check_floors(leaf, g):
    need((leaf.xi >= 0) | is_forbidden(g, *leaf.floors.T), "a floor has a negative multiplier, but its pair is not forbidden")


# The leaves of a ratio that take time and memory linear in the edges


def group_edges(p, g):
    """Returns the weights between the groups, in both triangles and none positive if forbidden, with their terms' sizes."""
    off, every = p.rows != p.cols, np.arange(p.n)
    a, b, w = np.r_[p.rows[off], every], np.r_[p.cols[off], every], np.r_[p.values[off], p.net_loops]
    kept = (g.of[a] >= 0) & (g.of[b] >= 0)
    a, b, terms = a[kept], b[kept], np.array([w[kept], size(w[kept])])
    a, b, (w, sizes) = between_groups(a, b, terms, g.of, g.n) if g.n < len(g.nodes) else (g.of[a], g.of[b], terms)
    forbidden = np.where(a == b, g.count[a] > p.most, is_forbidden(g, a, b))
    w = np.where(forbidden, np.minimum(w, 0), w)
    return SimpleNamespace(a=a, b=b, values=w, sizes=np.where(forbidden, -w, sizes), slack=(2 * p.n + 8) * EPS)


def row_sums_bound(p, leaf, g, w):
    """A cluster's density is a mean of its groups' sums within it. Their shares add up to k, and the least size caps each."""
    need(len(leaf.high) == g.n, "a leaf's multipliers do not fit its groups")
    kept = np.where(w.a == w.b, w.values, np.maximum(w.values + w.slack * w.sizes - leaf.high[w.a] * g.count[w.b] * (1 - 2 * EPS), 0))
    places = leaf.high * np.maximum(p.most - g.count, 0)
    own, sizes = ((np.bincount(w.a, x, g.n) + places) / g.mass for x in (kept, np.where(w.a == w.b, w.sizes, kept) + TINY))
    shares = np.minimum(g.mass / (g.mass / g.count).min() / p.least, 1)
    terms = np.r_[p.k * leaf.tau, shares * np.maximum(own + 2 * w.slack * (sizes + TINY) - leaf.tau, 0)]
    return terms.sum() + 2 * w.slack * (abs(terms) + TINY).sum()


def low_rank_bound(p, leaf, g, w):
    """Tests tau for C = W + F' Theta F + Xi - L - G G'. Errors in C cost at most k times their largest row sum over its mass."""
    check_fit(leaf, g)
    check_floors(leaf, g)
    need(len(leaf.leaf_masses) == 0, "a low-rank leaf of a ratio has no masses of its own")
    upper, own, every = w.a < w.b, w.a == w.b, np.arange(g.n)
    *pairs, merged = merged_pairs(leaf, g, w.a[upper], w.b[upper], w.values[upper])
    at = np.r_[w.a[own], leaf.cuts[:, 0], every[:len(leaf.high)], every[:len(leaf.low)]]
    diagonal, sizes = sums(at, np.r_[w.values[own], leaf.gamma, p.most * leaf.high, -p.least * leaf.low], g.n)
    errors = w.slack * np.bincount(w.a, w.sizes, g.n) + EPS * (np.bincount(at, minlength=g.n) + 2) * sizes
    errors += EPS * sum(np.bincount(end, merged, g.n) for end in pairs[:2])
    check_leaf(leaf_operator(leaf, g, g.mass, pairs, diagonal, [(-2, leaf.y, g.mass)]), leaf.tau, p, leaf, g)
    vectors = leaf.g.reshape(-1, g.n)
    terms = np.r_[2 * leaf.y, (vectors * (vectors / g.mass) + TINY).sum(1), p.k * leaf.tau, p.k * (errors / g.mass).max()]
    return terms.sum() + (2 * w.slack + len(vectors) * EPS) * (abs(terms) + TINY).sum()


def last_multiplier(p, g, w, of, volume):
    """Returns the greatest multiplier of the trace at which none of the certificate's others is negative."""
    inside, k = np.flatnonzero(of >= 0), p.k
    own = np.bincount(w.a, w.values * (of[w.a] == of[w.b]), g.n)
    level = (own / g.mass - (np.bincount(of[inside], own[inside]) / volume)[of] / 2) / volume[of]
    order = inside[np.lexsort((level[inside], of[inside]))]  # cluster after cluster, by rising level
    starts, rank = np.r_[0, np.bincount(of[inside]).cumsum()], np.zeros(g.n, int)
    rank[order] = np.arange(len(order))
    lowest, across = level[order[starts[:-1]]], (of[w.b] >= 0) & (of[w.a] != of[w.b])
    a, t, (links,) = sum_by_pair(w.a[across], of[w.b[across]], [w.values[across]], k)
    limits, loose = 2 * volume * lowest, of[a] < 0
    last = np.r_[np.inf, limits if len(inside) < g.n or not p.assign_all else [], (limits[t] - 2 * links / g.mass[a])[loose]].min()
    by_side = np.flatnonzero(~loose)[np.lexsort((rank[a[~loose]], t[~loose], of[a[~loose]]))]
    a, t, links = a[by_side], t[by_side], links[by_side]
    sides, firsts, at = np.unique(of[a].astype(np.int64) * k + t, return_index=True, return_inverse=True)
    (q, other), least = np.divmod(sides, k), np.full(len(sides), np.inf)
    # The first member, by level, that has no edge to the other cluster comes after a run of those that have.
    unlinked = starts[q] + np.bincount(at[rank[a] - starts[of[a]] == np.arange(len(a)) - firsts[at]], minlength=len(sides))
    least[unlinked < starts[q + 1]] = level[order[unlinked[unlinked < starts[q + 1]]]]
    np.minimum.at(least, at, level[a] - links / g.mass[a] / volume[t])
    entries = least + least[np.searchsorted(sides, other * k + q)] + np.bincount(at, links, len(sides)) / volume[q] / volume[other]
    last = (2 * entries / (1 / volume[q] + 1 / volume[other])).min(initial=last)
    for first in np.flatnonzero(limits < last):  # With no edge between them, the limit of two clusters is a mean of their own.
        means = 2 * (lowest[first] + lowest) / (1 / volume[first] + 1 / volume)
        last = np.delete(means, np.r_[first, other[slice(*np.searchsorted(q, [first, first + 1]))]]).min(initial=last)
    return last


class Projected:
    """An operator beside the clusters' vectors, which are the roots of their members' masses."""

    def __init__(self, a, of, masses, volume):
        inside = np.flatnonzero(of >= 0)
        entries = np.sqrt(masses[inside] / volume[of[inside]])
        self.down, self.up = Sparse(len(volume), of[inside], inside, entries), Sparse(a.n, inside, of[inside], entries)
        self.a, self.n, self.unit, self.error = a, a.n, a.unit, a.error + 4 * (self.down.longest + 8) * EPS

    def __matmul__(self, x):
        image = self.a @ (x - self.up @ (self.down @ x))
        return image - self.up @ (self.down @ image)


def additive_bound(p, leaf, g, w):
    """Returns the clusters' value, plus k times the excess of tau over the last multiplier of the trace."""
    of, every = leaf.patches, np.arange(g.n)
    need(len(of) == g.n, "a leaf's clusters do not fit its groups")
    need((-1 <= of) & (of < p.k), "the cluster of a group is out of range")
    volume, nodes = (np.bincount(of + 1, x, p.k + 1)[1:] for x in (g.mass, g.count))
    need(volume > 0, "a cluster of a leaf is empty")
    first, second = of[g.apart.T]
    need(np.r_[nodes <= p.most, (first != second) | (first < 0)], "a cluster of a leaf is too large, or holds a pair that is apart")
    reach = max((np.bincount(w.a, w.sizes, g.n) / g.mass).max(), 1e-150)  # The allowance then covers underflow.
    need(reach < 1e150, "a number is too large to check")
    # The clusters' own vectors have the eigenvalue 0, so the others are raised above that.
    upper, own, nothing = w.a < w.b, w.a == w.b, np.zeros(0, int)
    a, b, diagonal = w.a[upper], w.b[upper], np.bincount(w.a[own], w.values[own], g.n) + reach * g.mass
    sparse = np.r_[a, b, every], np.r_[b, a, every], np.r_[w.values[upper], w.values[upper], diagonal]
    check_leaf(Projected(Operator(g.mass, sparse, (nothing, nothing, np.zeros(0)), np.zeros((0, 0))), of, g.mass, volume), leaf.tau + reach, p, leaf, g)
    found, error = value(p, np.where(g.of >= 0, of[g.of], -1), p.net_loops)
    excess = p.k * max(leaf.tau - last_multiplier(p, g, w, of, volume) + 16 * w.slack * (reach + abs(leaf.tau)), 0)
    return found + error + excess + 2 * EPS * (abs(found) + excess)


def separation_bound(p, leaf):
    """Returns the same for dense points, where the excess is that of a ceiling on the dual's eigenvalues over tau."""
    labels = leaf.patches
    need(not p.sparse and len(labels) == p.n and leaf.tau >= 0, "an additive leaf of k-means needs dense points, a cluster for each, and a tau that is not negative")
    need(np.array_equal(np.unique(labels), np.arange(p.k)), "one of a leaf's clusters is out of range or empty")
    mass, anchored = np.bincount(labels, p.masses), offsets(p, labels, p.k)
    share, members = 16 * (p.n + p.items.shape[1] + 8) * EPS, np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
    weight, own, tops = p.masses / mass[labels], np.zeros(p.n), np.zeros(p.k)
    centred = [anchored[inside] - weight[inside] @ anchored[inside] for inside in members]
    for q, (inside, y) in enumerate(zip(members, centred)):
        own[inside], z = (y * y).sum(1), np.sqrt(p.masses[inside])[:, None] * y
        scatter, squares = z.T @ z if len(z) >= z.shape[1] else z @ z.T, (p.masses[inside, None] * anchored[inside] * anchored[inside]).sum()
        need(np.isfinite(scatter), "a number is too large to check")
        tops[q] = np.linalg.eigvalsh(scatter)[-1] + share * squares + z.size * TINY
    least, apart, radius = np.zeros((p.k, p.k)), np.zeros((p.k, p.k)), np.array([own[inside].max() for inside in members])
    for t, (inside, y) in enumerate(zip(members, centred)):
        regrets = ((p.items - p.items[inside[0]] + y[0]) ** 2).sum(1) - own  # measured from a member, so that a far origin costs no digits
        least[:, t], apart[:, t] = [regrets[others].min() for others in members], np.bincount(labels, weight * regrets)
    apart, other = np.maximum(apart, apart.T), ~np.eye(p.k, dtype=bool)
    level, slack = leaf.tau * np.add.outer(1 / mass, 1 / mass) * (1 + share), share * (abs(apart) + np.add.outer(radius, radius)) + 1e-295
    need((np.minimum(least, apart) - slack > level)[other], "two of a leaf's clusters lie too near for its tau")
    near = other & ~(least + least.T - apart - 4 * slack - level > 2 * np.outer(np.sqrt(radius), np.sqrt(radius)))
    couplings = np.divide(apart + level, apart - slack - level, out=np.zeros_like(apart), where=near)
    (total, error), excess = value(p, labels, p.net_loops), p.k * max((tops + couplings @ tops).max() * (1 + share) - leaf.tau, 0)
    return total + error + excess + 2 * EPS * (abs(total) + excess)


# Pair sums. Their nodes are the groups that together links make, and an array of sums has the terms' sizes in a second row.


def common_divisor(a, b):
    while b:
        a, b = b, math.fmod(a, b)
    return abs(a)


def find_spacing(p):
    """Returns a number of which every sum over ordered pairs is a whole multiple, or 0."""
    divisor = 0.0
    for w in np.unique(abs(np.r_[p.weights, p.terms])).tolist():
        if w and (divisor := common_divisor(w, divisor)) * 2.0**40 < p.least_weight:
            return 0.0
    spacing = 2 * (divisor / p.total) ** 2 * common_divisor(1, p.resolution) if p.objective == "modularity" else 2 * divisor
    return spacing if 1e-280 <= spacing < math.inf else 0.0


def round_down(p, bound):
    up = 1 + math.copysign(p.slack, bound)
    steps = float(bound) / p.spacing * up if p.spacing else math.inf
    return min(bound, math.floor(steps) * p.spacing * up) if math.isfinite(steps) else bound


def sums(at, terms, count):
    return np.array([np.bincount(at, x, count) for x in (terms, abs(terms) + TINY)], float)


def sum_by_pair(first, second, terms, count):
    """Returns the different pairs of indices, of which the second is below count, and their sums."""
    keys, at = np.unique(first.astype(np.int64) * count + second, return_inverse=True)
    return keys // count, keys % count, np.array([np.bincount(at, x, len(keys)) for x in terms], float)


def paired(a, b):
    """Returns the products of shares, each of which is a row of two: out and in."""
    return (a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]) / 2


def shares_by(of, shares, count):
    return np.transpose([np.bincount(of, x, count) for x in shares.T])


def null(p, products):
    """Returns the null model's terms for these products of shares."""
    expected = p.resolution * products
    return np.array([-expected, expected + TINY * (1 + p.resolution) * (p.resolution > 0)])


def raised(p, x):
    return x[0] + p.slack * x[1]


def between_groups(rows, cols, terms, of, count):
    """Returns the pairs of groups that have entries, and their sums: by each row first, and then by group."""
    rows, cols, terms = sum_by_pair(rows, of[cols], terms, count)
    return sum_by_pair(of[rows], cols, terms, count)


def within_groups(shares, of, count):
    """Returns the sum of the products of different members' shares, with no cancellation."""
    products, outs, ins = np.zeros((3, count))
    for a, (out, into) in zip(of.tolist(), shares.tolist()):
        products[a] += out * ins[a] + into * outs[a]
        outs[a] += out
        ins[a] += into
    return products


def prepare_null_model(p):
    """Sets what the objective makes of the weights: how a loop counts, the total, and each node's volumes out and in."""
    loops = dict(modularity=2, correlation=1, cpm=0)[p.objective]
    p.counted, p.total, p.terms = np.where(p.rows == p.cols, loops, 1) * p.values, 1.0, [p.resolution] * (p.objective == "cpm")
    p.least_weight = abs(np.r_[p.weights[p.weights != 0], p.terms]).min(initial=np.finfo(float).max)
    p.volumes = np.full((p.n, 2), float(p.objective == "cpm"))
    if p.objective == "modularity":
        degrees = np.bincount(p.rows, p.counted, p.n)
        p.volumes, p.total = np.c_[degrees, degrees], float(degrees.sum())
        need((p.weights >= 0).all() and 0 < 2 * p.total < math.inf, "a weight is negative, or all are 0")
    if p.directed:
        need(len(p.out_degrees) == len(p.in_degrees) == p.n, "there is not one degree out and one in for each node")
        p.volumes, p.terms = 2 * np.c_[p.out_degrees, p.in_degrees], np.r_[p.out_degrees, p.in_degrees]
        need((p.terms >= 0).all() and abs(p.out_degrees + p.in_degrees - degrees) <= 1e-6 * degrees, "a node's degrees out and in are not those of its weights")


def prepare_pair_sum(p):
    prepare_null_model(p)
    p.slack, p.spacing, p.linked = (5 * p.n + 16) * EPS, find_spacing(p), contract(p, p.together, p.apart, [])
    inside = ~(p.aside[p.rows] | p.aside[p.cols])
    p.shares, terms = shares_by(p.linked.of[~p.aside], p.volumes[~p.aside], p.linked.n) / p.total, p.values[inside] / p.total
    a, b, edges = between_groups(p.rows[inside], p.cols[inside], np.array([terms, abs(terms) + TINY]), p.linked.of, p.linked.n)
    kept = (a != b) & ~is_forbidden(p.linked, a, b)
    p.a, p.b, p.between = a[kept], b[kept], edges[:, kept]


def total_by(rows, terms, count):
    return np.array([np.bincount(rows, x, count).sum() for x in terms])


def whole_value(p, labels):
    """Takes labels for the nodes outside the small components."""
    labels = np.where(p.aside, labels.max() + 1 + p.small, labels)
    inside, k = labels[p.rows] == labels[p.cols], labels.max() + 1
    inner = [np.bincount(labels, x, k) / p.total for x in sums(p.rows[inside], p.counted[inside], p.n)]
    shares = shares_by(labels, p.volumes, k) / p.total
    return (np.array(inner) + null(p, paired(shares, shares - (p.objective == "cpm")))).sum(1)  # CPM pairs no node with itself


def stretch_sums(shares, starts, ends):
    """Returns the sum of the shares in each stretch, from sums of 1, 2, 4... of them. A difference of running sums could cancel."""
    total = np.zeros(len(starts))
    while (left := starts < ends).any():
        shares = np.r_[shares, np.zeros(2 + len(shares) % 2)]
        total += shares[starts] * (left & (starts % 2 == 1)) + shares[ends - 1] * (left & (ends % 2 == 1))
        shares, starts, ends = shares[::2] + shares[1::2], (starts + 1) // 2, ends // 2
    return total


def shares_without(shares, owners, places):
    """Returns, for each node that owns some places, the sum of the shares at all the others."""
    n = len(shares)
    owners, ends = np.divmod(np.unique(np.r_[owners * (n + 1) + places, owners * (n + 1) + n]), n + 1)
    return np.bincount(owners, stretch_sums(shares, np.r_[0, ends[:-1] + 1] % (n + 1), ends), n)


def check_joins(part, joins):
    """A node may be taken to be with another if its weight to that outweighs all its others."""
    joiners = np.flatnonzero(joins != -1)
    targets = joins[joiners]
    if len(joiners):
        need(not part.limited, "a node joins another, but that move may break a size limit")
        need((0 <= targets) & (targets < part.n), "a join is out of range")
        need((joins[targets] == -1).all() and not np.isin(joiners, part.apart).any(), "a node joins one that joins another, or has an apart link")
        to_target = joins[part.a] == part.b
        other = (joins[part.a] != -1) & ~to_target
        a, b = part.a[other], part.b[other]
        own = null(part, paired(part.shares, part.shares[joins]))
        own[:, part.a[to_target]] += part.between[:, to_target]
        w = part.between[:, other] + null(part, paired(part.shares[a], part.shares[b]))
        # Where there is no edge, the weights are the null model's, and have one sign.
        rest = null(part, paired(part.shares, np.transpose([shares_without(x, np.r_[a, joiners, joiners], np.r_[b, joiners, targets]) for x in part.shares.T])))
        others = np.bincount(a, abs(w[0]) + part.slack * w[1], part.n) + (part.slack * rest[1] - rest[0]) * (np.bincount(a, minlength=part.n) + 2 < part.n)
        need((own[0] - part.slack * own[1] >= others * (1 + part.slack))[joiners], "a node's other weights may outweigh its join")
    return np.c_[joiners, targets]


def is_forbidden(g, a, b):
    return np.isin(np.minimum(a, b).astype(np.int64) * g.n + np.maximum(a, b), g.apart @ [g.n, 1]) | (g.count[a] + g.count[b] > g.most)


def break_sizes(g, least):
    """Says whether a group is too large, or the smallest is too small and can join no other."""
    smallest = g.count.argmin()
    return g.count.max() > g.most or g.count[smallest] < least and is_forbidden(g, smallest, np.delete(np.arange(g.n), smallest)).all()


def leaf_weights(part, g):
    """Returns the groups' shares, the sums within them, and the edges between those that are not forbidden, each for a < b."""
    a, b, edges = between_groups(part.a, part.b, part.between, g.of, g.n)
    within, kept = null(part, within_groups(part.shares, g.of, g.n)), (a < b) & ~is_forbidden(g, a, b)
    within[:, a[a == b]] += edges[:, a == b]
    return SimpleNamespace(shares=shares_by(g.of, part.shares, g.n), within=within, a=a[kept], b=b[kept], edges=edges[:, kept])


def low_rank_terms(part, leaf, g, w):
    """Tests the leaf's tau. Returns that times the masses, the size limits' terms, and the most that the errors in C's entries add up to."""
    check_floors(leaf, g)
    need(len(leaf.leaf_masses) > 0 == len(leaf.g), "a low-rank leaf of a pair sum needs masses, and has no G")
    *pairs, merged = merged_pairs(leaf, g, w.a, w.b, w.edges[0])
    diagonal = null(part, paired(w.shares, w.shares)) + [leaf.y, abs(leaf.y) + TINY]  # The null model's term has a diagonal, which B has not.
    operator = leaf_operator(leaf, g, leaf.leaf_masses, pairs, -diagonal[0], [(-part.resolution, *w.shares.T)])
    check_leaf(operator, leaf.tau, part, leaf, g, part.rows)
    sizes = 2 * w.edges[1].sum() + diagonal[1].sum() + null(part, w.shares.sum(0).prod())[1]
    return np.r_[leaf.leaf_masses.sum() * leaf.tau, part.most * leaf.high, -part.least * leaf.low, part.slack * sizes + 2 * EPS * merged.sum()]


def pair_sdp_terms(part, leaf, g, weights):
    """Returns the masses times the largest eigenvalue, and an allowance for rounding."""
    need(len(leaf.r) > 0, "a leaf of a pair sum needs R or low rank")
    w, every = null(part, paired(weights.shares[:, None], weights.shares)), np.arange(g.n)
    w[:, weights.a, weights.b] += weights.edges
    block = SimpleNamespace(a=every, b=every, total=w[0], sizes=w[1], diagonal=every[:, None] == every)
    forbidden = is_forbidden(g, every[:, None], every) & ~block.diagonal
    cuts = subtract_cuts(block, leaf, np.flatnonzero(leaf.cuts.ravel() >= 0))
    w[:, every, every] = -leaf.y, abs(leaf.y) + TINY
    subtract_rows(block, leaf.high, g.count / 2, part.most)
    subtract_rows(block, -leaf.low, g.count / 2, part.least)
    roots = np.outer(g.mass**0.5, g.mass**0.5)
    entries, errors, floor = np.where(forbidden, -np.inf, w[0] / roots), (part.slack + (cuts + 8) * EPS) * (w[1] / roots + TINY), np.zeros((g.n, g.n))
    floor.T[np.tril_indices(g.n)] = leaf.r
    error, values = 2**0.5 * length(np.triu(np.clip(entries + errors - floor, 0, errors))), np.linalg.eigvalsh(np.maximum(entries, floor), "U")
    return g.mass.sum() * values[-1], g.mass.sum() * ((g.n + 2) * 4 * EPS * (abs(values).max() + TINY) + error)


def pair_dual(part, leaf, g, w):
    """Returns the multipliers' bound on the sum over the pairs of different groups."""
    check_fit(leaf, g)
    terms = np.r_[leaf.y, leaf.gamma, (low_rank_terms if leaf.kind == LOW_RANK else pair_sdp_terms)(part, leaf, g, w)]
    return terms.sum() + (4 * g.n + len(leaf.gamma) + 8) * EPS * (abs(terms) + TINY).sum()


def pair_bound(part, leaf, g):
    """Every clustering has the pairs within the groups. The others give at most their positive weights, or the multipliers' bound."""
    if g is None:
        return -np.inf
    g.count = np.bincount(g.of, part.count)
    if break_sizes(g, part.least):
        return -np.inf
    w = leaf_weights(part, g)
    gains = np.maximum(raised(part, w.edges + null(part, paired(w.shares[w.a], w.shares[w.b]))), 0)  # only an edge can be positive
    between = 2 * np.bincount(w.a, gains).sum()
    terms = np.r_[raised(part, w.within), between if leaf.empty else min(between, pair_dual(part, leaf, g, w))]
    return terms.sum() + part.slack * (abs(terms) + TINY).sum()


def part_bound(p, place, rows, masses, branches, joins, edges, apart):
    """Takes each group's place in its part, and the numbers of this part's edges and apart links."""
    need(len(rows) > 0 and len(branches) > 0 and is_weight(masses).all(), "a part needs rows, a tree, and weights in range")
    part = SimpleNamespace(
        n=len(rows), rows=rows, masses=masses, branches=branches, assign_all=True, aside=np.zeros(len(rows), bool), apart=place[p.linked.apart[apart]],
        resolution=p.resolution, slack=p.slack, shares=p.shares[rows], a=place[p.a[edges]], b=place[p.b[edges]], between=p.between[:, edges],
        digest=p.digest, risks=p.risks, count=p.linked.count[rows], most=p.most, limited=p.min_size > 1 or p.max_size > 0,
        least=p.least if len(rows) == p.linked.n else 1,  # A cluster may reach it with nodes outside the part.
    )
    part.together = check_joins(part, joins)
    return tree_bound(part, pair_bound)


def by_part(part_of, a, b, count):
    """Returns, for each part, the numbers of the pairs that lie within it."""
    inside = np.flatnonzero((part_of[a] >= 0) & (part_of[a] == part_of[b]))
    parts = part_of[a[inside]]
    return split("pairs", inside[np.argsort(parts, kind="stable")], np.bincount(parts, minlength=count))


def pair_sum_bound(p):
    """Returns the parts' bounds, and the positive weights between groups that share no part."""
    (part_of, place), bounds = np.full((2, p.linked.n), -1), []
    if p.subsets:
        rows, sizes = p.subset_rows, np.array([len(subset[0]) for subset in p.subsets])
        need(len(np.unique(rows)) == len(rows) and ((0 <= rows) & (rows < p.linked.n)).all(), "a part's row is out of range, or comes twice")
        part_of[rows], place[rows] = np.repeat(np.arange(len(sizes)), sizes), np.arange(len(rows)) - np.repeat(sizes.cumsum() - sizes, sizes)
        lists = split("subset_joins", p.subset_joins, sizes), by_part(part_of, p.a, p.b, len(sizes)), by_part(part_of, *p.linked.apart.T, len(sizes))
        bounds = [round_down(p, part_bound(p, place, *subset, *own)) for subset, *own in zip(p.subsets, *lists)]
    across = (part_of[p.a] < 0) | (part_of[p.a] != part_of[p.b])
    gains = np.maximum(raised(p, p.between + null(p, paired(p.shares[p.a], p.shares[p.b]))), 0) * across
    terms = np.r_[round_down(p, np.bincount(p.a, gains).sum() * (1 + p.slack)), bounds]
    need(np.isfinite(terms), "a number is too large to check")
    return terms.sum() + len(bounds) * EPS * abs(terms).sum()


def check_pair_sum(p):
    p.small = set_aside_small_components(p, min(int(p.labels.max()) + 1, p.n))[0] if p.min_component > 1 else 0
    check_labels(p)
    prepare_pair_sum(p)
    proved = pair_sum_bound(p)
    need(proved <= p.bound, f"it gives the bound {proved}, above the claimed {p.bound}")
    bound, labels = min(p.bound, 0.0) if proved <= 0 else p.bound, p.labels[p.linked.nodes[p.linked.starts[:-1]]]
    inside = labels[p.a] == labels[p.b]
    net = total_by(p.a[inside], p.between[:, inside], 1) + null(p, within_groups(p.shares, labels, labels.max() + 1)).sum(1)
    whole, absolute_gap = whole_value(p, p.labels), bound - net[0] + p.slack * net[1]
    if absolute_gap < 0.9 * p.spacing:
        return whole[0], whole[0], 0
    sure = math.copysign(max(abs(whole[0]) - p.slack * whole[1], 0), whole[0])
    left = 0 if absolute_gap <= 1e-9 * max(min(abs(sure), abs(net[0])), p.least_weight / p.total) else max(absolute_gap / max(abs(v), abs(v + absolute_gap)) for v in (sure, net[0]))
    return whole[0], max(raised(p, whole_value(p, p.linked.of) + [bound, abs(bound)]), whole[0]), left


def check(p):
    """Returns the value, bound and gap that the proof shows."""
    check_rules(p)
    need(len(p.labels) == p.n, "there is not one label for each node")
    (prepare_sparse if p.sparse else prepare_kmeans if p.kmeans else prepare_graph)(p)
    found, bound, left = (check_pair_sum if p.pair_sum else check_ratio)(p)
    need(left <= OPTIMAL_GAP or not p.optimal, f"it claims optimality, but leaves a gap of {left:.3g}")
    return found, bound, left


# The command line


def parse_flags():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("proof", metavar="PROOF.npz")
    for name, how in dict(
        k=dict(type=int, metavar="N", help="the number of clusters"),
        objective=dict(choices=["density", "normalized", *PAIR_SUMS]),
        resolution=dict(type=float, metavar="X", help="that of modularity or cpm"),
        directed=dict(action="store_true", help="the modularity is that of arcs"),
        two_mode=dict(action="store_true", help="the modularity is that of two sides"),
        points=dict(action="store_true", help="the objective is k-means on points"),
        distances=dict(action="store_true", help="the objective is k-means on distances"),
        assign_all=dict(action="store_true", help="no node is unassigned"),
        min_size=dict(type=int, metavar="N", help="the fewest nodes in a cluster"),
        max_size=dict(type=int, metavar="N", help="the most nodes in a cluster"),
        min_component=dict(type=int, metavar="N", help="components with fewer nodes are clusters of their own"),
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
    need(flags.k in (None, p.k), other + f"its k is {p.k or 'free'}")
    need(flags.resolution in (None, p.resolution), other + f"its resolution is not {flags.resolution}")
    need(flags.objective in (None, "density" if p.kmeans else p.objective), other + f"its objective is {p.objective}")
    need(p.directed or not flags.directed, other + "it is not directed")
    need(not flags.two_mode or p.directed and not np.minimum(p.out_degrees, p.in_degrees).any(), other + "it has not two sides")
    for items in "points", "distances":
        need(p.objective == "kmeans_" + items or not getattr(flags, items), other + f"it is not k-means on {items}")
    need(p.assign_all or not flags.assign_all, other + "it lets nodes stay unassigned")
    need(flags.min_size in (None, p.least), other + f"its minimum size is not {flags.min_size}")
    need(flags.max_size in (None, p.max_size), other + f"its maximum size is not {flags.max_size}")
    need(flags.min_component in (None, max(p.min_component, 1)), other + f"its least component is not {flags.min_component}")
    need(flags.links is None or read_links(flags.links) == links, other + "its links are not those given")


def unnamed_rules(p, flags):
    links = len(p.together) + len(p.apart)
    return [rule for rule, unnamed in [
        (f"{links} link{'s' * (links > 1)} (-links)", links > 0 and flags.links is None),
        (f"-min-size {p.least}", p.least > 1 and flags.min_size is None),
        (f"-max-size {p.most}", p.most < p.n and flags.max_size is None),
        (f"-min-component {p.min_component}", p.min_component > 1 and flags.min_component is None),
        ("-assign-all", p.assign_all and not p.kmeans and not p.pair_sum and not flags.assign_all),
        (f"-k {p.k}", flags.k is None and not p.pair_sum),
        (f"-objective {p.objective}", p.objective != "masses" and not p.kmeans and flags.objective is None),
        (f"-resolution {p.resolution:g}", p.resolution not in (0, int(p.objective == "modularity")) and flags.resolution is None),
        ("-directed or -two-mode", p.directed and not (flags.directed or flags.two_mode)),
        ("masses of its own", p.objective == "masses" or p.kmeans and (p.masses != 1).any()),
        (f"k-means (-{p.objective.split('_')[-1]})", p.kmeans and not (flags.points or flags.distances)),
    ] if unnamed]


def main():
    flags = parse_flags()
    try:
        with np.errstate(all="raise", under="ignore"):
            p = read_proof(flags.proof)
            check_named(p, flags)
            found, bound, left = check(copy.copy(p))
    except Exception as fault:  # a damaged file fails in many ways
        sys.exit(f"The proof does not hold: {fault}")
    if rules := unnamed_rules(p, flags):
        print("warning: the proof holds only under rules that the flags do not name:", ", ".join(rules), file=sys.stderr)
    if not flags.quiet:
        links = len(p.together) + len(p.apart)
        print(f"{p.objective}: {p.n} nodes, k = {p.k or 'any'}, assign-all {bool(p.assign_all)}, sizes {p.least} to {p.most}, {links} links")
        if any(p.risks):
            print(f"the chance that the randomised test of eigenvalues passed a false bound is at most {sum(p.risks):.3g}")
        print(f"{'optimal' if p.optimal else 'bounded'}: value {found}, bound {bound}, gap {left:.3g}")


if __name__ == "__main__":
    main()
