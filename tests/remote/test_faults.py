"""Servers that fail, lie, ignore ranges or redirect."""
import os
import subprocess
import threading
import time

from harness import MIB, TEXT, noise, wait_until
from mount_case import MOUNT, Mounting
from url_case import LOGIN, QUERY, Serving, at_requests, tar_of
from web_server import Exchange


def change(**headers):
    """Sets headers of the answer, or takes them out."""
    def spoil(own):
        for name, value in headers.items():
            own.headers[name.replace("_", "-")] = value
            if value is None:
                del own.headers[name.replace("_", "-")]
    return spoil


def midway(spoil):
    return lambda own: spoil(own) if MIB < own.start < 8 * MIB else None


def cut(after, stalls=False):
    def spoil(own):
        own.sent, own.stalls = after, stalls
    return spoil


class Faulty(Serving):
    def setUp(self):
        super().setUp()
        self.url = self.store_noise(12 * MIB)

    def passes(self, how, *flags, **options):
        self.spoil(how)
        self.assertSame(self.lzend("-dc", self.url, *flags, **options),
                        self.text)

    def fails(self, how, says, *flags):
        """It must leave no file."""
        self.spoil(how)
        self.lzend("-d", *flags, self.url, status=1, says=says)
        self.assertRegex(self.stderr.splitlines()[-1],
                         f"^lzend: {self.url}: ")
        self.assertEqual(self.files(), ["a.lzend"])


class Retries(Faulty):
    def test_statuses_that_pass_are_tried_again(self):
        statuses = {0: 500, 2: 429, 4: 502, 5: 503, 6: 408}
        self.passes(at_requests(statuses,
                                lambda own: own.refuse(statuses[own.number])))
        self.assertEqual(self.stderr, "")

    def test_it_gives_up_with_the_status(self):
        self.env["LZEND_URL_RETRIES"] = "2"
        self.fails(lambda own: own.refuse(503),
                   "answers 503 Service Unavailable; tried 3 times")
        self.assertEqual(len(self.server.log), 3)

    def test_other_statuses_are_final(self):
        for status in 204, 304, 401, 403, 404:
            self.fails(lambda own: own.refuse(status), f"answers {status}")
            self.assertEqual(len(self.server.log), 1)

    def test_it_waits_as_long_as_it_is_asked(self):
        self.passes(at_requests([0],
                                lambda own: own.refuse(429, Retry_After=1)))
        first, second = self.server.log[:2]
        self.assertGreaterEqual(second.began - first.began, 1)

    def test_a_broken_transfer_goes_on_where_it_broke(self):
        self.env["LZEND_URL_RETRIES"] = "0"
        self.passes(cut(50_000))
        self.assertEqual(sum(min(own.size, 50_000) for own in self.server.log),
                         len(self.get("a.lzend")))

    def test_a_transfer_that_brings_nothing_fails(self):
        self.env["LZEND_URL_RETRIES"] = "1"
        self.fails(at_requests(range(2, 999), cut(0)), "tried 2 times")

    def test_a_short_body_with_no_length_is_noticed(self):
        def spoil(own):
            change(Content_Length=None)(own)
            cut(999)(own)
        self.passes(at_requests([0, 2, 3], spoil))

    def test_a_stalled_transfer_is_given_up(self):
        self.env.update(LZEND_URL_TIMEOUT="1", LZEND_URL_RETRIES="1")
        self.fails(cut(0, stalls=True),
                   ["nothing has come from the server for 1 s; trying again",
                    "for 1 s; tried 2 times"])

    def test_a_status_counts_though_its_body_never_comes(self):
        def spoil(own):
            own.refuse(404, Content_Length=100)
            own.sent = 0
        self.fails(spoil, "answers 404")
        self.assertEqual(len(self.server.log), 1)

    def test_a_long_pause_is_told(self):
        self.spoil(lambda own: own.refuse(503, Retry_After=3600))
        self.assertRegex(self.start("-l", self.url, env=self.env)
                         .stderr.readline(), b"503 .*trying again in [56]. s")

    def test_a_bad_url_gets_advice(self):
        self.lzend("-l", self.server.url("a b"), status=1, says="as %XX")

    def test_a_server_that_takes_only_two_requests_at_once(self):
        room = threading.Semaphore(2)

        def spoil(own):
            if not room.acquire(blocking=False):
                return own.refuse(503)
            time.sleep(0.01)
            room.release()
        self.url = self.store_noise(20 * MIB)
        self.passes(spoil)

    def test_nobody_listens(self):
        self.server.stop()
        self.lzend("-l", self.url, status=1, says=[self.url, "connect"])
        self.assertNotIn("tried", self.stderr)

    def test_bad_settings_are_named(self):
        for name, value in ("TIMEOUT", "0"), ("RETRIES", "2x"):
            self.shell(f"LZEND_URL_{name}={value} lzend -l {self.url}",
                       status=1, says=f"LZEND_URL_{name} is '{value}'")

    def test_one_failure_ends_the_work_on_many_files(self):
        self.put("t", tar_of({str(i): noise(300_000, i) for i in range(20)}))
        self.lzend("-1f", "t", "-o", "a.lzend")
        for words in (["-x", "--inside"], ["-xc", "--inside"],
                      ["-t", "--member=t/*"]):
            self.spoil(lambda own: own.refuse(403)
                       if 100_000 < own.start < 5_000_000 else None)
            self.lzend(*words, self.url, status=1, says="403",
                       *["-Cout"] * (words[0] == "-x"))
            self.assertEqual(len(self.stderr.splitlines()), 1, self.stderr)

    def test_a_base_that_fails_is_named(self):
        self.put("b.lzend", self.lzend("--base", "a.lzend", data=self.text))
        self.spoil(lambda own: own.refuse(404)
                   if 100_000 < own.start < 2_000_000 else None)
        self.lzend("-dc", "--base", self.url + QUERY, "b.lzend", status=1,
                   says=f"its base '{self.url}': the server answers 404")


