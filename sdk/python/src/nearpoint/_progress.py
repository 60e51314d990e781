"""One line on stderr that shows how a long solve or batch is doing."""

from __future__ import annotations

import sys
import time

from .records import Batch, Solve


def is_interactive() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def describe(work: Solve | Batch) -> str:
    if isinstance(work, Batch):
        unfinished = work.counts["queued"] + work.counts["running"]
        return f"{work.total - unfinished} of {work.total} solves ended"
    if work.progress is None:
        return work.status
    measures = {"objective": work.progress.objective, "residual": work.progress.residual}
    known = [f"{name} {value:.6g}" for name, value in measures.items() if value is not None]
    return ", ".join([f"iteration {work.progress.iteration}", *known])


class ProgressLine:
    def __init__(self, is_shown: bool | None) -> None:
        self.is_shown = is_interactive() if is_shown is None else is_shown
        self._started = time.monotonic()
        self._width = 0

    def show(self, work: Solve | Batch) -> None:
        if self.is_shown:
            self._write(f"nearpoint: {describe(work)} ({time.monotonic() - self._started:.0f} s)")

    def clear(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text:{self._width or 1}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)
