"""A real broker that listens on loopback only, and a client that overhears it."""

import getpass
import os
import shutil
import socket
import subprocess
import threading
import time
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

PROGRAM = shutil.which("mosquitto", path=f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Mosquitto:
    """`more` has further lines for its configuration, such as a second listener."""

    def __init__(self, folder, *more):
        self.port = free_port()
        self.address, self._file = f"127.0.0.1:{self.port}", Path(folder, "mosquitto.conf")
        lines = f"user {getpass.getuser()}", "per_listener_settings true", "set_tcp_nodelay true"
        lines += f"listener {self.port} 127.0.0.1", "allow_anonymous true", *more
        self._file.write_text("\n".join(lines) + "\n")
        self.start()

    def start(self):
        self._process = subprocess.Popen([PROGRAM, "-c", self._file], stderr=subprocess.DEVNULL)
        while True:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", self.port)):
                    return
            if self._process.poll() is not None:
                raise RuntimeError(f"mosquitto does not start with {self._file}")
            time.sleep(0.01)

    def close(self):
        self._process.kill()
        self._process.wait()


class Listener:
    """Keeps the time, the topic and the payload of every message, or passes them to `hear`."""

    def __init__(self, port, *topics, hear=None):
        self.heard, ready = [], threading.Event()
        hear = hear or (lambda *message: self.heard.append((time.perf_counter(), *message)))
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe([(topic, 0) for topic in topics])
        client.on_subscribe = lambda *_: ready.set()
        client.on_message = lambda _, __, message: hear(message.topic, message.payload)
        client.on_socket_open = lambda _, __, stream: stream.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        client.connect("127.0.0.1", port)
        client.loop_start()
        ready.wait()
        self.publish = client.publish

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()
