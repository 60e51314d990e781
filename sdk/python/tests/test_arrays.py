import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from problems import fit, projection
from scipy import sparse

from nearpoint import ApiError

MATRICES = {
    "float64": lambda A: A.astype(float),
    "int64": lambda A: A,
    "int8": lambda A: A.astype(np.int8),
    "float32": lambda A: A.astype(np.float32),
    "big-endian": lambda A: A.astype(">f8"),
    "column-major": lambda A: np.asfortranarray(A, dtype=float),
    "strided": lambda A: np.repeat(A, 2, axis=1).astype(float)[:, ::2],
    "lists": lambda A: A.tolist(),
    "rows": lambda A: list(A),
    "frame": pd.DataFrame,
    "nullable frame": lambda A: pd.DataFrame(A).astype("Int64"),
    "csr": sparse.csr_matrix,
    "csc": sparse.csc_array,
    "coo": sparse.coo_matrix,
    "lil": sparse.lil_matrix,
}


@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize("shape", [(5, 3), (90, 40)])
def test_a_matrix_of_any_kind_gives_numpys_fit(client, kind, shape):
    random = np.random.default_rng(1)
    A, b = random.integers(-4, 5, shape), random.normal(size=shape[0])
    result = client.solve(fit(MATRICES[kind](A), pd.Series(b)))
    assert result.outcome == "optimal"
    assert_allclose(result.x, np.linalg.lstsq(A, b, rcond=None)[0], atol=1e-6)


def test_large_vectors_come_back_exactly_and_writable(client):
    point = np.random.default_rng(2).normal(size=30_000)
    result = client.solve({"objective": [], "nearestTo": point})
    assert_array_equal(result.x, point)
    result.x[0] = 0


@pytest.mark.parametrize("length", [4, 100])
def test_a_single_column_is_a_vector(client, length):
    b = np.arange(length)
    assert_allclose(client.solve(projection(pd.DataFrame({"b": b}))).x, b, atol=1e-7)
    with pytest.raises(ApiError, match="/objective/0/b"):
        client.solve(projection(np.ones((length, 2))))


def test_a_mask_is_never_read_as_positions(client):
    term = {"type": "least-squares", "b": [5, 7], "indices": np.array([True, False])}
    with pytest.raises(ApiError, match="/objective/0/indices/0"):
        client.solve({"objective": [term]})


def test_a_mask_selects_in_a_model(client):
    mask = np.arange(50) % 7 == 0
    model = {"variables": {"x": [50]}, "data": {"mask": mask}, "minimize": "sum_squares(x)"}
    result = client.solve({"model": {**model, "subjectTo": ["x[mask] >= 1"]}})
    assert_allclose(result.values["x"], mask, atol=1e-7)


def test_infinities_are_open_limits_in_a_model(client):
    upper = np.tile([np.inf, 1], 50)
    model = {"variables": {"x": [100]}, "data": {"upper": upper}, "minimize": "sum_squares(x - 3)"}
    result = client.solve({"model": {**model, "subjectTo": ["x <= upper"]}})
    assert_allclose(result.values["x"], np.minimum(upper, 3), atol=1e-7)


def test_multipliers_are_arrays(client):
    b = np.linspace(-1, 1, 50)
    assert_allclose(client.solve(projection(b)).multipliers[0]["bounds"], np.minimum(b, 0), atol=1e-7)


@pytest.mark.parametrize("length", [4, 100])
def test_infinities_are_open_bounds_and_numpy_scalars_are_numbers(client, length):
    upper = np.tile([np.inf, 1], length // 2)
    term = {"type": "least-squares", "b": np.full(length, 3), "weight": np.float32(2)}
    box = {"type": "box", "lower": -np.inf, "upper": upper}
    result = client.solve({"dimension": np.int64(length), "objective": [term], "constraints": [box]})
    assert_allclose(result.x, np.minimum(upper, 3), atol=1e-7)


@pytest.mark.parametrize("length", [4, 100])
@pytest.mark.parametrize(
    "with_gap",
    [
        lambda b: np.where(b == 2, np.nan, b),
        lambda b: np.ma.masked_equal(b, 2),
        lambda b: pd.Series(b, dtype="Int64").mask(b == 2),
    ],
)
def test_a_missing_entry_is_refused_at_its_place(client, length, with_gap):
    with pytest.raises(ApiError) as refusal:
        client.solve(projection(with_gap(np.arange(length))))
    assert refusal.value.errors[0].pointer.startswith("/objective/0/b")


@pytest.mark.parametrize(
    "A, cause",
    [
        (np.eye(2) * 1j, "complex"),
        (pd.DataFrame({"size": [1, 2], "town": ["Ayr", "Ely"]}), "columns 'town'"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
        ({1, 2}, "a set"),
    ],
)
def test_what_is_no_array_of_numbers_is_named(client, A, cause):
    with pytest.raises(TypeError, match=f"/objective/0/A: .*{cause}"):
        client.solve(fit(A, [1, 2]))
