"""lzendgrep, against GNU grep on the extracted files."""
import json
import os
import random

from grep_case import Grep
from harness import MIB, bases, fasta, noise, without_sanitizer

ROUNDS = int(os.environ.get("LZEND_GREP_ROUNDS", 250))
WORDS = ["a", "ab", "abc", "Abc", "b_1", "12", "été", "É", "(x)", "a.b", "-",
         " ", " ", "\t", "{", "+", "*"]
ATOMS = ["a", "b", "ab", "abc", "c", "é", "É", " ", ".", "[ab]", "[^a ]", "1",
         "[[:upper:]]", "[a-c1]", r"\w", r"\W", r"\s", r"\.", "_", "[]x]",
         "A", "[aA]", "è", "[éè]", "[^é]", "t"]
FLAGS = ["-i", "-w", "-x", "-v", "-c", "-l", "-L", "-o", "-q", "-m2", "-n",
         "-n", "-b", "-h", "-Z", "-A2", "-B1", "-C3", "--color=always", "-a",
         "-I", "--include=*1", "--exclude=f2", "--exclude-dir=v1.tar"]


def random_pattern(rng, syntax, depth=0):
    if syntax == "-F":
        return "".join(rng.choices(WORDS, k=rng.randrange(4)))
    mark = "\\" if syntax == "-G" else ""
    pattern = rng.choice(["", "", "", "^", r"\b", r"\<" * (syntax != "-P")])
    for _ in range(rng.randint(1, 3)):
        if depth == 0 and rng.random() < 0.2:
            pattern += "{0}({1}{0}|{2}{0}){3}".format(
                mark, *(random_pattern(rng, syntax, 1) for _ in range(2)),
                rng.choice(["", "", r"\1"]))
        else:
            pattern += rng.choice(ATOMS) + rng.choice(
                [""] * 6 + ["*", mark + "+", mark + "?",
                            mark + "{1,2" + mark + "}"])
    return pattern + rng.choice(["", "", "", "$", r"\b"])


