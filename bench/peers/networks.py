"""Run a peer on an edge list whose nodes are numbered from 0, and print JSON.

    networks.py leiden EDGES            igraph reads it and makes two rounds of Leiden
    networks.py plm EDGES               NetworKit reads it and runs PLM, with refinement
    networks.py optimal EDGES SECONDS   igraph's integer program; no time is given if it runs out
    networks.py judge EDGES RESULT      igraph's view of sdpcluster's JSON result

The time leaves out starting Python, and the value is the modularity.
"""

import json
import multiprocessing
import sys
import time

import igraph


def leiden(path: str) -> dict:
    start = time.perf_counter()
    graph = igraph.Graph.Read_Edgelist(path, directed=False)
    found = graph.community_leiden(objective_function="modularity", n_iterations=2)
    return {"seconds": time.perf_counter() - start, "value": graph.modularity(found), "edgesPerNode": graph.ecount() / graph.vcount()}


def plm(path: str) -> dict:
    import networkit

    start = time.perf_counter()
    graph = networkit.graphio.EdgeListReader(" ", 0).read(path)
    found = networkit.community.PLM(graph, refine=True).run().getPartition()
    return {"seconds": time.perf_counter() - start, "value": networkit.community.Modularity().getQuality(found, graph)}


def solve(path: str) -> dict:
    start = time.perf_counter()
    graph = igraph.Graph.Read_Ncol(path, weights="if_present", directed=False)
    weights = graph.es["weight"] if graph.is_weighted() else None
    found = graph.community_optimal_modularity(weights=weights)
    return {"seconds": time.perf_counter() - start, "value": graph.modularity(found, weights=weights)}


def optimal(path: str, seconds: str) -> dict:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(solve, [path]).get(float(seconds))
        except multiprocessing.TimeoutError:
            return {}


def judge(path: str, result_path: str) -> dict:
    graph = igraph.Graph.Read_Edgelist(path, directed=False)
    with open(result_path) as file:
        result = json.load(file)
    labels = [label for _, label in sorted(zip(map(int, result["nodes"]), result["labels"]))]
    clusters = igraph.VertexClustering(graph, labels)
    inside = graph.subgraph_edges([edge for edge, crosses in enumerate(clusters.crossing()) if not crosses], delete_vertices=False)
    return {"modularity": clusters.modularity, "strays": len(inside.connected_components()) - len(clusters), "largest": max(clusters.sizes()) / len(labels)}


print(json.dumps({"leiden": leiden, "plm": plm, "optimal": optimal, "judge": judge}[sys.argv[1]](*sys.argv[2:])))
