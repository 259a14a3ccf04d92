"""The GIL, signals, forks, and the end of the interpreter."""
import signal
import sys
import textwrap

from harness import Case, noise, without_sanitizer

PRELUDE = """
import io, os, random, signal, sys, threading, time
import lzend

def raises(kind, work):
    try:
        work()
    except kind:
        return True

def slow_text():
    return random.Random(1).randbytes(4_000_000).translate(b"etaoinsh" * 32)
"""


class Process(Case):
    def python(self, source, **options):
        return self.execute(["timeout", "300", sys.executable, "-Bc",
                             PRELUDE + textwrap.dedent(source)], **options)

    def test_other_threads_run_meanwhile(self):
        # The call can end only if this thread gets the GIL.
        self.assertEqual(self.python("""
            holder = lzend.Writer("a", mode="a"); holder.close()
            holder = lzend.Writer("a", mode="a")
            threading.Timer(0.2, holder.abort).start()
            lzend.Writer("a", mode="a").close()
            print("done")
            """), b"done\n")

    def test_a_signal_ends_a_long_call(self):
        # Had the call ended first, the archive would be complete.
        self.assertEqual(self.python("""
            def interrupt(*_):
                raise KeyboardInterrupt
            text = slow_text()
            open("a", "w").write("old")
            signal.signal(signal.SIGALRM, interrupt)
            for level, threads in (7, 1), (8, 1), (8, 2):
                file = lzend.open("a", "w", level=level, threads=threads)
                file.write(text)
                signal.setitimer(signal.ITIMER_REAL, 0.02)
                assert raises(KeyboardInterrupt, file.close)
                assert os.listdir() == ["a"] and open("a").read() == "old"
            print("done")
            """), b"done\n")

    def test_ctrl_c_ends_a_wait(self):
        self.python("""
            signal.signal(signal.SIGINT, signal.default_int_handler)
            reading, writing = os.pipe()
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            lzend.Archive(f"/dev/fd/{reading}")
            """, status=-signal.SIGINT, says="KeyboardInterrupt")

    def test_what_is_left_open_at_the_end(self):
        opens = 'os.kept = io.TextIOWrapper(lzend.open("a", "w"));'
        writes = 'os.kept.write("new");'
        self.put("a", b"old")
        self.python(opens + writes + "1 / 0", status=1, says="never closed")
        self.python('os.kept = lzend.Writer("a")', says="never closed")
        self.assertEqual((self.files(), self.get("a")), (["a"], b"old"))
        self.python(opens + writes)
        self.assertEqual(self.lzend("-dc", "a"), b"new")
        self.python("import logging; logging.basicConfig("
                    "stream=lzend.open('a', 'at'), format=' %(message)s');"
                    "logging.error('line')")
        self.assertEqual(self.lzend("-dc", "a"), b"new line\n")
        # What a fork's hook holds goes after the builtins have.
        self.python("kept = io.TextIOWrapper(lzend.open('a', 'w'));"
                    "kept.write('late');"
                    "os.register_at_fork(before=kept.tell)")
        self.assertEqual(self.lzend("-dc", "a"), b"late")

    def test_a_call_from_within_a_call_is_refused(self):
        self.python("""
            class Nosy(io.BytesIO):
                archive = None
                def read(self, size):
                    if self.archive:
                        self.archive.read(None)
                    return super().read(size)
            file = Nosy(lzend.compress(b"text"))
            file.archive = lzend.Archive(file, threads=1)
            file.archive.read(None)
            """, status=1, says="a reentrant call")

    @without_sanitizer
    def test_a_child_reads_whatever_the_parent_was_doing(self):
        self.put("text", noise(3_000_000) * 20)
        self.assertEqual(self.python("""
            text = open("text", "rb").read()
            open("a", "wb").write(lzend.compress(text))
            archives = [lzend.Archive("a", threads=2),
                        lzend.Archive(io.BytesIO(open("a", "rb").read()),
                                      memory=24 << 20)]
            def read_on(archive):
                while not done:
                    with archive.open(None) as file:
                        while file.read(1 << 20):
                            pass
            done = False
            for archive in archives:
                threading.Thread(target=read_on, args=[archive]).start()
            statuses = set()
            for _ in range(15):
                if os.fork() == 0:
                    signal.alarm(100)
                    os._exit(any(own.read(None, 9, 9_000_000)
                                 != text[9:9_000_009] for own in archives))
                statuses.add(os.wait()[1])
            done = True
            print(statuses)
            """), b"{0}\n")

    @without_sanitizer
    def test_a_child_leaves_the_parents_writers_alone(self):
        self.python("""
            open("b", "wb").write(lzend.compress(b"old"))
            writer = lzend.Writer("a", 7)
            file = lzend.open("b", "a", in_place=True)
            writer.add("a", slow_text()[:1_000_000] * 9)
            file.write(random.randbytes(9_000_000))
            if os.fork() == 0:
                assert raises(lzend.LzendError, lambda: writer.add("b", b""))
                sys.exit()
            assert os.wait()[1] == 0
            writer.close()
            file.close()
            """)
        self.assertEqual(self.stderr, "")
        self.assertEqual([len(self.lzend("-dc", name)) for name in "ab"],
                         [9_000_000, 9_000_003])

    @without_sanitizer
    def test_the_interpreter_ends_while_daemons_are_in_the_library(self):
        for _ in range(3):
            self.python("""
                data = lzend.compress(random.randbytes(5_000_000))
                def read_on():
                    while True:
                        lzend.Archive(io.BytesIO(data)).read(None)
                        lzend.compress(b"text")
                for _ in range(4):
                    threading.Thread(target=read_on, daemon=True).start()
                time.sleep(0.2)
                """)
            self.assertEqual(self.stderr, "")
