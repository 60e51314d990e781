"""What the client raises. An outcome such as `infeasible` is a result, not an error."""

from __future__ import annotations

import builtins
from typing import TYPE_CHECKING, Any, Iterable, Mapping, NamedTuple

if TYPE_CHECKING:
    from .records import Solve


class FieldError(NamedTuple):
    pointer: str
    """A JSON Pointer into the request, such as "/objective/0/b"."""
    message: str


def _field_errors(errors: Iterable[Mapping[str, str]] | None) -> list[FieldError]:
    return [FieldError(error["pointer"], error["message"]) for error in errors or []]


class NearpointError(Exception):
    solve_id: str | None = None
    """The solve that was accepted before the error. `wait(solve_id)` takes it up again."""
    batch_id: str | None = None
    """Likewise, for `wait_batch`."""
    idempotency_key: str | None = None
    """Of a submission that failed. Repeating the call under it never starts the work twice."""

    def __str__(self) -> str:
        about = f"solve {self.solve_id}" if self.solve_id else self.batch_id and f"batch {self.batch_id}"
        return f"{self.args[0]} ({about})" if about else str(self.args[0])

    def __reduce__(self) -> tuple[Any, ...]:
        # Process pools send errors back by pickle, which would call __init__ with the message alone.
        return type(self).__new__, (type(self),), {**self.__dict__, "args": self.args}


class ConnectionError(NearpointError, builtins.ConnectionError):
    """The service could not be reached, even after retries."""


class ApiError(NearpointError):
    """The service refused a request."""

    def __init__(self, status: int, document: Mapping[str, Any]) -> None:
        super().__init__(document["detail"])
        self.status = status
        self.code: str | None = document.get("code")
        """Such as "invalid-problem"; None if a proxy answered instead."""
        self.errors = _field_errors(document.get("errors"))
        self.request_id: str | None = document.get("requestId")


class SolveError(NearpointError):
    """A solve was accepted but ended with no result."""

    def __init__(self, solve: Solve) -> None:
        error = solve.error or {"message": f"The solve was {solve.status} before it had a result."}
        super().__init__(error["message"])
        self.solve = solve
        self.solve_id = solve.id
        self.errors = _field_errors(error.get("errors"))
