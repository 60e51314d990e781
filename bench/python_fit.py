"""Times a fit through the Python client. Arguments: service URL, bare server URL, rounds, rows, cols."""

import base64
import json
import sys
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np

from nearpoint import Nearpoint

service_url, bare_url = sys.argv[1:3]
rounds, rows, cols = map(int, sys.argv[3:])
client = Nearpoint(service_url)
bare = HTTPConnection(urlsplit(bare_url).netloc)
random = np.random.default_rng(0)


def fresh_data():
    A = random.normal(size=(rows, cols))
    return A, A @ np.maximum(0, random.normal(size=cols)) + 0.1 * random.normal(size=rows)


def as_base64(array):
    shape = dict(zip(("rows", "cols"), array.shape)) if array.ndim == 2 else {}
    return {"format": "dense", **shape, "base64": base64.b64encode(array).decode()}


def time_fit(encode):
    A, b = fresh_data()
    started = time.perf_counter()
    term = {"type": "least-squares", "A": encode(A), "b": encode(b)}
    result = client.solve({"objective": [term], "constraints": [{"type": "nonnegative"}]})
    seconds = time.perf_counter() - started
    client.delete(result.id)
    gradient = A.T @ (A @ result.x - b)
    if result.outcome != "optimal" or abs(np.minimum(result.x, gradient / rows)).max() > 1e-4:
        sys.exit(f"The fit is wrong: {result}")
    return seconds, result.seconds


def time_upload():
    pieces = [array.data.cast("B") for array in fresh_data()]
    started = time.perf_counter()
    bare.request("POST", "/", pieces, {"Content-Length": str(sum(map(len, pieces)))})
    bare.getresponse().read()
    return time.perf_counter() - started


for _ in range(rounds):
    binary, solving = time_fit(lambda array: array)
    times = {"binary": binary, "solving": solving, "upload": time_upload(), "base64": time_fit(as_base64)[0]}
    print(json.dumps(times))