class Answers(Faulty):
    def test_another_range_is_refused(self):
        for shift, more in (1, -1), (-1, 0), (0, 1):
            self.fails(midway(lambda own: own.send_range(
                own.start + shift, own.size + more)), "when asked for")

    def test_an_impossible_range_is_refused(self):
        for field in (None, "bytes 5-4/9", "bytes 0-9/9", "items 0-9/99",
                      "bytes 0-9/99x", "bytes 0-99999999999999999999/*",
                      "\x1b[2J"):
            self.fails(change(Content_Range=field), "impossible Content-Range")
            self.assertNotIn("\x1b", self.stderr)

    def test_more_bytes_than_were_promised(self):
        def spoil(own):
            own.size += 1
            own.headers["Content-Length"] = own.size
        self.fails(midway(spoil), "sends more than")

    def test_a_shorter_range_will_do(self):
        self.passes(lambda own: own.send_range(own.start,
                                               min(own.size, 50_000)))

    def test_stumps_of_answers_do_not_fill_the_memory(self):
        for spoil in (cut(16_000), lambda own: own.send_range(
                own.start, min(own.size, 65_536))):
            self.spoil(at_requests(range(4, 9999), spoil))
            self.assertSame(self.lzend("-M50Mi", "--range=1Mi:10Mi", self.url),
                            self.text[MIB:11 * MIB])

    def test_a_change_is_noticed(self):
        later = range(3, 999)
        old = "Mon, 01 Jan 2001 00:00:00 GMT"
        self.fails(at_requests(later, change(ETag='"new"')), "another ETag")
        self.fails(at_requests(later, change(ETag=None, Last_Modified=old)),
                   "another time")
        self.fails(at_requests(later, lambda own: own.refuse(416)),
                   "another size")

        def grow(own):
            own.headers["Content-Range"] += "0"
        self.fails(at_requests(later, grow), "another size")

    def test_a_file_that_is_replaced_is_not_mixed_with_the_old(self):
        other = self.lzend("-1", data=noise(len(self.text), 2))

        def spoil(own):
            self.put("new", other).rename(own.file)
            own.plan()
        self.fails(at_requests([1], spoil), "has changed on the server")

    def test_the_tag_outranks_the_time_and_may_turn_weak(self):
        def spoil(own):
            change(ETag="W/" + own.headers["ETag"],
                   Last_Modified="Mon, 01 Jan 2001 00:00:00 GMT")(own)
        self.passes(at_requests(range(2, 999), spoil))
        self.passes(change(ETag=None, Last_Modified=None))


