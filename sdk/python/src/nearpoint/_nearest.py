"""From {CVXPY variable: value} to the fields of a problem that ask for the nearest minimiser."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from .records import Json, Vector


def _is_symmetric(variable: Any) -> bool:
    return any(variable.attributes[name] for name in ("symmetric", "PSD", "NSD"))


def _stacked_as(variable: Any, program: Any) -> Any:
    """The variable of the conic program that stands for one of the user's, under its id or else its name."""
    if variable.is_complex():
        raise ValueError(f"nearest_to takes real variables only, but {variable} is complex.")
    found = [it for it in program.variables if it.id == variable.id]
    if found and variable.attributes["pos"]:
        # Before CVXPY 1.9, the logarithm in a geometric program has the id of its variable.
        raise ValueError(f"nearest_to needs {variable} declared with nonneg in place of pos.")
    found = found or [it for it in program.variables if it.name() == variable.name()]
    if len(found) > 1:
        raise ValueError(f"nearest_to names {variable}, but several variables have that name.")
    if not found:
        raise ValueError(
            f"nearest_to names {variable}, which is not a variable of this problem, or gp is set."
        )
    return found[0]


def _stacked_entries(variable: Any, value: Vector) -> Vector:
    """Those that CVXPY keeps of a variable with structure, in its order."""
    if _is_symmetric(variable):
        value = value[(..., *np.triu_indices(variable.shape[-1]))]
    elif variable.attributes["diag"]:
        value = np.diag(value)
    elif variable.attributes["sparsity"]:
        value = value[variable.sparse_idx]
    return value.ravel(order="F")


def _target(variable: Any, value: Any) -> Vector:
    try:
        dense = value.toarray() if hasattr(value, "toarray") else value
        target = np.broadcast_to(np.asarray(dense, dtype=float), variable.shape)
        if np.isfinite(target).all():
            return target
    except (TypeError, ValueError):
        pass
    raise ValueError(f"nearest_to needs finite numbers that fit the shape {variable.shape} of {variable}.")


def nearest_fields(targets: Mapping[Any, Any], program: Any) -> Json:
    """The distance is Euclidean over all entries of the given variables. The others are free."""
    point, weights = np.zeros(program.x.size), np.ones(program.x.size)
    indices = []
    for variable, value in targets.items():
        if not hasattr(variable, "attributes"):
            raise ValueError(f"The keys of nearest_to must be variables, but one is {variable!r}.")
        stacked = _stacked_as(variable, program)
        place = program.var_id_to_col[stacked.id] + np.arange(stacked.size)
        target = _target(variable, value)
        if _is_symmetric(variable):
            # Only one triangle is stacked, so an entry off the diagonal counts twice.
            target = (target + np.swapaxes(target, -1, -2)) / 2
            counts = np.broadcast_to(2 - np.eye(variable.shape[-1]), variable.shape)
            weights[place] = _stacked_entries(variable, counts)
        point[place] = _stacked_entries(variable, target)
        indices.append(place)
    space = {"space": {"weights": weights}} if (weights != 1).any() else {}
    return {"nearestTo": point, "nearestIndices": np.sort(np.concatenate(indices)), **space}
