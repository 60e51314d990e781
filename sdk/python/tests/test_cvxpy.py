"""These run where CVXPY is installed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

cp = pytest.importorskip("cvxpy", minversion="1.9")


@pytest.fixture
def solver(client):
    from nearpoint.cvxpy import NEARPOINT

    return NEARPOINT(client)


def test_a_quadratic_program_with_duals_and_statistics(solver):
    x = cp.Variable(3)
    total, floor = cp.sum(x) == 1, x >= 0
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - np.array([2, 1.5, -1])) + 7), [total, floor])
    assert problem.solve(solver=solver, label="simplex") == pytest.approx(11.125)
    assert_allclose(x.value, [0.75, 0.25, 0], atol=1e-6)
    assert_allclose([total.dual_value, *floor.dual_value], [2.5, 0, 0, 4.5], atol=1e-5)
    stats = problem.solver_stats
    solve = solver.client.get(stats.extra_stats["result"].id)
    assert (stats.solve_time, stats.num_iters) == (solve.result.seconds, solve.result.iterations)
    assert solve.label == "simplex"


def test_a_hinge_loss_with_a_bounded_variable(solver):
    x, floor = cp.Variable(2), cp.Variable(bounds=[3, 4])
    margins = cp.multiply(np.array([1, -1]), np.array([[1.0, 0], [0, 2]]) @ x)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.pos(1 - margins)) + cp.sum_squares(x) + floor))
    assert problem.solve(solver=solver) == pytest.approx(4)


def test_a_second_order_cone(solver):
    x = cp.Variable(2)
    ball = cp.norm(x) <= 2
    assert cp.Problem(cp.Maximize(3 * x[0] + 4 * x[1]), [ball]).solve(solver=solver) == pytest.approx(10)
    assert ball.dual_value == pytest.approx(5, abs=1e-5)


def test_a_semidefinite_cone(solver):
    C, t = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 5]]), cp.Variable()
    order = C >> t * np.eye(3)
    values, vectors = np.linalg.eigh(C)
    assert cp.Problem(cp.Maximize(t), [order]).solve(solver=solver) == pytest.approx(values[0])
    assert_allclose(order.dual_value, np.outer(vectors[:, 0], vectors[:, 0]), atol=1e-4)


def test_a_stack_of_semidefinite_cones(solver):
    C, t = np.array([np.diag([1.0, 2, 3]), np.diag([6.0, 5, 4])]), cp.Variable(2)
    order = cp.stack([C[k] - t[k] * np.eye(3) for k in range(2)]) >> 0
    cp.Problem(cp.Maximize(t[0] + 2 * t[1]), [order]).solve(solver=solver, canon_backend="SCIPY")
    assert_allclose(order.dual_value, [np.diag([1, 0, 0]), np.diag([0, 0, 2])], atol=1e-4)


def test_exponential_cones(solver):
    p, gain = cp.Variable(3), np.array([0.0, 1, 2])
    cp.Problem(cp.Maximize(gain @ p + cp.sum(cp.entr(p))), [cp.sum(p) == 1]).solve(solver=solver)
    assert_allclose(p.value, np.exp(gain) / np.exp(gain).sum(), atol=1e-4)


def test_a_perspective(solver):
    x, s = cp.Variable(), cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.perspective(cp.square(x), s) + s), [x == 3])
    assert problem.solve(solver=solver) == pytest.approx(6)


def test_parameters_and_infinite_limits(solver):
    x, limit = cp.Variable(2), cp.Parameter()
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - 3)), [x <= np.array([np.inf, 2]), x[0] <= limit])
    for limit.value in (1, 5):
        problem.solve(solver=solver)
        assert_allclose(x.value, [min(limit.value, 3), 2], atol=1e-6)


def test_a_power_cone(solver):
    x, y, z = cp.Variable(), cp.Variable(), cp.Variable()
    cp.Problem(cp.Maximize(z), [cp.PowCone3D(x, y, z, 0.3), x + y == 1]).solve(solver=solver)
    assert_allclose([x.value, y.value], [0.3, 0.7], atol=1e-4)


def test_an_infeasible_problem_leaves_its_proof_in_the_duals(solver):
    x = cp.Variable(2)
    floor, total = x >= 1, cp.sum(x) <= 1
    problem = cp.Problem(cp.Minimize(x[0]), [floor, total])
    assert (problem.solve(solver=solver), problem.status) == (np.inf, "infeasible")
    assert total.dual_value > 0
    assert_allclose(floor.dual_value / total.dual_value, 1, rtol=1e-6)


def test_an_unbounded_problem_gives_a_ray(solver):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(x[0]), [x[0] == 2 * x[1]])
    assert (problem.solve(solver=solver), problem.status) == (np.inf, "unbounded")
    ray = problem.solver_stats.extra_stats["ray"][x.id]
    assert ray[0] == pytest.approx(2 * ray[1]) and ray[0] > 0


def test_nearest_to_counts_only_its_variables(solver):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.norm1(x)), [cp.sum(x) == 1])
    problem.solve(solver=solver, nearest_to={x: [0.9, 0.5]})
    assert_allclose(x.value, [0.7, 0.3], atol=1e-5)


def test_nearest_to_measures_a_symmetric_matrix_by_all_its_entries(solver):
    X = cp.Variable((2, 2), symmetric=True)
    cp.Problem(cp.Minimize(0), [cp.sum(X) == 4]).solve(solver=solver, nearest_to={X: 0})
    assert_allclose(X.value, 1, atol=1e-5)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "attribute, nearest",
    [
        ({}, [[1, -2], [4, 3]]),
        ({"nonneg": True}, [[1, 0], [4, 3]]),
        ({"bounds": [0, 2]}, [[1, 0], [2, 2]]),
        ({"diag": True}, [[1, 0], [0, 3]]),
        ({"sparsity": ([0, 1], [1, 0])}, [[0, -2], [4, 0]]),
        ({"symmetric": True}, [[1, 1], [1, 3]]),
    ],
)
def test_nearest_to_follows_a_variables_structure(solver, attribute, nearest):
    X = cp.Variable((2, 2), **attribute)
    cp.Problem(cp.Minimize(0), [cp.sum(X) <= 99]).solve(solver=solver, nearest_to={X: [[1, -2], [4, 3]]})
    assert_allclose(X.value @ np.eye(2), nearest, atol=1e-5)


def test_nearest_to_is_refused_in_a_geometric_program(solver):
    x = cp.Variable(pos=True)
    with pytest.raises(ValueError, match="nearest_to"):
        cp.Problem(cp.Minimize(x + 1 / x)).solve(solver=solver, gp=True, nearest_to={x: 1})


@pytest.mark.filterwarnings("ignore")
def test_a_limit_is_no_claim(solver):
    random = np.random.default_rng(0)
    x = cp.Variable(30)
    problem = cp.Problem(cp.Minimize(cp.norm1(random.normal(size=(60, 30)) @ x - random.normal(size=60))))
    problem.solve(solver=solver, max_iters=1)
    assert problem.status == "user_limit"


def test_mistakes_are_named(solver):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x)))
    with pytest.raises(ValueError, match="no option 'timelimit'"):
        problem.solve(solver=solver, timelimit=1)
    with pytest.raises(ValueError, match="not a variable of this problem"):
        problem.solve(solver=solver, nearest_to={cp.Variable(): 0})
    with pytest.raises(cp.SolverError, match="/stop/tolerance"):
        problem.solve(solver=solver, tolerance=-1)
