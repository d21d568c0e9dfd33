"""An HTTP server on loopback that gives whatever reply a test sets."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def reply(body=b"", status=200, **headers):
    """Return a reply. An underscore in a header's name is a hyphen, and None leaves it out."""

    def send(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            if value is not None:
                handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def silence(handler):
    """Answer nothing, until the client gives up."""
    handler.rfile.read(1)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, {k.lower(): v for k, v in self.headers.items()}))
        with suppress(ConnectionError):
            self.server.reply(self)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """Yield a server with a `url`, its next `reply`, and the path and headers of its `requests`."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.url = f"http://127.0.0.1:{server.server_port}/trips"
    server.reply, server.requests = reply(status=404), []
    threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
