"""Judges examples/sdpcluster.py by networkx's modularity and by exhaustive search."""

import itertools
import unittest
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

import sdpcluster


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]]] + rest
        for at in range(len(rest)):
            yield rest[:at] + [[items[0]] + rest[at]] + rest[at + 1 :]


def groups(labels):
    return [[node for node in labels if labels[node] == q] for q in set(labels.values())]


def sum_of_squares(points, labels):
    return sum(((points[labels == q] - points[labels == q].mean(0)) ** 2).sum() for q in set(labels))


def network(kind, nodes=(1, "1", (2, "a,b"), frozenset([3]), "", 2.5, " alone")):
    """Its nodes print alike, or not at all. It has a loop, a repeated edge and a node with no edge."""
    graph = kind()
    graph.add_nodes_from(nodes)
    for u, v, weight in [(0, 1, 3), (1, 0, 1), (1, 2, 2), (2, 0, 0.5), (2, 3, 1), (3, 4, 2), (3, 4, 1.5), (5, 3, 2), (4, 4, 4)]:
        graph.add_edge(nodes[u], nodes[v], weight=weight, cost=np.float32(1 + u))
    graph.add_edge(nodes[4], nodes[5])
    return graph


class Caller(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("error", UserWarning)

    def check(self, graph, labels, result, **how):
        best = max(nx.community.modularity(graph, p, **how) for p in partitions(list(graph)))
        self.assertAlmostEqual(nx.community.modularity(graph, groups(labels), **how), best, 12)
        self.assertAlmostEqual(result.value, best, 12)
        self.assertTrue(best - 1e-12 <= result.bound <= best + 1e-6 and result.gap <= 1e-7 and result.verdict == "optimal", result)

    def test_graphs(self):
        for kind in nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph:
            for how in {}, {"weight": None, "resolution": 2}, {"weight": "cost"}:
                with self.subTest(kind=kind, **how), warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "note: ")
                    graph = network(kind)
                    result = sdpcluster.run("modularity", graph, **how)
                    for _, _, edge in graph.edges(data=True):
                        edge["cost"] = float(edge.get("cost", 1))
                    self.check(graph, result.labels, result, **how)

    def test_two_sides(self):
        graph = nx.union(nx.complete_bipartite_graph(2, 2), nx.complete_bipartite_graph(1, 4), rename=("a", "b"))
        self.assertAlmostEqual(sdpcluster.run("modularity", graph, two_mode=True).value, 0.5, 12)

    def test_networks_as_matrices_and_frames(self):
        graph = network(nx.Graph, range(7))
        dense = nx.to_numpy_array(graph)
        for matrix in dense, dense.tolist(), scipy.sparse.lil_matrix(dense), scipy.sparse.coo_array(dense):
            result = sdpcluster.run("modularity", matrix)
            self.check(graph, dict(enumerate(result.labels)), result)
        result = sdpcluster.run("modularity", nx.to_pandas_adjacency(graph).iloc[::-1])
        self.check(graph, result.labels.to_dict(), result)
        graph.remove_node(6)
        graph[4][5]["weight"] = 1
        result = sdpcluster.run("modularity", nx.to_pandas_edgelist(graph)[["source", "target", "weight"]])
        self.check(graph, result.labels, result)

    def test_points(self):
        points = np.random.default_rng(1).normal(size=(9, 2))
        least = min(sum_of_squares(points, np.array(labels)) for labels in itertools.product([0, 1], repeat=9))
        frame = pd.DataFrame(points, index=[90, 10, 40, 40, 5, 70, 3, 8, 1])
        for data in points, scipy.sparse.csr_matrix(points), frame:
            result = sdpcluster.run("kmeans", data, k=2)
            self.assertAlmostEqual(sum_of_squares(points, np.asarray(result.labels)), least, 12)
            self.assertAlmostEqual(result.value, least, 12)
            self.assertTrue(least * (1 - 1e-6) <= result.bound <= least + 1e-12)
        self.assertTrue(result.labels.index.equals(frame.index))

        wider = pd.DataFrame(np.c_[points[:, 0], 100 * points[::-1], points[:, 1]])
        self.assertAlmostEqual(sdpcluster.run("kmeans", wider, k=2, columns=[0, 3]).value, least, 12)
        self.assertAlmostEqual(sdpcluster.run("kmeans", wider, k=2, drop=[1, 2]).value, least, 12)

        frame.iloc[2] = np.nan
        with self.assertWarnsRegex(UserWarning, "missing"):
            labels = sdpcluster.run("kmeans", frame, k=2, missing="drop").labels
        self.assertEqual(list(np.flatnonzero(labels == -1)), [2])

    def test_the_commands_own_messages(self):
        graph = nx.Graph([("a", "b", {"weight": -1}), ("b", "c")])
        with self.assertRaisesRegex(sdpcluster.Error, 'between "a" and "b" is negative'):
            sdpcluster.run("modularity", graph)
        with self.assertRaisesRegex(sdpcluster.Error, "-no-such-flag"):
            sdpcluster.run("modularity", graph, no_such_flag=1)
        with self.assertWarnsRegex(UserWarning, "-connected does not apply"):
            sdpcluster.run("cluster", graph, objective="correlation", connected=True)


unittest.main()
