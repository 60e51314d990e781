"""From {CVXPY variable: value} to the fields of a problem that ask for the nearest minimiser."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np
from cvxpy.reductions.cvx_attr2constr import lower_value

from .records import Json, Vector


def _stacked_as(variable: Any, program: Any) -> Any:
    """The variable of the conic program that holds the entries of one of the user's."""
    attributes = variable.attributes
    if variable.is_complex():
        raise ValueError(f"nearest_to takes real variables only, but {variable} is complex.")
    found = [it for it in program.variables if it.id == variable.id]
    if not found and (attributes["diag"] or attributes["sparsity"]):
        found = [it for it in program.variables if it.name() == variable.name()]
    # A geometric program is solved in the logarithms of its variables, which are no longer positive.
    if len(found) != 1 or found[0].attributes["pos"] != attributes["pos"]:
        raise ValueError(
            f"nearest_to names {variable}, which is not a variable of this problem, or gp is set."
        )
    return found[0]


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
        if any(variable.attributes[name] for name in ("symmetric", "PSD", "NSD")):
            # Only one triangle is stacked, so an entry off the diagonal counts twice.
            target = (target + np.swapaxes(target, -1, -2)) / 2
            counts = np.broadcast_to(2 - np.eye(variable.shape[-1]), variable.shape)
            weights[place] = np.ravel(lower_value(variable, counts), order="F")
        point[place] = np.ravel(lower_value(variable, target), order="F")
        indices.append(place)
    space = {"space": {"weights": weights}} if (weights != 1).any() else {}
    return {"nearestTo": point, "nearestIndices": np.sort(np.concatenate(indices)), **space}
