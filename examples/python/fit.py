"""Nonnegative least squares from NumPy arrays. Run: python3 fit.py [URL]"""

import base64
import json
import os
import sys
import urllib.error
import urllib.request

import numpy as np

URL = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:3000"


def encode(array):
    """A vector or a matrix as exact binary."""
    data = base64.b64encode(np.asarray(array, dtype="<f8").tobytes()).decode()
    shape = dict(zip(("rows", "cols"), array.shape)) if array.ndim == 2 else {}
    return {"format": "dense", **shape, "base64": data}


def call(path, body=None):
    headers = {"Content-Type": "application/json"}
    if key := os.environ.get("NEARPOINT_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    data = body and json.dumps(body, default=encode, allow_nan=False).encode()
    try:
        with urllib.request.urlopen(urllib.request.Request(URL + path, data, headers)) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as error:
        raise RuntimeError(f"{error.code}: {error.read().decode()}") from None


def solve(problem):
    job = call("/v1/solves?wait=30", problem)
    while job["status"] in ("queued", "running"):
        job = call(f"/v1/solves/{job['id']}?wait=30")
    if job["result"] is None:
        raise RuntimeError(f"The solve was {job['status']}: {job['error']}")
    return job["result"]


A = np.random.default_rng(0).normal(size=(200, 5))
b = A @ np.array([2.0, 0.0, 1.0, 0.0, 3.0])
result = solve({
    "objective": [{"type": "least-squares", "A": A, "b": b}],
    "constraints": [{"type": "nonnegative"}],
})
print(result["outcome"], np.array(result["x"], dtype=float).round(3).tolist())
