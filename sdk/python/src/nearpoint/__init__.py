"""A client for the Nearpoint convex optimisation service. `nearpoint.cvxpy` has the CVXPY solver."""

from .client import Nearpoint
from .errors import ApiError, ConnectionError, FieldError, NearpointError, SolveError
from .records import Batch, Dataset, Problem, Result, Solve, TraceEntry

__all__ = [
    "ApiError",
    "Batch",
    "ConnectionError",
    "Dataset",
    "FieldError",
    "Nearpoint",
    "NearpointError",
    "Problem",
    "Result",
    "Solve",
    "SolveError",
    "TraceEntry",
]
