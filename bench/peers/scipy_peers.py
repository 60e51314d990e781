"""SciPy's L-BFGS-B, nnls and lsq_linear, on the record of problems/flat.mjs."""

import time
from functools import partial

import numpy as np
import scipy
from scipy import linalg, optimize, sparse

from serve import serve

ACCURACY = 0.999e-6
TOLERANCES = [10.0**-digits for digits in range(3, 13)]
REFERENCE = "L-BFGS-B on unit columns"


class Stop(Exception):
    pass


def squares(p):
    def evaluate(x):
        r = p.A @ x - p.b
        return 0.5 * (r @ r), transposed @ r

    transposed = p.A.T
    return evaluate


def gram_squares(p):
    def evaluate(x):
        gradient = linalg.blas.dsymv(1.0, gram, x) - moment
        return 0.5 * (x @ (gradient - moment)) + constant, gradient

    gram, moment, constant = (p.A.T @ p.A).T, p.A.T @ p.b, 0.5 * (p.b @ p.b)
    return evaluate


def logistic(p):
    def evaluate(x):
        margin = p.labels * (p.A @ x)
        small = np.exp(-np.abs(margin))
        slope = np.where(margin > 0, small, 1.0) / (1 + small)
        return np.log1p(small).sum() - np.minimum(margin, 0).sum(), p.A.T @ (-p.labels * slope)

    return evaluate


def split(smooth, p):
    """x = u − v with u, v >= 0 makes the lasso smooth."""

    def evaluate(parts):
        value, gradient = smooth(parts[: p.n] - parts[p.n :])
        return value + p.l1 * parts.sum(), np.concatenate([p.l1 + gradient, p.l1 - gradient])

    return evaluate


def descend(evaluate, lower, upper, memory, order):
    """Stops at the first evaluation that is accurate enough, which no tolerance could improve on."""
    goal = -np.inf if order.target is None else order.target + ACCURACY * abs(order.target)
    deadline = time.perf_counter() + order.cap

    def watched(x):
        value, gradient = evaluate(x)
        if value <= goal or time.perf_counter() > deadline:
            raise Stop(x.copy())
        return value, gradient

    options = {"maxcor": memory, "ftol": 1e-15, "gtol": 0, "maxiter": 10**9, "maxfun": 10**9}
    start, bounds = np.clip(0.0, lower, upper), optimize.Bounds(lower, upper)
    try:
        return optimize.minimize(watched, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    except Stop as stop:
        return stop.args[0]


def lbfgsb(form, memory, p, order):
    if not p.l1:
        return descend(form(p), p.lower, p.upper, memory, order)
    parts = descend(split(form(p), p), np.zeros(2 * p.n), np.full(2 * p.n, np.inf), memory, order)
    return parts[: p.n] - parts[p.n :]


def tight_run(form, p, order):
    """For the reference only, so it may rescale dense columns."""
    if p.l1 or sparse.issparse(p.A):
        return lbfgsb(form, 10, p, order)
    norms, smooth = np.linalg.norm(p.A, axis=0), form(p)

    def evaluate(y):
        value, gradient = smooth(y / norms)
        return value, gradient / norms

    return descend(evaluate, p.lower * norms, p.upper * norms, 10, order) / norms


def as_given(p):
    return p.A, p.b


def triangular(p):
    """A square system with the same minimisers, from the Cholesky factor of the Gram matrix."""
    factor = linalg.cholesky(p.A.T @ p.A, check_finite=False)
    return factor, linalg.solve_triangular(factor, p.A.T @ p.b, trans="T", check_finite=False)


def nnls(form, p, order):
    return optimize.nnls(*form(p), maxiter=100 * p.n)[0]


def lsq_linear(form, method, p, order):
    adaptive = {"lsmr_tol": "auto"} if sparse.issparse(p.A) else {}
    bounds = (p.lower, p.upper)
    return optimize.lsq_linear(*form(p), bounds, method, tol=order.setting, max_iter=10**6, **adaptive).x


def solvers_for(p):
    if hasattr(p, "C") or p.type == "quadratic":
        return {}
    dense = not sparse.issparse(p.A)
    tall = dense and p.A.shape[0] > p.n
    form = logistic if p.type == "logistic" else squares
    forms = {"": form, ", Gram": gram_squares} if tall and form is squares else {"": form}
    solvers = {REFERENCE: (partial(tight_run, form), [])}
    bounded_squares = form is squares and not p.l1
    if bounded_squares and dense and not p.lower.any() and np.isinf(p.upper).all():
        if tall:
            solvers["nnls (Gram)"] = (partial(nnls, triangular), [None])
        solvers["nnls"] = (partial(nnls, as_given), [None])
    for suffix, evaluator in forms.items():
        for memory in (5, 10, 20):
            solvers[f"L-BFGS-B (m = {memory}{suffix})"] = (partial(lbfgsb, evaluator, memory), [None])
    if bounded_squares:
        system, suffix = (triangular, ", Gram") if tall else (as_given, "")
        for method in ("trf", "bvls") if dense else ("trf",):
            solvers[f"lsq_linear ({method}{suffix})"] = (partial(lsq_linear, system, method), TOLERANCES)
    return solvers


def to_matrix(m):
    if m.format == "dense":
        return m.values.reshape(m.rows, m.cols)
    return sparse.csr_array((m.values, np.array(m.indices), np.array(m.indptr)), shape=(m.rows, m.cols))


def version():
    blas = getattr(np.__config__, "CONFIG", {}).get("Build Dependencies", {}).get("blas")
    library = f" and {blas['name']} {blas['version']}" if blas else ""
    return f"{scipy.__version__} with NumPy {np.__version__}{library}"


serve(version(), solvers_for, lambda p: {"name": REFERENCE} if solvers_for(p) else None, np.array, to_matrix)
