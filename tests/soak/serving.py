"""Serves a trial's folder, with faults that a reader must get over."""
import contextlib
import random
import re

from web_server import WebServer

NOTICE = re.compile(r".*: the server ignores ranges.*\n")


def draw_faults(rng):
    own = random.Random(rng.random())
    share = rng.choice((0, 0, 0.1, 0.3))
    ranges_until = rng.choice((10**9,) * 5 + (0, 3))
    redirects = rng.random() < 0.2
    refusals = [0]

    def spoil(exchange):
        if redirects and "?" not in exchange.target:
            return exchange.refuse(307, Location=exchange.target + "?signed")
        if exchange.number >= ranges_until:
            return exchange.send_all()
        if own.random() >= share or exchange.size < 2:
            return
        part = own.randrange(1, exchange.size)
        kind = own.choice(("cut", "short", "refusal"))
        if kind == "cut":
            exchange.sent = part
        elif kind == "short" and exchange.status == 206:
            exchange.send_range(exchange.start, part)
        elif refusals[0] < 2:  # Each costs a pause.
            refusals[0] += 1
            exchange.refuse(own.choice((429, 500, 503)))
    return spoil


@contextlib.contextmanager
def place_of(trial, rng, path):
    """The path, or now and then a URL for it."""
    if rng.random() >= 0.3 or not trial.reads_urls:
        yield path
        return
    trial.urls += 1
    with WebServer(trial.folder, draw_faults(rng)) as server:
        yield server.url(path)