class NoRanges(Faulty):
    NOTICE = "ignores ranges, so the whole file is fetched first"

    def test_the_file_is_held_or_spooled(self):
        for flags in ["--no-spool"], ["-M", "48Mi"]:
            self.url = self.store_noise(6 * MIB)
            self.passes(Exchange.send_all, *flags, says=self.NOTICE)
            self.assertEqual(len(self.server.log), 2)

    def test_with_no_length(self):
        def spoil(own):
            own.send_all()
            change(Content_Length=None)(own)
        self.url = self.store_noise(6 * MIB)
        self.passes(spoil, "-M", "48Mi", says=self.NOTICE)

    def test_with_ranges_and_no_size(self):
        def spoil(own):
            if own.status == 206:
                own.headers["Content-Range"] = "bytes 0-65535/*"
        self.passes(spoil, says="does not tell its size")

    def test_from_some_request_on(self):
        self.passes(at_requests(range(3, 999), Exchange.send_all))
        self.assertEqual(self.stderr.count(self.NOTICE), 1)

    def test_one_such_answer_is_no_rule(self):
        self.passes(at_requests([1, 2], Exchange.send_all), "-M", "48Mi",
                    "--no-spool")
        self.assertEqual(self.stderr, "")

    def test_a_download_that_breaks_starts_again(self):
        def spoil(own):
            own.send_all()
            own.sent = 100_000 if own.number == 1 else None
        self.passes(spoil)

    def test_a_small_file_needs_no_notice(self):
        self.url = self.store_noise(1000)
        self.passes(Exchange.send_all)
        self.assertEqual((self.stderr, len(self.server.log)), ("", 1))

    def test_with_nowhere_to_put_it(self):
        self.url = self.store_noise(6 * MIB)
        self.fails(Exchange.send_all, "without a temporary file", "-M", "48Mi",
                   "--no-spool")
        self.env["TMPDIR"] = "/nonexistent"
        self.fails(Exchange.send_all, "set TMPDIR", "-M", "48Mi")


class Redirects(Faulty):
    def test_they_are_followed_once(self):
        for status in 301, 302, 303, 307, 308:
            self.passes(lambda own: own.refuse(status, Location="a.lzend?b")
                        if "?" not in own.target else None)
            self.assertEqual([own.status for own in self.server.log]
                             .count(status), 1)

    def test_an_expired_one_is_asked_for_again(self):
        def spoil(own):
            valid = "?old" if own.number < 4 else "?new"
            if "?" not in own.target:
                own.refuse(302, Location="/a.lzend" + valid)
            elif not own.target.endswith(valid):
                own.refuse(403)
        self.env["LZEND_URL_RETRIES"] = "0"
        self.passes(spoil)

    def test_other_schemes_and_loops_are_refused(self):
        for target, says in (
                (f"file://{self.dir}/a.lzend", "another scheme"),
                (self.url.replace("http", "ftp"), "another scheme"),
                ("/a.lzend", "more than 20 times")):
            self.fails(lambda own: own.refuse(302, Location=target), says)
        self.fails(lambda own: own.refuse(302), "without saying where")

    def test_a_login_stays_with_its_server(self):
        other = self.serve()
        for target, server in ((other.url("a.lzend"), other),
                               (other.url("a.lzend")[5:], other),
                               ("a.lzend", self.server),
                               (self.url, self.server)):
            other.clear_log()
            self.spoil(at_requests([0], lambda own: own.refuse(
                302, Location=target)))
            self.lzend("-l", self.server.url("first", LOGIN))
            self.assertEqual(
                {"Authorization" in own.asked for own in server.log},
                {server is self.server})

    def test_the_target_keeps_its_secrets(self):
        other = self.serve()
        self.fails(lambda own: own.refuse(
            302, Location=other.url("lost" + QUERY, LOGIN)),
            f"404 Not Found (after a redirect to {other.url('')[:-1]})")
        self.assertDiscreet(self.stderr)


