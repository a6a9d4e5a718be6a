"""Writes the files beside it, in which other programs hold one small graph.

They came from networkx, pandas, SciPy, openpyxl and igraph as Debian 12 has them.
"""
import datetime
import json
import os

import igraph
import networkx as nx
import openpyxl
import pandas as pd
from scipy import sparse

os.chdir(os.path.dirname(os.path.abspath(__file__)))
edges = [("a", "b", 1.5), ("a", "c", 2), ("b", "c", 0.25), ("c", "d", -3)]
g = nx.Graph()
g.add_weighted_edges_from(edges)

nx.write_gexf(g, "networkx.gexf")
for name, data in ("node_link", nx.node_link_data), ("adjacency", nx.adjacency_data), ("cytoscape", nx.cytoscape_data):
    with open(f"networkx_{name}.json", "w") as file:
        json.dump(data(g), file)
igraph.Graph.TupleList(edges, vertex_name_attr="id", weights=True).write_pajek("igraph.net")

w = sparse.csr_matrix(nx.to_numpy_array(g))
for layout in "csr", "csc", "coo", "dia":
    sparse.save_npz(f"scipy_{layout}.npz", w.asformat(layout), compressed=layout != "coo")
sparse.save_npz("scipy_bsr.npz", w.tobsr((2, 1)))

table = pd.DataFrame(edges, columns=["source", "target", "weight"])
table.to_json("pandas_records.json", orient="records")
table.to_csv("pandas.csv.bz2", index=False)
table.to_csv("pandas.csv.zip", index=False)
table.set_index(["source", "target"]).to_excel("pandas_merged.xlsx")
nx.to_pandas_adjacency(g).to_excel("pandas_matrix.xlsx")

book = openpyxl.Workbook()
book.active.title = "Notes"
book.active["A1"] = "The edges are on the next sheet."
day = datetime.date(2024, 1, 31)
for name, rows in {
    "Edges": [("seen", "one", "other", "weight")] + [(day, *edge) for edge in edges],
    "Points": [("item", "seen", "x", "y"), ("p", day, 1.234, 2), ("q", day, 3, -4e-9)],
    "Labels": [("node", "cluster"), ("d", 7.0), ("c", 7), ("b", 2), ("a", 2)],
    "Formula": [("source", "target", "weight"), ("a", "b", "=1+1")],
}.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book.save("openpyxl.xlsx")
