"""Submitting a solve or a batch and following it to its end, through outages and Ctrl-C."""

from __future__ import annotations

import uuid
from typing import Callable, Generic, Literal, TypeVar
from urllib.parse import quote

from ._forms import write_request
from ._progress import ProgressLine
from ._transport import Request, Transport
from .errors import NearpointError
from .records import Batch, Solve

FIRST_WAIT_SECONDS = 0.05
"""A small solve then takes one request, and the id of a long one is known before an outage can lose it."""
WATCHED_WAIT_SECONDS = 1
LONG_WAIT_SECONDS = 25

Item = TypeVar("Item", Solve, Batch)


class Work(Generic[Item]):
    """The routes that solves and batches have in common."""

    def __init__(self, transport: Transport, route: Literal["solves", "batches"], kind: type[Item]) -> None:
        self._transport = transport
        self._route = route
        self._kind: type[Item] = kind

    def route_of(self, id: str) -> str:
        return f"{self._route}/{quote(id, safe='')}"

    def get(self, id: str, wait: float = 0) -> Item:
        return self._send(Request("GET", self.route_of(id), {"wait": wait}))

    def cancel(self, id: str) -> Item:
        return self._send(Request("POST", f"{self.route_of(id)}/cancel"))

    def delete(self, id: str) -> None:
        self._transport.send(Request("DELETE", self.route_of(id)))

    def submit(self, body: object, key: str | None, wait: float = 0) -> Item:
        request = Request("POST", self._route, {"wait": wait}, write_request(body), key or str(uuid.uuid4()))
        try:
            return self._send(request)
        except NearpointError as error:
            error.idempotency_key = request.idempotency_key
            raise
        except KeyboardInterrupt:
            # Only a repeat can tell the id of what must now be cancelled.
            if request.may_have_arrived:
                self.cancel(self._send(request).id)
            raise

    def wait(
        self, id: str, progress: bool | None, on_news: Callable[[Item], None] | None = None
    ) -> tuple[Item, bool]:
        """The ended work, and whether Ctrl-C cancelled it. A second Ctrl-C stops the waiting."""
        line = ProgressLine(progress)
        seconds = WATCHED_WAIT_SECONDS if line.is_shown or on_news else LONG_WAIT_SECONDS

        def follow(item: Item) -> Item:
            while not item.done:
                line.show(item)
                if on_news:
                    on_news(item)
                item = self.get(id, seconds)
            return item

        try:
            try:
                return follow(self.get(id, seconds)), False
            except KeyboardInterrupt:
                return follow(self.cancel(id)), True
        except NearpointError as error:
            self.mark(error, id)
            raise
        finally:
            line.clear()

    def mark(self, error: NearpointError, id: str) -> None:
        setattr(error, "solve_id" if self._kind is Solve else "batch_id", id)

    def _send(self, request: Request) -> Item:
        return self._kind.from_json(self._transport.send(request))
