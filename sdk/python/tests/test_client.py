import os
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from gateway import PREFIX
from numpy.testing import assert_allclose
from problems import crawl, fit, projection
from scipy import sparse

from nearpoint import ApiError, Nearpoint, SolveError


def test_the_nearest_minimiser(client):
    result = client.solve(fit(np.array([[1, 1, 2]]), [3], nearestTo=0))
    assert_allclose(result.x, [0.5, 0.5, 1], atol=1e-7)
    assert result.distance == pytest.approx(1.5**0.5)


def test_a_solve_is_traced_cancelled_and_deleted(client):
    solve = client.submit(crawl())
    iterations = []
    for entry in client.trace(solve.id):
        iterations.append(entry.iteration)
        if len(iterations) == 3:
            client.cancel(solve.id)
    result = client.wait(solve.id)
    assert result.outcome == "cancelled"
    assert iterations == sorted({0, *iterations, result.iterations})
    client.delete(solve.id)
    with pytest.raises(ApiError) as refusal:
        client.get(solve.id)
    assert refusal.value.status == 404


def test_ctrl_c_cancels_and_keeps_the_best_point(client, capsys):
    result = client.solve(crawl(), progress=True, on_progress=lambda _: os.kill(os.getpid(), signal.SIGINT))
    assert result.outcome == "cancelled"
    assert 0 < result.x[0] < 1
    assert client.get(result.id).status == "cancelled"
    assert "nearpoint: iteration" in capsys.readouterr().err


def test_errors_carry_pointers_and_survive_pickling(client):
    with pytest.raises(ApiError, match="/objective/0/b") as refusal:
        client.validate(fit(np.ones((50, 2)), np.ones(49)))
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.status, error.code, error.errors[0].pointer) == (422, "invalid-problem", "/objective/0/b")


def test_a_solve_without_a_result_raises(client):
    running, queued = client.submit(crawl()), client.submit(crawl())
    client.cancel(queued.id)
    client.delete(running.id)
    with pytest.raises(SolveError, match=queued.id):
        client.wait(queued.id)


def test_a_wrong_key_is_refused(url):
    with pytest.raises(ApiError) as refusal:
        Nearpoint(url, api_key="wrong").solve(projection([1]))
    assert refusal.value.code == "unauthorized"


def test_the_environments_proxy_is_used(gateway, monkeypatch):
    monkeypatch.setenv("http_proxy", gateway.url)
    monkeypatch.setenv("no_proxy", "127.0.0.3")
    assert_allclose(Nearpoint(f"http://127.0.0.2{PREFIX}").solve(projection([2])).x, [2])
    assert gateway.requests[0][1].startswith(f"http://127.0.0.2{PREFIX}/v1/solves")


def test_threads_share_a_client(client):
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(client.solve, [projection([k]) for k in range(12)])
    assert_allclose([result.x[0] for result in results], range(12), atol=1e-7)


def test_a_batch_of_overrides_gives_the_lasso_path(client):
    b, weights = np.linspace(-3, 3, 60), np.array([0.1, 1, 2])
    problem = {"objective": [{"type": "least-squares", "b": b}, {"type": "l1"}]}
    batch = client.solve_batch(problem, ({"/objective/1/weight": weight} for weight in weights))
    expected = np.sign(b) * np.maximum(abs(b) - weights[:, None], 0)
    assert_allclose([solve.result.x for solve in batch.solves], expected, atol=1e-6)
    client.delete_batch(batch.id)
    with pytest.raises(ApiError):
        client.get_batch(batch.id)


def test_a_batch_sends_a_shared_array_once(gateway):
    A = np.vstack([np.eye(20)] * 10)
    batch = Nearpoint(gateway.url).solve_batch([fit(A, np.full(200, k)) for k in range(3)])
    assert_allclose([solve.result.x[0] for solve in batch.solves], range(3), atol=1e-7)
    assert gateway.requests[0][2] < 2 * A.nbytes


def test_a_batch_is_cancelled(client):
    batch = client.submit_batch([crawl(), crawl()])
    client.cancel_batch(batch.id)
    assert client.wait_batch(batch.id).counts["cancelled"] == 2


def test_a_frame_and_a_file_become_datasets(client, tmp_path):
    frame = pd.DataFrame({"size": [1, 2, 4], "price": [5, 7, 11]})
    frame.to_csv(tmp_path / "flats.csv", index=False)
    for source, name in [(frame, None), (tmp_path / "flats.csv", "flats.csv")]:
        data = client.upload_dataset(source)
        assert (client.get_dataset(data.id).columns, data.name) == (["size", "price"], name)
        result = client.solve(fit(data.matrix(["size"], intercept=True), data.vector("price")))
        assert dict(zip(result.variables, result.x))["size"] == pytest.approx(2)
        client.delete_dataset(data.id)


@pytest.mark.parametrize(
    "table, shape",
    [
        (pd.Series([1.5, 2, 3]), (3, 1)),
        (pd.Series([1.5, None, 3], name="gap"), (3, 1)),
        (pd.DataFrame([[1.5, 2.25], [3.5, 4]], columns=[0.7, 9.3]), (2, 2)),
        (np.ones((4, 2)), (4, 2)),
        (sparse.eye(3), (3, 3)),
    ],
)
def test_a_dataset_has_the_rows_of_its_table(client, table, shape):
    data = client.upload_dataset(table)
    assert (data.rows, data.cols) == shape


def test_a_model_gives_named_arrays(client):
    C = np.arange(49.0).reshape(7, 7)
    model = {
        "variables": {"X": C.shape, "t": ()},
        "data": {"C": pd.DataFrame(C), "S": sparse.eye(7), "caps": np.array([5, 3])},
        "minimize": "sum_squares(S @ X - C) - 2 * t",
        "subjectTo": {"chain": "0 <= t <= caps"},
    }
    result = client.solve({"model": model})
    assert_allclose(result.values["X"], C, atol=1e-6)
    assert result.values["t"] == pytest.approx(3)
    assert_allclose(np.hstack(result.duals["chain"]), [0, 0, 2], atol=1e-6)


def test_a_model_file_is_converted(client):
    converted = client.convert(b"ROWS\n N c\nCOLUMNS\n x c -1\nBOUNDS\n UP b x 3\nENDATA")
    assert_allclose(client.solve(converted["problem"]).x, [3])
