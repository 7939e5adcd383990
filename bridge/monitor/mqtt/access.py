"""What a connection needs from this machine: the library, credentials and certificates.

No message here quotes a value or a path, since a password may have been written in its place.
"""

import importlib
import os
import ssl
from dataclasses import dataclass
from pathlib import Path

from bridge.errors import InputError
from bridge.monitor.mqtt.settings import MqttSettings

USERNAME_VARIABLE = "BMS_BRIDGE_MQTT_USERNAME"
PASSWORD_VARIABLE = "BMS_BRIDGE_MQTT_PASSWORD"
MAX_CREDENTIALS_BYTES = 16 * 1024

# What deploy/systemd/mqtt-credentials.conf has systemd give in place of a missing file.
_STAND_IN = "(missing)"
_KEY = "`monitor.mqtt.credentials`"


@dataclass(frozen=True, slots=True, repr=False)
class Credentials:
    username: str
    password: str | None


def require_library() -> None:
    try:
        # Releases before 2.0 lack this module.
        importlib.import_module("paho.mqtt.enums")
    except ImportError:
        raise InputError(
            "`monitor.mqtt` needs paho-mqtt 2, which is not installed; in the gateway's source "
            "folder and virtual environment, run `pip install '.[mqtt]'`"
        ) from None


def read_credentials(settings: MqttSettings) -> Credentials | None:
    if settings.credentials is None:
        return None
    if isinstance(settings.credentials, Path):
        return _from_file(settings.credentials)
    username, password = os.environ.get(USERNAME_VARIABLE), os.environ.get(PASSWORD_VARIABLE)
    if not username:
        raise InputError(
            f"{_KEY} is `environment`, but {USERNAME_VARIABLE} is not set; set it and "
            f"{PASSWORD_VARIABLE}"
        )
    try:
        f"{username}{password}".encode()
    except UnicodeError:
        raise InputError(f"set {USERNAME_VARIABLE} and {PASSWORD_VARIABLE} in UTF-8") from None
    return Credentials(username, password or None)


def _from_file(file: Path) -> Credentials:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_CREDENTIALS_BYTES + 1)
        lines = content.decode("utf-8-sig").replace("\r\n", "\n").rstrip("\n").split("\n")
    except OSError as error:
        raise InputError(
            f"cannot read the file that {_KEY} names: {error.strerror}; check its path and owner"
        ) from None
    except UnicodeError:
        raise InputError(f"the file that {_KEY} names is not UTF-8; save it as that") from None
    if lines == [_STAND_IN]:
        raise InputError(
            "the service was started without its MQTT credentials; create the file that "
            "`LoadCredential` names in mqtt-credentials.conf, and restart the service"
        )
    if len(content) > MAX_CREDENTIALS_BYTES or len(lines) > 2 or not lines[0]:
        raise InputError(
            f"the file that {_KEY} names should have two lines, the user name and the password, "
            f"within {MAX_CREDENTIALS_BYTES // 1024} KiB"
        )
    return Credentials(lines[0], lines[1] if len(lines) == 2 else None)


def tls_context(settings: MqttSettings) -> ssl.SSLContext | None:
    if not settings.broker.uses_tls:
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError:
        raise InputError(
            "cannot load `monitor.mqtt.ca_file`; name a readable certificate in PEM form"
        ) from None
    if settings.certificate_file:
        try:
            # Without a password, OpenSSL would ask the terminal for that of an encrypted key.
            context.load_cert_chain(settings.certificate_file, settings.key_file, password="")
        except OSError:
            raise InputError(
                "cannot load `monitor.mqtt.certificate_file` and `key_file`; name a readable "
                "certificate and its unencrypted key, in PEM form"
            ) from None
    return context
