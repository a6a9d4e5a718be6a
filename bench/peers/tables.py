#!/usr/bin/python3
"""Check k-means on tables, and assign, against NumPy.

    tables.py SDPCLUSTER FOLDER

Prints a Markdown table of the largest differences, and exits 1 if an answer is wrong.
"""

import itertools
import json
import pathlib
import subprocess
import sys

import numpy as np

command, folder = sys.argv[1], pathlib.Path(sys.argv[2])
rng = np.random.default_rng(1)
UNITS, ORIGIN = np.array([1, 300, 0.01]), np.array([0, 5e4, -1])


def run(*args) -> str:
    done = subprocess.run([command, *map(str, args), "-quiet"], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def save(name: str, **columns) -> pathlib.Path:
    cell = lambda x: "" if np.isnan(x) else f"{x:.17g}"
    rows = [",".join(map(cell, row)) for row in zip(*columns.values())]
    (folder / name).write_text("\n".join([",".join(columns), *rows, ""]))
    return folder / name


def draw(n: int, gaps: float) -> np.ndarray:
    X = (rng.normal(size=(n, 3)) + 2 * np.eye(3)[rng.integers(3, size=n)]) * UNITS + ORIGIN
    return np.where(rng.random(X.shape) < gaps, np.nan, X)


def require(holds: bool, fault: str):
    if not holds:
        sys.exit(fault)


def nearest(X, centres, scales):
    labels = (((X[:, None] - centres) / scales) ** 2).sum(axis=2).argmin(axis=1)
    return np.where(np.isnan(X).any(axis=1), -1, labels)


def check_model(weighted: bool, standardize: bool, missing: str):
    n, k = 120, 3
    X, new = draw(n, 0.04 * bool(missing)), draw(2000, 0.04 * bool(missing))
    w = rng.random(n) * (rng.random(n) > 0.1) if weighted else np.ones(n)
    flags = ["-weight", "w"] * weighted + ["-standardize"] * standardize + ["-missing", missing] * bool(missing)
    extra = {"w": w} if weighted else {}
    table = save("old.csv", customer_id=rng.permutation(9000)[:n], a=X[:, 0], **extra, b=X[:, 1], c=X[:, 2])
    run("kmeans", "-k", k, "-method", "quick", "-json", "-o", folder / "model.json", table, *flags)
    result = json.loads((folder / "model.json").read_text())

    if missing == "mean":
        means = np.nansum(w[:, None] * X, axis=0) / (w @ ~np.isnan(X))
        X, filled = np.where(np.isnan(X), means, X), np.where(np.isnan(new), means, new)
    else:
        filled = new
    labels, whole = np.array(result["labels"]), ~np.isnan(X).any(axis=1)
    require(np.array_equal(labels >= 0, whole), f"{flags}: the unassigned rows are not those with gaps")
    X, w, labels = X[whole], w[whole], labels[whole]
    deviations = np.sqrt(np.average((X - np.average(X, axis=0, weights=w)) ** 2, axis=0, weights=w))
    scales = deviations if standardize else np.ones(3)
    centres = np.array([np.average(X[labels == q], axis=0, weights=w[labels == q]) for q in range(k)])
    squares = w @ (((X - centres[labels]) / scales) ** 2).sum(axis=1)

    centre_error = np.abs((np.array([c["center"] for c in result["clusters"]]) - centres) / deviations).max()
    squares_error = abs(result["sum_of_squares"]["value"] / squares - 1)
    output = run("assign", folder / "model.json", save("new.csv", c=new[:, 2], other=np.ones(len(new)), a=new[:, 0], b=new[:, 1]))
    assigned = np.array([int(line.split(",")[1]) for line in output.split()[1:]])
    require(max(centre_error, squares_error) < 1e-11, f"{flags}: centres are off by {centre_error}, and the sum of squares by {squares_error}")
    require(np.array_equal(assigned, nearest(filled, centres, scales)), f"{flags}: assign differs")
    require(np.array_equal(labels[w == 0], nearest(X[w == 0], centres, scales)), f"{flags}: a row of weight 0 is not in its nearest cluster")
    print(f"| `{' '.join(['kmeans', *flags])}`, then `assign` | {centre_error:.1e} | {squares_error:.1e} |")


def check_repeats(standardize: bool):
    """Whole weights must give the optimum of the repeated rows, which is found by trying every clustering."""
    n, k, flags, error = 9, 3, ["-standardize"] * standardize, 0
    members = np.array(list(itertools.product(range(k), repeat=n)))[:, :, None] == np.arange(k)
    for _ in range(5):
        X, w = draw(n, 0), rng.permutation([0, 1, 1, 1, 2, 2, 3, 4, 5])
        repeated = np.repeat(X, w, axis=0)
        Z = (X - repeated.mean(axis=0)) / (repeated.std(axis=0) if standardize else 1)
        sums, masses = np.einsum("cik,id->ckd", members, w[:, None] * Z), np.einsum("cik,i->ck", members, w)
        least = w @ (Z**2).sum(axis=1) - ((sums**2).sum(axis=2) / np.maximum(masses, 1)).sum(axis=1).max()
        for args in ([save("weighted.csv", a=X[:, 0], b=X[:, 1], c=X[:, 2], w=w), "-weight", "w"], [save("repeated.csv", **dict(zip("abc", repeated.T)))]):
            result = json.loads(run("kmeans", "-k", k, "-method", "exact", "-json", *args, *flags))
            error = max(error, abs(result["sum_of_squares"]["value"] / least - 1))
            require(result["verdict"] == "optimal" and error < 1e-11, f"{args}: {result['sum_of_squares']} is {result['verdict']}, but the optimum is {least}")
    print(f"| `{' '.join(['kmeans -method exact', *flags])}`, on whole weights and on repeated rows | | {error:.1e} |")


print("| Beside NumPy | Centres, in standard deviations | Sum of squares, relative |\n|---|--:|--:|")
for case in itertools.product([False, True], [False, True], ["", "drop", "mean"]):
    check_model(*case)
check_repeats(False)
check_repeats(True)
