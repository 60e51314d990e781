"""Times NumPy and SciPy for kernels.mjs: takes one case as JSON, and prints its least time in seconds."""
import json
import sys
import time

import numpy as np

rng = np.random.default_rng(1)


def gradient(A, loss):
    x, b = rng.uniform(-1, 1, A.shape[1]), np.sign(rng.uniform(-1, 1, A.shape[0]))
    transposed = A.T
    if loss == "squared":
        return lambda: transposed @ (A @ x)

    def logistic():
        margin = b * (A @ x)
        e = np.exp(-np.abs(margin))
        value = (np.maximum(-margin, 0) + np.log1p(e)).sum()
        return value, transposed @ (-b * np.where(margin < 0, 1, e) / (1 + e))

    return logistic


def prepare(kind, rows, cols, loss=None, perRow=None, **_):
    if kind == "sparse":
        from scipy.sparse import csr_matrix

        band = cols // perRow
        indices = (np.arange(perRow) * band + rng.integers(0, band, (rows, perRow))).ravel().astype(np.int32)
        indptr = np.arange(rows + 1, dtype=np.int32) * perRow
        return gradient(csr_matrix((rng.uniform(-1, 1, indices.size), indices, indptr), (rows, cols)), loss)
    A = rng.uniform(-1, 1, (rows, cols))
    if kind == "dense":
        return gradient(A, loss)
    if kind == "gram":
        return lambda: A.T @ A
    if kind == "product":
        B = A.copy()
        return lambda: A @ B
    if kind == "eigen":
        symmetric = (A + A.T) / 2
        return lambda: np.linalg.eigh(symmetric)
    if kind == "svd":
        return lambda: np.linalg.svd(A)
    from scipy.linalg.lapack import dpotrf

    definite = np.asfortranarray(A + cols * np.eye(cols))
    factor = definite.copy(order="F")

    def cholesky():
        factor[:] = definite
        dpotrf(factor, lower=1, clean=0, overwrite_a=1)

    return cholesky


def least_time(run, seconds):
    times = []
    while len(times) < 3 or sum(times) < seconds:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


case = json.loads(sys.argv[1])
print(least_time(prepare(**case), case["seconds"]))
