"""Requests to the service, repeated where that is safe."""

from __future__ import annotations

import itertools
import json
import random
import ssl
import time
from dataclasses import dataclass, field
from http.client import HTTPException, HTTPResponse
from typing import Any, Mapping
from urllib.parse import urlencode

from ._connections import Connections
from ._forms import ACCEPT, Body, read_reply
from .errors import ApiError, ConnectionError

FIRST_DELAY_SECONDS = 0.25
LONGEST_BACKOFF_SECONDS = 8
LONGEST_RETRY_AFTER_SECONDS = 60
"""A service that asks for a longer pause gets its refusal passed on to the caller."""
TURNED_AWAY = (429, 503)
"""The request had no effect."""
REPLY_LOST = (502, 504)
"""A gateway lost the reply, so the request may have had its effect."""


@dataclass
class Request:
    method: str
    route: str
    query: Mapping[str, Any] = field(default_factory=dict)
    body: Body | None = None
    idempotency_key: str | None = None
    is_repeatable: bool = True
    """Sending it twice is the same as sending it once."""
    may_have_arrived: bool = False


def _query_text(query: Mapping[str, Any]) -> str:
    given = {
        name: json.dumps(it) if isinstance(it, bool) else it for name, it in query.items() if it is not None
    }
    return f"?{urlencode(given)}" if given else ""


def _retry_after(reply: HTTPResponse) -> float:
    seconds = reply.getheader("Retry-After", "")
    return int(seconds) if seconds.isdigit() else 0


class Transport:
    def __init__(
        self, url: str, api_key: str | None, retries: int, timeout: float, ssl_context: ssl.SSLContext | None
    ) -> None:
        self.connections = Connections(url, ssl_context)
        self._url = url
        self._headers = {"Accept": ACCEPT, **({"Authorization": f"Bearer {api_key}"} if api_key else {})}
        self._retries = retries
        self._timeout = timeout

    def send(self, request: Request) -> Any:
        for attempt in itertools.count():
            is_last = attempt >= self._retries
            delay = min(LONGEST_BACKOFF_SECONDS, FIRST_DELAY_SECONDS * 2 ** min(attempt, 10))
            delay *= 1 - random.SystemRandom().random() / 2
            try:
                reply, content = self._exchange(request)
            except (OSError, HTTPException) as error:
                may_retry = request.is_repeatable or not request.may_have_arrived
                if is_last or not may_retry or isinstance(error, ssl.SSLCertVerificationError):
                    raise ConnectionError(f"No answer from {self._url}: {error}") from error
            else:
                may_retry = reply.status in TURNED_AWAY or (
                    reply.status in REPLY_LOST and request.is_repeatable
                )
                if is_last or not may_retry or _retry_after(reply) > LONGEST_RETRY_AFTER_SECONDS:
                    return self._read(reply, content)
                delay = max(delay, _retry_after(reply))
            time.sleep(delay)

    def _exchange(self, request: Request) -> tuple[HTTPResponse, bytes]:
        headers = {**self._headers, **self.connections.headers}
        if request.idempotency_key:
            headers["Idempotency-Key"] = request.idempotency_key
        if request.body:
            headers["Content-Type"] = request.body.content_type
            headers["Content-Length"] = str(sum(map(len, request.body.pieces)))
        target = f"{self.connections.prefix}/v1/{request.route}{_query_text(request.query)}"
        with self.connections.use(self._timeout + request.query.get("wait", 0)) as connection:
            try:
                connection.request(request.method, target, request.body and request.body.pieces, headers)
            except (BrokenPipeError, ConnectionResetError):
                pass  # A refusal can come before the body has left, and is then still there to read.
            request.may_have_arrived = True
            reply = connection.getresponse()
            return reply, reply.read()

    def _read(self, reply: HTTPResponse, content: bytes) -> Any:
        content_type = reply.getheader("Content-Type", "")
        if reply.status < 300 and (
            not content or content_type.startswith(("application/json", "multipart/"))
        ):
            return read_reply(content_type, content)
        if content_type.startswith("application/problem+json"):
            raise ApiError(reply.status, {"detail": reply.reason, **json.loads(content)})
        what = (
            f"to {reply.getheader('Location')}"
            if reply.getheader("Location")
            else f"as {content_type or 'text'}"
        )
        raise ApiError(
            reply.status, {"detail": f"{self._url} answered {reply.status} {reply.reason}, {what}."}
        )
