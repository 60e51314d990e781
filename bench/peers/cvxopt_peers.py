"""CVXOPT's interior-point solvers, on the record of problems/flat.mjs. Needs no NumPy."""

from functools import partial
from math import inf
from types import SimpleNamespace

import cvxopt
from cvxopt import blas, cholmod, div, exp, lapack, log, matrix, mul, solvers, sparse, spdiag, spmatrix

from serve import serve

TOLERANCES = [1e-5, 1e-6, 1e-7, 1e-8]
TIGHT = 1e-10
# A factor for more variables than this is far too slow to matter, unless the problem has structure.
LARGEST_GRAM = 5000


def to_matrix(m):
    if m.format == "dense":
        return matrix(m.values, (m.cols, m.rows)).T
    rows = [i for i in range(m.rows) for _ in range(m.indptr[i], m.indptr[i + 1])]
    return spmatrix(m.values, rows, list(m.indices), (m.rows, m.cols))


def gram(A):
    """The lower triangle of AᵀA, at least."""
    if isinstance(A, spmatrix):
        return A.T * A
    out = matrix(0.0, (A.size[1], A.size[1]))
    blas.syrk(A, out, trans="T")
    return out


def one_sided(M, lower, upper):
    """lower <= Mx <= upper as Gx <= h, without the equalities."""
    below = [i for i in range(len(lower)) if -inf < lower[i] < upper[i]]
    above = [i for i in range(len(lower)) if lower[i] < upper[i] < inf]
    signs = [-1.0] * len(below) + [1.0] * len(above)
    pick = spmatrix(signs, range(len(signs)), below + above, (len(signs), len(lower)), "d")
    return pick * M, matrix([-lower[i] for i in below] + [upper[i] for i in above], (len(signs), 1), "d")


def constraints_of(p):
    """CVXOPT's own form of the constraints. Building it is not timed."""
    n = 2 * p.n if p.l1 else p.n
    lower, upper = ([0.0] * n, [inf] * n) if p.l1 else (p.lower, p.upper)
    bounds, h = one_sided(spmatrix(1.0, range(n), range(n)), lower, upper)
    if not hasattr(p, "C"):
        return SimpleNamespace(G=bounds, h=h, A=spmatrix([], [], [], (0, n)), b=matrix(0.0, (0, 1)), rows=None)
    rows, limits = one_sided(p.C, p.rowLower, p.rowUpper)
    equal = [i for i in range(p.C.size[0]) if p.rowLower[i] == p.rowUpper[i]]
    G, h = sparse([bounds, sparse(rows)]), matrix([h, limits])
    return SimpleNamespace(G=G, h=h, A=p.C[equal, :], b=p.rowLower[equal], bounds=bounds, rows=rows)


def options_for(order):
    """The gap is set against the reference, since CVXOPT's own objective may lack a constant."""
    common = {"show_progress": False, "maxiters": 200, "feastol": order.setting}
    if order.target is None:
        return {**common, "abstol": 0.0, "reltol": order.setting}
    return {**common, "abstol": order.setting * abs(order.target), "reltol": 0.0}


def kkt_solver(form, factorise):
    """Eliminates the inequalities; `factorise(d)` solves with [P + Gᵀdiag(d)²G, Aᵀ; A, 0] in place."""

    def factor(scaling):
        d = scaling["di"]
        solve_reduced = factorise(d)

        def solve(x, y, z):
            x += form.G.T * mul(d, d, z)
            solve_reduced(x, y)
            z[:] = mul(d, form.G * x - z)

        return solve

    return factor


def sparse_kkt(P, form):
    """One sparse LDLᵀ of the whole system. The built-in solver forms A·S⁻¹·Aᵀ a column at a time."""
    n, m = P.size[0], form.A.size[0]
    corner = [spmatrix([], [], [], (n, m)), spmatrix(-1e-12, range(m), range(m))]
    cholmod.options["supernodal"] = 0
    factor = None

    def factorise(d):
        nonlocal factor
        scaled = spdiag(d) * form.G
        system = sparse([[P + scaled.T * scaled, form.A], corner])
        factor = factor or cholmod.symbolic(system)
        cholmod.numeric(system, factor)

        def solve(x, y):
            both = matrix([x, y])
            cholmod.solve(factor, both)
            x[:], y[:] = both[:n], both[n:]

        return solve

    return kkt_solver(form, factorise)


def dense_kkt(P, form):
    """Keeps the bounds out of the dense product, which the built-in solver cannot."""
    n, count = P.size[0], form.bounds.size[0]
    squares = mul(form.bounds, form.bounds).T

    def factorise(d):
        S, reduced = +P, form.A.T
        S[:: n + 1] += squares * d[:count] ** 2
        blas.syrk(spdiag(d[count:]) * form.rows, S, trans="T", beta=1.0)
        lapack.potrf(S)
        blas.trsm(S, reduced)
        schur = gram(reduced)
        lapack.potrf(schur)

        def solve(x, y):
            blas.trsv(S, x)
            blas.gemv(reduced, x, y, trans="T", beta=-1.0)
            lapack.potrs(schur, y)
            blas.gemv(reduced, y, x, alpha=-1.0, beta=1.0)
            blas.trsv(S, x, trans="T")

        return solve

    return kkt_solver(form, factorise)


def qp(custom_kkt, p, order):
    cholmod.options["supernodal"] = 2
    if p.type == "quadratic":
        P, q = p.Q, p.c
    elif p.l1:
        half, moment = p.A.T * p.A, p.A.T * p.b
        P, q = matrix([[half, -half], [-half, half]]), p.l1 + matrix([-moment, moment])
    else:
        P, q = gram(p.A), -(p.b.T * p.A).T
    form = p.form
    kkt = custom_kkt and custom_kkt(P, form)
    x = solvers.coneqp(P, q, form.G, form.h, None, form.A, form.b, kktsolver=kkt, options=options_for(order))["x"]
    return x[: p.n] - x[p.n :] if p.l1 else x


def logistic(p, order):
    def evaluate(x=None, z=None):
        if x is None:
            return 0, matrix(0.0, (p.n, 1))
        odds = exp(-mul(p.labels, p.A * x))
        miss = div(odds, 1 + odds)
        value, gradient = sum(log(1 + odds)), -mul(p.labels, miss).T * p.A
        if z is None:
            return value, gradient
        return value, gradient, gram(spdiag(cvxopt.sqrt(z[0] * mul(miss, 1 - miss))) * p.A)

    return solvers.cp(evaluate, p.form.G, p.form.h, options=options_for(order))["x"]


def solvers_for(p):
    if p.type != "quadratic" and p.n * (2 if p.l1 else 1) > LARGEST_GRAM:
        return {}
    if not hasattr(p, "form"):
        p.form = constraints_of(p)
    if p.type == "logistic":
        return {"CVXOPT": (logistic, TOLERANCES)}
    found = {"CVXOPT": (partial(qp, None), TOLERANCES)}
    if p.form.rows is None or not p.form.rows.size[0]:
        return found
    custom = sparse_kkt if isinstance(p.Q, spmatrix) else dense_kkt
    return {"CVXOPT (own KKT solver)": (partial(qp, custom), TOLERANCES), **found}


def reference_for(p):
    return next(({"name": name, "setting": TIGHT} for name in solvers_for(p)), None)


serve(cvxopt.__version__, solvers_for, reference_for, matrix, to_matrix)
