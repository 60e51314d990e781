import numpy as np


def projection(b, **more):
    """Its minimiser is max(b, 0)."""
    objective = [{"type": "least-squares", "b": b}]
    return {"objective": objective, "constraints": [{"type": "nonnegative"}], **more}


def fit(A, b, **more):
    return {"objective": [{"type": "least-squares", "A": A, "b": b}], **more}


def crawl(**stop):
    """Steps too short to arrive."""
    return {
        "objective": [{"type": "least-squares", "b": np.array([1, 2])}],
        "method": {"name": "constant-step", "beta": 1e-9},
        "stop": {"maxIterations": 10**12, "timeLimitSeconds": 60, **stop},
    }
