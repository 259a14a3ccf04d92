"""A small web server on a loopback port, whose answers can be spoilt."""
import dataclasses
import email.utils
import http.server
import os
import pathlib
import re
import select
import socket
import threading
import time
import urllib.parse


def direct_environment(environment):
    """Without the user's proxies, certificates, logins and patience."""
    return {**{name: value for name, value in environment.items()
               if not re.search("(?i)_proxy$|^SSL_CERT|^CURL_|^LZEND_URL|"
                                "^NETRC$", name)},
            "HOME": "/nonexistent"}


def use_direct_connections():
    for name in os.environ.keys() - direct_environment(os.environ).keys():
        del os.environ[name]
    os.environ.update(direct_environment({}))


@dataclasses.dataclass
class Exchange:
    """A request, and the answer that it is about to get."""

    number: int
    target: str
    asked: dict  # The request's headers.
    port: int  # The client's, which tells connections apart.
    began: float
    file: pathlib.Path
    status: int = 404
    headers: dict = dataclasses.field(default_factory=dict)
    start: int = 0  # The body is this range of the file.
    size: int = 0
    sent: int = None  # The connection is closed after so many of its bytes.
    stalls: bool = False  # It waits for the client to give up instead.
    answered: float = None

    def send_range(self, start, size):
        whole = self.file.stat().st_size
        self.status, self.start, self.size = 206, start, size
        self.headers["Content-Range"] = (
            f"bytes {start}-{start + size - 1}/{whole}")
        self.headers["Content-Length"] = size

    def send_all(self):
        self.send_range(0, self.file.stat().st_size)
        self.status = 200
        del self.headers["Content-Range"]

    def refuse(self, status, **headers):
        self.status, self.size = status, 0
        self.headers = {"Content-Length": 0, **{
            name.replace("_", "-"): value for name, value in headers.items()}}

    def plan(self):
        """As an object store: only GET, and only one range with both ends."""
        if not self.file.is_file():
            return self.refuse(404)
        facts = self.file.stat()
        self.headers = {
            "ETag": f'"{facts.st_mtime_ns}"',
            "Last-Modified": email.utils.formatdate(facts.st_mtime,
                                                    usegmt=True)}
        if "Range" not in self.asked:
            return self.send_all()
        match = re.fullmatch(r"bytes=(\d+)-(\d+)", self.asked["Range"])
        if not match:
            return self.refuse(400)
        first, last = map(int, match.groups())
        if first >= facts.st_size:
            return self.refuse(416, Content_Range=f"bytes */{facts.st_size}")
        self.send_range(first, min(last + 1, facts.st_size) - first)


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def handle(self):
        self.server.owner.connections.add(self.connection)
        try:
            super().handle()
        except OSError:
            pass  # A client may drop what it no longer needs.
        self.server.owner.connections.discard(self.connection)

    def has_client_gone(self):
        watch = select.poll()
        watch.register(self.connection, select.POLLRDHUP)
        return bool(watch.poll(0))

    def do_GET(self):
        owner = self.server.owner
        path = urllib.parse.unquote(urllib.parse.urlsplit(self.path).path)
        with owner.lock:
            # What a process has left behind must not count for the next one.
            if self.has_client_gone():
                return
            own = Exchange(len(owner.log), self.path, dict(self.headers),
                           self.client_address[1], time.monotonic(),
                           owner.root / os.path.normpath(path).lstrip("/"))
            owner.log.append(own)
        own.plan()
        owner.spoil(own)
        own.answered = time.monotonic()
        self.send_response(own.status)
        for name, value in own.headers.items():
            self.send_header(name, value)
        self.end_headers()
        count = own.size if own.sent is None else min(own.sent, own.size)
        if count:
            with open(own.file, "rb") as file:
                self.connection.sendfile(file, own.start, count)
        if own.stalls:
            self.connection.recv(1)
        if own.sent is not None or "Content-Length" not in own.headers:
            self.close_connection = True


class Listener(http.server.ThreadingHTTPServer):
    request_queue_size = 128

    def server_bind(self):
        """The usual one would look up the host's name."""
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(self.server_address)


class WebServer:
    """Serves a folder. `spoil` may change each `Exchange`, or delay it."""

    def __init__(self, root, spoil=lambda exchange: None):
        self.root, self.spoil = pathlib.Path(root), spoil
        self.log, self.connections = [], set()
        self.lock = threading.Lock()
        self.port = 0
        self.start()

    def start(self):
        """After a `stop`, it comes back on the same port."""
        self.listener = Listener(("127.0.0.1", self.port), Handler)
        self.listener.owner = self
        self.port = self.listener.socket.getsockname()[1]
        threading.Thread(target=self.listener.serve_forever, args=(0.01,),
                         daemon=True).start()

    def stop(self):
        self.listener.shutdown()
        self.listener.server_close()
        for connection in [*self.connections]:
            try:
                connection.shutdown(socket.SHUT_RDWR)
            except OSError:
                pass  # The client has been first.

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def url(self, name, login=""):
        return f"http://{login}127.0.0.1:{self.port}/{name}"

    def clear_log(self):
        with self.lock:
            self.log.clear()

    def bytes_sent(self):
        return sum(own.size for own in self.log)

    def round_trips(self):
        """The longest row of requests that each came after the last answer."""
        count, free = 0, 0
        for own in sorted((own for own in self.log if own.answered),
                          key=lambda own: own.answered):
            if own.began >= free:
                count, free = count + 1, own.answered
        return count
