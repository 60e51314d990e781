"""The child's side of the protocol in host.mjs, for Python libraries."""

import array
import json
import os
import sys
import time
from collections import namedtuple
from functools import lru_cache
from types import SimpleNamespace


Timed = namedtuple("Timed", "x seconds")


def read_array(file, code):
    values = array.array(code)
    with open(file, "rb") as stream:
        values.frombytes(stream.read())
    return values


def serve(version, solvers_for, reference_for, to_vector, to_matrix):
    """`solvers_for(problem)` maps names to (solve, settings); `solve(problem, order)` is timed and returns x.

    A solver with work that must not count returns `Timed(x, seconds)`.
    """

    def decode(fields):
        if "file" in fields:
            values = read_array(**fields)
            return to_vector(values) if fields["code"] == "d" else values
        record = SimpleNamespace(**fields)
        return to_matrix(record) if "format" in fields else record

    @lru_cache(maxsize=1)
    def load(folder):
        with open(os.path.join(folder, "problem.json")) as stream:
            return SimpleNamespace(**vars(json.load(stream, object_hook=decode)), folder=folder)

    def describe(problem):
        solvers = [{"name": name, "settings": s} for name, (_, s) in solvers_for(problem).items() if s]
        return {"solvers": solvers, "reference": reference_for(problem)}

    def run(order):
        problem = load(order.folder)
        solve = solvers_for(problem)[order.name][0]
        started = time.perf_counter()
        x = solve(problem, order)
        seconds = time.perf_counter() - started
        if isinstance(x, Timed):
            x, seconds = x
        with open(os.path.join(order.folder, "x.bin"), "wb") as stream:
            array.array("d", x).tofile(stream)
        return {"seconds": seconds}

    # Solvers may print, so replies get the real standard output to themselves.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    order = None
    for line in sys.stdin:
        message = SimpleNamespace(**json.loads(line))
        try:
            if message.do == "version":
                reply = {"version": version}
            elif message.do == "list":
                reply = describe(load(message.folder))
            elif message.do == "prepare":
                order, reply = message, {}
                solvers_for(load(order.folder))
            else:
                reply = run(order)
        except Exception as error:
            reply = {"fault": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), file=replies, flush=True)
