"""Score clusterings of one network beside those of Leiden and scikit-learn.

    quality.py GRAPH.mtx.gz TRUTH.csv.gz K LABELS.json...

Each LABELS.json is sdpcluster's JSON result. Prints a JSON list with the ARI, the AMI and the
number of clusters: for each of those in turn, then for spectral clustering, then for Leiden.
The peers' figures are means over a few seeds.
"""

import csv
import gzip
import json
import random
import sys
import warnings

import igraph
import numpy as np
import scipy.io
import scipy.sparse
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

SEEDS = range(3)
# ARPACK factors the Laplacian, which past this many nodes takes minutes and gigabytes.
ARPACK_NODES = 5000


def spectral(weights: scipy.sparse.csr_matrix, k: int, seed: int) -> np.ndarray:
    solver = "arpack" if weights.shape[0] <= ARPACK_NODES else "lobpcg"
    return SpectralClustering(k, affinity="precomputed", eigen_solver=solver, random_state=seed).fit_predict(weights)


def leiden(weights: scipy.sparse.csr_matrix, seed: int) -> np.ndarray:
    random.seed(seed)
    lower = scipy.sparse.tril(weights, -1)
    graph = igraph.Graph(n=weights.shape[0], edges=list(zip(lower.row.tolist(), lower.col.tolist())))
    found = graph.community_leiden(objective_function="modularity", weights=lower.data.tolist(), n_iterations=2)
    return np.array(found.membership)


def ours(path: str) -> np.ndarray:
    with open(path) as file:
        result = json.load(file)
    return np.array(result["labels"])[np.argsort([int(name) for name in result["nodes"]])]


def main() -> None:
    warnings.simplefilter("ignore")  # Many of the networks are not connected.
    weights, k = scipy.sparse.csr_matrix(scipy.io.mmread(sys.argv[1]), dtype=float), int(sys.argv[3])
    with gzip.open(sys.argv[2], "rt") as file:
        rows = list(csv.reader(file))[1:]
    known, classes = [int(row[0]) - 1 for row in rows], [row[1] for row in rows]

    def score(*runs: np.ndarray) -> dict:
        return {
            "ari": np.mean([adjusted_rand_score(classes, labels[known]) for labels in runs]),
            "ami": np.mean([adjusted_mutual_info_score(classes, labels[known]) for labels in runs]),
            "k": np.mean([len(set(labels)) for labels in runs]),
        }

    scores = [score(ours(path)) for path in sys.argv[4:]]
    scores.append(score(*(spectral(weights, k, seed) for seed in SEEDS)))
    scores.append(score(*(leiden(weights, seed) for seed in SEEDS)))
    print(json.dumps(scores))


if __name__ == "__main__":
    main()
