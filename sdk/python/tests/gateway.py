"""A reverse proxy that serves the service under a path prefix, and fails on request."""

import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

PREFIX = "/team/nearpoint"
LOSE_REPLY = "lose the reply"


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.command, self.path, len(body)))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if isinstance(fault, tuple):
            return self.answer(*fault, b"")
        if PREFIX not in self.path:
            return self.answer(404, {}, b"")
        service = HTTPConnection(self.server.service)
        service.request(self.command, self.path.partition(PREFIX)[2], body, dict(self.headers))
        reply = service.getresponse()
        content = reply.read()
        service.close()
        if fault == LOSE_REPLY:
            self.close_connection = True
        else:
            self.answer(reply.status, {"Content-Type": reply.getheader("Content-Type", "")}, content)

    do_GET = do_POST = do_DELETE = relay

    def answer(self, status, headers, content):
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(content)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


class Gateway(ThreadingHTTPServer):
    def __init__(self, service_url):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.service = urlsplit(service_url).netloc
        self.url = f"http://127.0.0.1:{self.server_port}{PREFIX}"
        self.faults = []
        """For the next requests: None to relay, LOSE_REPLY, or (status, headers) to answer with."""
        self.requests = []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
