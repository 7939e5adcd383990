"""One connection to the broker, and the only user of paho. Its calls block.

paho's own thread is not used: it resends old messages after a reconnect, queues without a bound,
and cannot be stopped while it waits for a name server.
"""

import contextlib
import os
import socket
import ssl
import struct
import threading
import time
from collections.abc import Callable, Iterable
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from bridge.errors import DeviceError
from bridge.monitor.mqtt.access import read_credentials, tls_context
from bridge.monitor.mqtt.settings import OFFLINE, Message, MqttSettings

ANSWER_TIMEOUT = 5.0
KEEPALIVE = 15

_STOP_CHECK = 0.05
_IDLE_CHECK = 1.0
_LOGIN_REFUSALS = ("Bad user name or password", "Not authorized")


class StoppedError(Exception):
    """The gateway stops, and the broker's answer is no longer waited for."""


class Connection:
    def __init__(self, settings: MqttSettings, stop: threading.Event) -> None:
        self._settings = settings
        self._stop = stop
        self._verdict: ReasonCode | None = None
        self._client = Client(
            CallbackAPIVersion.VERSION2, settings.client_id, reconnect_on_failure=False
        )

    def open(self) -> None:
        settings, client = self._settings, self._client
        client.connect_timeout = ANSWER_TIMEOUT
        client.on_connect = self._note_verdict
        will = settings.availability(OFFLINE)
        client.will_set(will.topic, will.payload, qos=1, retain=True)
        if credentials := read_credentials(settings):
            client.username_pw_set(credentials.username, credentials.password)
        if context := tls_context(settings):
            client.tls_set_context(context)
        try:
            client.connect(settings.broker.host, settings.broker.port, KEEPALIVE)
        except (OSError, UnicodeError) as error:
            raise DeviceError(_remedy(error)) from None
        self._discard_on_close(True)
        self._wait_for(client.is_connected)

    def deliver(self, messages: Iterable[Message]) -> None:
        """Return once the broker has acknowledged the retained ones, so that none pile up."""
        receipts = [self._publish(message) for message in messages]
        self._wait_for(lambda: all(is_published() for is_published in receipts))

    def idle(self, seconds: float) -> None:
        """Keep the connection alive for this long, or until the gateway stops."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0 and not self._stop.wait(min(left, _IDLE_CHECK)):
            self._check(self._client.loop(0))

    def say_goodbye(self) -> None:
        """No answer is needed: a broker that does not get this far publishes the will."""
        self._discard_on_close(False)
        self._publish(self._settings.availability(OFFLINE))
        self._client.disconnect()

    def close(self) -> None:
        # The callback would keep the client, and with it two more sockets, until a collection.
        self._client.on_connect = None
        if sock := self._client.socket():
            with contextlib.suppress(OSError):
                sock.close()

    def _publish(self, message: Message) -> Callable[[], bool]:
        # States go at QoS 0, which a broker does not save up for subscribers that are away.
        qos = 1 if message.retained else 0
        receipt = self._client.publish(message.topic, message.payload, qos, message.retained)
        self._check(receipt.rc)
        return receipt.is_published

    def _wait_for(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + ANSWER_TIMEOUT
        while not is_done():
            if self._stop.is_set():
                raise StoppedError
            if time.monotonic() > deadline:
                raise DeviceError("the broker does not answer; check it and the network")
            self._check(self._client.loop(_STOP_CHECK))

    def _check(self, code: MQTTErrorCode) -> None:
        if code == MQTTErrorCode.MQTT_ERR_SUCCESS:
            return
        if self._verdict is None:
            raise DeviceError(
                "the connection was closed before the login; check the port, whether it needs "
                "`mqtts://`, and whether the broker wants a client certificate"
            )
        if str(self._verdict) in _LOGIN_REFUSALS:
            raise DeviceError("the broker refuses the login; check `monitor.mqtt.credentials`")
        if self._verdict.is_failure:
            raise DeviceError(f"the broker says: {str(self._verdict).lower()}; see its log")
        raise DeviceError(
            "the connection was lost; if that goes on, see that no other gateway has this "
            "`monitor.mqtt.node`"
        )

    def _note_verdict(
        self, _client: Client, _data: Any, _flags: Any, verdict: ReasonCode, _: Any
    ) -> None:
        self._verdict = verdict

    def _discard_on_close(self, discards: bool) -> None:
        """Otherwise the kernel delivers a closed socket's old states when the network is back."""
        if isinstance(sock := self._client.socket(), socket.socket):
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", discards, 0))


def _remedy(error: OSError | UnicodeError) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return "the host name is unknown; correct it, or give the IP address"
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({error.verify_message}); check "
            "`monitor.mqtt.ca_file`, the host name and this machine's clock"
        )
    if isinstance(error, ssl.SSLError | ConnectionResetError):
        return "the handshake failed; check that the port speaks TLS, and the client certificate"
    cause = os.strerror(error.errno).lower() if error.errno else "no answer"
    return f"{cause}; check the address, the network and that the broker runs"
