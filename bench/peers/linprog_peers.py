"""The native HiGHS in SciPy, for a standard form that has single rows only."""

from functools import partial

import numpy as np
import scipy
from scipy.optimize import linprog

from arrays import serve_kinds


def arguments_of(p):
    """An inequality with one entry becomes a bound."""
    G, h = p.A[p.zero :], p.b[p.zero :]
    single = np.diff(G.indptr) == 1
    columns, entries = G[single].indices, G[single].data
    bounds = np.tile([-np.inf, np.inf], (len(p.c), 1))
    np.maximum.at(bounds[:, 0], columns[entries > 0], (h[single] / entries)[entries > 0])
    np.minimum.at(bounds[:, 1], columns[entries < 0], (h[single] / entries)[entries < 0])
    return dict(c=p.c, A_ub=-G[~single], b_ub=-h[~single], A_eq=p.A[: p.zero], b_eq=p.b[: p.zero], bounds=bounds)


def solve(method, p, _):
    return linprog(**p.arguments, method=method).x


def solvers_for(p):
    if p.kind != "conic" or p.zero + p.nonnegative < len(p.b):
        return {}
    if not hasattr(p, "arguments"):
        p.arguments = arguments_of(p)
    methods = {"HiGHS (simplex)": "highs-ds", "HiGHS (interior point)": "highs-ipm"}
    return {name: (partial(solve, method), [None]) for name, method in methods.items()}


serve_kinds(scipy.__version__, solvers_for, {"conic": ("HiGHS (simplex)", None)})
