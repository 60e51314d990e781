"""Nearpoint as a solver for CVXPY: `problem.solve(solver=NEARPOINT(url))`."""

from __future__ import annotations

import warnings
from typing import Any, Mapping, NamedTuple

import cvxpy.settings as settings
import numpy as np
from cvxpy.constraints import PSD, SOC, ExpCone, NonNeg, PowCone3D, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ._conic import Cones, ConicProgram
from ._nearest import nearest_fields
from .client import Nearpoint
from .errors import NearpointError
from .records import Json, Result, Vector

__all__ = ["NEARPOINT"]

_PROVEN = {"optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}
"""Any other outcome leaves a best point without a claim about it, which CVXPY calls `user_limit`."""
_STOP_OPTIONS = {"time_limit": "timeLimitSeconds", "tolerance": "tolerance", "max_iters": "maxIterations"}
_PROBLEM_OPTIONS = ("label", "priority")
_OPTIONS = (*_STOP_OPTIONS, *_PROBLEM_OPTIONS, "nearest_to", "idempotency_key")
_CVXPY_OPTIONS = ("use_quad_obj",)


class _Answer(NamedTuple):
    result: Result
    dual: Vector | None
    extra_stats: Json


def _checked(options: Mapping[str, Any]) -> Json:
    for name in options:
        if name not in _OPTIONS + _CVXPY_OPTIONS:
            raise ValueError(f"NEARPOINT has no option {name!r}. It takes {', '.join(_OPTIONS)}.")
    return dict(options)


def _conic_program(data: Json) -> ConicProgram:
    dims = data[ConicSolver.DIMS]
    matrices = [it.args[0] for it in data[settings.PARAM_PROB].constr_map[PSD]]
    semidefinite = [(it.shape[-1], it.size // it.shape[-1] ** 2) for it in matrices]
    cones = Cones(dims.zero, dims.nonneg, dims.soc, semidefinite, dims.exp, dims.p3d)
    return ConicProgram(data[settings.C], data[settings.A], data[settings.B], cones, data.get(settings.P))


def _settings(options: Json, data: Json) -> Json:
    given = {name: value for name, value in options.items() if value is not None}
    fields = {name: given[name] for name in _PROBLEM_OPTIONS if name in given}
    fields["stop"] = {field: given[name] for name, field in _STOP_OPTIONS.items() if name in given}
    targets = given.get("nearest_to", {})
    if not isinstance(targets, Mapping):
        raise ValueError("nearest_to must map variables to values, as in nearest_to={x: 0}.")
    return {**fields, **nearest_fields(targets, data[settings.PARAM_PROB])} if targets else fields


class NEARPOINT(ConicSolver):  # type: ignore[misc]
    """Solves continuous problems on a Nearpoint service, given as a URL or as a client.

    Options go here or to `problem.solve`: `time_limit` in seconds, `tolerance`, `max_iters`, `label`,
    `priority`, `idempotency_key`, and `nearest_to={variable: value}` for the nearest of all minimisers.
    """

    SUPPORTED_CONSTRAINTS = [Zero, NonNeg, SOC, PSD, ExpCone, PowCone3D]
    # Bounds come as rows. A solver that takes them apart also gets those that CVXPY infers for its own
    # variables, and 1.9 infers wrong ones from 0·∞, as in pos(1 - multiply(y, A @ x)).
    BOUNDED_VARIABLES = False
    EXP_CONE_ORDER = [0, 1, 2]

    def __init__(
        self, url: str | Nearpoint | None = None, *, api_key: str | None = None, **options: Any
    ) -> None:
        super().__init__()
        self.client = url if isinstance(url, Nearpoint) else Nearpoint(url, api_key=api_key)
        self.options = _checked(options)
        # To rewrite `perspective`, CVXPY looks the solver up by name. This does not make it a default.
        SOLVER_MAP_CONIC[self.name()] = self

    def name(self) -> str:
        return "NEARPOINT"

    def import_solver(self) -> None:
        """There is nothing to import: the solver is a service."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Json) -> str:
        return "@misc{nearpoint,\n  title = {Nearpoint: a service for constrained convex optimisation}\n}\n"

    def solve_via_data(
        self, data: Json, warm_start: bool, verbose: bool, solver_opts: Json, solver_cache: Json | None = None
    ) -> _Answer:
        options = {**self.options, **_checked(solver_opts)}
        program = _conic_program(data)
        problem = {**program.problem, **_settings(options, data)}
        try:
            key = options.get("idempotency_key")
            result = self.client.solve(problem, idempotency_key=key, progress=verbose or None)
        except NearpointError as error:
            raise SolverError(f"NEARPOINT: {error}") from error
        if verbose:
            print(f"Solve {result.id}: {', '.join(result.plan['steps'])}\n{result.message}")
        for message in result.warnings + ([] if result.outcome in _PROVEN else [result.message]):
            warnings.warn(f"NEARPOINT: {message}", stacklevel=2)

        certificate = result.certificate or {}
        multipliers = result.multipliers or certificate.get("multipliers")
        split = data[settings.PARAM_PROB].split_solution
        directions = {name: split(certificate[name]) for name in ("point", "ray") if name in certificate}
        return _Answer(
            result, program.dual(multipliers) if multipliers else None, {"result": result, **directions}
        )

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        result, dual, extra_stats = solution
        status = _PROVEN.get(result.outcome, settings.USER_LIMIT)
        stats = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: extra_stats,
        }
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = {} if dual is None else get_dual_values(dual, extract_dual_value, constraints)
        # CVXPY gives each dual its shape, except that of a stack of matrices.
        for it in constraints if duals else []:
            if isinstance(it, PSD):
                duals[it.id] = np.reshape(duals[it.id], it.shape, order="F")
        if result.x is None:
            failure = failure_solution(
                status if status in settings.INF_OR_UNB else settings.SOLVER_ERROR, stats
            )
            failure.dual_vars = duals
            return failure
        value = None if result.objective is None else result.objective + inverse_data[settings.OFFSET]
        return Solution(status, value, {inverse_data[self.VAR_ID]: result.x}, duals or None, stats)