class Environment(Faulty):
    def test_netrc(self):
        self.env["HOME"] = str(self.dir)
        self.put(".netrc", b"machine 127.0.0.1 login ann password hunter2\n")
        self.passes(lambda own: None if own.asked.get("Authorization")
                    == "Basic YW5uOmh1bnRlcjI=" else own.refuse(401))

    def test_a_proxy(self):
        proxy = self.serve()
        self.env["http_proxy"] = proxy.url("")
        self.passes(lambda own: None)
        self.assertEqual(({own.target for own in proxy.log}, self.server.log),
                         ({self.url}, []))
        proxy.clear_log()
        self.env["no_proxy"] = "127.0.0.1"
        self.passes(lambda own: None)
        self.assertEqual(proxy.log, [])

    def test_the_password_of_a_bad_proxy_is_not_shown(self):
        self.env["http_proxy"] = f"odd://{LOGIN}127.0.0.1:{self.server.port}"
        self.lzend("-l", self.url, status=1, says=self.url)
        self.assertDiscreet(self.stderr)


class Mounted(Serving, Mounting):
    def setUp(self):
        super().setUp()
        self.wanted = {f"f{i}": noise(2 * MIB, i) for i in range(6)}
        self.wanted["text"] = TEXT
        self.lzend("-1", *(self.put(*file).name for file in
                           self.wanted.items()), "-o", "a.lzend")
        self.url = self.server.url("a.lzend" + QUERY, LOGIN)

    def mount(self, *arguments):
        super().mount(*arguments, env=self.env)

    def test_it_outlives_a_server_that_is_away(self):
        self.env["LZEND_URL_RETRIES"] = "1"
        self.mount(self.url)
        self.assertSame(self.get("mnt/text"), TEXT)
        self.server.stop()
        self.shell("cat mnt/f2", status=1, says="Input/output error")
        self.server.start()
        self.spoil(lambda own: own.refuse(404))
        self.shell("cat mnt/f1", status=1, says="Input/output error")
        self.spoil(lambda own: None)
        self.assertTrue(self.contents() == self.wanted)
        messages = self.unmount()
        self.assertRegex(messages, "(?s)connect.*404")
        self.assertDiscreet(messages)

    def test_many_readers_with_little_room_and_faults(self):
        self.spoil(lambda own: cut(own.size // 2)(own)
                   if own.number % 3 == 2 else None)
        self.mount("-M", "72Mi", self.url)
        self.shell("ls mnt | xargs -P7 -I{} cmp {} mnt/{}")
        self.assertEqual(self.unmount(), "")

    def test_a_signal_ends_it_while_a_read_waits(self):
        self.env["LZEND_URL_TIMEOUT"] = "9999"
        self.mount(self.url)
        self.spoil(cut(0, stalls=True))
        reader = subprocess.Popen(["cat", self.mnt / "f2"],
                                  stderr=subprocess.DEVNULL)
        wait_until(lambda: self.server.log)
        self.process.terminate()
        self.assertEqual((self.process.wait(120), reader.wait(120)), (0, 1))

    def test_in_the_background(self):
        if os.environ["LZEND_SANITIZER"] == "thread":
            self.skipTest("ThreadSanitizer allows no thread after this fork")
        self.require_fuse()
        os.utime(self.dir / "a.lzend", (0, 10**9))
        self.execute([MOUNT, self.url, "mnt"], umask=0o027)
        self.assertTrue(self.contents() == self.wanted)
        facts = (self.mnt / "text").stat()
        self.assertEqual((facts.st_mode, facts.st_mtime, facts.st_uid),
                         (0o100440, 10**9, os.geteuid()))
        listed = self.shell(f"grep -F {self.mnt} /proc/mounts").decode()
        self.assertIn(self.server.url("a.lzend"), listed)
        self.assertDiscreet(listed)

    def test_a_missing_file_is_not_mounted(self):
        self.execute([MOUNT, self.url.replace("a.l", "b.l"), "mnt"],
                     status=1, says="b.lzend: the server answers 404")
        self.assertDiscreet(self.stderr)
