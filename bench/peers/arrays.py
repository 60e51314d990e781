"""What the peers that read NumPy arrays share."""

import numpy as np

from serve import serve


def to_matrix(m):
    if m.format == "dense":
        return m.values.reshape(m.rows, m.cols)
    from scipy.sparse import csr_matrix

    return csr_matrix((m.values, np.array(m.indices), np.array(m.indptr)), shape=(m.rows, m.cols))


def powers_of_ten(loosest, tightest):
    return [10.0**-k for k in range(loosest, tightest + 1)]


def serve_kinds(version, solvers_for, references):
    """`references` maps a kind of problem to the name and the setting of a tight run."""

    def reference_for(problem):
        name, setting = references.get(problem.kind, (None, None))
        return {"name": name, "setting": setting} if name in solvers_for(problem) else None

    serve(version, solvers_for, reference_for, np.array, to_matrix)
