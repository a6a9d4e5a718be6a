"""Time scikit-learn's KMeans with ten starts, without its imports or the reading.

    kmeans.py POINTS.gz K
"""

import gzip
import json
import sys
import time

import numpy as np
from sklearn.cluster import KMeans

with gzip.open(sys.argv[1], "rt") as file:
    rows = [line.split() for line in file if line.strip()]
has_shape_line = rows[0] == [str(len(rows) - 1), str(len(rows[1]))]
points = np.array(rows[has_shape_line:], dtype=float)
start = time.perf_counter()
fit = KMeans(int(sys.argv[2]), n_init=10, random_state=0).fit(points)
print(json.dumps({"Seconds": time.perf_counter() - start, "Value": fit.inertia_}))
