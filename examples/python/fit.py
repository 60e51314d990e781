"""Nonnegative least squares from NumPy arrays. Run: pip install ./sdk/python; python3 fit.py [URL]"""

import sys

import numpy as np

from nearpoint import Nearpoint

A = np.random.default_rng(0).normal(size=(200, 5))
b = A @ np.array([2.0, 0.0, 1.0, 0.0, 3.0])
problem = {"objective": [{"type": "least-squares", "A": A, "b": b}], "constraints": [{"type": "nonnegative"}]}
result = Nearpoint(*sys.argv[1:]).solve(problem)
print(result.outcome, np.round(result.x, 3).tolist())
