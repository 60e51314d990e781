"""Kept-alive HTTP connections to one service, directly or through the environment's proxy."""

from __future__ import annotations

import base64
import os
import selectors
import ssl
import urllib.request
import weakref
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPSConnection
from typing import Iterator
from urllib.parse import SplitResult, unquote, urlsplit


def _proxy_for(url: SplitResult) -> SplitResult | None:
    proxy = urllib.request.getproxies().get(url.scheme)
    if (
        not proxy
        or url.hostname in ("localhost", "127.0.0.1", "::1")
        or urllib.request.proxy_bypass(url.netloc)
    ):
        return None
    return urlsplit(proxy if "//" in proxy else f"//{proxy}")


def _proxy_headers(proxy: SplitResult | None) -> dict[str, str]:
    if not proxy or not proxy.username:
        return {}
    login = f"{unquote(proxy.username)}:{unquote(proxy.password or '')}"
    return {"Proxy-Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"}


def _is_open(connection: HTTPConnection) -> bool:
    """An idle connection has something to read only once the other side has closed it."""
    if connection.sock is None:
        return False
    with selectors.DefaultSelector() as selector:
        selector.register(connection.sock, selectors.EVENT_READ)
        return not selector.select(0)


def _close_all(idle: list[tuple[int, HTTPConnection]]) -> None:
    while idle:
        idle.pop()[1].close()


class Connections:
    """Safe to share between threads, and to inherit by a fork."""

    def __init__(self, url: str, ssl_context: ssl.SSLContext | None) -> None:
        self._url = urlsplit(url)
        if self._url.scheme not in ("http", "https") or not self._url.hostname:
            raise ValueError(f"url must be like http://127.0.0.1:3000, but is {url!r}")
        self._ssl_context = ssl_context
        self._proxy = _proxy_for(self._url)
        is_relayed = self._proxy is not None and self._url.scheme == "http"
        self.prefix = (f"http://{self._url.netloc}" if is_relayed else "") + self._url.path.rstrip("/")
        """What goes before a route in a request."""
        self.headers = _proxy_headers(self._proxy) if is_relayed else {}
        self._idle: list[tuple[int, HTTPConnection]] = []
        weakref.finalize(self, _close_all, self._idle)

    def __reduce__(self) -> tuple[type[Connections], tuple[str, ssl.SSLContext | None]]:
        return Connections, (self._url.geturl(), self._ssl_context)

    @contextmanager
    def use(self, timeout: float) -> Iterator[HTTPConnection]:
        connection = self._reused() or self._new()
        try:
            connection.timeout = timeout
            if connection.sock is None:
                connection.connect()
            else:
                connection.sock.settimeout(timeout)
            yield connection
        except BaseException:
            connection.close()
            raise
        self._idle.append((os.getpid(), connection))

    def close(self) -> None:
        _close_all(self._idle)

    def _reused(self) -> HTTPConnection | None:
        while True:
            try:
                process, connection = self._idle.pop()
            except IndexError:
                return None
            if process == os.getpid() and _is_open(connection):
                return connection
            connection.close()

    def _new(self) -> HTTPConnection:
        address = (self._proxy or self._url).netloc.rpartition("@")[2]
        if self._url.scheme == "http":
            return HTTPConnection(address)
        connection = HTTPSConnection(address, context=self._ssl_context)
        if self._proxy:
            connection.set_tunnel(self._url.netloc, headers=_proxy_headers(self._proxy))
        return connection
