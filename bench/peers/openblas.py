"""Describe the BLAS under SciPy, or time one routine on it: [ROUTINE MATRIX.npy SECONDS]."""

import json
import sys
import time

import numpy as np
import scipy.linalg
import threadpoolctl


def best_seconds(work, budget):
    best, start = float("inf"), time.perf_counter()
    while time.perf_counter() - start < budget:
        before = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - before)
    return best, result


def measure(routine, path, budget):
    a = np.asfortranarray(np.load(path))  # LAPACK's own order, so that SciPy transposes nothing
    if routine == "dgemm":
        b, c = a.copy("F"), a.copy("F")
        seconds, answer = best_seconds(lambda: scipy.linalg.blas.dgemm(1, a, b, c=c, overwrite_c=True), budget)
    else:
        driver = routine.removeprefix("dsy")
        seconds, (answer, vectors) = best_seconds(lambda: scipy.linalg.eigh(a, driver=driver, check_finite=False), budget)
        residual = np.linalg.norm(a - (vectors * answer) @ vectors.T, 1) / np.linalg.norm(a, 1)
        if not residual < 60 * len(a) * np.finfo(float).eps:
            sys.exit(f"{routine} left a relative residual of {residual}")
    return {"seconds": seconds, "value": np.abs(answer).sum()}


if len(sys.argv) > 1:
    print(json.dumps(measure(sys.argv[1], sys.argv[2], float(sys.argv[3]))))
else:
    print(json.dumps([pool for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]))