class LikeGnuGrep(Grep):
    def setUp(self):
        super().setUp()
        rng = random.Random(1)

        def line():
            return "".join(rng.choices(WORDS, k=rng.randrange(7))).encode()
        files = [[line() for _ in range(count)] for count in (300, 40, 1, 9)]
        self.names = []
        for version in range(3):
            os.makedirs(self.dir / f"v{version}")
            for number, lines in enumerate(files):
                lines[rng.randrange(len(lines))] = line()
                end = [b"\n", b"\r\n", b"\n", b"\n\0"][number]
                self.put(f"v{version}/f{number}",
                         end.join(lines) + end * (version != 1))
                self.names.append(f"v{version}.tar/f{number}")
        self.put("g.fa", fasta(b"abc", bases(5000)) + b"a b\n")
        self.put("empty", b"")
        self.names += ["g.fa", "empty"]
        self.shell("""for v in v?; do tar -C $v -cf $v.tar f0 f1 f2 f3; done
            lzend -3 v?.tar g.fa empty -o packed
            lzend v?.tar g.fa empty -o greedy
            lzend -1c v0.tar > shards; lzend -c v1.tar >> shards
            lzend -9c v2.tar g.fa empty >> shards
            lzend -x packed --inside --directory out""")

    def test_random_patterns_and_flags(self):
        for seed in range(ROUNDS):
            rng = random.Random(seed)
            syntax = rng.choice(["-G", "-E", "-E", "-F", "-P"])
            words = [syntax, *rng.sample(FLAGS, rng.randrange(4))]
            for _ in range(1 if syntax == "-P" else rng.choice([1, 1, 2, 4])):
                words += ["-e", random_pattern(rng, syntax)]
            self.env["LC_ALL"] = rng.choice(["C", "C.UTF-8"])
            # Given files by name, grep applies this flag to none.
            names = [name for name in self.names if not (
                "--exclude-dir=v1.tar" in words and name.startswith("v1"))]
            with self.subTest(seed=seed, locale=self.env["LC_ALL"]):
                self.compare(names, rng.choice(
                    ["packed", "packed", "greedy", "shards"]), *words)

    def test_the_last_rule_for_a_name_decides(self):
        for words in ("--exclude=f* --include=f1", "--include=f1 --exclude=f*",
                      "--include=f1 --exclude=f1 --include=g*",
                      "--exclude=f1 --include=f? --exclude=f2"):
            self.compare(self.names, "packed", "-c", "a", *words.split())

    def test_long_lists_of_strings(self):
        text = self.get("v1/f0").decode()
        for seed in range(ROUNDS // 4):
            rng = random.Random(seed)
            longest = rng.choice([4, 9, 20])
            lines = rng.choices(text.split("\n"), k=200)
            parts = [line[rng.randrange(3):][:rng.randint(3, longest)]
                     for line in lines]
            self.put("list", "".join(
                part.replace("é", "É" if seed % 2 else "1") + "\n"
                for part in parts[:rng.choice([40, 200])] if part).encode())
            self.env["LC_ALL"] = rng.choice(["C", "C.UTF-8"])
            # With -Fwo, GNU grep lets a word start wherever a match ends.
            words = rng.sample(["-i", "-c", rng.choice(["-w", "-x", "-ob"])],
                               rng.randrange(4))
            with self.subTest(seed=seed):
                self.compare(self.names, "packed", "-Ff../list", *words)

    def test_long_lists_of_expressions(self):
        lines = [line for line in self.get("v1/f0").decode().split("\n")
                 if len(line) > 7 and not set(line) & set("(){+*")]
        self.put("list", "".join(f"{line[:5]}[^z]+{line[7:]}\n"
                                 for line in lines).encode())
        self.assertGreater(len(lines), 16)
        self.env["LC_ALL"] = "C.UTF-8"
        for flag in "-n", "-i", "-wo", "-c":
            self.compare(self.names, "packed", "-Ef../list", flag)

    def test_letters_with_more_than_two_cases(self):
        letters = "σςΣµμΜǄǅǆßẞıİſÿŸ中"
        self.put("out/f", "\n".join(letters + "iIsS").encode())
        self.shell("cd out; lzend -1 f -o ../letters")
        self.env["LC_ALL"] = "C.UTF-8"
        for letter in letters:
            self.compare(["f"], "letters", "-io", letter)

    def test_corners_of_the_syntax(self):
        for words in (["-e", ""], ["-c", "^$"], ["-f", "/dev/null"], ["*"],
                      ["-E", "{"], ["-E", "a{,1}b"], ["-E", "x)"], ["a^"],
                      [r"\(^a\|b$\)"], ["-E", "("], ["[:space:]"], ["a\nb"],
                      ["-E", "a||b"], ["-2", "12"], ["-wo", "ab*"],
                      ["-E", "é|è"], ["-oE", "a|[aA]"], ["-oE", "[a-c]|[aA]"],
                      ["^"], ["$"], ["^[ab]"], ["[ab]$"], ["[^ ]"],
                      ["-E", "{1"], ["-E", "a$*"], ["-E", "*a"], ["-oE", "{a"],
                      ["-E", "{1}a"], ["-E", "^*a"], ["-oE", "a|+b"],
                      ["-E", r"a\>?b"], ["[:0-9:]"], ["[^:alpha:]"], ["[:::]"],
                      ["-Px", r"(*UCP)\w+"], ["-Px", r"\Qa.b"],
                      ["-c", "a*"], ["-c", "^a*$"], ["-cw", "a*"]):
            self.compare(self.names, "packed", *words)


class LongLines(Grep):
    """Lines that are searched in parts, as they are over 256 KiB or do not
    fit the budget."""

    def setUp(self):
        super().setUp()
        rng = random.Random(2)
        filler = "".join(rng.choices("xyz ü", k=3001))

        def line(pieces):
            def words():
                return "".join(rng.choices(WORDS, k=rng.randrange(4)))
            return (words() + "".join(
                filler[rng.randrange(9):] + words() * (rng.random() < 0.1)
                for _ in range(pieces)) + words()).encode()
        self.names = ["f1", "f2", "f3", "f4"]
        self.put("out/f1", b"\n".join(map(line, [1, 300, 0, 90, 0, 280])))
        self.put("out/f2", line(300) + b"\n")
        self.put("out/f3", line(300) + b"\xff" + line(9) + b"\nab\n")
        self.put("out/f4", b"ab\0" + line(300) + b"\0c\n")
        self.shell("""cd out; lzend -1 f? -o ../packed; lzend f? -o ../greedy
            """)

    def put(self, name, data):
        os.makedirs(self.dir / "out", exist_ok=True)
        super().put(name, data)

    def test_random_patterns_and_flags(self):
        for seed in range(ROUNDS // 4):
            rng = random.Random(seed)
            pattern = rng.choice(["", "", "", "^", r"\b"]) + "".join(
                rng.choices(["a", "ab", "bc", "é", "1", "[bc]", "[^xyz ü]",
                             "(a|12)", "b{1,2}"], k=rng.randint(1, 3))
            ) + rng.choice(["", "", ".", "c?", "$", r"\b"])
            words = ["-E", "-e", pattern, rng.choice(
                ["-ob", "-onb", "-c", "-nb", "-l"]), *rng.sample(
                ["-i", rng.choice(["-w", "-w", "-x"]), "-v", "-m2", "-a",
                 "-I"], rng.randrange(3))]
            self.env["LC_ALL"] = rng.choice(["C", "C.UTF-8"])
            with self.subTest(seed=seed, locale=self.env["LC_ALL"]):
                self.compare(self.names, rng.choice(["packed"] * 3 + [
                    "greedy"]), *words, ours=["-M32Mi"])

    def test_matches_at_the_borders_of_parts(self):
        self.env["LC_ALL"] = "C"
        for pattern in [".{77}", "^.", ".$", r"\b[xyz]{3}\b"]:
            self.compare(["f1"], "packed", "-Eob", "--include=f1", pattern)


class Ours(Grep):
    def test_changes_name_the_version_where_a_line_comes_or_goes(self):
        self.shell("""mkdir v1 v2 v3; printf 'k1\\nk2\\n' > v1/f
            echo k3 > v1/g; printf 'no\\nk2\\nk4\\n' > v2/f; cp v2/f v3
            for v in v?; do tar cf $v.tar --sort=name $v; done
            echo k5 > a; echo k5 > b; echo k6 > c; lzend -3 v?.tar a b c -o x
            """)
        self.assertEqual(
            self.grep("--changes", "-n", "k", "x").decode().split(),
            ["+v1.tar/v1/f:1:k1", "+v1.tar/v1/f:2:k2", "+v1.tar/v1/g:1:k3",
             "-v2.tar/v2/f:1:k1", "+v2.tar/v2/f:3:k4", "-v2.tar/v2/g:1:k3",
             "+a:1:k5", "-c:1:k5", "+c:1:k6"])
        self.assertEqual(self.grep("-l", "--member=*/*/g", "k", "x", "-",
                                   data=self.get("x")),
                         b"x/v1.tar/v1/g\n(standard input)/v1.tar/v1/g\n")
        self.assertEqual(self.grep("-c", "--no-inside", "ustar", "x",
                                   "--member=v1.tar"), b"v1.tar:3\n")

    def test_json_escapes_names_and_lines(self):
        self.put("x", self.lzend("--name=\x1b", data=b'no\n"\xff\x1b hit\n'))
        self.assertEqual(json.loads(self.grep("--json", "hit", "x")), {
            "type": "match", "archive": "x", "file": "\x1b", "line": 2,
            "offset": 3, "text": '"\udcff\x1b hit', "matches": [[4, 7]]})

    def test_trouble_has_the_status_2(self):
        self.put("a", b"hit\n" + noise(3 * MIB))
        self.put("b", noise(3 * MIB, 2).replace(b"\0", b" ") + b"\nhit\n")
        packed = bytearray(self.lzend("-1c", "a", "b"))
        packed[1000] ^= 1
        self.put("x", packed)
        self.assertEqual(self.grep("-x", "hit", "x", status=2,
                                   says="x: a: damaged"), b"b:hit\n")
        self.grep("hit", "missing", status=2, says="missing: No such")
        self.grep("-z", "hit", "x", status=2, says="--null-data")
        self.grep("--member=c", "hit", "x", status=2, says="'c'")

    def test_plain_and_compressed_files_are_searched_too(self):
        self.put("noise", noise(3 * MIB).replace(b"\0", b" ") + b"\n777\n")
        self.shell("""mkdir d; seq 900 >d/a; gzip -k d/a; xz -k d/a; lzend d/a
            tar czf t.tgz d/a; : >empty; seq 90000 | zstd | head -c -9 >cut""")
        names = "d/a", "./d/a.gz", "d/a.xz", "noise", "empty"
        found = self.grep("-x", "777", *names, "d/a.lzend", "t.tgz")
        self.assertEqual(found.decode().split(":777\n"),
                         [*names[:-1], "d/a.lzend/d/a", "t.tgz/d/a", ""])
        self.assertEqual(self.grep("-x", "777", data=self.get("d/a.gz")),
                         b"(standard input):777\n")
        self.assertEqual(self.grep("-x", "777", "cut", status=2,
                                   says="truncated zstd"), b"cut:777\n")
        self.assertNotIn("salvage", self.stderr)
        self.grep("777", data=bytes(4) + self.get("d/a.lzend")[4:], status=2,
                  says="damaged")
        self.grep("777", data=self.get("d/a.gz") + b"more", says="other bytes")

    def test_what_is_left_of_a_cut_archive_is_searched(self):
        for level in "-1", "--greedy":
            self.shell(f"seq 900000 | lzend {level} >all; head -c-40 all >x")
            for words, data in (["x"], b""), ([], self.get("x")):
                self.assertEqual(self.grep("-hx", "777", *words, data=data,
                                           status=2, says="truncated"),
                                 b"777\n")

    @without_sanitizer
    def test_a_billion_hits_a_huge_line_and_a_closed_pipe(self):
        self.shell("(yes a || :) | head -c 2G | lzend -1 > many;"
                   "(head -c 100M /dev/zero | tr '\\0' a; echo b) |"
                   "lzend -1 > long")
        self.assertEqual(
            self.shell("ulimit -v 200000; lzendgrep -hc -M 100Mi a many"),
            b"%d\n" % 2**30)
        self.assertEqual(self.shell("lzendgrep -h a many | head -1",
                                    status=141), b"a\n")
        self.assertEqual(self.grep("-hbo", "ab", "long"),
                         b"%d:ab\n" % (100 * MIB - 1))
        whole = b"a" * 100 * MIB + b"b\n"
        self.assertTrue(self.grep("-h", "a.*b", "long") == whole)
        self.assertTrue(self.shell(
            "ulimit -v 200000; lzendgrep -hM64Mi ab long") == whole)
        self.grep("-M64Mi", "a.*b", "long", status=2, says="raise --memory")
        self.assertEqual(self.grep("-hcM64Mi", "cd.*e", "long", status=1),
                         b"0\n")

    @without_sanitizer
    def test_a_tiny_budget_is_told_enough_to_decode(self):
        self.put("a.lzend", self.lzend(
            "-3", data=noise(20_000).hex("\n", 30).encode()))
        for budget in range(22, 25):
            self.with_asked_memory(budget, "--threads=2", "--changes", "-ao",
                                   "--no-inside", "abcd", "a.lzend",
                                   program="lzendgrep")

    def test_a_spool_can_be_forbidden(self):
        text = noise(12 * MIB).hex("\n", 30).encode() + b"\nneedle\n"
        for data, says in ((self.lzend("-1", data=text), "a piped archive"),
                           (text, "without a temporary file")):
            words = "-hM64Mi", "needle"
            self.assertEqual(self.grep(*words, data=data), b"needle\n")
            self.grep("--no-spool", *words, data=data, status=2, says=says)
        for data in b"needle\n", self.lzend("-1", data=b"needle\n"):
            self.assertEqual(self.grep("--no-spool", "-h", "ne", data=data),
                             b"needle\n")
