"""Runs the sdpcluster command on a networkx graph, a SciPy or NumPy matrix, or a pandas DataFrame.

    import sdpcluster
    result = sdpcluster.run("modularity", graph, resolution=2)
    result = sdpcluster.run("kmeans", frame, k=3, standardize=True)

Copy this file beside your script. It needs only the library that your data comes from, and
the command, which is $SDPCLUSTER or else sdpcluster on the PATH.
"""

import collections
import csv
import json
import os
import subprocess
import tempfile
import warnings

Result = collections.namedtuple("Result", "labels value bound gap verdict report")


class Error(Exception):
    """The command failed, and this is its message."""


def run(command, data, **flags):
    """Runs "modularity", "communities", "kmeans" or "cluster", and returns a Result.

    Keywords are the command's flags: min_size=5 is -min-size 5, and columns=["a", "b"] is
    -columns a,b. Its notes and warnings become Python's warnings.

    The labels are a dict by node for a graph or a DataFrame of edges, a Series for a DataFrame
    of points or a square one with the same index and columns, and an array for a matrix.
    Under k-means the value is the sum of squares, and the bound lies below it. The report
    is the whole JSON result, whose "modularity" is always at resolution 1.

    As in networkx, weight=None gives every edge weight 1, and a DiGraph's modularity is directed.
    """
    flags = {name.replace("_", "-"): value for name, value in flags.items()}
    jobs = {command, flags.get("preset"), flags.get("objective")}
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "data")
        if hasattr(data, "is_directed"):
            if "modularity" in jobs and data.is_directed() and not flags.get("two-mode") and "symmetrize" not in flags:
                flags.setdefault("directed", True)
            label = _write_graph(path, data, flags)
        elif hasattr(data, "to_csv"):
            label = _write_frame(path, data, flags, flags.get("points") or "kmeans" in jobs and not flags.get("distances"))
        else:
            label = _write_matrix(path, data)
        report = _call(command, path, flags)
    squares = report.get("sum_of_squares")
    value, bound = (squares["value"], squares["lower_bound"]) if squares else (report["value"], report["bound"])
    return Result(label(report), value, bound, report["gap"], report["verdict"], report)


def _call(command, path, flags):
    words = [os.environ.get("SDPCLUSTER", "sdpcluster"), command, "-json", "-quiet"]
    for name, value in flags.items():
        if isinstance(value, (list, tuple)):
            value = ",".join(map(str, value))
        if value is not None or name == "weight":
            words.append(f"-{name}={'none' if value is None else value}")
    done = subprocess.run(words + [path], capture_output=True, encoding="utf-8")
    said = done.stderr.replace(path + ": ", "").strip()
    if done.returncode != 0:
        raise Error(said)
    for line in said.splitlines():
        warnings.warn(line, stacklevel=3)
    return json.loads(done.stdout)


# Each writer returns the function that makes the labels of a report.


def _write_graph(path, graph, flags):
    weight, place = flags.pop("weight", "weight"), {node: i for i, node in enumerate(graph)}
    nodes = [{"id": i, "label": str(node)} for node, i in place.items()]
    if flags.get("two-mode"):
        for entry, (_, side) in zip(nodes, graph.nodes(data="bipartite")):
            entry.update({} if side is None else {"bipartite": int(side)})
    links = [{"source": place[u], "target": place[v], "weight": float(d.get(weight, 1))} for u, v, d in graph.edges(data=True)]
    with open(path, "w") as file:
        json.dump({"directed": graph.is_directed(), "multigraph": True, "nodes": nodes, "links": links}, file)
    return lambda report: dict(zip(place, report["labels"]))


def _write_frame(path, frame, flags, is_points):
    import pandas

    if is_points and flags.pop("transpose", False):
        frame = frame.T
    if not is_points and len(frame.index) == len(frame.columns) and set(frame.index) == set(frame.columns):
        _write_matrix(path, frame[list(frame.index)].to_numpy(dtype=float))
        return lambda report: pandas.Series(report["labels"], index=frame.index, name="cluster")
    flags.update(header="yes", separator="comma", decimal="point")
    # Columns go by their place in the file, since the command would take a name such as 2 for a place.
    places = {column: at for at, column in enumerate(frame.columns, 2 if is_points else 1)}
    for name in flags.keys() & {"columns", "drop", "categories", "weight", "nodes"}:
        given = flags[name]
        flags[name] = [places.get(column, column) for column in given] if isinstance(given, (list, tuple)) else places.get(given, given)
    if is_points:
        # Names keep a row of gaps from being skipped, and an index of numbers from being clustered.
        named = frame.set_axis([f"row {i}" for i in range(len(frame))], axis=0)
        named.to_csv(path, index_label="row name", quoting=csv.QUOTE_NONNUMERIC)
        return lambda report: pandas.Series(report["labels"], index=frame.index, name="cluster")
    frame.to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
    cells = {str(cell).strip(): cell for _, column in reversed(list(frame.items())) for cell in column}
    return lambda report: {cells.get(name, name): label for name, label in zip(report["nodes"], report["labels"])}


def _write_matrix(path, matrix):
    import numpy

    with open(path, "wb") as file:
        if hasattr(matrix, "tocsr"):
            import scipy.sparse

            scipy.sparse.save_npz(file, scipy.sparse.csr_matrix(matrix, dtype=float), compressed=False)
        else:
            numpy.save(file, numpy.asarray(matrix, dtype=float))
    return lambda report: numpy.array(report["labels"])
