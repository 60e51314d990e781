"""The client. Problems are dicts with the API's own field names."""

from __future__ import annotations

import os
import ssl
import time
from dataclasses import replace
from typing import Any, Callable, Iterable, Iterator, Mapping
from urllib.parse import quote

from ._arrays import file_content
from ._forms import Body, write_request
from ._transport import Request, Transport
from ._work import FIRST_WAIT_SECONDS, Work
from .errors import NearpointError, SolveError
from .records import Batch, Dataset, Json, Problem, Result, Solve, TraceEntry

DEFAULT_URL = "http://127.0.0.1:3000"
TRACE_POLL_SECONDS = 0.25


def _result_of(solve: Solve) -> Result:
    if solve.result is None:
        raise SolveError(solve)
    return solve.result


def _batch_request(
    problems: Problem | Iterable[Problem], overrides: Iterable[Problem] | None, label: str | None
) -> Json:
    if isinstance(problems, Mapping) == (overrides is None):
        raise TypeError("A batch is a list of problems, or one problem with overrides.")
    if overrides is None:
        return {"problems": list(problems), "label": label}
    return {"problem": problems, "overrides": list(overrides), "label": label}


class Nearpoint:
    """A connection to a Nearpoint service, which threads may share.

    `url` may end in a path prefix. It and `api_key` default to NEARPOINT_URL and NEARPOINT_API_KEY.
    `timeout` is the longest silence, in seconds, before a request counts as lost; it does not limit a solve.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        retries: int = 5,
        timeout: float = 120,
        ssl_context: ssl.SSLContext | None = None,
    ) -> None:
        self.url = url or os.environ.get("NEARPOINT_URL") or DEFAULT_URL
        api_key = api_key or os.environ.get("NEARPOINT_API_KEY")
        self._transport = Transport(self.url, api_key, retries, timeout, ssl_context)
        self._solves = Work(self._transport, "solves", Solve)
        self._batches = Work(self._transport, "batches", Batch)

    def __enter__(self) -> Nearpoint:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the idle connections."""
        self._transport.connections.close()

    def solve(
        self,
        problem: Problem,
        *,
        idempotency_key: str | None = None,
        progress: bool | None = None,
        on_progress: Callable[[TraceEntry], None] | None = None,
    ) -> Result:
        """Submits a problem and waits for it, as `submit` and `wait` do. Check the result's `outcome`."""
        solve = self._solves.submit(problem, idempotency_key, FIRST_WAIT_SECONDS)
        return (
            _result_of(solve)
            if solve.done
            else self.wait(solve.id, progress=progress, on_progress=on_progress)
        )

    def submit(self, problem: Problem, *, idempotency_key: str | None = None) -> Solve:
        """Queues a problem. With a key of your own, a restarted program finds the same solve again."""
        return self._solves.submit(problem, idempotency_key)

    def wait(
        self,
        id: str,
        *,
        progress: bool | None = None,
        on_progress: Callable[[TraceEntry], None] | None = None,
    ) -> Result:
        """Waits for a solve. Ctrl-C cancels it, and gives its best point with the outcome `cancelled`.

        `progress` shows a line on stderr; by default it does in a terminal or a notebook.
        `on_progress` is called about once a second while the solve runs.
        """

        def report(solve: Solve) -> None:
            if on_progress and solve.progress:
                on_progress(solve.progress)

        solve, was_interrupted = self._solves.wait(id, progress, report if on_progress else None)
        if was_interrupted and solve.result is None:
            raise KeyboardInterrupt
        return _result_of(solve)

    def get(self, id: str) -> Solve:
        return self._solves.get(id)

    def trace(self, id: str) -> Iterator[TraceEntry]:
        """Yields the trace from its start, live, until the solve ends."""
        after = None
        while True:
            page = self._transport.send(
                Request("GET", f"{self._solves.route_of(id)}/trace", {"after": after})
            )
            yield from map(TraceEntry.from_json, page["entries"])
            if page["done"]:
                return
            after = page["next"]
            time.sleep(TRACE_POLL_SECONDS)

    def cancel(self, id: str) -> Solve:
        """Stops a solve, which keeps its best point."""
        return self._solves.cancel(id)

    def delete(self, id: str) -> None:
        self._solves.delete(id)

    def validate(self, problem: Problem) -> Json:
        """Checks a problem without solving it."""
        return dict(self._transport.send(Request("POST", "validate", body=write_request(problem))))

    def solve_batch(
        self,
        problems: Problem | Iterable[Problem],
        overrides: Iterable[Problem] | None = None,
        *,
        label: str | None = None,
        idempotency_key: str | None = None,
        progress: bool | None = None,
    ) -> Batch:
        """Submits a batch and waits for it, as `submit_batch` and `wait_batch` do."""
        batch = self.submit_batch(problems, overrides, label=label, idempotency_key=idempotency_key)
        return self.wait_batch(batch.id, progress=progress)

    def submit_batch(
        self,
        problems: Problem | Iterable[Problem],
        overrides: Iterable[Problem] | None = None,
        *,
        label: str | None = None,
        idempotency_key: str | None = None,
    ) -> Batch:
        """Queues a list of problems, or one problem for each of the overrides. An array is sent once."""
        return self._batches.submit(_batch_request(problems, overrides, label), idempotency_key)

    def wait_batch(self, id: str, *, progress: bool | None = None) -> Batch:
        """Waits for a batch, and gives its solves with their vectors. Ctrl-C cancels the unfinished ones."""
        batch, _ = self._batches.wait(id, progress)
        try:
            return replace(batch, solves=[self.get(it.id) if it.result else it for it in batch.solves])
        except NearpointError as error:
            self._batches.mark(error, id)
            raise

    def get_batch(self, id: str) -> Batch:
        """Its solves come without their vectors."""
        return self._batches.get(id)

    def cancel_batch(self, id: str) -> Batch:
        return self._batches.cancel(id)

    def delete_batch(self, id: str) -> None:
        self._batches.delete(id)

    def upload_dataset(self, source: Any, **options: str | bool) -> Dataset:
        """Stores a path, bytes, an open file, an array, a sparse matrix or a DataFrame, for many problems.

        `options` are those of the route, such as `name`, `format`, `sheet` and `decimal`.
        """
        content, implied = file_content(source)
        body = Body("application/octet-stream", [content])
        request = Request("POST", "datasets", {**implied, **options}, body, is_repeatable=False)
        return Dataset.from_json(self._transport.send(request))

    def get_dataset(self, id: str) -> Dataset:
        return Dataset.from_json(self._transport.send(Request("GET", f"datasets/{quote(id, safe='')}")))

    def delete_dataset(self, id: str) -> None:
        self._transport.send(Request("DELETE", f"datasets/{quote(id, safe='')}"))

    def convert(self, source: Any) -> Json:
        """Turns a model file, such as MPS, into a `problem` and the names of its `variables`."""
        body = Body("application/octet-stream", [file_content(source)[0]])
        return dict(self._transport.send(Request("POST", "convert", body=body)))
