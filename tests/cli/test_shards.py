"""The manual's shards over ssh, against an sshd of the test's own."""
import os
import shutil
import socket
import subprocess

from harness import (LZEND, TEXT, Case, noise, tool, wait_until,
                     without_sanitizer)

SSHD = shutil.which("sshd", path=os.environ["PATH"] + ":/usr/sbin")


@without_sanitizer
class OverSsh(Case):
    def start_server(self):
        if not SSHD:
            self.skipTest("sshd is not installed")
        if os.geteuid() == 0:
            os.makedirs("/run/sshd", exist_ok=True)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.shell("mkdir remote; for key in host user; do "
                   "ssh-keygen -qt ed25519 -N '' -f $key; done")
        self.put("sshd.conf", f"""
            ListenAddress 127.0.0.1:{port}
            HostKey {self.dir}/host
            AuthorizedKeysFile {self.dir}/user.pub
            PidFile {self.dir}/pid
            StrictModes no
            UsePAM yes
            PasswordAuthentication no
            KbdInteractiveAuthentication no
            SetEnv HOME={self.dir}/remote
            """.encode())
        self.put("ssh.conf", f"""
            HostName 127.0.0.1
            Port {port}
            IdentityFile {self.dir}/user
            UserKnownHostsFile {self.dir}/known
            StrictHostKeyChecking accept-new
            BatchMode yes
            """.encode())
        server = subprocess.Popen([SSHD, "-Def", self.dir / "sshd.conf"],
                                  stderr=subprocess.DEVNULL)
        self.addCleanup(server.wait)
        self.addCleanup(server.terminate)
        wait_until(lambda: (self.dir / "pid").exists() or server.poll())

    def setUp(self):
        super().setUp()
        self.start_server()
        self.put("remote/.bashrc",
                 f"PATH={os.path.dirname(LZEND)}:$PATH\n".encode())
        for name in "abcd":
            text = name.encode() + noise(99_000) + TEXT
            self.put(name + ".xz", tool("xz", text))
        self.env.update(HOME=str(self.dir),
                        PARALLEL_SSH=f"ssh -F {self.dir}/ssh.conf")

    def test_shards_that_share_make_one_small_archive(self):
        self.shell(f"""
            lzend -3 --from-xz a.xz -o base.lzend
            parallel -S 1/one,1/two --workdir {self.dir}/remote \
                --transfer --basefile base.lzend --cleanup -k -n2 \
                lzend --base base.lzend --from-xz -M 8Gi -c \
                ::: [bcd].xz > rest.lzend
            cat base.lzend rest.lzend > all.lzend
            cat all.lzend | lzend -d | cmp - <(xzcat *.xz)""")
        self.assertEqual(self.names("all.lzend"), list("abcd"))
        self.assertLess(len(self.get("rest.lzend")), 2000)

    def test_shards_from_two_hosts_make_one_archive(self):
        self.shell(f"""
            parallel -S 1/one,1/two --workdir {self.dir}/remote \
                --transfer --cleanup -k -n2 \
                lzend -3 --from-xz -M 8Gi -c ::: *.xz > all.lzend
            lzend -dc all.lzend | cmp - <(xzcat *.xz)""")
        self.assertEqual(self.names("all.lzend"), list("abcd"))
