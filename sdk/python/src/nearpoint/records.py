"""The service's replies. Each keeps all its fields in `json`, under the API's own names."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, Dict, Iterable, Literal, Mapping, TypeVar

import numpy as np
from numpy.typing import NDArray

Problem = Mapping[str, Any]
"""A problem as the API takes it, with NumPy, SciPy or pandas objects in place of lists where you like."""
Json = Dict[str, Any]
Vector = NDArray[np.float64]
Status = Literal["queued", "running", "completed", "cancelled", "failed"]
Outcome = Literal[
    "optimal", "infeasible", "unbounded", "iteration-limit", "time-limit", "cancelled", "stalled"
]

_Record = TypeVar("_Record")


def _camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def _record(kind: type[_Record], json: Json, **given: Any) -> _Record:
    named: Json = {it.name: json.get(_camel_case(it.name)) for it in fields(kind)}
    named.update(given, json=json)
    return kind(**named)


def _with_arrays(value: Any) -> Any:
    """`value`, with each list of numbers, however deeply nested, as an array."""
    if isinstance(value, dict):
        return {name: _with_arrays(item) for name, item in value.items()}
    if not isinstance(value, list):
        return value
    if value and isinstance(value[0], (int, float, list)):
        # The duals of a chain of comparisons may differ in shape.
        with suppress(ValueError):
            return np.array(value, dtype=float)
    return list(map(_with_arrays, value))


@dataclass(frozen=True)
class TraceEntry:
    iteration: int
    objective: float | None
    residual: float | None
    seconds: float
    phase: str | None
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> TraceEntry:
        return _record(cls, json)


@dataclass(frozen=True, eq=False)
class Result:
    """How a solve came out. Only the outcome `optimal` promises a minimiser."""

    id: str
    """Of the solve."""
    outcome: Outcome
    objective: float | None
    x: Vector | None
    seconds: float
    iterations: int
    warnings: list[str]
    message: str = field(repr=False)
    values: dict[str, Any] | None = field(repr=False)
    """Of a formula's variables, by name: a number or an array each."""
    duals: dict[str, Any] | list[Any] | None = field(repr=False)
    """Of a formula's constraints, laid out as its `subjectTo`."""
    multipliers: list[Json | None] | None = field(repr=False)
    certificate: Json | None = field(repr=False)
    variables: list[str] | None = field(repr=False)
    residual: float | None = field(repr=False)
    infeasibility: float | None = field(repr=False)
    gap: float | None = field(repr=False)
    distance: float | None = field(repr=False)
    distance_lower_bound: float | None = field(repr=False)
    plan: Json = field(repr=False)
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, id: str, json: Json) -> Result:
        arrays = {
            name: _with_arrays(json.get(name)) for name in ("x", "values", "multipliers", "certificate")
        }
        duals = json.get("duals")
        duals = list(map(_with_arrays, duals)) if isinstance(duals, list) else _with_arrays(duals)
        return _record(cls, json, id=id, duals=duals, **arrays)


@dataclass(frozen=True, eq=False)
class Solve:
    id: str
    status: Status
    label: str | None
    progress: TraceEntry | None
    result: Result | None
    error: Json | None
    json: Json = field(repr=False)

    @property
    def done(self) -> bool:
        return self.status not in ("queued", "running")

    @classmethod
    def from_json(cls, json: Json) -> Solve:
        progress = json["progress"] and TraceEntry.from_json(json["progress"])
        result = json["result"] and Result.from_json(json["id"], json["result"])
        return _record(cls, json, progress=progress, result=result)


@dataclass(frozen=True, eq=False)
class Batch:
    id: str
    label: str | None
    done: bool
    total: int
    counts: dict[Status, int]
    solves: list[Solve] = field(repr=False)
    """In the order of the request, less any that were deleted."""
    json: Json = field(repr=False)

    @classmethod
    def from_json(cls, json: Json) -> Batch:
        return _record(cls, json, solves=[Solve.from_json(solve) for solve in json["solves"]])


@dataclass(frozen=True)
class Dataset:
    id: str
    name: str | None
    rows: int
    cols: int
    columns: list[str] | None
    warnings: list[str]
    json: Json = field(repr=False)

    def matrix(self, columns: Iterable[str | int] | None = None, **options: Any) -> Json:
        """Stands for a matrix in a problem, with options such as `exclude`, `intercept` and `categorical`."""
        chosen = {} if columns is None else {"columns": list(columns)}
        return {"format": "dataset", "id": self.id, **chosen, **options}

    def vector(self, column: str | int | None = None, **options: Any) -> Json:
        """Stands for a vector in a problem. With `equals`, it is 1 where a cell has that value, else 0."""
        chosen = {} if column is None else {"column": column}
        return {"format": "dataset", "id": self.id, **chosen, **options}

    @classmethod
    def from_json(cls, json: Json) -> Dataset:
        return _record(cls, json)
