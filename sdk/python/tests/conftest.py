"""`npm run test:python` starts the service that NEARPOINT_URL and NEARPOINT_API_KEY name."""

import os

import pytest
from gateway import Gateway

from nearpoint import Nearpoint


@pytest.fixture(scope="session")
def url():
    if "NEARPOINT_URL" not in os.environ:
        pytest.exit("These tests need a service: run `npm run test:python`, or set NEARPOINT_URL.", 2)
    return os.environ["NEARPOINT_URL"]


@pytest.fixture
def client(url):
    with Nearpoint(url) as client:
        yield client


@pytest.fixture
def gateway(url):
    with Gateway(url) as gateway:
        yield gateway
