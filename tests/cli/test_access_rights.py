"""Nothing that lzend makes or shows changes who can get at the text."""
import os
import shutil

from harness import LZEND, TEXT, without_sanitizer
from mount_case import Mounting


def user(number, group=None):
    return (f"setpriv --reuid {number} --regid {group or number} "
            "--clear-groups ")


class Rights(Mounting):
    def setUp(self):
        super().setUp()
        self.dir.chmod(0o777)
        self.put("a")
        self.put("b", b"more")
        self.lzend("-3", "a", "-o", "x")
        self.require("setfacl -m u:1:r b", "this file system has no ACLs")

    def require_users(self):
        self.require(user(1001) + "cat a", "there are no other users")
        shutil.copy(LZEND, self.dir / "lzend")

    @without_sanitizer
    def test_piped_text_is_as_private_as_the_file_that_it_replaces(self):
        self.shell("""umask 022; echo a | lzend -o new; chmod 600 new
            echo b | lzend -f -o new; test "$(stat -c %a new)" = 600""")

    def test_a_file_that_would_change_hands_is_not_replaced(self):
        self.require_users()
        self.shell("chown 1001:1001 x; chmod 600 x; setfacl -m u:1002:rw x")
        before = self.get("x")
        for words in "--append b -o x", "--delete x a":
            self.shell(user(1002) + "./lzend " + words, status=1, says="owner")
        self.assertEqual(self.get("x"), before)
        self.shell("setfacl -b x; chmod 666 x;"
                   + user(1002) + "./lzend --append b -o x")

    def test_extended_attributes_stay(self):
        self.require("setfattr -n user.origin -v here x", "no attributes")
        self.shell("lzend --append b -o x; lzend --delete x a")
        self.assertEqual(os.getxattr(self.dir / "x", "user.origin"), b"here")

    def test_a_mount_lets_in_nobody_whom_the_archive_keeps_out(self):
        self.require_users()
        self.shell("tar --mode=a+rwxs -cf t a; mkdir d; lzend -1 t -o d/x")
        for closing in ("chown 0:1003 d/x; chmod 600 d/x;"
                        "setfacl -m u:1002:r d/x",
                        "chmod 644 d/x; setfacl -m u:1001:- d/x",
                        "setfacl -b d/x; chmod 644 d/x; chmod 700 d"):
            self.shell(closing)
            self.mount("-o", "allow_other,inside", "d/x")
            self.assertEqual(self.get("mnt/t/a"), TEXT)
            self.assertEqual(os.stat(self.mnt / "t/a").st_mode & 0o7077, 0)
            self.shell(user(1001, 1003) + "cat mnt/t/a", status=1)
            self.unmount()

    def test_an_append_tells_if_it_lets_more_people_in(self):
        self.require_users()
        for number, (archive, new, tells) in enumerate((
                ("644 0", "600 0", True), ("640 0", "640 1001", True),
                ("644 0", "640 0", True), ("640 1001", "640 1001", False),
                ("600 0", "600 1001", False), ("666 0", "644 1001", False))):
            self.shell("close() { chmod $2 $1; chgrp $3 $1; };"
                       f"cp a n{number}; close x {archive};"
                       f"close n{number} {new};"
                       f"lzend --append n{number} -o x")
            self.assertEqual("keeps out" in self.stderr, tells, (archive, new))
        self.shell("mkdir -m700 d; cp a d; lzend --append -r d -o x",
                   says="whom d keeps out")

    def test_no_new_file_is_open_to_another_group(self):
        self.require_users()
        self.shell("""umask 022; cp a c; chgrp 1001 a c x; chmod 640 a c x
            mkdir -m700 d; echo open >d/f; mkdir -m2755 same; chgrp 1001 same
            lzend -3 a c -o both; lzend --salvage x -o saved
            lzend --member a x -o part; lzend -x x -C out; lzend -r d -o tree
            lzend -3 a c -o same/both; lzend -r d --output-dir-flat out""")
        modes = self.shell("stat -c %a both saved part out/* tree same/both")
        self.assertEqual(modes.split(), [b"600"] * 6 + [b"640"])

    def test_a_mirror_is_as_private_as_its_tree(self):
        self.shell("mkdir -p d/e; chmod 700 d; chmod 750 d/e; cp a d/e;"
                   "lzend -r d --output-dir-mirror out")
        self.assertEqual(self.shell("stat -c %a out/d out/d/e"), b"700\n750\n")
