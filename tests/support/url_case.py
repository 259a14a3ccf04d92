"""Serves a test's folder."""
import io
import tarfile
import threading

from harness import LZEND, Case, noise
from web_server import WebServer, direct_environment

SECRETS = "hunter2", "sig=", "s3cr3t"
QUERY = "?sig=s3cr3t"
LOGIN = "ann:hunter2@"


def tar_of(files):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as tar:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def at_requests(numbers, spoil):
    """Spoils only the requests with these numbers, counted from 0."""
    return lambda own: spoil(own) if own.number in numbers else None


class Company:
    """Holds requests from `first` on until `count` of them wait together."""

    def __init__(self, first, count):
        self.first = first
        self.barrier = threading.Barrier(count, timeout=60)
        self.has_met = False

    def __call__(self, own):
        if 0 <= own.number - self.first < self.barrier.parties:
            self.barrier.wait()
            self.has_met = True


class Serving(Case):
    def setUp(self):
        super().setUp()
        self.env = direct_environment(self.env)
        if b"without libcurl" in self.shell(
                f"{LZEND} -l 'http://[' 2>&1 || true"):
            self.skipTest("built without libcurl")
        self.server = self.serve()

    def serve(self):
        server = WebServer(self.dir)
        self.addCleanup(server.stop)
        return server

    def store_noise(self, size=3_000_000, name="a.lzend", seed=1):
        self.text = noise(size, seed)
        self.put(name, self.lzend("-1", data=self.text))
        return self.server.url(name)

    def spoil(self, how):
        self.server.clear_log()
        self.server.spoil = how

    def assertDiscreet(self, text):
        for secret in SECRETS:
            self.assertNotIn(secret, text)
