"""The translation of conic arrays, on programs whose solutions are planted. CVXPY is not needed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from nearpoint._conic import Cones, ConicProgram

MATRIX, DUAL_MATRIX = np.array([1.0, 2, 2, 4]), np.array([4.0, -2, -2, 1])
# Each is (cones, s, z), with s in the cones, z in their duals, and s·z = 0.
PLANTED = {
    "linear": (Cones(zero=2, nonnegative=3), [0, 0, 0, 2, 0], [-1, 3, 2, 0, 1]),
    "second-order": (Cones(second_order=[3, 2]), [5, 3, 4, 2, 1], [10, -6, -8, 0, 0]),
    "semidefinite": (Cones(semidefinite=[(2, 1)]), MATRIX, DUAL_MATRIX),
    "interleaved": (
        Cones(semidefinite=[(2, 2)]),
        np.column_stack([MATRIX, DUAL_MATRIX]).ravel(),
        np.column_stack([DUAL_MATRIX, 3 * MATRIX]).ravel(),
    ),
    "exponential": (Cones(exponential=1), [2, 1, np.e**2], [-1, 1, np.e**-2]),
    "power": (Cones(power=[0.25]), [16, 1, 2], [1 / 32, 1.5, -1]),
    "mixed": (
        Cones(1, 1, [3], [(2, 1)], 1, [0.25]),
        [0, 0, 5, 3, 4, *MATRIX, 0, 1, 1, 16, 1, 2],
        [-2, 1, 5, -3, -4, *DUAL_MATRIX, -1, -1, 1, 1 / 32, 1.5, -1],
    ),
}


@pytest.mark.parametrize("name", PLANTED)
def test_the_planted_point_and_dual_come_back(client, name):
    cones, s, z = PLANTED[name]
    random = np.random.default_rng(3)
    size = len(s) + 2
    A, x, P = random.normal(size=(len(s), size)), random.normal(size=size), np.diag(1.0 + np.arange(size))
    program = ConicProgram(-P @ x - A.T @ z, sparse.csc_matrix(A), A @ x + s, cones, sparse.csc_matrix(P))
    result = client.solve(program.problem)
    assert result.outcome == "optimal"
    assert_allclose(result.x, x, atol=1e-4)
    assert_allclose(program.dual(result.multipliers), z, atol=1e-3)


def test_a_program_may_have_no_rows(client):
    program = ConicProgram(
        np.array([1.0, -2]), sparse.csc_matrix((0, 2)), np.zeros(0), Cones(), sparse.eye(2)
    )
    assert_allclose(client.solve(program.problem).x, [-1, 2], atol=1e-7)


def test_an_equation_of_rounding_errors_is_left_out_but_a_small_one_holds(client):
    A, b = np.array([[1, 1, 0], [2e-16, -1e-16, 0], [0, 0, 1e-20]]), np.array([2.0, 0, 0])
    program = ConicProgram(-np.ones(3), sparse.csc_matrix(A), b, Cones(zero=3), sparse.eye(3))
    result = client.solve(program.problem)
    assert_allclose(result.x, [1, 1, 0], atol=1e-7)
    assert_allclose(program.dual(result.multipliers) * [1, 1, 1e-20], [0, 0, 1], atol=1e-6)


def test_a_certificate_becomes_a_farkas_vector(client):
    # x₀ >= 2 and ‖x‖ <= 1.
    A, b = np.array([[-1.0, 0], [0, 0], [-1, 0], [0, -1]]), np.array([-2.0, 1, 0, 0])
    program = ConicProgram(np.zeros(2), sparse.csc_matrix(A), b, Cones(nonnegative=1, second_order=[3]))
    z = program.dual(client.solve(program.problem).certificate["multipliers"])
    assert b @ z < 0 < z[0]
    assert_allclose(A.T @ z / (b @ z), 0, atol=1e-6)
    assert np.linalg.norm(z[2:]) <= z[1] * (1 + 1e-9)
