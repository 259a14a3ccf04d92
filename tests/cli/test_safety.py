"""Faults, signals and odd files: nothing is lost, and no stub is left."""
import os
import resource
import signal

from harness import TEXT, Case, noise, tool, wait_until, without_sanitizer


def small_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


class Faults(Case):
    def setUp(self):
        super().setUp()
        self.put("a")
        self.put("a.lzend", b"older")

    def assert_untouched(self):
        self.assertEqual(self.files(), ["a", "a.lzend"])
        self.assertEqual((self.get("a"), self.get("a.lzend")),
                         (TEXT, b"older"))

    def start_writing(self, *arguments, **options):
        process = self.start("-f", "-o", "a.lzend", *arguments, **options)
        process.stdin.write(noise(1_500_000))
        wait_until(lambda: any(part.stat().st_size > 100_000
                               for part in self.dir.glob("*.part")))
        return process

    def test_full_disk(self):
        self.lzend("-f", "--rm", "a", preexec_fn=small_disk, status=1,
                   says="a.lzend: write error: File too large")
        self.shell("lzend -c a > /dev/full", status=1, says="No space left")
        self.shell("lzend --help > /dev/full", status=1, says="No space left")
        self.assert_untouched()

    def test_a_write_error_names_what_could_not_be_written(self):
        self.put("big", noise(9_000_000))
        self.lzend("-1", "big", "-o", "x")
        self.lzend("-x", "-Cplace", "x", preexec_fn=small_disk, status=1,
                   says="place/big: write error")
        self.env["TMPDIR"] = str(self.dir)
        self.lzend("-l", "-M32Mi", data=self.get("x"), preexec_fn=small_disk,
                   status=1, says=(f"file in {self.dir}: File too", "TMPDIR"))

    def test_write_error_does_not_wait_for_a_silent_pipe(self):
        process = self.start("-f", "-o", "a.lzend", preexec_fn=small_disk)
        process.stdin.write(noise(1_100_000))
        self.assertEqual(process.wait(120), 1)
        self.assert_untouched()

    @without_sanitizer
    def test_errors_that_show_only_at_the_end(self):
        self.env["LD_PRELOAD"] = os.environ["LZEND_FAULTS"]
        for call in "fdatasync", "fsync", "close":
            self.env["FAILING_CALL"] = call
            self.lzend("-f", "--rm", "a", status=1,
                       says="a.lzend: write error: Input/output error")
            self.assert_untouched()

    def test_fatal_signals(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            process = self.start_writing(
                preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
            process.send_signal(number)
            self.assertEqual(process.wait(120), -number)
            self.assert_untouched()

    def test_the_directory_is_renamed_meanwhile(self):
        for number, (words, killed) in enumerate(
                (("-3", False), ("--append", False), ("-3", True))):
            old, new = self.dir / f"old{number}", self.dir / f"new{number}"
            old.mkdir()
            if words == "--append":
                self.lzend("-3", "-o", old / "x", data=b"first")
            run = self.start("-T1", words, "--name=n", "-o", old / "x")
            run.stdin.write(noise(300_000))
            wait_until(lambda: list(old.glob("*.part")))
            old.rename(new)
            run.terminate() if killed else run.stdin.close()
            self.assertEqual(run.wait(), -signal.SIGTERM if killed else 0)
            run.stdin.close()
            run.stdin = None
            self.assertEqual(os.listdir(new), [] if killed else ["x"])
            if not killed:
                self.assertSame(self.lzend("--member=n", new / "x"),
                                noise(300_000))

    def test_ignored_hangup_stays_ignored(self):
        process = self.start_writing(
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        process.send_signal(signal.SIGHUP)
        process.stdin.close()
        process.stdin = None
        self.assertEqual(process.wait(120), 0)

    def test_what_sigkill_leaves_is_no_archive(self):
        for name in "lzend", "toolkit":
            process = self.start_writing("--format", name)
            process.kill()
            process.wait()
            part, = self.dir.glob("*.part")
            self.lzend("-t", part, status=1)
            part.unlink()
            self.assert_untouched()

    def test_sigusr1_prints_progress_while_input_waits(self):
        process = self.start_writing()
        process.send_signal(signal.SIGUSR1)
        self.assertRegex(process.stderr.readline(), rb"B/s, \d+ phrases")
        self.assertIsNone(process.poll())

    def test_closed_pipe(self):
        line = "head -c 9M /dev/zero | lzend | lzend -d | head -c 1"
        self.shell(line, status=128 + signal.SIGPIPE)
        self.assertEqual(self.stderr, "")
        self.shell("trap '' PIPE;" + line, status=1, says="Broken pipe")

    def test_unreadable_input_among_many(self):
        for bad in "absent", "/proc/self/mem":
            self.lzend("-f", "--rm", "a", bad, "-o", "a.lzend", status=1,
                       says=bad + ": ")
            self.assert_untouched()
        self.lzend("-f", "absent", "a", status=1, says="absent: No such file")
        self.assertEqual(self.lzend("-dc", "absent", "a.lzend", status=1),
                         TEXT)

    def test_output_that_is_also_an_input(self):
        self.shell("ln a hard; ln -s a soft")
        for line in ("-o a a", "-o ./hard a", "-o soft a", "-o a soft",
                     "-o a < a", "-c a >> a", "--range 0:1 -o a a"):
            self.shell("lzend -f " + line, status=1, says="also an input")
        self.assertEqual(self.get("a"), TEXT)

    def test_one_output_does_not_replace_another(self):
        self.put("b.gz", tool("gzip", b"first"))
        self.put("b.xz", tool("xz", b"second"))
        self.lzend("-f", "--rm", "--from-auto", "b.gz", "./b.xz", status=1)
        self.assertEqual(self.lzend("-dc", "b.lzend"), b"first")
        self.assertIn("b.xz", self.files())

    def test_a_file_that_appears_meanwhile_is_kept(self):
        process = self.start("-o", "late")
        wait_until(lambda: any(self.dir.glob("*.part")))
        self.put("late", b"someone's")
        self.assertIn(b"already exists", process.communicate(TEXT)[1])
        self.assertEqual(self.get("late"), b"someone's")

    def test_rm_keeps_an_input_that_has_changed(self):
        process = self.start_writing("--rm", "a", "-")
        self.put("a", b"newer")
        self.assertIn(b"a: has changed", process.communicate()[1])
        self.assertEqual((process.returncode, self.get("a")), (2, b"newer"))

    def test_damage_is_reported_with_file_and_place(self):
        packed = self.lzend(data=TEXT)
        for damaged in packed[:-9], packed[:900] + b"??" + packed[902:]:
            self.put("bad.lzend", damaged)
            for words in "-t", "-d", "--range=0:100k":
                self.lzend(words, "bad.lzend", status=1,
                           says=("bad.lzend: ", " at byte "))
            self.assertNotIn("bad", self.files())


class OddFiles(Case):
    def test_directories_links_and_fifos_are_skipped(self):
        self.put("a")
        self.shell("mkdir dir; ln -s a link; mkfifo fifo")
        for name, says in (("dir", "directory"), ("link", "symbolic link"),
                           ("fifo", "not a regular file")):
            self.lzend(name, status=2, says=says)
        self.assertEqual(self.files(), ["a", "dir", "fifo", "link"])
        self.lzend("-f", "--rm", "link")
        self.assertEqual(self.files(), ["a", "dir", "fifo", "link.lzend"])
        self.lzend("a", "-fo", "dir", status=1, says="Is a directory")

    def test_fifos_and_process_substitution(self):
        self.put("a")
        self.assertEqual(self.shell(
            "mkfifo in out; (sleep 0.2; cat a > in) & lzend in -o out &"
            "lzend -dc out; wait; test -p out"), TEXT)
        self.assertEqual(self.shell(
            "lzend <(cat a) -o >(lzend -d); wait $!"), TEXT)
        self.assertEqual(self.shell("lzend --range 5:5 <(lzend -c a)"),
                         TEXT[5:10])

    def test_devices_are_written_in_place_and_keep_the_input(self):
        self.put("a")
        self.shell("ln -s /dev/null null; ln -s /proc/self/fd/1 stdout")
        self.lzend("--rm", "a", "-o", "null", says="kept")
        self.shell("lzend -f --rm a -o stdout > b; test -L stdout -a -L null")
        self.assertEqual(self.lzend("-dc", "b"), self.get("a"))

    def test_names_with_a_dash_or_of_the_greatest_length(self):
        for name in "-c", "n" * 249:
            self.put(name)
            self.lzend("--rm", "--", name)
            self.lzend("-d", "--", name + ".lzend")
            self.assertEqual(self.get(name), TEXT)

    def test_closed_descriptors(self):
        self.put("a")
        self.shell("lzend -v a 2>&- >&- <&-; lzend -t a.lzend")
        self.shell("lzend -c a >&-", status=1, says="write error")

    def test_a_collection_is_as_private_as_its_members(self):
        self.put("a")
        self.put("secret").chmod(0o600)
        self.lzend("a", "secret", "-o", "both")
        self.assertEqual((self.dir / "both").stat().st_mode & 0o777, 0o600)
