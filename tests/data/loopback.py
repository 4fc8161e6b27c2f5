"""A web server on loopback whose every answer a test writes."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def sends(body, *, declared_length=None):
    def answer(handler):
        handler.send_response(200)
        handler.send_header("Content-Length", str(declared_length or len(body)))
        handler.end_headers()
        handler.wfile.write(body)

    return answer


def stays_silent(handler):
    handler.server.closing.wait(60)


def trickles(handler):
    sends(b"x", declared_length=10**6)(handler)
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b"x")


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        with suppress(ConnectionError):
            self.server.answers.get(self.path, lambda handler: handler.send_error(404))(self)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(monkeypatch):
    """A server with `url`, `answers` by path and the `requests` it got. It stands in for PMLB."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.answers, server.requests, server.closing = {}, [], threading.Event()
        monkeypatch.setenv("DALEX_PMLB_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("DALEX_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
