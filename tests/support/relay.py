"""Passes loopback connections on to a port, until they are made to vanish."""
import contextlib
import socket
import threading


class Relay:
    """Its first connection falls silent after `silent_after` bytes."""

    def __init__(self, port, silent_after):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.sockets = [self.listener]
        self.connections = 0
        self.begin(self.accept, port, silent_after)

    @staticmethod
    def begin(work, *arguments):
        def run():
            with contextlib.suppress(OSError):
                work(*arguments)
        threading.Thread(target=run, daemon=True).start()

    def accept(self, port, most):
        while True:
            client = self.listener.accept()[0]
            server = socket.create_connection(("127.0.0.1", port))
            self.sockets += client, server
            self.connections += 1
            self.begin(self.pump, client, server, float("inf"))
            self.begin(self.pump, server, client, most)
            most = float("inf")

    @staticmethod
    def pump(source, target, most):
        while most > 0 and (data := source.recv(65536)):
            target.sendall(data)
            most -= len(data)

    def stop(self):
        for own in self.sockets:
            with contextlib.suppress(OSError):
                own.shutdown(socket.SHUT_RDWR)
            own.close()
