import time
import uuid

import numpy as np
import pytest
from gateway import LOSE_REPLY
from problems import crawl, projection

from nearpoint import ApiError, ConnectionError, Nearpoint


def test_a_lost_reply_starts_no_second_solve(gateway, client):
    gateway.faults = [LOSE_REPLY]
    problem = projection(np.arange(100.0))
    with pytest.raises(ConnectionError) as lost:
        Nearpoint(gateway.url, retries=0).submit(problem)
    gateway.faults = [LOSE_REPLY, (502, {})]
    key = lost.value.idempotency_key
    result = Nearpoint(gateway.url).solve(problem, idempotency_key=key)
    assert client.submit(problem, idempotency_key=key).id == result.id


def test_a_key_cannot_be_used_for_other_data(client):
    key = str(uuid.uuid4())
    client.solve(projection(np.zeros(100)), idempotency_key=key)
    with pytest.raises(ApiError) as refusal:
        client.solve(projection(np.ones(100)), idempotency_key=key)
    assert refusal.value.status == 409


@pytest.mark.parametrize("fault", [LOSE_REPLY, (503, {})])
def test_an_outage_does_not_lose_the_solve(gateway, client, fault):
    gateway.faults = [None, fault, fault]
    with pytest.raises((ConnectionError, ApiError)) as outage:
        Nearpoint(gateway.url, retries=1).solve(crawl(timeLimitSeconds=0.3))
    assert client.wait(outage.value.solve_id).outcome == "time-limit"


def test_an_upload_that_may_have_been_stored_is_not_repeated(gateway):
    gateway.faults = [LOSE_REPLY]
    with pytest.raises(ConnectionError):
        Nearpoint(gateway.url).upload_dataset(np.eye(2))
    assert len(gateway.requests) == 1


def test_retry_after_is_honoured_unless_it_is_very_long(gateway):
    gateway.faults = [(429, {"Retry-After": "1"}), None, (503, {"Retry-After": "3600"})]
    client, started = Nearpoint(gateway.url), time.monotonic()
    dataset = client.upload_dataset(np.eye(2))
    assert time.monotonic() - started >= 1
    with pytest.raises(ApiError, match="503"):
        client.get_dataset(dataset.id)
