"""A loopback proxy that stands in for a network: it forwards, delays and limits the rate, and can be cut."""

import math
import queue
import socket
import threading
import time


class Link:
    """`target` is (host, port) or a Unix socket's path. `round_trip` is in seconds, `rate` in bits per second.

    With `path`, it listens on a Unix socket. The rate can be changed at any time, and the link is silent while `flows`
    is cleared. `carried` counts the bytes of both directions.
    """

    # What a router would queue before TCP has to slow down.
    QUEUE_SECONDS = 0.2

    def __init__(self, target, round_trip=0.0, rate=None, port=0, path=None):
        self._target, self._delay, self.rate = target, round_trip / 2, rate
        self._listener = socket.create_server(path or ("127.0.0.1", port),
                                              family=socket.AF_UNIX if path else socket.AF_INET)
        self.port = None if path else self._listener.getsockname()[1]
        self.address = f"unix:{path}" if path else f"127.0.0.1:{self.port}"
        self._sockets = []
        self._gaps, self._until_cut, self._lock = iter(()), math.inf, threading.Lock()
        self.cuts = self.carried = 0
        self.flows = threading.Event()
        self.flows.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.cut()

    def retarget(self, target):
        """For new connections."""
        self._target = target

    def cut(self):
        sockets, self._sockets = self._sockets, []
        for end in sockets:
            self._shut(end)

    def cut_after(self, gaps):
        """Cuts again and again, each time after the next number of bytes, counting both directions."""
        with self._lock:
            self._gaps = iter(gaps)
            self._until_cut = next(self._gaps)

    def _send(self, sink, data):
        with self._lock:
            allowed = min(len(data), self._until_cut)
            self._until_cut = self._until_cut - allowed if allowed == len(data) else next(self._gaps, math.inf)
            self.carried += allowed
            self.cuts += allowed < len(data)
        try:
            sink.sendall(data[:allowed])
        finally:
            if allowed < len(data):
                self.cut()

    @staticmethod
    def _shut(end):
        try:
            end.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass

    def _accept(self):
        while True:
            try:
                near = self._listener.accept()[0]
            except OSError:
                return
            far = socket.socket(socket.AF_UNIX if isinstance(self._target, str) else socket.AF_INET)
            if far.connect_ex(self._target) != 0:
                near.close()
                continue
            for end in (near, far):
                if end.family == socket.AF_INET:
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._sockets += [near, far]
            for source, sink in ((near, far), (far, near)):
                packets = queue.SimpleQueue()
                threading.Thread(target=self._receive, args=(source, packets), daemon=True).start()
                threading.Thread(target=self._deliver, args=(packets, sink), daemon=True).start()

    def _receive(self, source, packets):
        free_at = 0.0
        while True:
            try:
                data = source.recv(16384 if self.rate else 1 << 20)
            except OSError:
                data = b""
            now = time.monotonic()
            free_at = max(free_at, now) + (8 * len(data) / self.rate if self.rate else 0)
            packets.put((free_at + self._delay, data))
            if not data:
                return
            time.sleep(max(0.0, free_at - now - self.QUEUE_SECONDS))

    def _deliver(self, packets, sink):
        while True:
            due, data = packets.get()
            time.sleep(max(0.0, due - time.monotonic()))
            self.flows.wait()
            try:
                self._send(sink, data)
            except OSError:
                data = b""
            if not data:
                return self._shut(sink)
