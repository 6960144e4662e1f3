"""The connection to an MQTT broker. It runs in the caller's thread, whenever that listens."""

import os
import re
import socket
import ssl
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import NoAnswerError, ProblemError

PASSWORD, USERNAME = "MRRC_MQTT_PASSWORD", "MRRC_MQTT_USERNAME"
_PATIENCE = 5.0  # seconds for each step of connecting
_KEEPALIVE = 10


@dataclass(frozen=True)
class Access:
    """The password is not kept here, so that nothing can print it."""

    address: str
    tls: bool = False
    ca_file: str | Path | None = None
    cert_file: str | Path | None = None
    key_file: str | Path | None = None
    username: str | None = None


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Broker:
    def __init__(self, access: Access, topics: Collection[str]) -> None:
        context = _context(access)
        self._host, self._port = _address(access.address, 8883 if context else 1883)
        self.name = f"the broker at {access.address}"
        username, password = access.username or os.environ.get(USERNAME), os.environ.get(PASSWORD)
        if password and not username:
            raise ProblemError(f"{PASSWORD} is set, and needs --username or {USERNAME}")
        try:
            from paho.mqtt.client import Client
            from paho.mqtt.enums import CallbackAPIVersion
        except ImportError as error:
            raise NoAnswerError("dispatch needs mrrc-verify's extra `mqtt`") from error
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"mrrc{os.urandom(8).hex()}")
        client.connect_timeout = _PATIENCE
        if context:
            client.tls_set_context(context)
        if username:
            client.username_pw_set(username, password and os.fsencode(password))  # type: ignore[arg-type]
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message = self._on_message
        self._topics, self._inbox, self._refusal = topics, list[Message](), ""
        self._hint = "" if context else "; if it expects TLS, add --tls"
        self.is_connected = False

    def connect(self) -> None:
        """Return once the subscriptions stand, or raise `NoAnswerError`."""
        self._refusal, deadline = "", Deadline(2 * _PATIENCE)
        try:
            self._client.connect(self._host, self._port, _KEEPALIVE)
        except ssl.SSLCertVerificationError as error:
            cause = f"{error.verify_message}; --ca-file names the authority to trust"
            raise NoAnswerError(f"{self.name} is not trusted: {cause}") from error
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise NoAnswerError(f"{self.name} cannot be reached: {cause}") from error
        if isinstance(stream := self._client.socket(), socket.socket):
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while not self.is_connected:
            is_closed = self._client.loop(0.1)
            if self._refusal:
                raise NoAnswerError(f"{self.name} refuses {self._refusal}")
            if is_closed or deadline.passed:
                raise NoAnswerError(f"{self.name} does not answer in MQTT{self._hint}")

    def _on_connect(self, client: Any, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            self._refusal = f"the connection: {reason}; check --username and {PASSWORD}"
        else:
            client.subscribe(
                [(topic, int(topic.endswith("/connection"))) for topic in self._topics]
            )

    def _on_subscribe(
        self, client: Any, _: Any, number: Any, reasons: Any, properties: Any
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            self._refusal = "the vehicles' topics to this user"
        self.is_connected = not self._refusal

    def _on_message(self, client: Any, _: Any, message: Any) -> None:
        self._inbox.append(Message(message.topic, message.payload, bool(message.retain)))

    def listen(self, seconds: float) -> list[Message]:
        """What has come, as soon as there is something, or after so many seconds."""
        if not self.is_connected:
            time.sleep(seconds)
        elif self._client.loop(seconds):
            self.is_connected = False
        messages, self._inbox = self._inbox, []
        return messages

    def publish(self, topic: str, payload: str) -> None:
        """At QoS 0, as the standard says: without a connection the message is lost."""
        if self.is_connected:
            self._client.publish(topic, payload)

    def close(self) -> None:
        self._client.disconnect()
        self.is_connected = False


def _address(text: str, port: int) -> tuple[str, int]:
    found = re.fullmatch(r"(?:\[([\w:.%]+)\]|([\w.-]+))(?::([0-9]{1,5}))?", text)
    if not found or not 0 < (port := int(found[3] or port)) < 2**16:
        # The text is not repeated, as it may hold a password.
        cause = "the broker is HOST:PORT, with no scheme and no user"
        raise ProblemError(f"{cause}; see --tls, --username and {PASSWORD}")
    return found[1] or found[2], port


def _context(access: Access) -> ssl.SSLContext | None:
    if access.key_file and not access.cert_file:
        raise ProblemError("--key-file needs --cert-file")
    if not (access.tls or access.ca_file or access.cert_file):
        return None
    path = access.ca_file
    try:
        context = ssl.create_default_context(cafile=path)
        if path := access.cert_file:
            context.load_cert_chain(path, access.key_file, password="")
    except OSError as error:
        is_garbled = isinstance(error, ssl.SSLError)
        cause = "expected PEM, with any key unencrypted" if is_garbled else error.strerror
        files = ", ".join(
            map(str, filter(None, (path, path == access.cert_file and access.key_file)))
        )
        raise ProblemError(f"cannot be read: {cause}", source=files) from error
    return context
