"""--from-*, on what the real compressors write."""
from harness import TEXT, Case, noise, tool

FORMATS = {"gzip": "gzip", "bzip2": "bzip2", "xz": "xz -1", "zstd": "zstd"}


class Sources(Case):
    def through(self, flag, packed, **options):
        archive = self.lzend(f"--from-{flag}", data=packed, **options)
        return self.lzend("-d", data=archive)

    def test_reads_what_each_command_writes(self):
        text = TEXT * 12
        for flag, command in (
                *FORMATS.items(), ("gzip", "bgzip"), ("bzip2", "pbzip2 -b1"),
                ("xz", "pixz -t -0"), ("xz", "xz -0 --format=lzma"),
                ("xz", "xz -T2 -0 --block-size=99k"), ("zstd", "pzstd -q"),
                ("zstd", "zstd --long=30")):
            packed = tool(command, text)
            for own in flag, "auto":
                with self.subTest(command=command, flag=own):
                    self.assertSame(self.through(own, packed), text)

    def test_concatenated_and_empty_members(self):
        for flag, command in FORMATS.items():
            parts = [tool(command, part) for part in (b"", TEXT, b"", b"end")]
            self.assertSame(self.through(flag, b"".join(parts)), TEXT + b"end")
            self.assertEqual(self.through(flag, parts[0]), b"")

    def test_zero_padding(self):
        for flag in "gzip", "bzip2", "xz":
            padded = tool(FORMATS[flag], TEXT) + bytes(100_000)
            self.assertSame(self.through(flag, padded), TEXT)

    def test_trailing_bytes_warn_and_keep_data_and_input(self):
        for flag in "gzip", "bzip2":
            self.put("a.gz", tool(flag, TEXT) + b"other bytes")
            self.lzend(f"--from-{flag}", "--rm", "-f", "a.gz", status=2,
                       says=("a.gz: other bytes follow", "kept"))
            self.assertSame(self.lzend("-dc", "a.lzend"), TEXT)
            self.assertEqual(self.files(), ["a.gz", "a.lzend"])

    def test_faults_name_file_cause_and_offset_and_leave_nothing(self):
        for flag, command in FORMATS.items():
            packed = tool(command, noise(20000))
            flipped = packed[:9000] + bytes([packed[9000] ^ 4]) + packed[9001:]
            other = tool("xz" if flag == "gzip" else "gzip", TEXT)
            for data, says in (
                    (packed[:9000], ("truncated", "at byte 9000")),
                    (b"", ("truncated", "at byte 0")),
                    (flipped, (f"damaged {flag}", "at byte")),
                    (other, (f"not in {flag} format", "at byte 0"))):
                with self.subTest(flag=flag, says=says):
                    self.put("bad", data)
                    self.lzend(f"--from-{flag}", "bad", status=1,
                               says=("bad: ", *says))
                    self.assertEqual(self.files(), ["bad"])
                    piped = self.lzend(f"--from-{flag}", data=data, status=1)
                    self.lzend("-t", data=piped, status=1)

    def test_auto_passes_plain_input_through(self):
        self.assertSame(self.through("auto", TEXT), TEXT)
        self.assertEqual(self.through("auto", b""), b"")

    def test_suggests_the_flag(self):
        for flag, command in FORMATS.items():
            self.lzend(data=tool(command, TEXT), says=f"--from-{flag}")

    def test_drops_the_compression_suffix(self):
        for name, command in ("a.tar.xz", "xz"), ("b.tgz", "gzip"), \
                ("c.zst", "zstd"), ("d", "cat"):
            self.put(name, tool(command, TEXT))
            self.lzend("--from-auto", "--rm", name)
        self.assertEqual(self.files(), ["a.tar.lzend", "b.tar.lzend",
                                        "c.lzend", "d.lzend"])
