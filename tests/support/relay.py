"""A relay in front of a test's own server, which can lose a reply."""

import select
import socket
import threading
from contextlib import suppress


class Relay:
    """Passes bytes both ways. Set `lose_reply_to` to cut off the next request that holds it."""

    def __init__(self, server):
        self.lose_reply_to = None
        self._target = ("127.0.0.1", server.port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}/0"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._pass_on, args=[near], daemon=True).start()

    def _pass_on(self, near):
        doomed = False
        with suppress(OSError), near, socket.create_connection(self._target) as far:
            while True:
                source = select.select([near, far], [], [])[0][0]
                if not (data := source.recv(2**16)) or (doomed and source is far):
                    return
                if source is near and self.lose_reply_to and self.lose_reply_to in data:
                    doomed, self.lose_reply_to = True, None
                (far if source is near else near).sendall(data)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
