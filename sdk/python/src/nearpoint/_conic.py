"""Between conic arrays and the catalog: minimise ½xᵀPx + c·x with b − Ax in a product of cones.

The dual z has Px + c + Aᵀz = 0 and lies in the dual cone, as in CVXPY.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterator, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from .records import Json, Vector

Rows = NDArray[np.intp]

ROUNDING = 1e-14
"""What is left of a sum that cancels, relative to the largest entry of its column."""


@dataclass(frozen=True)
class Cones:
    """In the order of their rows."""

    zero: int = 0
    nonnegative: int = 0
    second_order: Sequence[int] = ()
    semidefinite: Sequence[tuple[int, int]] = ()
    """(size, count): so many whole matrices, whose rows take turns. Only their symmetric parts are held."""
    exponential: int = 0
    power: Sequence[float] = ()


class _Block(NamedTuple):
    """The rows that become one constraint."""

    fields: Json
    rows: Rows
    transposed: Rows | None = None
    """For a matrix, the row of each entry's mirror image."""

    @property
    def is_linear(self) -> bool:
        return self.fields["type"] in ("affine", "polyhedron")


def _blocks(cones: Cones) -> Iterator[_Block]:
    end = 0

    def take(count: int) -> Rows:
        nonlocal end
        end += count
        return np.arange(end - count, end)

    yield _Block({"type": "affine"}, take(cones.zero))
    yield _Block({"type": "polyhedron"}, take(cones.nonnegative))
    sizes = list(cones.second_order)
    yield _Block({"type": "second-order-cone", "sizes": sizes}, take(sum(sizes)))
    for size, count in cones.semidefinite:
        for rows in take(count * size * size).reshape(-1, count).T:
            yield _Block({"type": "psd", "size": size}, rows, rows.reshape(size, size).T.ravel())
    yield _Block({"type": "exponential-cone"}, take(3 * cones.exponential))
    yield _Block({"type": "power-cone", "alpha": list(cones.power)}, take(3 * len(cones.power)))


def _without_noise(block: _Block, A: Any, b: Vector) -> _Block:
    """Leaves out equations that say 0 = 0 but for rounding, which the service would take at their word.

    CVXPY writes one for the imaginary part of each real quantity, such as a trace of Hermitian products.
    """
    if block.fields["type"] != "affine" or not block.rows.size:
        return block
    sizes = abs(A[block.rows])
    column_sizes = abs(A).max(axis=0).toarray().ravel()
    sizes.data = sizes.data > ROUNDING * column_sizes[sizes.indices]
    says_something = np.ravel(sizes.sum(axis=1)) > 0
    return block._replace(rows=block.rows[says_something | (b[block.rows] != 0)])


def _select(block: _Block, array: Any) -> Any:
    """The block's rows of a vector or a matrix, symmetrised if they hold a matrix."""
    return (
        array[block.rows] if block.transposed is None else (array[block.rows] + array[block.transposed]) / 2
    )


class ConicProgram:
    """`A` and `P` are SciPy sparse matrices."""

    def __init__(self, c: Vector, A: Any, b: Vector, cones: Cones, P: Any = None) -> None:
        A = A.tocsr()
        blocks = (_without_noise(block, A, b) for block in _blocks(cones))
        self._blocks = [block for block in blocks if block.rows.size]
        self._row_count = len(b)
        objective: list[Json] = [{"type": "linear", "c": c}] if c.any() else []
        if P is not None and P.count_nonzero():
            objective.append({"type": "quadratic", "Q": (P + P.T) / 2})
        constraints = [
            self._constraint(block, _select(block, A), _select(block, b)) for block in self._blocks
        ]
        self.problem: Json = {"dimension": len(c), "objective": objective, "constraints": constraints}

    @staticmethod
    def _constraint(block: _Block, A: Any, b: Vector) -> Json:
        if block.is_linear:
            return {**block.fields, "A": A, "b" if block.fields["type"] == "affine" else "upper": b}
        return {**block.fields, "A": -A, "b": -b}

    def dual(self, multipliers: Sequence[Any]) -> Vector:
        """z from the multipliers of a result, or a Farkas vector from those of a certificate."""
        z = np.zeros(self._row_count)
        for block, entry in zip(self._blocks, multipliers):
            if entry and "rows" in entry:
                z[block.rows] = entry["rows"] if block.is_linear else -entry["rows"]
                z[block.rows] = _select(block, z)
        return z
