"""The connection to an MQTT broker. It runs in the caller's thread, whenever that listens."""

import os
import re
import socket
import ssl
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mrrc_verify.base.deadline import Deadline
from mrrc_verify.base.errors import NoAnswerError, ProblemError

if TYPE_CHECKING:
    from paho.mqtt.client import Client

PASSWORD_VARIABLE = "MRRC_MQTT_PASSWORD"
USERNAME_VARIABLE = "MRRC_MQTT_USERNAME"

_PLAIN_PORT = 1883
_TLS_PORT = 8883
_CONNECT_SECONDS = 5.0  # for opening the socket, and as much again for subscribing
_KEEPALIVE_SECONDS = 10
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class BrokerAccess:
    """How to get at the broker. The password is not kept here, so that nothing can print it."""

    address: str
    tls: bool = False
    ca_file: str | Path | None = None
    cert_file: str | Path | None = None
    key_file: str | Path | None = None
    username: str | None = None


class MqttMessage(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


class Broker:
    """Checks its arguments when it is made, and touches the network only from `connect` on."""

    def __init__(self, access: BrokerAccess, topics: Collection[str]) -> None:
        tls_context = _tls_context(access)
        self._uses_tls = tls_context is not None
        default_port = _TLS_PORT if self._uses_tls else _PLAIN_PORT
        self._host, self._port = _host_and_port(access.address, default_port)
        self._client = _new_client(access, tls_context)
        self._client.on_connect = self._on_connect
        self._client.on_subscribe = self._on_subscribe
        self._client.on_message = self._on_message
        self._topics = topics
        self._inbox: list[MqttMessage] = []
        self._refusal = ""
        self.name = f"the broker at {access.address}"
        self.is_connected = False

    def connect(self) -> None:
        """Return once the subscriptions stand, or raise `NoAnswerError`."""
        self._refusal = ""
        deadline = Deadline(2 * _CONNECT_SECONDS)
        self._open_socket()
        while not self.is_connected:
            is_open = self._poll(_POLL_SECONDS)
            if self._refusal:
                raise NoAnswerError(f"{self.name} refuses {self._refusal}")
            if not is_open or deadline.passed:
                hint = "" if self._uses_tls else "; if it expects TLS, add --tls"
                raise NoAnswerError(f"{self.name} does not answer in MQTT{hint}")

    def _open_socket(self) -> None:
        try:
            self._client.connect(self._host, self._port, _KEEPALIVE_SECONDS)
        except ssl.SSLCertVerificationError as error:
            cause = f"{error.verify_message}; --ca-file names the authority to trust"
            raise NoAnswerError(f"{self.name} is not trusted: {cause}") from error
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise NoAnswerError(f"{self.name} cannot be reached: {cause}") from error
        stream = self._client.socket()
        if isinstance(stream, socket.socket):  # send each order at once, however small
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _poll(self, seconds: float) -> bool:
        """Let the client work and call back, and return whether its connection is still open."""
        error_code = self._client.loop(seconds)
        return not error_code

    def _on_connect(self, client: Any, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            self._refusal = f"the connection: {reason}; check --username and {PASSWORD_VARIABLE}"
        else:
            client.subscribe([(topic, _quality_of_service(topic)) for topic in self._topics])

    def _on_subscribe(
        self, client: Any, _: Any, number: Any, reasons: Any, properties: Any
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            self._refusal = "the vehicles' topics to this user"
        self.is_connected = not self._refusal

    def _on_message(self, client: Any, _: Any, message: Any) -> None:
        self._inbox.append(MqttMessage(message.topic, message.payload, bool(message.retain)))

    def listen(self, seconds: float) -> list[MqttMessage]:
        """Return what has come, as soon as there is something, or after so many seconds."""
        if not self.is_connected:
            time.sleep(seconds)
        elif not self._poll(seconds):
            self.is_connected = False
        messages = self._inbox
        self._inbox = []
        return messages

    def publish(self, topic: str, payload: str) -> None:
        """Send at QoS 0 (section 6.2). Without a connection the message is lost."""
        if self.is_connected:
            self._client.publish(topic, payload)

    def close(self) -> None:
        self._client.disconnect()
        self.is_connected = False


def _quality_of_service(topic: str) -> int:
    """Only connection messages are delivered at least once (section 6.2)."""
    return 1 if topic.endswith("/connection") else 0


def _new_client(access: BrokerAccess, tls_context: ssl.SSLContext | None) -> "Client":
    username = access.username or os.environ.get(USERNAME_VARIABLE)
    password = os.environ.get(PASSWORD_VARIABLE)
    if password and not username:
        cause = f"{PASSWORD_VARIABLE} is set, and needs --username or {USERNAME_VARIABLE}"
        raise ProblemError(cause)
    try:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion
    except ImportError as error:
        raise NoAnswerError("dispatch needs mrrc-verify's extra `mqtt`") from error

    client = Client(CallbackAPIVersion.VERSION2, f"mrrc{os.urandom(8).hex()}")
    client.connect_timeout = _CONNECT_SECONDS
    if tls_context is not None:
        client.tls_set_context(tls_context)
    if username:
        # As bytes, since the variable need not be valid UTF-8.
        secret = None if password is None else os.fsencode(password)
        client.username_pw_set(username, secret)  # type: ignore[arg-type]
    return client


def _host_and_port(address: str, default_port: int) -> tuple[str, int]:
    found = re.fullmatch(r"(?:\[([\w:.%]+)\]|([\w.-]+))(?::([0-9]{1,5}))?", address)
    if found is not None:
        ipv6_host, other_host, given_port = found.groups()
        host = other_host if ipv6_host is None else ipv6_host
        port = default_port if given_port is None else int(given_port)
        if 0 < port < 2**16:
            return host, port
    # The address is not repeated, as it may hold a password.
    cause = "the broker is HOST:PORT, with no scheme and no user"
    raise ProblemError(f"{cause}; see --tls, --username and {PASSWORD_VARIABLE}")


def _tls_context(access: BrokerAccess) -> ssl.SSLContext | None:
    if access.key_file and not access.cert_file:
        raise ProblemError("--key-file needs --cert-file")
    if not (access.tls or access.ca_file or access.cert_file):
        return None
    try:
        context = ssl.create_default_context(cafile=access.ca_file)
    except OSError as error:
        raise _unreadable(error, [access.ca_file]) from error
    if access.cert_file:
        try:
            # The empty password keeps OpenSSL from asking for one on the terminal.
            context.load_cert_chain(access.cert_file, access.key_file, password="")
        except OSError as error:
            raise _unreadable(error, [access.cert_file, access.key_file]) from error
    return context


def _unreadable(error: OSError, paths: list[str | Path | None]) -> ProblemError:
    is_garbled = isinstance(error, ssl.SSLError)
    cause = "expected PEM, with any key unencrypted" if is_garbled else error.strerror
    source = ", ".join(str(path) for path in paths if path)
    return ProblemError(f"cannot be read: {cause}", source=source)
