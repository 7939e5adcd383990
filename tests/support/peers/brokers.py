"""A real mosquitto on loopback, its own client as the witness, and a broker that is stuck."""

import contextlib
import getpass
import json
import os
import shutil
import socket
import subprocess
import threading

from tests.support.inverters import Lines
from tests.support.tools import require
from tests.support.wire import eventually

AVAILABILITY = "bms-bridge/battery/availability"


def tool(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    require(path, name)
    return path


def self_signed(folder, name):
    """A certificate for 127.0.0.1 that is its own authority, and its key."""
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    options = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -addext"
    names = ["subjectAltName=IP:127.0.0.1", "-subj", f"/CN={name}"]
    command = [tool("openssl"), *options.split(), *names, "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


class Mosquitto:
    """`port` is the gateway's, with `settings`. The witness has an open one of its own."""

    def __init__(self, folder, settings="allow_anonymous true"):
        with (
            socket.create_server(("127.0.0.1", 0)) as one,
            socket.create_server(("127.0.0.1", 0)) as two,
        ):
            self.port, self.open_port = one.getsockname()[1], two.getsockname()[1]
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        self._config.write_text(
            f"per_listener_settings true\nuser {getpass.getuser()}\nlog_type all\n"
            f"listener {self.open_port} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen([tool("mosquitto"), "-c", self._config], stderr=log)
        eventually(lambda: " running" in self.log, "mosquitto running")
        return self

    def stop(self, *_):
        self._process.kill()
        self._process.wait()

    __enter__, __exit__ = start, stop

    @property
    def log(self):
        return self._log.read_text()


class Witness:
    def __init__(self, broker):
        address = ["-h", "127.0.0.1", "-p", str(broker.open_port)]
        command = [tool("mosquitto_sub"), *address, "-t", "#", "-F", "%r %t %p"]
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE)
        self._lines = Lines(self._process)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()

    def messages(self):
        """Whether each came from the broker's store, its topic and its payload."""
        rows = (line.split(" ", 2) for line in list(self._lines.all))
        return [(stored == "1", topic, payload) for stored, topic, payload in rows]

    def latest(self):
        return {topic: payload for _, topic, payload in self.messages()}

    def sees(self, availability):
        eventually(lambda: self.latest().get(AVAILABILITY) == availability, availability)

    def document(self, topic, wanted=bool):
        def probe():
            found = json.loads(self.latest().get(topic, "{}"))
            return wanted(found) and found

        return eventually(probe, f"the wanted message on {topic}")


class StuckBroker:
    """Accepts and never reads. With `logs_in`, it first says that the login is good."""

    def __init__(self, logs_in):
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        self.port = self._server.getsockname()[1]
        self.clients = []
        self._thread = threading.Thread(target=self._accept, args=(logs_in,), daemon=True)
        self._thread.start()

    def _accept(self, logs_in):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._server.accept()
                self.clients.append(client)
                if logs_in:
                    client.sendall(bytes.fromhex("20 02 00 00"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        for sock in (self._server, *self.clients):
            sock.close()
