"""A real server, with and without TLS."""
import shutil
import socket
import subprocess
import urllib.parse

from harness import MIB, wait_until, without_sanitizer
from relay import Relay
from url_case import LOGIN, Serving

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log errors;
events {{}}
http {{
  log_format short '$server_protocol $connection $status $request_method';
  access_log requests short;
  {temporary}
  root .;
  ssl_certificate server.pem; ssl_certificate_key server.key;
  server {{
    listen 127.0.0.1:{plain};
    listen 127.0.0.1:{secure} ssl;
    listen 127.0.0.1:{second} ssl http2;
    location /whole/ {{ alias ./; max_ranges 0; }}
    location /closed/ {{
      alias ./; auth_basic closed; auth_basic_user_file logins;
    }}
    location /up {{ return 302 https://127.0.0.1:{secure}/a.lzend; }}
    location /down {{ return 302 http://127.0.0.1:{plain}/a.lzend; }}
    location /over {{ return 302 https://127.0.0.1:{secure}/down; }}
  }}
}}
"""


def free_ports(count):
    holders = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [holder.getsockname()[1] for holder in holders]
    for holder in holders:
        holder.close()
    return ports


class Nginx(Serving):
    def setUp(self):
        super().setUp()
        if not NGINX or not shutil.which("openssl"):
            self.skipTest("nginx or openssl is not installed")
        self.store_noise(12 * MIB)
        self.certify("server", "IP:127.0.0.1")
        self.env["CURL_CA_BUNDLE"] = "server.pem"
        self.put("logins", b"ann:{PLAIN}hunter2\n")
        self.start_nginx()

    def certify(self, name, address):
        self.shell(f"openssl req -x509 -newkey ec -pkeyopt "
                   f"ec_paramgen_curve:P-256 -nodes -subj /CN={name} -addext "
                   f"subjectAltName={address} -keyout {name}.key -out "
                   f"{name}.pem")

    def start_nginx(self):
        plain, secure, second = free_ports(3)
        self.put("nginx.conf", CONFIGURATION.format(
            plain=plain, secure=secure, second=second, temporary="".join(
                f"{kind}_temp_path temporary; " for kind in
                ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        ).encode())
        (self.dir / "nginx.pid").unlink(missing_ok=True)
        nginx = subprocess.Popen([NGINX, "-p", self.dir, "-c", "nginx.conf"])
        self.addCleanup(nginx.wait)
        self.addCleanup(nginx.kill)
        # It writes that file once it listens.
        wait_until(lambda: (self.dir / "nginx.pid").exists() or nginx.poll())
        self.plain = f"http://127.0.0.1:{plain}/"
        self.secure = f"https://127.0.0.1:{secure}/"
        self.second = f"https://127.0.0.1:{second}/"

    def requests(self):
        return [line.split() for line in
                self.get("requests").decode().splitlines()]

    def test_each_protocol(self):
        for root, protocol, most in ((self.plain, "HTTP/1.1", 16),
                                     (self.secure, "HTTP/1.1", 16),
                                     (self.second, "HTTP/2.0", 1)):
            before = len(self.requests())
            self.assertSame(self.lzend("-dc", root + "a.lzend"), self.text)
            self.assertEqual(self.stderr, "")
            own = self.requests()[before:]
            self.assertEqual({(line[0], *line[2:]) for line in own},
                             {(protocol, "206", "GET")})
            self.assertLessEqual(len({line[1] for line in own}), most)

    def test_a_connection_that_falls_silent_is_left(self):
        relay = Relay(urllib.parse.urlsplit(self.second).port, 6 * MIB)
        self.addCleanup(relay.stop)
        self.env["LZEND_URL_TIMEOUT"] = "2"
        self.assertSame(
            self.lzend("-dc", f"https://127.0.0.1:{relay.port}/a.lzend"),
            self.text)
        self.assertGreater(relay.connections, 1)

    def test_certificates_are_verified(self):
        url = self.secure + "a.lzend"
        del self.env["CURL_CA_BUNDLE"]
        self.lzend("-l", url, status=1, says="certificate")
        self.certify("other", "IP:127.0.0.1")
        self.shell(f"SSL_CERT_FILE=other.pem lzend -l {url}", status=1,
                   says="certificate")
        self.assertEqual(self.requests(), [])
        self.shell(f"SSL_CERT_FILE=server.pem lzend -l {url}")
        self.shell("mkdir trusted; cp server.pem trusted; openssl rehash "
                   f"trusted; SSL_CERT_DIR=trusted lzend -l {url}")

    def test_a_certificate_for_another_host_is_refused(self):
        self.certify("server", "DNS:example.invalid")
        self.start_nginx()
        self.lzend("-l", self.secure + "a.lzend", status=1, says="name")
        self.assertEqual(self.requests(), [])

    def test_redirects_lead_up_and_never_down(self):
        self.assertSame(self.lzend("-dc", self.plain + "up"), self.text)
        for url in self.secure + "down", self.plain + "over":
            self.lzend("-l", url, status=1, says="from https to http")

    def test_a_login(self):
        url = self.secure + "closed/a.lzend"
        self.lzend("-t", url, status=1, says="401 Unauthorized")
        self.lzend("-t", url.replace("//", "//" + LOGIN))

    def test_ranges_turned_off(self):
        for root in self.plain, self.second:
            self.assertSame(self.lzend("--range=5M:99", root + "whole/a.lzend",
                                       says="ignores ranges"),
                            self.text[5_000_000:][:99])

    @without_sanitizer
    def test_the_budget_covers_tls(self):
        self.store_noise(40 * MIB)
        self.shell("cat /etc/ssl/certs/ca-certificates.crt >> server.pem || :")
        for root in self.secure, self.second:
            self.assertSame(
                self.with_asked_memory(24, "-dc", root + "a.lzend"), self.text)
