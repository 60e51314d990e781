"""CSDP through its shared library, so that starting a process and reading a file are not timed."""

import ctypes as C
import os
import time

import numpy as np
from scipy import sparse

from arrays import powers_of_ten, serve_kinds
from serve import Timed

csdp = C.CDLL("libsdp.so.0")

# CSDP reads this file by position, so every line must be there. These are its defaults, but for the tolerances.
PARAMETERS = """axtol={0}\natytol={0}\nobjtol={0}\npinftol=1e8\ndinftol=1e8\nmaxiter=100\nminstepfrac=0.9
maxstepfrac=0.97\nminstepp=1e-8\nminstepd=1e-8\nusexzgap=1\ntweakgap=0\naffine=0\nprintlevel=0\nperturbobj=1\nfastmode=0\n"""


class BlockMatrix(C.Structure):
    _fields_ = [("count", C.c_int), ("blocks", C.c_void_p)]


def write_sdpa(p, path):
    """A block for each matrix, after a diagonal one for the single rows."""
    sizes = ([-p.nonnegative] if p.nonnegative else []) + p.semidefinite
    places = []
    for block, size in enumerate(sizes, 1):
        pairs = ((i, i) for i in range(-size)) if size < 0 else np.ndindex(size, size)
        places += [(block, i + 1, j + 1) for i, j in pairs]
    entries = sparse.hstack([sparse.csr_matrix(p.b[:, None]), p.A]).tocoo()
    with open(path, "w") as out:
        print(len(p.c), len(sizes), " ".join(map(str, sizes)), " ".join(map(str, p.c.tolist())), sep="\n", file=out)
        for column, row, value in sorted(zip(entries.col.tolist(), entries.row.tolist(), entries.data.tolist())):
            if value and places[row][1] <= places[row][2]:
                print(column, *places[row], value, file=out)


def solve(p, order):
    with open("param.csdp", "w") as out:
        out.write(PARAMETERS.format(order.setting))
    n, k, a, rows, y = C.c_int(), C.c_int(), C.c_void_p(), C.c_void_p(), C.POINTER(C.c_double)()
    cost, X, Z = BlockMatrix(), BlockMatrix(), BlockMatrix()
    if csdp.read_prob(b"problem.dat-s", *map(C.byref, (n, k, cost, a, rows)), 0):
        raise ValueError("CSDP could not read the problem")
    started = time.perf_counter()
    csdp.initsoln(n, k, cost, a, rows, *map(C.byref, (X, y, Z)))
    csdp.easy_sdp(n, k, cost, a, rows, C.c_double(0), *map(C.byref, (X, y, Z, C.c_double(), C.c_double())))
    result = Timed(y[1 : k.value + 1], time.perf_counter() - started)
    csdp.free_prob(n, k, cost, a, rows, X, y, Z)
    return result


def solvers_for(p):
    if p.kind != "conic" or p.zero or p.secondOrder or p.exponential or p.power:
        return {}
    os.chdir(p.folder)
    if not os.path.exists("problem.dat-s"):
        write_sdpa(p, "problem.dat-s")
    return {"CSDP": (solve, powers_of_ten(5, 8))}


serve_kinds("6, as libsdp", solvers_for, {"conic": ("CSDP", 1e-9)})
