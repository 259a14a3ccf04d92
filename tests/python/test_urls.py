"""Archives and bases that are given by URL."""
import concurrent.futures
import errno
import os
import pickle
import random
import signal
import threading
import unittest.mock

import lzend
from harness import MIB, TEXT, wait_until, without_sanitizer
from url_case import LOGIN, QUERY, Serving
from web_server import Exchange


def holds_in_child(claim, argument):
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        signal.alarm(120)
        os._exit(not claim(argument))
    finally:
        os._exit(2)


class Urls(Serving):
    def setUp(self):
        super().setUp()
        self.enterContext(unittest.mock.patch.dict(os.environ, self.env, True))
        self.shown = self.store_noise(8 * MIB)
        self.url = self.server.url("a.lzend" + QUERY, LOGIN)

    def test_archives_files_and_bases(self):
        with lzend.open(self.url) as file:
            self.assertEqual(file.name, self.shown)
            self.assertSame(file.read(), self.text)
        self.put("b.lzend", lzend.compress(self.text + TEXT, bases=self.url))
        self.assertLess(len(self.get("b.lzend")), 20_000)
        archive = lzend.Archive(self.server.url("b.lzend"), bases=self.url)
        self.assertSame(pickle.loads(pickle.dumps(archive)).read(None),
                        self.text + TEXT)

    def test_errors_have_numbers_and_no_secrets(self):
        for status, kind in (404, FileNotFoundError), (403, PermissionError):
            self.spoil(lambda own: own.refuse(status))
            for call in (lambda: lzend.Archive(self.url),
                         lambda: lzend.compress(b"", bases=self.url)):
                with self.assertRaisesRegex(kind, str(status)) as raised:
                    call()
                self.assertEqual(raised.exception.filename, self.shown)
        with self.assertRaisesRegex(ValueError, "to a URL") as raised:
            lzend.open(self.url, "wb")
        self.assertDiscreet(str(raised.exception))

    def test_a_change_is_stale(self):
        archive = lzend.Archive(self.url)
        os.utime(self.dir / "a.lzend", (0, 0))
        with self.assertRaises(OSError) as raised:
            archive.read(None, 4 * MIB, 1)
        self.assertEqual(raised.exception.errno, errno.ESTALE)

    def test_a_server_without_ranges_brings_a_warning(self):
        self.spoil(Exchange.send_all)
        with self.assertWarnsRegex(lzend.LzendWarning, "ignores ranges"):
            self.assertSame(lzend.Archive(self.url).read(None), self.text)

    def test_so_does_one_that_comes_to_ignore_them(self):
        archive = lzend.Archive(self.url)
        self.spoil(Exchange.send_all)
        with self.assertWarnsRegex(lzend.LzendWarning, "ignores ranges"):
            self.assertSame(archive.read(None), self.text)

    def test_threads_and_forks(self):
        archive = lzend.Archive(self.url, memory=18 * MIB)

        def read_some(seed):
            starts = random.Random(seed).sample(range(8 * MIB), 8)
            return all(archive.read(None, at, 999) == self.text[at:at + 999]
                       for at in starts)

        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            others = pool.map(read_some, range(8))
            # A sanitizer's allocator may be locked in the child.
            if os.environ["LZEND_SANITIZER"] != "none":
                others = [*others]
            forked = [holds_in_child(read_some, seed) for seed in range(3)]
            self.assertTrue(all([*forked, *others]))

    @without_sanitizer
    def test_a_fork_while_a_thread_waits_for_the_server(self):
        archive, has_ended = lzend.Archive(self.url), threading.Event()
        self.spoil(lambda own: own.number == 0 and has_ended.wait())

        def read_at(at):
            return archive.read(None, at, 9) == self.text[at:at + 9]
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            waiting = pool.submit(read_at, 4 * MIB)
            wait_until(lambda: self.server.log)
            holds = holds_in_child(read_at, 4 * MIB)
            has_ended.set()
            self.assertTrue(holds and waiting.result())

    def test_a_wait_for_the_server_can_be_interrupted(self):
        archive = lzend.Archive(self.url)
        main, has_ended = threading.get_ident(), threading.Event()

        def spoil(own):
            if own.number == 0:
                signal.pthread_kill(main, signal.SIGUSR1)
            has_ended.wait()
        self.addCleanup(signal.signal, signal.SIGUSR1, signal.signal(
            signal.SIGUSR1, signal.default_int_handler))
        self.spoil(spoil)
        self.assertRaises(KeyboardInterrupt, archive.read, None, 4 * MIB, 9)
        has_ended.set()
        self.assertSame(archive.read(None), self.text)
